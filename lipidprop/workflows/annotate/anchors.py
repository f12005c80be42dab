"""The surest features, as the standards of their own run."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lipidprop.models.prevalence import species_name
from lipidprop.workflows.annotate.mixture.assignment import Assignment
from lipidprop.workflows.annotate.mixture.fit import best_of_each
from lipidprop.workflows.annotate.run import Run
from lipidprop.workflows.calibrate.known import Known
from lipidprop.workflows.calibrate.standards import Standard
from lipidprop.workflows.entries import Entry

_SURE = 0.8
# Beside its probability, an anchor's priority rises by this with its intensity,
_INTENSITY_MERIT = 0.1
# and falls by this with the log of its place in its class: a class's first few teach more than another's hundredth.
_CROWDING = 0.05


def choose_anchors(
    run: Run, assignment: Assignment, known: Known, most: int, least: float = _SURE
) -> tuple[Standard, ...]:
    """One for each sum composition, its most intense feature, and none that belongs to another. By rising time."""
    features, library = run.features, run.library
    sure = np.flatnonzero((assignment.probability > least) & features.is_real & (assignment.link < 0))
    lipid = run.lipid[assignment.match[sure]]
    strongest = (
        features.rank[sure] + _INTENSITY_MERIT * assignment.probability[sure] + library.is_standard[lipid]
    )
    chosen = best_of_each(library.species[lipid], strongest)
    sure, lipid = sure[chosen], lipid[chosen]

    merit = assignment.probability[sure] + _INTENSITY_MERIT * features.rank[sure]
    place = pd.Series(merit).groupby(library.kind[lipid]).rank(method="first", ascending=False).to_numpy()
    priority = merit - _CROWDING * np.log(place) + library.is_standard[lipid]
    kept = sure[np.argsort(-priority, kind="stable")[:most]]
    kept = kept[np.argsort(features.rt[kept], kind="stable")]
    timed = {row.entry.lipid for row in known.measured if row.has_rt}
    entries = run.entries(assignment.match[kept])
    return tuple(
        _anchor(run, feature, entry, known)
        for feature, entry in zip(kept, entries, strict=True)
        if entry.lipid not in timed
    )


def _anchor(run: Run, feature: int, entry: Entry, known: Known) -> Standard:
    assert entry.lipid and entry.ion
    rt, ccs, named = (
        float(run.features.rt[feature]),
        float(run.features.ccs[feature]),
        run.features.named[feature],
    )
    if standard := known.sought.get(entry.lipid):
        return Standard(entry, rt, ccs, standard.name, standard.smiles, entry.ion.name, origin="found")
    # The table's own name may give the chains, which place the lipid more finely than their sum.
    lipid = named if named and species_name(named) == species_name(entry.lipid) else entry.lipid
    return Standard(replace(entry, lipid=lipid), rt, ccs, lipid.name, "", entry.ion.name, origin="feature")
