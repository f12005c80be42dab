"""How well the standards predict each other. `standards` is the table of `Calibration.standards`, with `tip`."""

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lipidprop.plots import style
from lipidprop.plots.tooltips import dots

_MOST_NAMED = 3
_LONGEST_NAME = 32
_LEFT_OUT = "each standard's error when it is left out and predicted from the others"


def rt_calibration_figure(standards: pd.DataFrame, curve: pd.DataFrame) -> Figure:
    """The curve with its band, or measured against predicted where there is no curve; and the residuals."""
    figure, (left, right) = style.panels(2)
    if len(curve):
        legend = _draw_standards(left, standards, "rt_index", "rt_min")
        legend += left.plot(curve["rt_index"], curve["rt_pred"], color="#3C4043", lw=1.2, label="curve")
        legend.append(
            left.fill_between(
                curve["rt_index"], curve["rt_low"], curve["rt_high"], color="#DADFE6", lw=0, label="90% band"
            )
        )
        left.set(xlabel="Elution index (rt_index)", ylabel="Measured RT (min)")
        shows = (
            "the standards, and the curve for a lipid of no class in particular. A prediction also draws on "
            "its class and chains, so its interval can be narrower than the band"
        )
    else:
        legend = _draw_agreement(left, standards, "rt_loo", "rt_min", "RT", "min")
        shows = "measured against predicted times, as this calibration has no single curve"
    _draw_residuals(right, standards, "rt_min", "rt_error", "min")
    right.set_xlabel("Measured RT (min)")
    return style.finish(figure, "RT calibration", f"Left: {shows}. Right: {_LEFT_OUT}.", legend)


def ccs_calibration_figure(standards: pd.DataFrame) -> Figure:
    figure, (left, right) = style.panels(2)
    legend = _draw_agreement(left, standards, "ccs_loo", "ccs", "CCS", style.CCS_UNIT)
    _draw_residuals(right, standards, "ccs", "ccs_error_percent", "%")
    right.set_xlabel(f"Measured CCS ({style.CCS_UNIT})")
    caption = f"Left: measured against predicted cross sections. Right: {_LEFT_OUT}."
    return style.finish(figure, "CCS calibration", caption, legend)


def _draw_standards(axes: Axes, standards: pd.DataFrame, x: str, y: str) -> list[Artist]:
    suspect = standards["status"] == "suspect"
    sound, suspects = standards[~suspect], standards[suspect]
    colours, legend = style.class_colours(sound["lipid_class"])
    size = 1.3 * style.dot_size(len(standards))
    dots(axes, sound, x, y, size, c=list(colours), lw=0, zorder=3)
    dots(axes, suspects, x, y, 1.5 * size, c=style.RED, marker="x", zorder=4)
    return legend + [style.legend_entry("set aside", style.RED, "x")] * bool(len(suspects))


def _draw_agreement(
    axes: Axes, standards: pd.DataFrame, predicted: str, measured: str, quantity: str, unit: str
) -> list[Artist]:
    ends = [standards[measured].min(), standards[measured].max()]
    axes.set(xlabel=f"{quantity} predicted from the others ({unit})", ylabel=f"Measured {quantity} ({unit})")
    legend = _draw_standards(axes, standards, predicted, measured)
    return [*legend, *axes.plot(ends, ends, color="#3C4043", lw=1, label="exact agreement")]


def _draw_residuals(axes: Axes, standards: pd.DataFrame, x: str, error: str, unit: str) -> None:
    _draw_standards(axes, standards, x, error)
    axes.axhline(0, color="#3C4043", linewidth=1)
    axes.set_ylabel(f"Measured − predicted ({unit})")
    sizes = standards[error].abs().dropna()
    if sizes.empty:
        axes.set_title("Too few standards to leave one out", fontsize=11)
        return
    axes.set_title(f"Leave-one-out error: median {sizes.median():.2f} {unit}", fontsize=11)
    limit = 1.25 * max(sizes.max(), 0.01)
    axes.set_ylim(-limit, limit)
    _name_the_worst(axes, standards.loc[sizes.nlargest(_MOST_NAMED).index], x, error)


def _name_the_worst(axes: Axes, worst: pd.DataFrame, x: str, error: str) -> None:
    """Name the largest error, and the suspects, where the names do not collide."""
    middle, line = sum(axes.get_xlim()) / 2, 0.1 * axes.get_ylim()[1]
    taken: list[float] = []
    for name, index, value, status in worst[["name", x, error, "status"]].to_numpy():
        if taken and (status != "suspect" or min(abs(value - other) for other in taken) < line):
            continue
        taken.append(value)
        text = " ".join(name.split())
        axes.annotate(
            text if len(text) <= _LONGEST_NAME else text[: _LONGEST_NAME - 1] + "…",
            (index, value),
            (7 if index < middle else -7, 0),
            textcoords="offset points",
            ha="left" if index < middle else "right",
            va="center",
            fontsize=8,
        ).set_in_layout(False)
