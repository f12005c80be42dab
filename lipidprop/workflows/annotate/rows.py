"""Annotations as the rows that users see, with a verdict and its reason."""

from typing import Any

import numpy as np
import pandas as pd

from lipidprop.calibration.estimate import DEFAULT_COVERAGE
from lipidprop.io.tables.table import Table
from lipidprop.models.prevalence import species_name
from lipidprop.workflows import evidence
from lipidprop.workflows.annotate.annotations import Annotations
from lipidprop.workflows.annotate.mixture.fit import LIKELY
from lipidprop.workflows.annotate.search import Found
from lipidprop.workflows.annotate.table import Part
from lipidprop.workflows.calibrate.known import Known
from lipidprop.workflows.entries import Entry
from lipidprop.workflows.predict.estimates import estimate
from lipidprop.workflows.results import joined

_RELATED = {
    "isotope": "it is the {} isotope peak of",
    "adduct": "it is a further adduct, {}, of",
    "dimer": "it is the dimer {} of",
    "fragment": "it is an in-source fragment ({}) of",
}


def annotated_rows(
    table: Table, part: Part, found: Found, annotations: Annotations, fdr: float, coverage: float
) -> pd.DataFrame:
    """Indexed by the table's rows."""
    features, accuracy, has_lipid = (
        part.features,
        found.posterior.accuracy,
        np.isfinite(annotations.probability),
    )
    codes, entries = pd.factorize(annotations.entry)
    estimates = found.calibration.estimate(list(entries), found.known.model, coverage).take(codes)
    ppm = 1e6 * (features.mz / estimates.table["mz_calc"].to_numpy() - 1)
    mass = evidence.check_ppm(ppm - accuracy.centre[: len(features)], accuracy.scale[: len(features)])
    rt = evidence.check_rt(features.rt, estimates, None, found.calibration.run_length(features.rt))
    ccs = evidence.check_ccs(features.ccs, estimates, has_lipid, None)
    verdict, reason = _verdicts(annotations, *evidence.verdicts(mass, rt, ccs), fdr)

    note = joined(
        relation_notes(table, part, annotations),
        reason,
        np.where(annotations.runner_up != "", "it could also be " + annotations.runner_up, ""),
        _name_notes(part, annotations),
        np.where(np.isnan(features.ccs), estimates.rt_note, estimates.table["note"]),
    )
    # A doubtful CCS is no concern where none was measured.
    in_domain = estimates.rt_in_domain & (estimates.ccs_in_domain | np.isnan(features.ccs))
    frame = estimates.table.assign(
        status=np.where(has_lipid & ~in_domain, "extrapolated", "ok"),
        note=note,
        ppm=ppm.round(2),
        rt_z=rt.z.round(2),
        ccs_z=ccs.z.round(2),
        score=annotations.score.round(3),
        rank=pd.array(np.where(has_lipid, 1, np.nan), "Int64"),
        verdict=verdict,
        probability=annotations.probability.round(4),
        # Rounded up, so that the column agrees with the verdict.
        q_value=np.ceil(1e4 * annotations.q_value) / 1e4,
        runner_up=annotations.runner_up,
        relation=annotations.relation,
        parent_mz=np.append(features.mz, np.nan)[annotations.parent],
        parent_rt_min=np.append(features.rt, np.nan)[annotations.parent],
    )
    return frame.take(part.feature_of_row).set_axis(part.rows)


def unannotated_rows(rows: np.ndarray, note: str, known: Known) -> pd.DataFrame:
    empty = estimate([Entry(None)], known.calibration.fits[0], known.model, DEFAULT_COVERAGE).table.assign(
        status="ok",
        note=note,
        **dict.fromkeys(["ppm", "rt_z", "ccs_z", "score"], np.nan),
        rank=pd.array([np.nan], "Int64"),
        verdict="unknown",
        probability=np.nan,
        q_value=np.nan,
        runner_up="",
        relation="",
        parent_mz=np.nan,
        parent_rt_min=np.nan,
    )
    return empty.take(np.zeros(len(rows), int)).set_axis(rows)


def _verdicts(
    annotations: Annotations, by_interval: np.ndarray, reason: np.ndarray, fdr: float
) -> tuple[np.ndarray, np.ndarray]:
    """The q-value accepts. Of the others, those are rejected that their intervals reject, or that are no lipid."""
    conditions = [
        annotations.is_artefact,
        np.isnan(annotations.probability),
        annotations.q_value <= fdr,
        by_interval == "reject",
        np.isnan(annotations.q_value),
    ]
    reasons: list[Any] = [
        "",
        "no lipid of the library has this m/z",
        f"within the false discovery rate of {100 * fdr:g}%",
        reason,
        np.where(by_interval == "accept", "its RT is too far off to accept", reason),
    ]
    return (
        np.select(conditions, ["reject", "unknown", "accept", "reject", "unknown"], "unknown").astype(object),
        np.select(conditions, reasons, f"beyond the false discovery rate of {100 * fdr:g}%"),
    )


def relation_notes(table: Table, part: Part, annotations: Annotations) -> np.ndarray:
    first_row = part.rows[np.unique(part.feature_of_row, return_index=True)[1]]
    notes = np.full(len(first_row), "", object)
    for child in np.flatnonzero(annotations.parent >= 0):
        parent = annotations.parent[child]
        lipid = annotations.entry[parent].lipid
        name = f" ({lipid.name})" if lipid and annotations.probability[parent] > LIKELY else ""
        where = table.where(first_row[parent]).rpartition(", ")[2]
        notes[child] = (
            f"{_RELATED[annotations.relation[child]].format(annotations.related_as[child])} {where}{name}"
        )
    return notes


def _name_notes(part: Part, annotations: Annotations) -> np.ndarray:
    notes = np.full(len(part.features), "", object)
    for row, (named, entry) in enumerate(zip(part.features.named, annotations.entry, strict=True)):
        if named and entry.lipid and species_name(named) != species_name(entry.lipid):
            notes[row] = f"the table calls it {named.name}"
    return notes
