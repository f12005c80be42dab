"""Mass against elution time (MRET; Allwright et al. 2024), one panel for each series of lipids."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.polynomial import Polynomial

from lipidprop.plots import style

_MOST_LABELLED_LINES = 8
# A number of double bonds has the same colour in every figure, and one unlike its neighbours'.
_COLOURS = (
    *style.PALETTE,
    "#999933",
    "#44AA99",
    "#AA4499",
    "#8C564B",
    "#117733",
    "#EE6677",
    "#555555",
    "#6699CC",
)


def mret_figure(lipids: pd.DataFrame, standards: pd.DataFrame, time_label: str, remark: str = "") -> Figure:
    """Both frames have the columns series, double_bonds, mass, time and status."""
    series = list(dict.fromkeys(lipids["series"]))
    standards = standards[standards["series"].isin(series)]
    counts = sorted({*lipids["double_bonds"], *standards["double_bonds"]})
    colours = {count: _COLOURS[count % len(_COLOURS)] for count in counts}
    figure, grid = style.panels(len(series), height=4.2 if len(series) <= 3 else 2.7)
    for axes, name in zip(grid, series, strict=True):
        own, own_standards = lipids[lipids["series"] == name], standards[standards["series"] == name]
        sound = own_standards[own_standards["status"] == "ok"]
        _draw_dots(axes, own, colours)
        _draw_trends(axes, pd.concat([own, sound]) if len(sound) else own, colours)
        style.mark_standards(axes, own_standards, "time", "mass", list(sound["double_bonds"].map(colours)))
        axes.set_title(name, fontsize=11)
        axes.set_xlabel(time_label, fontsize=9)
        axes.set_ylabel("Neutral mass (Da)", fontsize=9)
        axes.margins(0.08)
    legend: list[Artist] = [style.legend_entry(f"{count} C=C", colour) for count, colour in colours.items()]
    if (lipids["status"] == "extrapolated").any():
        legend.append(style.legend_entry("extrapolated", style.GREY, hollow=True))
    caption = (
        "Each dot is a prediction. Lines are second-order trends through the lipids and standards with the "
        f"same number of double bonds. {remark}"
    )
    return style.finish(
        figure, "Mass against elution time", caption.strip(), legend + style.standards_legend(standards)
    )


def _draw_dots(axes: Axes, lipids: pd.DataFrame, colours: dict[int, str]) -> None:
    edges = lipids["double_bonds"].map(colours)
    faces = edges.where(lipids["status"] != "extrapolated", "white")
    size = style.dot_size(4 * len(lipids))
    axes.scatter(lipids["time"], lipids["mass"], size, list(faces), edgecolors=list(edges), lw=0.8, zorder=3)


def _draw_trends(axes: Axes, lipids: pd.DataFrame, colours: dict[int, str]) -> None:
    groups: Any = lipids.groupby("double_bonds")
    for count, group in groups:
        time, mass = trend(group["time"].to_numpy(), group["mass"].to_numpy())
        if not len(mass):
            continue
        axes.plot(time, mass, color=colours[count], linewidth=1.1)
        if len(groups) <= _MOST_LABELLED_LINES:
            end = (time[-1], mass[-1])
            axes.annotate(
                str(count), end, (2, 7), textcoords="offset points", color=colours[count], fontsize=9
            ).set_in_layout(False)


def trend(time: np.ndarray, mass: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Points along time as a parabola in mass: a straight line for two masses, and nothing for one."""
    distinct = len(np.unique(mass.round()))
    if distinct < 2:
        return np.zeros(0), np.zeros(0)
    along = np.linspace(mass.min(), mass.max(), 40)
    return Polynomial.fit(mass, time, min(2, distinct - 1))(along), along
