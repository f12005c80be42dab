"""Calibrate on a file's own annotations, such that no row vouches for itself.

The lipids are dealt into folds, and each fold is predicted from annotations in the other folds only.
Isomers and adducts of one sum composition share a fold, as they often are one peak named twice.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from lipidprop.calibration.retention import ProcessFit
from lipidprop.messages import log
from lipidprop.models.model import Model
from lipidprop.models.prevalence import composition
from lipidprop.workflows.calibrate.fitting import Choices, Fits, fit_standards
from lipidprop.workflows.calibrate.standards import Standard
from lipidprop.workflows.calibrate.summary import MODE_NAMES
from lipidprop.workflows.entries import Entry
from lipidprop.workflows.predict.estimates import Estimates, estimate
from lipidprop.workflows.score.candidates import Candidates

FEWEST_LIPIDS = 8
_FOLDS = 5
# More annotations than this add time and little accuracy.
_MOST_ANNOTATIONS = 1000


def fields_to_learn(candidates: Candidates, fits: Fits, trusted: np.ndarray) -> list[str]:
    """Those of rt_min and ccs that no standard calibrates, and that enough `trusted` rows have."""
    rows = candidates.rows[trusted]
    kinds = _compositions(candidates.entries)[rows["entry"]]
    usable = {
        "rt_min": rows["rt_min"].notna() & (fits.rt is None) & (rows["rt_min"].nunique() > 1),
        "ccs": rows["ccs"].notna() & candidates.has_ion[trusted] & (fits.ccs_fit_index < 0).all(),
    }
    return [
        field for field, usable_rows in usable.items() if len(np.unique(kinds[usable_rows])) >= FEWEST_LIPIDS
    ]


def cross_estimate(
    candidates: Candidates,
    trusted: np.ndarray,
    fields: list[str],
    fits: Fits,
    choices: Choices,
    model: Model,
    coverage: float,
) -> Estimates:
    """As `estimate`, with `fields` calibrated on the `trusted` rows."""
    entries = candidates.entries
    fold = _compositions(entries) % _FOLDS
    rows = candidates.rows.loc[trusted, ["entry", *fields]].dropna(subset=fields, how="all").drop_duplicates()
    rows = rows.sample(min(len(rows), _MOST_ANNOTATIONS), random_state=0).sort_index()
    rows = rows.reindex(columns=["entry", "rt_min", "ccs"])

    def learn(kept: pd.DataFrame, choices: Choices) -> Fits:
        standards = tuple(
            Standard(entries[int(entry)], rt_min, ccs) for entry, rt_min, ccs in kept.to_numpy()
        )
        learnt = fit_standards(standards, choices, model)
        learnt = learnt if "ccs" in fields else replace(learnt, ccs=fits.ccs)
        return learnt if "rt_min" in fields else replace(learnt, rt=fits.rt, rt_range=fits.rt_range)

    learnt = "CCS"
    if "rt_min" in fields and isinstance(whole := learn(rows, choices).rt, ProcessFit):
        choices, learnt = (
            Choices(whole.mode),
            f"RT ({MODE_NAMES[whole.mode]}){' and CCS' * ('ccs' in fields)}",
        )
    log.info("Calibrated %s on %d of the file's own annotations.", learnt, len(rows))
    parts = []
    for number in range(_FOLDS):
        members = np.flatnonzero(fold == number)
        others = learn(rows[fold[rows["entry"]] != number], choices)
        parts.append(estimate([entries[i] for i in members], others, model, coverage))
    return Estimates.concatenate(parts).take(np.argsort(np.argsort(fold, kind="stable")))


def _compositions(entries: list[Entry]) -> np.ndarray:
    """Number the sum compositions in sorted order, which spreads each class evenly over the folds."""
    keys = [
        (composition(entry.lipid), "" if entry.lipid.chains else entry.lipid.formula)
        if entry.lipid
        else (("", 0, 0), "")
        for entry in entries
    ]
    number = {key: index for index, key in enumerate(sorted(set(keys)))}
    return np.array([number[key] for key in keys], int)
