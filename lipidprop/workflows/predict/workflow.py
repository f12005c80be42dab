"""Lipids in, RT and CCS out."""

import numpy as np
import pandas as pd

from lipidprop.calibration.estimate import DEFAULT_COVERAGE
from lipidprop.io.tables.table import Table, TableSource, read_table
from lipidprop.messages import log
from lipidprop.models.checkpoint import ModelSource, load_model
from lipidprop.workflows.calibrate.result import CalibrationSource, fits_of
from lipidprop.workflows.calibrate.workflow import given_or_own
from lipidprop.workflows.entries import Progress, read_entries
from lipidprop.workflows.predict.estimates import estimate
from lipidprop.workflows.results import beside_input, joined, with_index_of

_MOST_LISTED = 5


def predict(
    lipids: TableSource,
    calibration: CalibrationSource = None,
    *,
    model: ModelSource = "net",
    coverage: float = DEFAULT_COVERAGE,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Predict RT and CCS with intervals: one row for each input row, in order.

    Args:
        lipids: Names or SMILES, or a table with `name` and optionally `adduct`.
        calibration: From `calibrate`, or a saved one's path. Without it, rows marked as standards in
            `lipids` (ReTimeML's Train rows) are used. With neither, `rt_pred` stays empty.
        model: "net", "lasso" or a checkpoint's path.
        coverage: The share of true values that the intervals should hold.
        progress: Called now and then with the number of names read and their total.
    """
    table = read_table(lipids)
    table.require("name")
    loaded = load_model(model)
    calibration = given_or_own(calibration, table, loaded)
    entries, codes = read_entries(table.fields, progress)
    fits = fits_of(calibration, loaded)
    result = estimate(entries, fits, loaded, coverage).table.take(codes)
    result["note"] = joined(table.problems.to_numpy(), result["note"].to_numpy())
    _log_outcome(result["status"].to_numpy(), result["note"].to_numpy(), table, has_rt=fits.rt is not None)
    return with_index_of(lipids, beside_input(table.original, result))


def _log_outcome(status: np.ndarray, notes: np.ndarray, table: Table, *, has_rt: bool) -> None:
    failed = np.flatnonzero(status == "error")
    log.info(
        "Predicted %d of %d rows, %d of them extrapolated.",
        len(status) - len(failed),
        len(status),
        sum(status == "extrapolated"),
    )
    for row in failed[:_MOST_LISTED]:
        log.info("%s: %s", table.where(row), notes[row])
    if not has_rt:
        log.info("rt_pred is empty: retention times need standards from your LC method.")
