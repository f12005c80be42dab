"""A result and its calibration to figures."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from lipidprop.chem.ions.adducts import parse_adduct
from lipidprop.errors import LipidpropError
from lipidprop.plots.calibration import ccs_calibration_figure, rt_calibration_figure
from lipidprop.plots.evidence import DEVIATIONS, evidence_figure
from lipidprop.plots.mobility import ccs_figure
from lipidprop.plots.overview import overview_figure
from lipidprop.workflows.calibrate.result import Calibration, CalibrationSource, fits_of, opened
from lipidprop.workflows.calibrate.summary import set_aside
from lipidprop.workflows.report.rows import is_scored, of_classes, rows_of
from lipidprop.workflows.report.series import described, mret_figures
from lipidprop.workflows.report.tips import standards_with_tips, with_tips
from lipidprop.workflows.report.traces import is_mrm_check, trace_figures

_STANDARDS = ["lipid", "lipid_class", "ion", "rt_min", "ccs", "status", "origin", "tip"]
# More dots than these only hide each other. Those that nobody claims are a backdrop, and get fewer.
_MOST_DOTS = 10_000
_MOST_GUESSES = 3_000


def figures(
    result: pd.DataFrame | None = None,
    calibration: CalibrationSource = None,
    *,
    lipid_class: str | Iterable[str] | None = None,
) -> dict[str, Figure]:
    """The matplotlib figures that there are data for. Each one's `get_label()` is its caption.

    The keys are rt_calibration, ccs_calibration, overview, evidence, mret (then mret_2 and mret_3) and ccs; for
    `check_mrm`, traces (then traces_2 and so on).

    Args:
        result: From `predict`, `score`, `annotate` or `check_mrm`.
        calibration: Adds the calibration's figures, and marks its standards in the others.
        lipid_class: Draw only the result's rows of this class, or of these.
    """
    calibration = opened(calibration)
    if result is None and calibration is None:
        raise LipidpropError("There is nothing to show. Give a result, a calibration or both.")
    of_result = {} if result is None else result_figures(result, calibration, lipid_class)
    return (calibration_figures(calibration) if calibration else {}) | of_result


def calibration_figures(calibration: Calibration) -> dict[str, Figure]:
    with_rt, with_ccs = _standards_to_draw(calibration)
    drawn = {}
    if len(with_rt):
        drawn["rt_calibration"] = rt_calibration_figure(with_rt, calibration.curve())
    if len(with_ccs):
        drawn["ccs_calibration"] = ccs_calibration_figure(with_ccs)
    return drawn


def result_figures(
    result: pd.DataFrame, calibration: Calibration | None, lipid_class: str | Iterable[str] | None = None
) -> dict[str, Figure]:
    if is_mrm_check(result):
        return trace_figures(of_classes(result, lipid_class))
    rows, is_judged = of_classes(rows_of(result), lipid_class), is_scored(result)
    # A run's anchors are its own accepted lipids, and would hide them.
    with_rt, with_ccs = (table[table["origin"] != "feature"] for table in _standards_to_draw(calibration))
    drawn = _overview(rows) | _evidence(rows) if is_judged else {}
    return (
        drawn | mret_figures(rows, with_rt, is_judged=is_judged) | _ccs(rows, with_ccs, is_judged=is_judged)
    )


def _standards_to_draw(calibration: Calibration | None) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Those with an RT and those with a CCS. One whose RT was set aside still counts for CCS, and vice versa."""
    if calibration is None:
        nothing = pd.DataFrame(columns=_STANDARDS, dtype=object)
        return nothing, nothing
    standards, fits = standards_with_tips(calibration.standards), fits_of(calibration)
    with_rt, with_ccs = (
        standards.assign(status=np.where(wrong, "suspect", "ok")) for wrong in set_aside(fits)
    )
    return with_rt[fits.rt_fit_index >= 0], with_ccs[with_ccs["ccs_loo"].notna()]


def _overview(rows: pd.DataFrame) -> dict[str, Figure]:
    placed = rows.assign(place=rows["mz"].fillna(rows["mz_calc"])).dropna(subset=["place", "rt_min"])
    own = placed[placed["is_claimed"] | (placed["relation"] == "")]
    # A feature with several candidates is drawn once, as the best of them.
    best_first = own.assign(is_other=own["verdict"] != "accept", is_guess=~own["is_claimed"]).sort_values(
        ["is_other", "is_guess", "rank"]
    )
    features, remark = _thinned(best_first.drop_duplicates(["place", "rt_min"]), "features", _MOST_DOTS)
    if features.empty:
        return {}
    if related := len(placed) - len(own):
        remark = f"{related:,} isotope peaks and other ions of these features are left out. {remark}"
    return {"overview": overview_figure(with_tips(features).assign(mz=features["place"]), remark.strip())}


def _evidence(rows: pd.DataFrame) -> dict[str, Figure]:
    judged, remark = _thinned(rows.dropna(subset=list(DEVIATIONS), how="all"), "candidates")
    return {"evidence": evidence_figure(with_tips(judged), remark)} if len(judged) else {}


def _ccs(rows: pd.DataFrame, standards: pd.DataFrame, *, is_judged: bool) -> dict[str, Figure]:
    rows = rows[rows["is_claimed"] & rows["ion"].str.endswith(("+", "-"))].dropna(subset="mz_calc")
    is_measured = is_judged and rows["ccs"].notna().any()
    column, remark = "ccs" if is_measured else "ccs_pred", ""
    if is_judged and not is_measured:
        rows, remark = rows[rows["verdict"] != "reject"], "Rejected candidates are left out."
    ions, thinning = _thinned(rows.dropna(subset=column).drop_duplicates(["lipid", "ion", column]), "ions")
    if ions.empty:
        return {}
    standards = described(standards[standards["lipid_class"].isin(ions["lipid_class"])])
    mz = [parse_adduct(ion).mz(mass) for ion, mass in standards[["ion", "mass"]].to_numpy()]
    ions = with_tips(ions).assign(mz=ions["mz_calc"], ccs=ions[column])
    kind = "measured" if is_measured else "predicted"
    return {"ccs": ccs_figure(ions, standards.assign(mz=mz), kind, f"{remark} {thinning}".strip())}


def _thinned(rows: pd.DataFrame, what: str, most_guesses: int = _MOST_GUESSES) -> tuple[pd.DataFrame, str]:
    kept, remarks = [], []
    for is_claimed, most, kind in ((True, _MOST_DOTS, what), (False, most_guesses, f"unaccepted {what}")):
        part = rows[rows["is_claimed"] == is_claimed]
        if len(part) > most:
            remarks.append(f"A random {most:,} of {len(part):,} {kind} are drawn.")
            part = part.sample(most, random_state=0)
        kept.append(part)
    return pd.concat(kept), " ".join(remarks)
