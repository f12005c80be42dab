"""Calibrate on a table's own annotations, such that none vouches for itself.

Lipids are dealt into folds by their formula, and each fold is predicted from the annotations in the others.
Isomers and adducts thus share a fold, as they often are one peak named twice.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from lipidprop.chem.formula import Formula
from lipidprop.chem.lipid import Lipid
from lipidprop.models.model import Model
from lipidprop.workflows.calibrate.fitting import Fits
from lipidprop.workflows.calibrate.standards import Standard
from lipidprop.workflows.entries import Entry
from lipidprop.workflows.predict.estimates import Estimates, estimate

FEWEST_LIPIDS = 8
_FOLDS = 5


@dataclass(frozen=True)
class CrossFit:
    fits: tuple[Fits, ...]  # One for each fold, or a single one that rests on no annotation of the table.

    @property
    def has_rt(self) -> bool:
        return all(fits.rt for fits in self.fits)

    def run_length(self, times: np.ndarray) -> float:
        """In minutes, as far as the standards and these measured times show it."""
        ends = [
            *times[np.isfinite(times)],
            *(fits.rt_range[1] for fits in self.fits if np.isfinite(fits.rt_range[1])),
        ]
        return float(max(ends, default=np.inf))

    def folds(self, lipids: Sequence[Lipid | None]) -> np.ndarray:
        return np.array([_fold(lipid.formula) if lipid else 0 for lipid in lipids], int) % len(self.fits)

    def estimate(self, entries: Sequence[Entry], model: Model, coverage: float) -> Estimates:
        fold = self.folds([entry.lipid for entry in entries])
        parts = [
            estimate([entries[row] for row in np.flatnonzero(fold == number).tolist()], fits, model, coverage)
            for number, fits in enumerate(self.fits)
        ]
        return Estimates.concatenate(parts).take(np.argsort(np.argsort(fold, kind="stable")))


def cross_fit(annotations: Sequence[Standard], fit: Callable[[tuple[Standard, ...]], Fits]) -> CrossFit:
    folds = [_fold(row.entry.lipid.formula) if row.entry.lipid else 0 for row in annotations]
    return CrossFit(
        tuple(
            fit(tuple(row for row, fold in zip(annotations, folds, strict=True) if fold != number))
            for number in range(_FOLDS)
        )
    )


@lru_cache(maxsize=65_536)
def _fold(formula: str) -> int:
    """One more carbon or double bond changes the fold, so each series is spread over all of them."""
    counts = Formula.parse(formula).counts
    return (counts.get("C", 0) + counts.get("H", 0) // 2) % _FOLDS
