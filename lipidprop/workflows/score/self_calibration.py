"""Calibrate on the names in a table, where neither standards nor its unnamed features have done so."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lipidprop.calibration.retention import ProcessFit
from lipidprop.messages import log
from lipidprop.models.prevalence import species_name
from lipidprop.workflows.calibrate.cross_fit import FEWEST_LIPIDS, CrossFit, cross_fit
from lipidprop.workflows.calibrate.fitting import Choices, Fits, fit_standards
from lipidprop.workflows.calibrate.known import Known
from lipidprop.workflows.calibrate.standards import Standard
from lipidprop.workflows.calibrate.summary import MODE_NAMES
from lipidprop.workflows.score.candidates import Candidates

# More annotations than this add time and little accuracy.
_MOST_ANNOTATIONS, _MOST_REPLICATES = 1000, 60


def fields_to_learn(candidates: Candidates, given: CrossFit, trusted: np.ndarray) -> list[str]:
    """Those of rt_min and ccs that are not calibrated yet, and that enough `trusted` rows have."""
    rows = candidates.rows[trusted]
    names = [species_name(entry.lipid) if entry.lipid else "" for entry in candidates.entries]
    species = pd.factorize(np.array(names, object))[0][rows["entry"]]
    usable = {
        "rt_min": rows["rt_min"].notna() & (not given.has_rt) & (rows["rt_min"].nunique() > 1),
        "ccs": rows["ccs"].notna() & candidates.has_ion[trusted] & (given.fits[0].ccs_fit_index < 0).all(),
    }
    return [field for field, rows in usable.items() if len(np.unique(species[rows])) >= FEWEST_LIPIDS]


def self_calibrated(
    candidates: Candidates, trusted: np.ndarray, fields: list[str], given: CrossFit, known: Known
) -> CrossFit:
    """`given`, with `fields` calibrated on the `trusted` rows."""
    # Replicates stay, since the fit takes each lipid's commonest peak.
    rows = candidates.rows.loc[trusted, ["entry", *fields]].dropna(subset=fields, how="all")
    entries = rows["entry"].drop_duplicates()
    rows = rows[rows["entry"].isin(entries.sample(min(len(entries), _MOST_ANNOTATIONS), random_state=0))]
    rows = rows.sample(frac=1, random_state=0).groupby("entry").head(_MOST_REPLICATES).sort_index()
    annotations = tuple(
        Standard(candidates.entries[int(entry)], rt_min, ccs)
        for entry, rt_min, ccs in rows.reindex(columns=["entry", "rt_min", "ccs"]).to_numpy()
    )
    choices, what = Choices(known.choices.mode), "CCS"
    if "rt_min" in fields and isinstance(
        whole := fit_standards(annotations, choices, known.model).rt, ProcessFit
    ):
        choices, what = Choices(whole.mode), f"RT ({MODE_NAMES[whole.mode]}){' and CCS' * ('ccs' in fields)}"
    log.info("Calibrated %s on %d of the file's own annotations.", what, rows["entry"].nunique())
    learnt = cross_fit(annotations, lambda kept: fit_standards(kept, choices, known.model))

    def combined(own: Fits, other: Fits) -> Fits:
        own = own if "ccs" in fields else replace(own, ccs=other.ccs)
        return own if "rt_min" in fields else replace(own, rt=other.rt, rt_range=other.rt_range)

    return CrossFit(
        tuple(combined(own, given.fits[fold % len(given.fits)]) for fold, own in enumerate(learnt.fits))
    )
