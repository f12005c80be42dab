"""What all figures share. They are built without pyplot, whose global state does not suit a server."""

from collections.abc import Sequence
from math import ceil

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text

# Okabe and Ito's colours for colour-blind readers, with Tol's wine and indigo for their yellow and black.
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#882255", "#332288")
GREY, RED = "#9AA0A6", "#C1121F"
CCS_UNIT = "Å²"
_WIDTH = 10.0
_OTHER = "other classes"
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
    largest = sorted(classes[classes != ""].value_counts().index[: len(PALETTE)])
    colours = dict(zip(largest, PALETTE, strict=False))
    legend: list[Artist] = [legend_entry(name, colour) for name, colour in colours.items()]
    if not classes.isin(largest).all():
        legend.append(legend_entry(_OTHER, GREY))
    return classes.map(lambda name: colours.get(name, GREY)), legend


def mark_standards(
    axes: Axes, standards: pd.DataFrame, x: str, y: str, fill: str | list[str] = "none"
) -> None:
    """Diamonds for the sound standards, and crosses on those set aside."""
    suspect = standards["status"] == "suspect"
    sound, size = standards[~suspect], 1.9 * dot_size(len(standards))
    axes.scatter(
        sound[x], sound[y], size, marker="D", facecolors=fill, edgecolors="black", lw=size / 50, zorder=4
    )
    axes.scatter(standards[x][suspect], standards[y][suspect], size, RED, marker="x", zorder=5)


def standards_legend(standards: pd.DataFrame) -> list[Artist]:
    entries = {
        "ok": legend_entry("standard, measured", "black", "D", hollow=True),
        "suspect": legend_entry("standard, set aside", RED, "x"),
    }
    return [entry for status, entry in entries.items() if (standards["status"] == status).any()]
