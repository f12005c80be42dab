"""A measured spectrum above its reference."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter

from lipidprop.plots.tooltips import dots

# Colours that stay apart for colour-blind readers, and each kind's name in the legend.
KINDS = {
    "carbohydrate": ("#D55E00", "Carbohydrate ion (not shifted)"),
    "ceramide": ("#0072B2", "Ceramide-bearing ion (shifted)"),
    "base": ("#009E73", "Sphingoid base ion"),
    "": ("#999999", "Not assigned"),
}
_LIMIT = 150  # leaves room for the labels above a peak of 100%
_LABEL_WIDTH = 0.013  # of the m/z axis


class Stick(NamedTuple):
    mz: float
    intensity: float
    kind: str = ""
    label: str = ""


def plot_mirror(
    measured: Sequence[Stick],
    reference: Sequence[Stick],
    *,
    precursor_mz: float,
    title: str,
    measured_name: str,
    reference_name: str,
) -> Figure:
    """Each side is scaled to its own strongest stick."""
    figure = Figure(figsize=(10, 5.5), dpi=130, layout="constrained")
    axes = figure.subplots()
    positions = [precursor_mz, *(stick.mz for stick in [*measured, *reference])]
    low, high = min(positions) - 30, max(positions) + 30
    for sticks, sign, name in ((measured, 1, measured_name), (reference, -1, reference_name)):
        _draw(axes, sticks, sign, gap=_LABEL_WIDTH * (high - low))
        axes.text(
            0.008,
            0.5 + sign * 0.465,
            name[:110],
            transform=axes.transAxes,
            va="center",
            parse_math=False,
        )
    axes.axhline(0, color="black", linewidth=0.6)
    (precursor,) = axes.plot(precursor_mz, 0, "D", color="black", markersize=5, label="Precursor")
    axes.set(xlim=(low, high), ylim=(-_LIMIT, _LIMIT), xlabel="m/z", ylabel="Relative intensity (%)")
    axes.set_yticks(range(-100, 101, 50))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{abs(value):.0f}"))
    axes.set_title(title, parse_math=False)
    shown = {stick.kind for stick in [*measured, *reference]}
    handles = [Line2D([], [], color=c, label=name) for kind, (c, name) in KINDS.items() if kind in shown]
    figure.legend(
        handles=[*handles, precursor], loc="outside lower center", ncols=5, frameon=False, fontsize=9
    )
    return figure


def _draw(axes: Axes, sticks: Sequence[Stick], sign: int, gap: float) -> None:
    if not sticks:
        return
    scale = sign * 100 / max(stick.intensity for stick in sticks)
    sticks = sorted(sticks, key=lambda stick: bool(stick.kind))  # so that grey never hides a colour
    axes.vlines(
        [stick.mz for stick in sticks],
        0,
        [stick.intensity * scale for stick in sticks],
        colors=[KINDS[stick.kind][0] for stick in sticks],
        linewidth=1.3,
    )
    tips = [
        f"{stick.label or 'Peak'}\n{KINDS[stick.kind][1]}\nm/z {stick.mz:.4f}, {abs(stick.intensity * scale):.1f}%"
        for stick in sticks
    ]
    tops = pd.DataFrame(sticks).assign(top=lambda rows: rows["intensity"] * scale, tip=tips)
    dots(axes, tops, "mz", "top", 4, c=[KINDS[stick.kind][0] for stick in sticks], lw=0)
    labelled: list[float] = []
    for stick in sorted(sticks, key=lambda stick: -stick.intensity):
        if stick.label and all(abs(stick.mz - mz) > gap for mz in labelled):
            labelled.append(stick.mz)
            axes.text(
                stick.mz,
                stick.intensity * scale + sign * 2,
                stick.label,
                color=KINDS[stick.kind][0],
                fontsize=7.5,
                rotation=90,
                ha="center",
                va="bottom" if sign > 0 else "top",
                parse_math=False,
            )
