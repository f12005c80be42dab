"""How far scored candidates lie from their predictions."""

import pandas as pd
from matplotlib.figure import Figure

from lipidprop.plots import style

# For each deviation: what it is drawn against, both labels, and the value beyond which dots sit on the edge.
DEVIATIONS = {
    "ppm": ("mz_calc", "Calculated m/z", "Mass error (ppm)", 30.0),
    "rt_z": ("rt_pred", "Predicted RT (min)", "RT deviation (rt_z)", 12.0),
    "ccs_z": ("ccs_pred", f"Predicted CCS ({style.CCS_UNIT})", "CCS deviation (ccs_z)", 12.0),
}
_VERDICTS = {"unknown": (style.GREY, "s"), "reject": ("#D55E00", "X"), "accept": ("#0072B2", "o")}


def evidence_figure(scored: pd.DataFrame, remark: str = "") -> Figure:
    """One panel for each deviation that `scored`, a result of `score`, has values for."""
    measured = [column for column in DEVIATIONS if scored[column].notna().any()]
    figure, grid = style.panels(len(measured))
    size = style.dot_size(len(scored))
    for axes, column in zip(grid, measured, strict=True):
        x, x_label, y_label, edge = DEVIATIONS[column]
        axes.axhline(0, color="#3C4043", linewidth=1)
        for verdict, (colour, marker) in _VERDICTS.items():
            rows = scored[scored["verdict"] == verdict]
            axes.scatter(rows[x], rows[column].clip(-edge, edge), size, colour, marker=marker, lw=0, zorder=3)
        if beyond := int((scored[column].abs() > edge).sum()):
            axes.set_title(f"{beyond:,} beyond ±{edge:g} drawn at ±{edge:g}", fontsize=9)
        axes.set(xlabel=x_label, ylabel=y_label)
    legend = [
        style.legend_entry(verdict, *look)
        for verdict, look in reversed(_VERDICTS.items())
        if (scored["verdict"] == verdict).any()
    ]
    caption = (
        "Measured minus predicted, for each candidate. RT and CCS deviations are in units of the "
        f"prediction's own uncertainty. {remark}"
    )
    return style.finish(figure, "Evidence for each candidate", caption.strip(), legend)
