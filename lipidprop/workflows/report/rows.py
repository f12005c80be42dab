"""A result of `predict`, `score` or `annotate` as the rows that its plots and its table are made from."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from lipidprop.chem.classes import find_class
from lipidprop.errors import LipidpropError
from lipidprop.plots.evidence import DEVIATIONS
from lipidprop.workflows.report.measured import measured_in

_REQUIRED = {"lipid", "lipid_class", "ion", "mz_calc", "rt_index", "rt_pred", "ccs_pred", "status"}
_TEXTS = ["lipid", "lipid_class", "ion", "status", "note", "verdict", "relation"]
_NUMBERS = [
    *("mz_calc", "rt_index", "rt_pred", "rt_low", "rt_high", "ccs_pred", "ccs_low", "ccs_high"),
    *(*DEVIATIONS, "score", "rank", "probability", "q_value"),
]


def rows_of(result: pd.DataFrame) -> pd.DataFrame:
    """The same columns for every kind of result, empty where it has none, and those of `measured_in`.

    A row `is_claimed` if someone holds it to be that lipid: the user's table names it, or it was accepted. The
    others are features without a lipid, and those that merely have some lipid's mass.
    """
    if not isinstance(result, pd.DataFrame) or not set(result.columns) >= _REQUIRED:
        raise LipidpropError("result must be a table that predict, score, annotate or check_mrm returned.")
    added = _added(result).reset_index(drop=True)
    # A result read back from a file has NaN where text was empty.
    texts = added.reindex(columns=_TEXTS).astype(object).fillna("").astype(str)
    measured = measured_in(result, is_judged=is_scored(result))
    rows = pd.concat([measured, texts, added.reindex(columns=_NUMBERS).astype(float)], axis=1)
    has_no_input = result.columns[0] == "lipid"
    is_named = ((rows["name"] != "") | has_no_input) & (not is_annotated(result))
    is_claimed = (is_named | rows["verdict"].isin(["", "accept"])) & (rows["lipid"] != "")
    return rows.assign(is_claimed=np.asarray(is_claimed, bool))


def is_scored(result: pd.DataFrame) -> bool:
    """True of annotations too."""
    return {"verdict", *DEVIATIONS} <= set(_added(result).columns)


def is_annotated(result: pd.DataFrame) -> bool:
    return "q_value" in _added(result)


def of_classes(rows: pd.DataFrame, lipid_class: str | Iterable[str] | None) -> pd.DataFrame:
    if lipid_class is None:
        return rows
    names = [lipid_class] if isinstance(lipid_class, str) else lipid_class
    return rows[rows["lipid_class"].isin([find_class(name).name for name in names])]


def _added(result: pd.DataFrame) -> pd.DataFrame:
    """Columns before `lipid` came with the input. Any verdicts among them are not about these predictions."""
    added = result.iloc[:, list(result.columns).index("lipid") :]
    if result.columns[0] == "verdict" and "rt_z" in added:  # A workbook has ours first.
        return added.assign(verdict=result["verdict"])
    return added
