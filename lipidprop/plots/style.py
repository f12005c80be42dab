"""What all figures share. They are built without pyplot, whose global state does not suit a server."""

from collections.abc import Sequence
from math import ceil

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text

from lipidprop.plots.tooltips import BACKDROP, dots

# Okabe and Ito's colours for colour-blind readers, with Tol's wine and indigo for their yellow and black.
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#882255", "#332288")
COLOURS = (*PALETTE, "#999933", "#44AA99", "#AA4499", "#8C564B", "#117733", "#EE6677", "#555555", "#6699CC")
GREY, RED = "#9AA0A6", "#C1121F"
CCS_UNIT = "Å²"
_WIDTH = 10.0
_OTHER, _OTHER_COLOUR = "other classes", "#5F6368"
_COLOURED_CLASSES = 12
_UNACCEPTED = {"unknown": ("unknown", GREY, "s"), "reject": ("rejected", RED, "X")}
_LEGEND_COLUMNS = 7


def panels(count: int, *, columns: int = 3, height: float = 3.6) -> tuple[Figure, list[Axes]]:
    """A figure with a grid of `count` panels, each row `height` inches high."""
    rows = ceil(count / columns)
    columns = ceil(count / rows)
    figure = Figure(figsize=(_WIDTH, rows * height + 0.9), dpi=130, layout="constrained")
    grid = [figure.add_subplot(rows, columns, index + 1) for index in range(count)]
    for axes in grid:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="#E8EAED", linewidth=0.6)
        axes.set_axisbelow(True)
        axes.tick_params(labelsize=9)
        axes.ticklabel_format(useOffset=False)
        axes.locator_params(nbins=7)
    return figure, grid


def finish(figure: Figure, title: str, caption: str, legend: Sequence[Artist] = ()) -> Figure:
    """Add the title and the legend, and keep the caption as the figure's label."""
    figure.suptitle(title, fontweight="bold")
    figure.set_label(caption)
    if legend:
        rows = ceil(len(legend) / _LEGEND_COLUMNS)
        figure.legend(
            handles=legend,
            loc="outside lower center",
            ncols=ceil(len(legend) / rows),
            frameon=False,
            fontsize=9,
            handletextpad=0.4,
            columnspacing=1.4,
        )
    for text in figure.findobj(Text):
        text.set_parse_math(False)  # names are users' text, and SMILES may hold $
    return figure


def dot_size(count: int) -> float:
    """Smaller dots for a fuller panel."""
    return min(26.0, max(3.0, 260 / max(count, 1) ** 0.5))


def legend_entry(label: str, colour: str, marker: str = "o", *, hollow: bool = False) -> Line2D:
    face = "none" if hollow else colour
    return Line2D([], [], label=label, color=colour, marker=marker, markerfacecolor=face, linestyle="none")


def class_colours(classes: pd.Series) -> tuple[pd.Series, list[Artist]]:
    """A colour for each row, and the legend. Only the largest classes get a colour of their own."""
    largest = largest_first(classes[classes != ""])[:_COLOURED_CLASSES]
    colours = dict(zip(largest, COLOURS, strict=False))
    legend: list[Artist] = [legend_entry(name, colour) for name, colour in colours.items()]
    if not classes.isin(largest).all():
        legend.append(legend_entry(_OTHER, _OTHER_COLOUR))
    return classes.map(lambda name: colours.get(name, _OTHER_COLOUR)), legend


def largest_first(groups: pd.Series) -> list[str]:
    return list(groups.value_counts().sort_index().sort_values(ascending=False, kind="stable").index)


def coloured_dots(axes: Axes, rows: pd.DataFrame, x: str, y: str, size: float) -> None:
    """In each row's `colour`, and hollow if it is extrapolated."""
    faces = rows["colour"].where(rows["status"] != "extrapolated", "white")
    dots(axes, rows, x, y, size, c=list(faces), edgecolors=list(rows["colour"]), lw=0.7, zorder=3)


def sound(rows: pd.DataFrame) -> pd.DataFrame:
    """Predictions, which have no verdict, and what was accepted."""
    return rows[rows["verdict"].isin(["", "accept"])]


def mark_unaccepted(axes: Axes, rows: pd.DataFrame, x: str, y: str, size: float) -> None:
    """The user's own annotations stand out. Mere matches by mass, which can be thousands, stay behind."""
    for verdict, (_, colour, marker) in _UNACCEPTED.items():
        for is_claimed, group in rows[rows["verdict"] == verdict].groupby("is_claimed"):
            if is_claimed:
                dots(axes, group, x, y, 1.2 * size + 4, c=colour, marker=marker, lw=0, zorder=3.5)
            else:
                dots(
                    axes,
                    group,
                    x,
                    y,
                    0.6 * size + 2,
                    c=colour,
                    marker=marker,
                    lw=0,
                    alpha=0.35,
                    zorder=BACKDROP,
                )


def marks_legend(rows: pd.DataFrame) -> list[Artist]:
    """For the hollow dots of `coloured_dots` and the marks of `mark_unaccepted`."""
    legend: list[Artist] = [
        legend_entry(*look) for verdict, look in _UNACCEPTED.items() if (rows["verdict"] == verdict).any()
    ]
    if (sound(rows)["status"] == "extrapolated").any():
        legend.append(legend_entry("extrapolated", GREY, hollow=True))
    return legend


def mark_standards(
    axes: Axes, standards: pd.DataFrame, x: str, y: str, fill: str | list[str] = "none"
) -> None:
    """Diamonds for the sound standards, and red ones for those set aside."""
    suspect, size = standards["status"] == "suspect", 1.9 * dot_size(len(standards))
    look = {"marker": "D", "facecolors": fill, "edgecolors": "black", "lw": size / 50, "zorder": 4}
    dots(axes, standards[~suspect], x, y, size, **look)
    dots(axes, standards[suspect], x, y, size, marker="D", facecolors="none", edgecolors=RED, zorder=5)


def standards_legend(standards: pd.DataFrame) -> list[Artist]:
    entries = {
        "ok": legend_entry("standard, measured", "black", "D", hollow=True),
        "suspect": legend_entry("standard, set aside", RED, "D", hollow=True),
    }
    return [entry for status, entry in entries.items() if (standards["status"] == status).any()]
