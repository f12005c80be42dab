"""MRM traces, each with its window, the chosen peak and the others."""

from collections.abc import Sequence
from math import ceil

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from lipidprop.plots import style
from lipidprop.plots.tooltips import dots
from lipidprop.plots.trace_view import PeakSpan, TraceView

_COLUMNS, _WIDTH, _ROW_HEIGHT, _HEAD, _FOOT = 4, 10.0, 1.55, 0.8, 0.85  # inches
_CHOSEN, _OTHER, _ISOTOPES, _WINDOW, _INTERVAL = "#0072B2", "#C4C7CB", "#D55E00", "#EDF7F3", "#CDEBE0"
_LINE = "#202124"
# A taller neighbour is cut off at this many times the chosen peak, which would otherwise be flat.
_TALLEST = 4.0
_LONGEST_NAME = 30


def traces_figure(views: Sequence[TraceView], remark: str = "") -> Figure:
    # Laid out by hand: fitting the margins would take ten times as long as drawing.
    rows = ceil(len(views) / _COLUMNS)
    height = rows * _ROW_HEIGHT + _HEAD + _FOOT - 0.6
    figure = Figure(figsize=(_WIDTH, height), dpi=110)
    grid = figure.add_gridspec(
        rows,
        _COLUMNS,
        left=0.02,
        right=0.98,
        top=1 - _HEAD / height,
        bottom=_FOOT / height,
        wspace=0.1,
        hspace=0.7,
    )
    for place, view in enumerate(views):
        _draw(figure.add_subplot(grid[place]), view)
    figure.supxlabel("Retention time (min)", y=0.4 / height, fontsize=9)
    legend = [
        Patch(color=_CHOSEN, label="chosen peak"),
        Patch(color=_OTHER, label="other peaks"),
        Line2D([], [], color=_ISOTOPES, linestyle="--", label="isotopes of lighter transitions"),
        Line2D([], [], color=style.PALETTE[2], label="expected time"),
        Patch(color=_INTERVAL, label="interval"),
        Patch(color=_WINDOW, label="window"),
    ]
    figure.legend(handles=legend, loc="lower center", ncols=len(legend), frameon=False, fontsize=8)
    caption = (
        "Each trace is the mean of the samples, with drift and baseline taken out. The number is the intensity at "
        f"the top of the panel; far taller neighbours are cut off. {remark}"
    )
    style.finish(figure, "Traces", caption.strip())
    figure.suptitle("Traces", fontweight="bold", y=1 - 0.08 / height)
    return figure


def _draw(axes: Axes, view: TraceView) -> None:
    height = np.array(view.height)
    minutes = view.start + view.step * np.arange(len(height))

    def within(peak: PeakSpan) -> np.ndarray:
        return (minutes > peak.start - view.step / 2) & (minutes < peak.end + view.step / 2)

    axes.axvspan(*view.window, color=_WINDOW, linewidth=0)
    axes.axvspan(*view.interval, color=_INTERVAL, linewidth=0)
    axes.axvline(view.expected, color=style.PALETTE[2], linewidth=0.8)
    if view.others:
        axes.fill_between(
            minutes, height, where=np.any(list(map(within, view.others)), axis=0), color=_OTHER, lw=0
        )
    top = height.max()
    if view.chosen:
        axes.fill_between(minutes, height, where=within(view.chosen), color=_CHOSEN, linewidth=0)
        top = min(top, _TALLEST * height[within(view.chosen)].max(initial=0.0)) or top
    axes.plot(minutes, height, color=_LINE, linewidth=0.6)
    if view.isotopes:
        axes.plot(minutes, view.isotopes, color=_ISOTOPES, linewidth=0.8, linestyle="--")
    top = top if top > 0 else 1.0
    _mark_apexes(axes, view, np.minimum(height, top), minutes)
    axes.set(xlim=(view.start, minutes[-1] + view.step), ylim=(-0.03 * top, 1.05 * top), yticks=[])
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.tick_params(labelsize=7, length=2, pad=1)
    axes.spines[["top", "right", "left"]].set_visible(False)
    name = view.name if len(view.name) <= _LONGEST_NAME else view.name[: _LONGEST_NAME - 1] + "…"
    colour = _LINE if view.verdict in ("confirmed", "") else style.RED
    axes.set_title(
        f"{name}\n{view.transition}  {view.verdict}  {top:.2g}", fontsize=8, color=colour, y=1, pad=3
    )


def _mark_apexes(axes: Axes, view: TraceView, drawn: np.ndarray, minutes: np.ndarray) -> None:
    """`drawn` is the trace as far as the panel shows it."""
    peaks = [(peak, "Another peak") for peak in view.others]
    if view.chosen:
        peaks.append((view.chosen, f"The chosen peak: {view.verdict}".removesuffix(": ")))
    apex = np.array([peak.apex for peak, _ in peaks])
    tips = [
        f"{view.name}\n{view.transition}\n{kind}\nRT {peak.apex:.2f} min, height {height:.3g}\n"
        f"Expected at {view.expected:.2f} ({view.interval[0]:.2f} to {view.interval[1]:.2f})"
        for (peak, kind), height in zip(peaks, np.interp(apex, minutes, view.height), strict=True)
    ]
    rows = pd.DataFrame({"apex": apex, "top": np.interp(apex, minutes, drawn), "tip": tips})
    dots(axes, rows, "apex", "top", 7, c=_LINE, lw=0, zorder=3)
