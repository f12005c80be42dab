"""A feature table as the standards of its own run."""

import numpy as np

from lipidprop.errors import LipidpropError
from lipidprop.io.tables.table import Table
from lipidprop.messages import log, warn_of
from lipidprop.workflows.annotate.anchors import choose_anchors
from lipidprop.workflows.annotate.mixture.fit import LIKELY
from lipidprop.workflows.annotate.search import Found, search
from lipidprop.workflows.annotate.start import NoPattern
from lipidprop.workflows.annotate.table import parts_of
from lipidprop.workflows.calibrate.fitting import Choices
from lipidprop.workflows.calibrate.known import Known
from lipidprop.workflows.calibrate.standards import Standard
from lipidprop.workflows.calibrate.summary import MODE_NAMES
from lipidprop.workflows.entries import Progress

# More anchors than this add time and little accuracy.
_MOST_ANCHORS = 1000


def standards_from_features(
    table: Table, polarity: str | None, known: Known, progress: Progress | None
) -> tuple[tuple[Standard, ...], Choices, tuple[str, ...]]:
    """The measured standards and the anchors, the choices with the mode settled, and the standards not found."""
    table.require("mz", "rt_min")
    parts = [
        part for part in parts_of(table.in_polarity(polarity), polarity) if polarity in (None, part.polarity)
    ]
    if not parts:
        raise LipidpropError(f"{table.source} has no row with both an m/z and a retention time.")
    if len(parts) > 1:
        log.info(
            "The table holds both polarities, and the one with more features is used. Set polarity to choose."
        )
    try:
        found = search(parts[0].features, parts[0].polarity, known, progress)
    except NoPattern as refusal:
        raise LipidpropError(f"{table.source} {refusal}.") from None
    log.info(describe(found))
    anchors = choose_anchors(found.run, found.assignment, known, _MOST_ANCHORS)
    anchored = {row.entry.lipid for row in (*known.measured, *anchors) if row.has_rt}
    missing = tuple(row.name for lipid, row in known.sought.items() if lipid not in anchored)
    _warn_of_missing(missing)
    unusable = tuple(row for row in known.standards if row.entry.lipid is None)
    return known.measured + unusable + anchors, found.known.choices, missing


def describe(found: Found) -> str:
    features, accuracy = found.run.features, found.posterior.accuracy
    likely = features.is_real & (found.assignment.probability > LIKELY)
    likely = likely if likely.any() else features.is_real
    retention = found.calibration.fits[0].rt
    assert retention
    return (
        f"{features.is_real.sum():,} features in {found.run.polarity} mode, {MODE_NAMES[retention.mode]}. "
        f"Mass error {np.median(accuracy.centre[likely]):+.1f} ± {np.median(accuracy.scale[likely]):.1f} ppm."
    )


def report_missing(found: Found) -> None:
    """Warn of the standards that have no time, and no likely feature either."""
    run, best = found.run, found.assignment
    seen = {
        entry.lipid for entry in run.entries(best.match[run.features.is_real & (best.probability > LIKELY)])
    }
    sought = found.known.sought.items()
    _warn_of_missing(tuple(row.name for lipid, row in sought if lipid not in seen and not row.has_rt))


def _warn_of_missing(names: tuple[str, ...]) -> None:
    advice = "A standard may be too weak, or form no ion in this polarity."
    warn_of(names, "These standards were not found among the features", advice, most=len(names))
