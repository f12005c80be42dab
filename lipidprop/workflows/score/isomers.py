"""Isomers that are candidates for neighbouring peaks, assigned together.

Most of a prediction's error is shared by a lipid's isomers, so their order is surer than their times. Each way
of giving every peak an isomer of its own is weighed by the joint density of the errors.
"""

from collections.abc import Iterator
from itertools import permutations

import numpy as np
import pandas as pd
from scipy.special import logsumexp, softmax

from lipidprop.calibration.estimate import DEGREES_OF_FREEDOM
from lipidprop.calibration.retention import ProcessFit
from lipidprop.models.model import Model
from lipidprop.workflows.calibrate.cross_fit import CrossFit
from lipidprop.workflows.calibrate.fitting import lipid_points
from lipidprop.workflows.entries import Entry
from lipidprop.workflows.score.candidates import Candidates

_MOST_ISOMERS = 5
# An assignment this probable is stated as such.
_TOLD_APART = 0.8
_BY_ORDER = "it is assigned among its isomers by elution order"
_CANNOT_TELL = "its isomers cannot be told apart by RT"
_GROUPS_AT_ONCE = 100


def assign_isomers(
    found: Candidates,
    is_open: np.ndarray,
    score: np.ndarray,
    rt_error: np.ndarray,
    calibration: CrossFit,
    model: Model,
) -> tuple[np.ndarray, np.ndarray]:
    """The scores, shared out again among the isomers of each peak, and a note for each row.

    Only rows that are `is_open` take part.
    """
    score, notes = score.copy(), np.full(len(score), "", object)
    groups = []
    for rows in _groups(found, is_open & np.isfinite(rt_error)):
        notes[rows[rows >= 0]] = _CANNOT_TELL
        if len(rows) <= rows.shape[1] <= _MOST_ISOMERS:
            groups.append(rows)
    entry_of_row = found.rows["entry"].to_numpy()
    isomers = [[found.entries[entry] for entry in entry_of_row[rows.max(axis=0)]] for rows in groups]
    for index, covariance in _covariances(isomers, calibration, model):
        rows = groups[index]
        chance = _chances(np.where(rows >= 0, rt_error[rows], np.nan), covariance)
        for own, odds in zip(rows, chance, strict=True) if np.isfinite(chance).all() else ():
            own, odds = own[own >= 0], odds[own >= 0]
            score[own] = logsumexp(score[own]) + np.log(np.maximum(odds, 1e-6))
            if odds.max() > _TOLD_APART:
                notes[own] = np.where(
                    odds == odds.max(), _BY_ORDER, "by elution order an isomer fits it better"
                )
    return score, notes


def _groups(found: Candidates, is_open: np.ndarray) -> Iterator[np.ndarray]:
    """For each formula and ion with contested peaks: the row of each peak and isomer, or -1."""
    ions = [(entry.lipid.formula, entry.ion) if entry.lipid else None for entry in found.entries]
    lipids = np.array([entry.lipid for entry in found.entries], object)
    rows = found.rows[is_open & found.rows["feature"].duplicated(keep=False).to_numpy()]
    rows = rows.assign(
        ion=pd.Series(ions).factorize()[0][rows["entry"]], lipid=pd.factorize(lipids)[0][rows["entry"]]
    )
    rows = rows.drop_duplicates(["ion", "feature", "lipid"])
    rows = rows[rows.duplicated(["ion", "feature"], keep=False)]
    rows = rows[rows.duplicated(["ion", "lipid"], keep=False).groupby(rows["ion"]).transform("any")]
    index, feature, lipid = rows.index.to_numpy(), rows["feature"].to_numpy(), rows["lipid"].to_numpy()
    for members in rows.groupby("ion").indices.values():
        peak, isomer = (np.unique(values[members], return_inverse=True)[1] for values in (feature, lipid))
        grid = np.full((peak.max() + 1, isomer.max() + 1), -1)
        grid[peak, isomer] = index[members]
        yield grid


def _covariances(
    isomers: list[list[Entry]], calibration: CrossFit, model: Model
) -> Iterator[tuple[int, np.ndarray]]:
    """Each group's index, and the covariance of its isomers' errors. Isomers share a fold."""
    fold = calibration.folds([group[0].lipid for group in isomers])
    for number, fits in enumerate(calibration.fits):
        members = np.flatnonzero(fold == number)
        if not isinstance(fits.rt, ProcessFit):
            continue
        for start in range(0, len(members), _GROUPS_AT_ONCE):
            chunk = members[start : start + _GROUPS_AT_ONCE]
            joint, noise = fits.rt.process.joint(
                lipid_points(model, [e for index in chunk for e in isomers[index]])
            )
            ends = np.cumsum([len(isomers[index]) for index in chunk])
            for index, end in zip(chunk, ends, strict=True):
                own = slice(end - len(isomers[index]), end)
                yield index, joint[own, own] + np.diag(noise[own])


def _chances(error: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """The probability that each peak is each isomer, under a multivariate Student-t. NaN if no assignment exists."""
    peaks, isomers = error.shape
    ways = np.array(list(permutations(range(isomers), peaks)))
    errors = error[np.arange(peaks), ways]
    possible = np.isfinite(errors).all(axis=1)
    if not possible.any():
        return error * np.nan
    ways, errors = ways[possible], errors[possible]
    blocks = covariance[ways[:, :, None], ways[:, None, :]]
    distance = (errors * np.linalg.solve(blocks, errors[..., None])[..., 0]).sum(axis=1)
    weight = softmax(
        -0.5 * np.linalg.slogdet(blocks)[1]
        - (DEGREES_OF_FREEDOM + peaks) / 2 * np.log1p(distance / DEGREES_OF_FREEDOM)
    )
    return np.array([np.bincount(ways[:, peak], weight, isomers) for peak in range(peaks)])
