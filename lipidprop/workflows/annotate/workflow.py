"""A feature table in, and out each feature's best lipid, with a probability and a q-value."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lipidprop.calibration.estimate import DEFAULT_COVERAGE
from lipidprop.errors import LipidpropError
from lipidprop.io.tables.table import Table, TableSource, read_table
from lipidprop.messages import log, warn
from lipidprop.models.checkpoint import ModelSource, load_model
from lipidprop.workflows.annotate.annotations import DEFAULT_FDR, annotations_of
from lipidprop.workflows.annotate.calibrating import describe, report_missing
from lipidprop.workflows.annotate.rows import annotated_rows, unannotated_rows
from lipidprop.workflows.annotate.search import search
from lipidprop.workflows.annotate.start import NoPattern
from lipidprop.workflows.annotate.table import Part, parts_of
from lipidprop.workflows.calibrate.known import Known
from lipidprop.workflows.calibrate.result import CalibrationSource, known_from
from lipidprop.workflows.calibrate.standards import read_standards
from lipidprop.workflows.entries import Progress
from lipidprop.workflows.results import beside_input, joined, with_index_of


def annotate(
    features: TableSource,
    calibration: CalibrationSource = None,
    *,
    polarity: str | None = None,
    fdr: float = DEFAULT_FDR,
    mix: str | None = None,
    standards: TableSource | None = None,
    mode: str = "auto",
    model: ModelSource = "net",
    coverage: float = DEFAULT_COVERAGE,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Give each feature its likeliest sum composition, and accept those within a false discovery rate.

    Args:
        features: An export, or a table with `mz` and `rt_min`. Intensities, CCS and names are used if it has them.
        calibration: Optional. The run's own features then refine it, if they are enough.
        polarity: "positive" or "negative". By default the table's adducts or masses decide.
        fdr: The share of the accepted annotations that may be wrong.
        mix: A commercial mix of standards in the sample, such as "equisplash".
        standards: Your own standards, with or without their times.
        mode: As in `calibrate`.
        model, coverage: As in `predict`.
        progress: Called now and then with the number of steps done and their total.

    Returns:
        One row for each input row. If the table shows no elution pattern, a warning says why and nothing is accepted.
    """
    table, loaded = read_table(features).in_polarity(polarity), load_model(model)
    table.require("mz", "rt_min")
    known = known_from(calibration, mode, loaded)
    if standards is not None:
        known = replace(
            known, standards=known.standards + read_standards(read_table(standards), sought=True), fits=None
        )
    known = known.with_mix(mix)
    parts = parts_of(table, polarity)
    if not parts:
        raise LipidpropError(f"{table.source} has no row with both an m/z and a retention time.")
    frames = [_annotate_part(table, part, known, fdr, coverage, progress) for part in parts]
    lacking = np.setdiff1d(np.arange(len(table)), np.concatenate([part.rows for part in parts]))
    if len(lacking):
        frames.append(
            unannotated_rows(lacking, "it has no m/z or no retention time", known).assign(status="error")
        )
    result = pd.concat(frames).sort_index()
    result["note"] = joined(table.problems.to_numpy(), result["note"].to_numpy())
    _log_tally(result, fdr)
    return with_index_of(features, beside_input(table.original, result))


def _annotate_part(
    table: Table, part: Part, known: Known, fdr: float, coverage: float, progress: Progress | None
) -> pd.DataFrame:
    try:
        found = search(part.features, part.polarity, known, progress)
    except NoPattern as refusal:
        which = "Nothing" if len(part.rows) > len(table) / 2 else f"None of {len(part.rows):,} rows"
        warn(f"{which} is annotated: {table.source} {refusal}.")
        return unannotated_rows(
            part.rows, "not annotated, as the table shows no elution pattern to judge by", known
        )
    log.info(describe(found))
    report_missing(found)
    return annotated_rows(table, part, found, annotations_of(found), fdr, coverage)


def _log_tally(result: pd.DataFrame, fdr: float) -> None:
    accepted = result[(result["verdict"] == "accept") & (result["relation"] == "")]
    log.info(
        "Accepted %d of %d features, as %d lipids, at a false discovery rate of %g%%. "
        "%d more are isotope peaks, adducts, dimers or fragments of others.",
        *(
            len(accepted),
            len(result),
            accepted["lipid"].nunique(),
            100 * fdr,
            (result["relation"] != "").sum(),
        ),
    )
