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
_MOST_LINKS = 15
_MARGIN = 0.08
# No series turns back in time. A parabola that does, by over this share of its span, follows scatter.
_MOST_TURNED_BACK = 0.05


def mret_figure(lipids: pd.DataFrame, standards: pd.DataFrame, time_label: str, remark: str = "") -> Figure:
    """Both frames have series, double_bonds, mass, time, status and tip; `lipids` also verdict, is_claimed and
    rt_pred. Panels come in the order of `lipids`."""
    series = list(dict.fromkeys(lipids["series"]))
    standards = standards[standards["series"].isin(series)]
    counts = sorted({*style.sound(lipids)["double_bonds"], *standards["double_bonds"]})
    # A number of double bonds has the same colour in every figure, and one unlike its neighbours'.
    colours = {count: style.COLOURS[count % len(style.COLOURS)] for count in counts}
    figure, grid = style.panels(len(series), height=4.2 if len(series) <= 3 else 3.0)
    for axes, name in zip(grid, series, strict=True):
        _draw_panel(axes, lipids[lipids["series"] == name], standards[standards["series"] == name], colours)
        axes.set_title(name, fontsize=11)
        axes.set_xlabel(time_label, fontsize=9)
        axes.set_ylabel("Neutral mass (Da)", fontsize=9)
    legend: list[Artist] = [style.legend_entry(f"{count} C=C", colour) for count, colour in colours.items()]
    legend += style.marks_legend(lipids) + style.standards_legend(standards)
    return style.finish(figure, "Mass against elution time", remark, legend)


def _draw_panel(axes: Axes, lipids: pd.DataFrame, standards: pd.DataFrame, colours: dict[int, str]) -> None:
    sound, trusted = style.sound(lipids), standards[standards["status"] == "ok"]
    size = style.dot_size(4 * int(lipids["is_claimed"].sum()))
    axes.margins(_MARGIN)
    style.coloured_dots(axes, sound.assign(colour=sound["double_bonds"].map(colours)), "time", "mass", size)
    _draw_trends(axes, pd.concat([sound, trusted]) if len(trusted) else sound, colours)
    style.mark_standards(axes, standards, "time", "mass", list(trusted["double_bonds"].map(colours)))
    claimed, guessed = lipids[lipids["is_claimed"]], lipids[~lipids["is_claimed"]]
    style.mark_unaccepted(axes, claimed, "time", "mass", size)
    if 0 < len(rejected := claimed[claimed["verdict"] == "reject"].dropna(subset="rt_pred")) <= _MOST_LINKS:
        axes.hlines(rejected["mass"], rejected["time"], rejected["rt_pred"], style.RED, ":", linewidth=0.8)
    if len(claimed) > 1:  # Chance matches lie all over the run, and would squeeze the class into a corner.
        axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
    style.mark_unaccepted(axes, guessed, "time", "mass", size)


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
    fitted = Polynomial.fit(mass, time, min(2, distinct - 1))(along)
    steps = np.diff(fitted)
    if min(steps.clip(0).sum(), -steps.clip(None, 0).sum()) > _MOST_TURNED_BACK * np.ptp(fitted):
        fitted = Polynomial.fit(mass, time, 1)(along)
    return fitted, along
