"""One MS/MS spectrum, whatever file it came from."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lipidprop.chem.classes import SIGNS


@dataclass(frozen=True, eq=False)
class Spectrum:
    file: str
    where: str  # such as "run.mgf, line 12"
    title: str
    mz: np.ndarray  # ascending
    intensity: np.ndarray  # all above zero
    precursor_mz: float
    problem: str  # why it cannot be used, if so
    name: str = ""
    adduct: str = ""  # as given
    charge: int = 0  # its size; 0 if not stated
    sign: int = 0  # 1 or -1; 0 if not stated
    rt_min: float = math.nan

    def in_polarity(self, polarity: str | None) -> "Spectrum":
        """The user's polarity comes before the file's."""
        return replace(self, sign=SIGNS[polarity]) if polarity else self


def make_spectrum(
    file: str,
    index: str,
    *,
    title: str = "",
    precursor_mz: float = math.nan,
    mz: ArrayLike = (),
    intensity: ArrayLike = (),
    problem: str = "",
    **details: Any,
) -> Spectrum:
    """A spectrum with its peaks in order, or with the reason why it is of no use."""
    mz, intensity = np.asarray(mz, dtype=float), np.asarray(intensity, dtype=float)
    if len(mz) != len(intensity):
        problem = problem or f"it has {len(mz)} m/z values but {len(intensity)} intensities"
    elif not (np.isfinite(mz).all() and np.isfinite(intensity).all()):
        problem = problem or "one of its peaks is no number"
    elif not ((intensity > 0) & (mz > 0)).any():
        problem = problem or "it has no peaks"
    elif not 0 < precursor_mz < math.inf:
        problem = problem or "it has no precursor m/z"
    if problem:
        mz = intensity = np.empty(0)
    order = np.argsort(mz, kind="stable")
    order = order[(intensity[order] > 0) & (mz[order] > 0)]
    where = f"{file}, {index}"
    return Spectrum(
        file, where, title or where, mz[order], intensity[order], precursor_mz, problem, **details
    )
