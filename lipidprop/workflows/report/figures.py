"""A result and its calibration to figures."""

from collections.abc import Iterable
from math import ceil

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from lipidprop.chem.classes import find_class
from lipidprop.chem.ions.adducts import parse_adduct
from lipidprop.chem.lipid import LINK_PREFIXES, Lipid, oxygen_text
from lipidprop.chem.names.reader import parse
from lipidprop.errors import LipidpropError
from lipidprop.plots.calibration import ccs_calibration_figure, rt_calibration_figure
from lipidprop.plots.evidence import DEVIATIONS, evidence_figure
from lipidprop.plots.mobility import ccs_figure
from lipidprop.plots.mret import mret_figure
from lipidprop.workflows.calibrate.result import Calibration, CalibrationSource, fits_of, opened
from lipidprop.workflows.calibrate.summary import set_aside
from lipidprop.workflows.report.traces import is_mrm_check, trace_figures

_PREDICTED = ["lipid", "lipid_class", "ion", "mz_calc", "rt_index", "rt_pred", "ccs_pred", "status"]
_STANDARDS = ["lipid", "lipid_class", "ion", "rt_min", "rt_loo", "ccs", "ccs_loo", "status", "note"]
# More dots than these only hide each other.
_MOST_DOTS = 10_000
_MOST_OF_A_CLASS = 500
_PANELS_IN_A_FIGURE = 12
_MOST_PANELS = 36


def figures(
    result: pd.DataFrame | None = None,
    calibration: CalibrationSource = None,
    *,
    lipid_class: str | Iterable[str] | None = None,
) -> dict[str, Figure]:
    """The matplotlib figures that there are data for. Each one's `get_label()` is its caption.

    The keys are rt_calibration, ccs_calibration, evidence, mret (then mret_2 and mret_3) and ccs; for `check_mrm`,
    traces (then traces_2 and so on).

    Args:
        result: From `predict`, `score` or `check_mrm`.
        calibration: Adds the calibration's figures, and marks its standards in the others.
        lipid_class: Draw only the result's rows of this class, or of these.
    """
    calibration = opened(calibration)
    if result is None and calibration is None:
        raise LipidpropError("There is nothing to show. Give a result, a calibration or both.")
    with_rt, with_ccs = _standards_to_draw(calibration)

    drawn = {}
    if calibration and len(with_rt):
        drawn["rt_calibration"] = rt_calibration_figure(with_rt, calibration.curve())
    if len(with_ccs):
        drawn["ccs_calibration"] = ccs_calibration_figure(with_ccs)
    if result is None:
        return drawn
    if is_mrm_check(result):
        return drawn | trace_figures(_of_classes(result, lipid_class))
    rows, remark = _rows_to_draw(result, lipid_class), ""
    if "verdict" in rows:
        if len(judged := rows.dropna(subset=list(DEVIATIONS), how="all")):
            drawn["evidence"] = evidence_figure(*_thinned(judged, "candidates"))
        rows, remark = rows[rows["verdict"] != "reject"], "Rejected candidates are left out."
    return drawn | _mret_figures(rows, with_rt, remark) | _ccs_figures(rows, with_ccs, remark)


def is_scored(result: pd.DataFrame) -> bool:
    """Verdicts before the column `lipid` came with the input, and are not about these predictions."""
    columns = list(result.columns)
    return {"verdict", *DEVIATIONS} <= set(columns[columns.index("lipid") :])


