"""A spectrum's peaks, made ready for matching."""

import numpy as np

from lipidprop.chem.ions.tolerance import Tolerance
from lipidprop.io.spectra.spectrum import Spectrum

PEAKS_PER_100 = 10  # the strongest in each 100 m/z; among all the noise, any ion would find a peak
PRECURSOR_WINDOW = (-2.5, 4.5)  # what isolation lets through, and the precursor's isotopes
# Lipid fragments crowd into about this much of each mass unit, which makes chance matches likelier.
CROWDED_WIDTH = 0.25


class Peaks:
    """The fragment peaks: merged where one was split, without the precursor, and thinned."""

    def __init__(self, spectrum: Spectrum, tolerance: Tolerance) -> None:
        mz, intensity = _merged(spectrum.mz, spectrum.intensity, tolerance)
        offset = mz - spectrum.precursor_mz
        is_precursor = (offset > PRECURSOR_WINDOW[0]) & (offset < PRECURSOR_WINDOW[1])
        self.precursor_intensity = float(intensity[is_precursor].sum())
        mz, intensity = mz[~is_precursor], intensity[~is_precursor]
        kept = _strongest(mz, intensity)
        self.mz, self.intensity = mz[kept], intensity[kept]
        self.total = float(self.intensity.sum())
        self.tolerance = tolerance
        self._borders = (self.mz[1:] + self.mz[:-1]) / 2
        span = max(spectrum.precursor_mz, spectrum.mz[-1])
        self.chance = len(self.mz) / span * min(1.0, 2 * tolerance.width(span / 2) / CROWDED_WIDTH)
        """How often an ion that is not there finds a peak."""

    def find(self, mz: np.ndarray) -> np.ndarray:
        """The nearest peak to each m/z, or -1 if none is within tolerance."""
        if not len(self.mz):
            return np.full(len(mz), -1)
        nearest = self._borders.searchsorted(mz)
        return np.where(np.abs(self.mz[nearest] - mz) <= self.tolerance.width(mz), nearest, -1)


def _merged(mz: np.ndarray, intensity: np.ndarray, tolerance: Tolerance) -> tuple[np.ndarray, np.ndarray]:
    """One centroid for each run of close points, which also serves for profile data."""
    apart = np.diff(mz) > tolerance.width(mz[1:]) / 2
    if apart.all():
        return mz, intensity
    rise = np.diff(intensity)
    apart[1:] |= (rise[:-1] < 0) & (rise[1:] > 0) & ~apart[:-1]  # a valley between two peaks
    starts = np.flatnonzero(np.r_[True, apart])
    sums = np.add.reduceat(intensity, starts)
    return np.add.reduceat(mz * intensity, starts) / sums, sums


def _strongest(mz: np.ndarray, intensity: np.ndarray) -> np.ndarray:
    windows = mz // 100
    order = np.lexsort((-intensity, windows))
    rank = np.arange(len(mz)) - windows.searchsorted(windows)
    return np.sort(order[rank < PEAKS_PER_100])
