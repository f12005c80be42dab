"""How far scored candidates lie from their predictions."""

import pandas as pd
from matplotlib.figure import Figure

from lipidprop.plots import style
from lipidprop.plots.tooltips import dots

# For each deviation: what it is drawn against, both labels, and the value beyond which dots sit on the edge.
DEVIATIONS = {
    "ppm": ("mz_calc", "Calculated m/z", "Mass error (ppm)", 30.0),
    "rt_z": ("rt_pred", "Predicted RT (min)", "RT deviation (rt_z)", 12.0),
    "ccs_z": ("ccs_pred", f"Predicted CCS ({style.CCS_UNIT})", "CCS deviation (ccs_z)", 12.0),
}
_ACCEPTED = style.PALETTE[0]


def evidence_figure(scored: pd.DataFrame, remark: str = "") -> Figure:
    """One panel for each deviation that `scored`, rows of `score` or `annotate`, has values for."""
    measured = [column for column in DEVIATIONS if scored[column].notna().any()]
    figure, grid = style.panels(len(measured))
    size = style.dot_size(len(scored))
    for axes, column in zip(grid, measured, strict=True):
        x, x_label, y_label, edge = DEVIATIONS[column]
        axes.axhline(0, color="#3C4043", linewidth=1)
        rows = scored.assign(deviation=scored[column].clip(-edge, edge))
        dots(axes, style.sound(rows), x, "deviation", size, c=_ACCEPTED, lw=0, zorder=3)
        style.mark_unaccepted(axes, rows, x, "deviation", size)
        if beyond := int((scored[column].abs() > edge).sum()):
            axes.set_title(f"{beyond:,} beyond ±{edge:g} drawn at ±{edge:g}", fontsize=9)
        axes.set(xlabel=x_label, ylabel=y_label)
    legend = [style.legend_entry("accepted", _ACCEPTED), *style.marks_legend(scored.assign(status=""))]
    caption = (
        "Measured minus predicted, for each candidate. RT and CCS deviations are in units of the "
        "prediction's own uncertainty: nine in ten true lipids lie within ±2.1. A slope or a bend points at the "
        f"calibration, and not at the annotations. {remark}"
    )
    return style.finish(figure, "Evidence for each candidate", caption.strip(), legend)
