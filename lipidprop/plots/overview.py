"""A whole run: m/z against retention time, by class."""

import pandas as pd
from matplotlib.figure import Figure

from lipidprop.plots import style
from lipidprop.plots.tooltips import BACKDROP, dots

_UNNAMED = "#D5D8DC"


def overview_figure(features: pd.DataFrame, remark: str = "") -> Figure:
    """`features` has mz, rt_min, lipid_class, verdict, is_claimed, status and tip."""
    claimed, others = features[features["is_claimed"]], features[~features["is_claimed"]]
    accepted, size = style.sound(claimed), 1.6 * style.dot_size(len(claimed))
    colours, legend = style.class_colours(accepted["lipid_class"])
    figure, (axes,) = style.panels(1, height=5.2)
    style.coloured_dots(axes, accepted.assign(colour=colours), "rt_min", "mz", size)
    style.mark_unaccepted(axes, claimed, "rt_min", "mz", size)
    legend += style.marks_legend(claimed)
    if len(others):
        dots(axes, others, "rt_min", "mz", style.dot_size(len(features)), c=_UNNAMED, lw=0, zorder=BACKDROP)
        legend.append(style.legend_entry("no accepted lipid", _UNNAMED))
    axes.set(xlabel="Measured RT (min)", ylabel="m/z")
    caption = (
        "Each dot is a feature, and accepted ones have the colour of their class. A class should keep together, "
        f"so look at any dot that lies far from the others of its colour. {remark}"
    )
    return style.finish(figure, "Overview of the run", caption.strip(), legend)
