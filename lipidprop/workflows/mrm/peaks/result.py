"""The verdicts as a table, and what is said of them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import repeat

import numpy as np
import pandas as pd

from lipidprop.io.areas.peaks import VERDICTS
from lipidprop.messages import join_notes, log, warn
from lipidprop.workflows.mrm.peaks.batch import Batch
from lipidprop.workflows.mrm.peaks.refinement import Assignment
from lipidprop.workflows.mrm.peaks.verdicts import Finding, Judge
from lipidprop.workflows.mrm.targets import Target

COLUMNS = (
    *("sample", "name", "lipid", "lipid_class", "ion", "rt_min", "area", "rt_pred", "rt_low", "rt_high"),
    *("verdict", "status", "note"),
)
_FEWEST_TO_JUDGE = 4
_AREA_DIGITS = 10
# Less would be written as 0.00 min.
_LEAST_DRIFT_MIN = 0.005


def result_table(
    targets: Sequence[Target],
    batch: Batch,
    judge: Judge,
    assignment: Assignment,
    spoiled: dict[int, dict[str | None, str]],
) -> pd.DataFrame:
    """Sample by sample, indexed by sample · targets + target."""
    count, size = len(batch.samples), len(targets)
    columns = {name: np.empty((count, size), object) for name in ("verdict", "note")}
    columns |= {name: np.full((count, size), np.nan) for name in ("rt_min", "area")}
    expected, is_shown = np.full((3, count, size), np.nan), np.ones((count, size), bool)
    for index, target in enumerate(targets):
        assay, problems = assignment.assays.get(index), spoiled.get(index, {})
        findings: Iterator[Finding] = repeat(
            Finding("", "none of its rows has a product m/z" * (target.status != "error"))
        )
        expected[0, :, index] = target.rt_pred
        if assay:
            findings = judge.findings(index)
            drift = batch.drift.of_all(assay.expected.rt)
            expected[:, :, index] = np.add.outer((assay.expected.rt, *assay.interval), drift).clip(0)
            # A method that is split over injections has each lipid in only some of the files.
            acquired = batch.acquired[:, assay.channels].any(axis=1)
            is_shown[:, index] = acquired | ~acquired.any()
        judged = [
            Finding("", problem) if (problem := problems.get(sample, problems.get(None))) else finding
            for sample, finding in zip(batch.samples, findings, strict=False)
        ]
        notes = {reason: join_notes(reason, target.note) for reason in {one.reason for one in judged}}
        columns["verdict"][:, index] = [one.verdict for one in judged]
        columns["note"][:, index] = [notes[one.reason] for one in judged]
        columns["rt_min"][:, index] = np.round([one.rt for one in judged], 3)
        columns["area"][:, index] = [float(f"{one.area:.{_AREA_DIGITS}g}") for one in judged]
    columns |= dict(zip(("rt_pred", "rt_low", "rt_high"), expected.round(3), strict=True))
    about = pd.DataFrame([{**target.identity(), "status": target.status} for target in targets])
    frame = about.take(np.tile(np.arange(size), count)).reset_index(drop=True)
    frame = frame.assign(sample=np.repeat(batch.samples, size), **{k: v.ravel() for k, v in columns.items()})
    frame["status"] = frame["status"].where(frame["verdict"] != "", "error")
    return frame.loc[is_shown.ravel(), list(COLUMNS)]


def announce(frame: pd.DataFrame, lipids: int, batch: Batch, elsewhere: list[bool]) -> None:
    """`elsewhere` says, for each lipid with a peak in all its transitions, whether none is in its window."""
    if len(elsewhere) >= _FEWEST_TO_JUDGE and np.mean(elsewhere) > 0.5:
        warn("Most peaks lie outside their windows. Are the standards from the same LC method?")
    if (drifts := np.abs(batch.drift.shifts).max(axis=1)).max() > _LEAST_DRIFT_MIN:
        log.info("Followed a drift of up to %.2f min, in %s.", drifts.max(), batch.samples[drifts.argmax()])
    counts, samples = Counter(frame["verdict"]), len(batch.samples)
    tally = [f"{counts[verdict]} {verdict}" for verdict in VERDICTS]
    tally += [f"{counts['']} with an error"] * ("" in counts)
    log.info("Checked %d lipids%s: %s.", lipids, f" in {samples} samples" * (samples > 1), ", ".join(tally))
