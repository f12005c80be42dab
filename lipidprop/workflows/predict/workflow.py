"""Lipids in, RT and CCS out."""

import numpy as np
import pandas as pd

from lipidprop.calibration.estimate import DEFAULT_COVERAGE
from lipidprop.io.tables.table import Table, TableSource, read_table
from lipidprop.messages import log
from lipidprop.models.checkpoint import ModelSource, load_model
from lipidprop.workflows.calibrate.result import Calibration, CalibrationSource, fits_of, opened
from lipidprop.workflows.calibrate.workflow import given_or_own
from lipidprop.workflows.entries import Progress, read_entries
from lipidprop.workflows.predict.collector import collector_paused
from lipidprop.workflows.predict.errors import ccs_errors, rt_errors
from lipidprop.workflows.predict.estimates import Estimates, estimate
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
    calibration = opened(given_or_own(calibration, table, loaded), loaded)
    fits = fits_of(calibration, loaded)
    with collector_paused():
        entries, codes = read_entries(table.fields, progress)
        predicted = estimate(entries, fits, loaded, coverage).take(codes)
    result = predicted.table
    result["note"] = joined(table.problems.to_numpy(), result["note"].to_numpy())
    _log_outcome(result["status"].to_numpy(), result["note"].to_numpy(), table, has_rt=fits.rt is not None)
    has_ion = np.array([entry.ion is not None for entry in entries], bool)[codes]
    _log_errors(predicted, table.fields["rt_min"], table.fields["ccs"].where(has_ion), calibration)
    return with_index_of(lipids, beside_input(table.original, result))


def _log_errors(
    predicted: Estimates, rt_min: pd.Series, ccs: pd.Series, calibration: Calibration | None
) -> None:
    """A standard is predicted well because it was fitted, so it counts in neither figure."""
    standards = calibration.standards if calibration else pd.DataFrame(columns=["lipid", "rt_min", "ccs"])
    timed, sized = (
        predicted.table["lipid"].isin(standards["lipid"][standards[column].notna()]).to_numpy()
        for column in ("rt_min", "ccs")
    )
    lines = [rt_errors(predicted, rt_min.to_numpy(), timed).describe("RT", " min")]
    if ccs.notna().any() or standards["ccs"].notna().any():
        lines.append(ccs_errors(predicted, ccs.to_numpy(), sized).describe("CCS", "%"))
    for line in filter(None, lines):
        log.info("%s", line)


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
