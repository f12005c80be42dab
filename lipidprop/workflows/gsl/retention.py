"""Whether identified spectra elute where their lipids should."""

import numpy as np
import pandas as pd

from lipidprop.chem.classes import CLASSES
from lipidprop.io.tables.time_units import LONGEST_RUN_MIN
from lipidprop.messages import join_notes, warn
from lipidprop.models.checkpoint import ModelSource, load_model
from lipidprop.workflows.calibrate.result import CalibrationSource, fits_of
from lipidprop.workflows.entries import read_entry
from lipidprop.workflows.predict.estimates import estimate

_PREDICTED = ["rt_pred", "rt_low", "rt_high"]


def check_retention(
    table: pd.DataFrame, calibration: CalibrationSource, *, model: ModelSource, coverage: float
) -> pd.DataFrame:
    """Add the predicted interval and `rt_check`: "inside", "outside", "unknown", or "" without a match.

    No identification changes: one true lipid in ten falls outside a 90% interval.
    """
    matched, known = table["lipid"] != "", table["lipid_class"].isin(list(CLASSES))
    names = (table["lipid_class"] + " " + table["chains"]).where(table["chains"] != "", table["lipid"])[known]
    loaded = load_model(model)
    entries = [read_entry(name) for name in names.unique()]
    estimates = estimate(entries, fits_of(calibration, loaded), loaded, coverage).take(pd.factorize(names)[0])
    predicted = estimates.table.assign(note=estimates.rt_note, in_domain=estimates.rt_in_domain)
    predicted = predicted.set_axis(names.index).reindex(table.index)

    rt = table["rt_min"]
    if (rt > LONGEST_RUN_MIN).any():
        warn(
            f"Retention times reach {rt.max():g}, so they are not minutes and were not checked. "
            "State seconds with RTINSECONDS, or as in RETENTIONTIME: 420 s."
        )
        rt = rt * np.nan
    low, high = predicted["rt_low"], predicted["rt_high"]
    outside, inside = (rt < low) | (rt > high), (rt >= low) & (rt <= high)
    reasons = predicted["note"].fillna("").astype(str)
    extrapolated = (predicted["status"] == "extrapolated") & predicted["in_domain"].eq(False)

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
        note=list(map(join_notes, table["note"], remark, caveat)),
        status=table["status"].mask(extrapolated, "extrapolated"),
    )
    added = predicted[_PREDICTED].assign(
        rt_check=np.select([~matched, inside, outside], ["", "inside", "outside"], "unknown")
    )
    after = list(table.columns).index("rt_min") + 1
    return pd.concat([result.iloc[:, :after], added, result.iloc[:, after:]], axis=1)
