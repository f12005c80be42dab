"""Candidates from the generated library for features that have no name, judged as `annotate` judges them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lipidprop.chem.classes import POLARITIES
from lipidprop.chem.ions.tolerance import Tolerance
from lipidprop.io.tables.table import Table
from lipidprop.messages import log, warn
from lipidprop.workflows.annotate.annotations import Annotations, annotations_of, scores
from lipidprop.workflows.annotate.calibrating import describe
from lipidprop.workflows.annotate.mixture.library import IonLibrary, ion_library
from lipidprop.workflows.annotate.mixture.masses import pairs_within
from lipidprop.workflows.annotate.rows import relation_notes
from lipidprop.workflows.annotate.search import Found, search
from lipidprop.workflows.annotate.start import NoPattern
from lipidprop.workflows.annotate.table import Part, parts_of, row_polarities
from lipidprop.workflows.calibrate.cross_fit import CrossFit
from lipidprop.workflows.calibrate.known import Known
from lipidprop.workflows.entries import Progress
from lipidprop.workflows.score.candidates import Candidates

_SEARCH_TOLERANCE = Tolerance.parse("10 ppm")
_REMARK = "proposed from the generated library"


@dataclass(frozen=True)
class Proposals:
    # Columns: row, entry, score (NaN if the run was not annotated) and q_value (NaN but for a feature's best).
    rows: pd.DataFrame
    # For each row of the table: what it is of another feature, and whether that makes it no lipid.
    relation_note: np.ndarray
    is_artefact: np.ndarray
    calibration: CrossFit | None = None  # That of the run, if it is one run and was annotated.

    @classmethod
    def none(cls, table: Table) -> "Proposals":
        rows = pd.DataFrame(
            {"row": np.zeros(0, int), "entry": np.zeros(0, object), "score": [], "q_value": []}
        )
        return cls(rows, np.full(len(table), "", object), np.zeros(len(table), bool))


def unnamed_rows(table: Table) -> np.ndarray:
    """Whether each row has an m/z to search by, and no name."""
    fields = table.fields
    return ((fields["name"] == "") & (fields["smiles"] == "") & fields["mz"].notna()).to_numpy()


def propose(
    table: Table, tolerance: Tolerance | None, polarity: str | None, known: Known, progress: Progress | None
) -> Proposals:
    """Every library ion within `tolerance` of an unnamed row. By default that is 10 ppm about the run's offset."""
    unnamed, proposals = unnamed_rows(table), Proposals.none(table)
    if not unnamed.any():
        return proposals
    frames, left, parts = [proposals.rows], unnamed.copy(), parts_of(table, polarity)
    for part in (part for part in parts if unnamed[part.rows].any()):
        try:
            found = search(part.features, part.polarity, known, progress, refine=False)
        except NoPattern as refusal:
            warn(f"No proposal is accepted: {table.source} {refusal}.")
            continue
        log.info(describe(found))
        annotations, rows = annotations_of(found), part.rows[unnamed[part.rows]]
        feature = part.feature_of_row[unnamed[part.rows]]
        frames.append(_annotated(rows, feature, part, found, annotations, tolerance))
        proposals.relation_note[rows] = relation_notes(table, part, annotations)[feature]
        proposals.is_artefact[rows] = annotations.is_artefact[feature]
        left[rows] = False
        if len(parts) == 1:
            proposals = replace(proposals, calibration=found.calibration)
    frames += _by_mass(table, left, tolerance or _SEARCH_TOLERANCE, polarity, known)
    return replace(proposals, rows=pd.concat(frames, ignore_index=True))


def with_proposals(candidates: Candidates, proposals: Proposals) -> Candidates:
    """Add a row for each proposal. The unnamed row itself stays."""
    codes, entries = pd.factorize(proposals.rows["entry"].to_numpy())
    proposed = candidates.rows.iloc[proposals.rows["row"]].assign(
        entry=len(candidates.entries) + codes, proposal=np.arange(len(codes))
    )
    return Candidates(
        [*candidates.entries, *(replace(entry, remark=_REMARK) for entry in entries)],
        pd.concat([candidates.rows, proposed]).sort_values("row", kind="stable", ignore_index=True),
    )


def _annotated(
    rows: np.ndarray,
    feature: np.ndarray,
    part: Part,
    found: Found,
    annotations: Annotations,
    tolerance: Tolerance | None,
) -> pd.DataFrame:
    library, matches, posterior = found.run.library, found.run.matches, found.posterior
    mz = part.features.mz[feature] / (1 if tolerance else 1 + matches.offset / 1e6)
    own, ion = _near(library, mz, tolerance or _SEARCH_TOLERANCE)
    of_match = pd.Series(posterior.of_match, matches.feature * len(library) + matches.ion)
    probability = of_match.reindex(feature[own] * len(library) + ion, fill_value=0.0).to_numpy()
    listed = pd.DataFrame({"row": rows[own], "entry": library.entries(ion)}).assign(
        score=scores(probability, posterior.unexplained[feature[own]]), q_value=np.nan
    )
    best = pd.DataFrame({name: getattr(annotations, name)[feature] for name in ("entry", "score", "q_value")})
    best = best.assign(row=rows)[np.isfinite(annotations.probability[feature])]
    if tolerance:
        calculated = np.array([entry.ion.mz(entry.lipid.mass) for entry in best["entry"]])
        best = best[np.abs(mz[best.index] - calculated) <= tolerance.width(calculated)]
    return pd.concat([listed, best]).drop_duplicates(["row", "entry"], keep="last")


def _by_mass(
    table: Table, wanted: np.ndarray, tolerance: Tolerance, polarity: str | None, known: Known
) -> list[pd.DataFrame]:
    polarities, frames = row_polarities(table, polarity), []
    if (polarities[wanted] == "").any():
        log.info("Unnamed features are searched in both polarities. Set polarity to choose.")
    for name in POLARITIES:
        if len(rows := np.flatnonzero(wanted & np.isin(polarities, [name, ""]))):
            library = ion_library(known.model, name, standards=list(known.sought))
            own, ion = _near(library, table.fields["mz"].to_numpy()[rows], tolerance)
            frames.append(pd.DataFrame({"row": rows[own], "entry": np.array(library.entries(ion), object)}))
    return frames


def _near(library: IonLibrary, mz: np.ndarray, tolerance: Tolerance) -> tuple[np.ndarray, np.ndarray]:
    return pairs_within(library.mz, mz, 1e6 * tolerance.width(mz) / mz)
