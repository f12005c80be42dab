"""CCS against m/z."""

import pandas as pd
from matplotlib.figure import Figure

from lipidprop.plots import style

_POLARITIES = {"+": "Positive ions", "-": "Negative ions"}


def ccs_figure(ions: pd.DataFrame, standards: pd.DataFrame, remark: str = "") -> Figure:
    """Both frames have the columns lipid_class, ion, mz, ccs and status."""
    colours, legend = style.class_colours(ions["lipid_class"])
    ions = ions.assign(colour=colours).sort_values("colour", key=lambda c: c != style.GREY, kind="stable")
    signs = [sign for sign in _POLARITIES if ions["ion"].str.endswith(sign).any()]
    standards = standards[standards["ion"].str[-1].isin(signs)]
    figure, grid = style.panels(len(signs), height=4.0)
    for axes, sign in zip(grid, signs, strict=True):
        shown = ions[ions["ion"].str.endswith(sign)]
        faces = shown["colour"].where(shown["status"] != "extrapolated", "white")
        size = style.dot_size(len(shown))
        axes.scatter(shown["mz"], shown["ccs"], size, list(faces), edgecolors=list(shown["colour"]), lw=0.7)
        style.mark_standards(axes, standards[standards["ion"].str.endswith(sign)], "mz", "ccs")
        adducts = sorted(set(shown["ion"]))
        axes.set_title(", ".join(adducts) if len(adducts) <= 3 else _POLARITIES[sign], fontsize=11)
        axes.set(xlabel="m/z", ylabel=f"Predicted CCS ({style.CCS_UNIT})")
    if (ions["status"] == "extrapolated").any():
        legend.append(style.legend_entry("extrapolated", style.GREY, hollow=True))
    caption = f"Each dot is the predicted collision cross section of one ion, in nitrogen. {remark}"
    return style.finish(
        figure, "CCS against m/z", caption.strip(), legend + style.standards_legend(standards)
    )
