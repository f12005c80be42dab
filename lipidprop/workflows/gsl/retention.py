"""Whether identified spectra elute where their lipids should."""

import warnings

import numpy as np
import pandas as pd

from lipidprop.chem.classes import CLASSES
from lipidprop.errors import LipidpropWarning
from lipidprop.io.retention import LONGEST_RUN_MIN
from lipidprop.models.checkpoint import ModelSource
from lipidprop.workflows.calibration import CalibrationSource
from lipidprop.workflows.predict import predict

_PREDICTED = ["rt_pred", "rt_low", "rt_high"]


def check_retention(
    table: pd.DataFrame, calibration: CalibrationSource, *, model: ModelSource, coverage: float
) -> pd.DataFrame:
    """Add the predicted interval and `rt_check`: "inside", "outside", "unknown", or "" without a match.

    No identification changes: one true lipid in ten falls outside a 90% interval.
    """
    matched, known = table["lipid"] != "", table["lipid_class"].isin(list(CLASSES))
    names = (table["lipid_class"] + " " + table["chains"]).where(table["chains"] != "", table["lipid"])[known]
    # Without a match one name still goes through, so that a bad calibration is reported all the same.
    predicted = predict(names.tolist() or ["HexCer 34:1;O2"], calibration, model=model, coverage=coverage)
    predicted = predicted.head(len(names)).set_axis(names.index).reindex(table.index)

    rt = table["rt_min"]
    if (rt > LONGEST_RUN_MIN).any():
        warnings.warn(
            f"Retention times reach {rt.max():g}, so they are not minutes and were not checked. "
            "State seconds with RTINSECONDS, or as in RETENTIONTIME: 420 s.",
            LipidpropWarning,
            stacklevel=3,
        )
        rt = rt * np.nan
    low, high = predicted["rt_low"], predicted["rt_high"]
    outside, inside = (rt < low) | (rt > high), (rt >= low) & (rt <= high)
    reasons = predicted["note"].fillna("").map(_without_ccs)
    extrapolated = (predicted["status"] == "extrapolated") & low.notna() & (reasons != "")

    remark = np.select(
        [~matched | inside, outside, ~known, predicted["status"] == "error", low.isna()],
        [
            "",
            "it elutes outside the predicted interval: an in-source fragment or a wrong match?",
            "no RT is predicted for an added glycan",
            "no RT is predicted: " + reasons,
            "the calibration gives no RT for it",
        ],
        "the spectrum has no usable RT",
    )
    caveat = ("the predicted RT is extrapolated: " + reasons).where(extrapolated, "")
    result = table.assign(
        note=["; ".join(filter(None, parts)) for parts in zip(table["note"], remark, caveat, strict=True)],
        status=table["status"].mask(extrapolated, "extrapolated"),
    )
    added = predicted[_PREDICTED].assign(
        rt_check=np.select([~matched, inside, outside], ["", "inside", "outside"], "unknown")
    )
    after = list(table.columns).index("rt_min") + 1
    return pd.concat([result.iloc[:, :after], added, result.iloc[:, after:]], axis=1)


def _without_ccs(note: str) -> str:
    return "; ".join(part for part in note.split("; ") if "CCS" not in part)