def _standards_to_draw(calibration: Calibration | None) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Those with an RT and those with a CCS. One whose RT was set aside still counts for CCS, and vice versa."""
    if calibration is None:
        nothing = pd.DataFrame(columns=_STANDARDS, dtype=object)
        return nothing, nothing
    standards, fits = calibration.standards, fits_of(calibration)
    with_rt, with_ccs = (
        standards.assign(status=np.where(wrong, "suspect", "ok")) for wrong in set_aside(fits)
    )
    return with_rt[fits.rt_fit_index >= 0], with_ccs[with_ccs["ccs_loo"].notna()]


def _rows_to_draw(result: pd.DataFrame, lipid_class: str | Iterable[str] | None) -> pd.DataFrame:
    if not isinstance(result, pd.DataFrame) or not set(_PREDICTED) <= set(result.columns):
        raise LipidpropError("result must be a table that predict or score returned.")
    rows = result[_PREDICTED + (["verdict", *DEVIATIONS] if is_scored(result) else [])]
    # A result read back from a file has NaN where text was empty.
    texts = {column: rows[column].fillna("").astype(str) for column in ("lipid", "lipid_class", "ion")}
    rows = rows.assign(**texts).reset_index(drop=True)
    return _of_classes(rows[rows["lipid"] != ""], lipid_class)


def _of_classes(rows: pd.DataFrame, lipid_class: str | Iterable[str] | None) -> pd.DataFrame:
    if lipid_class is None:
        return rows
    names = [lipid_class] if isinstance(lipid_class, str) else lipid_class
    return rows[rows["lipid_class"].isin([find_class(name).name for name in names])]


def _thinned(rows: pd.DataFrame, what: str) -> tuple[pd.DataFrame, str]:
    if len(rows) <= _MOST_DOTS:
        return rows, ""
    remark = f"A random {_MOST_DOTS:,} of {len(rows):,} {what} are drawn."
    return rows.sample(_MOST_DOTS, random_state=0), remark


def _sentences(*parts: str) -> str:
    return " ".join(filter(None, parts))


def _ccs_figures(rows: pd.DataFrame, standards: pd.DataFrame, remark: str) -> dict[str, Figure]:
    ions, thinning = _thinned(rows.dropna(subset="ccs_pred").drop_duplicates(["lipid", "ion"]), "ions")
    if ions.empty:
        return {}
    standards = _described(standards[standards["lipid_class"].isin(ions["lipid_class"])])
    mz = [parse_adduct(ion).mz(mass) for ion, mass in standards[["ion", "mass"]].to_numpy()]
    ions = ions.rename(columns={"mz_calc": "mz", "ccs_pred": "ccs"})
    return {"ccs": ccs_figure(ions, standards.assign(mz=mz), _sentences(remark, thinning))}


def _mret_figures(rows: pd.DataFrame, standards: pd.DataFrame, remark: str) -> dict[str, Figure]:
    time, label = "rt_pred", "Retention time (min)"
    if rows["rt_pred"].isna().all():
        time, label, standards = "rt_index", "Elution index (rt_index)", standards[:0]
        remark = _sentences(
            remark, "Without RT standards, the axis is a reversed-phase order and not a time."
        )
    distinct = rows[rows["lipid_class"] != ""].dropna(subset=time).drop_duplicates("lipid")
    sampled = distinct.sample(frac=1, random_state=0).groupby("lipid_class").head(_MOST_OF_A_CLASS)
    if len(sampled) < len(distinct):
        remark = _sentences(
            remark, f"At most {_MOST_OF_A_CLASS} lipids of a class are drawn, picked at random."
        )
    lipids = _described(sampled).rename(columns={time: "time"})
    standards = _described(standards).rename(columns={"rt_min": "time"})

    sizes = lipids["series"].value_counts().sort_index().sort_values(ascending=False, kind="stable")
    shown = sorted(sizes.index[:_MOST_PANELS], key=str.lower)
    if left_out := sorted(sizes.index[_MOST_PANELS:], key=str.lower):
        remark = _sentences(remark, f"Not drawn, as they have the fewest lipids: {', '.join(left_out)}.")
    pages = ceil(len(shown) / _PANELS_IN_A_FIGURE)
    drawn = {}
    for page in range(pages):
        size = 3 * ceil(len(shown) / pages / 3)  # whole rows, and no last figure of one panel
        series = shown[page * size : (page + 1) * size]
        on_page = lipids[lipids["series"].isin(series)].sort_values("series", key=lambda s: s.str.lower())
        drawn[f"mret_{page + 1}" if page else "mret"] = mret_figure(on_page, standards, label, remark)
    return drawn


def _described(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with each lipid's series, double_bonds and mass. Names that cannot be read drop out."""
    facts = {}
    for name in set(rows["lipid"]):
        try:
            lipid = parse(name)
        except LipidpropError:
            continue
        facts[name] = (_series(lipid), lipid.double_bonds, lipid.mass)
    rows = rows[rows["lipid"].isin(list(facts))]
    columns = ["series", "double_bonds", "mass"]
    return rows.join(pd.DataFrame([facts[name] for name in rows["lipid"]], rows.index, columns))


def _series(lipid: Lipid) -> str:
    """Ethers and oxidised lipids lie on trends of their own, so they get panels beside their class's."""
    ethers = "".join(LINK_PREFIXES.get(chain.link, "") for chain in lipid.chains)
    usual_oxygens = 2 * any(chain.link == "base" for chain in lipid.chains)
    oxygens = "" if lipid.oxygens == usual_oxygens else oxygen_text(lipid.oxygens)
    return f"{lipid.lipid_class} {ethers}".rstrip() + oxygens
