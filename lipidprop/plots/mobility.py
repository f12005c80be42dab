"""CCS against m/z."""

import pandas as pd
from matplotlib.figure import Figure

from lipidprop.plots import style

_POLARITIES = {"+": "Positive ions", "-": "Negative ions"}


def ccs_figure(ions: pd.DataFrame, standards: pd.DataFrame, kind: str, remark: str = "") -> Figure:
    """Both frames have lipid_class, ion, mz, ccs, status and tip; `ions` also verdict and is_claimed.

    `kind` says what their CCS is: "predicted" or "measured".
    """
    colours, legend = style.class_colours(style.sound(ions)["lipid_class"])
    ions = ions.assign(colour=colours)
    signs = [sign for sign in _POLARITIES if ions["ion"].str.endswith(sign).any()]
    standards = standards[standards["ion"].str[-1].isin(signs)]
    figure, grid = style.panels(len(signs), height=4.0)
    for axes, sign in zip(grid, signs, strict=True):
        shown = ions[ions["ion"].str.endswith(sign)]
        size = style.dot_size(len(shown))
        style.coloured_dots(axes, style.sound(shown), "mz", "ccs", size)
        style.mark_standards(axes, standards[standards["ion"].str.endswith(sign)], "mz", "ccs")
        style.mark_unaccepted(axes, shown, "mz", "ccs", size)
        adducts = sorted(set(shown["ion"]))
        axes.set_title(", ".join(adducts) if len(adducts) <= 3 else _POLARITIES[sign], fontsize=11)
        axes.set(xlabel="m/z", ylabel=f"{kind.capitalize()} CCS ({style.CCS_UNIT})")
    legend += style.marks_legend(ions) + style.standards_legend(standards)
    caption = f"Each dot is the {kind} collision cross section of one ion, in nitrogen. {remark}"
    return style.finish(figure, "CCS against m/z", caption.strip(), legend)
