"""How densely the features that are no library lipid lie, in m/z, time and CCS. They are every match's rival."""

import numpy as np
from scipy.ndimage import gaussian_filter

from lipidprop.calibration.student_t import t_density
from lipidprop.workflows.annotate.mixture.features import Features

_CH2, _H2 = 14.01565, 2.01565
# The grid of the smooth density, and its Gaussian's standard deviation in cells along each axis.
_MASS_CELL, _DEFECT_CELLS, _TIME_CELLS = 25.0, 80, 50
_SMOOTHING = 1.5
_HEAVIEST = 2500.0
# Beside the features seen, this share of them is taken to lie anywhere in a band of lipid-like masses this wide, in Da.
_UNSEEN_SHARE, _BAND_DA = 0.2, 300.0
# Unexplained features recur at one m/z, and in homologous series. These are the steps of a series.
_HOMOLOGUES = (_H2, _CH2, 2 * _CH2, 2 * _CH2 - _H2)
_SAME_MASS_PPM = 6.0
# The share of the density in time that takes no notice of m/z.
_MARGINAL_SHARE = 0.5
_LEAST_CCS_SCALE = 0.02


class Background:
    """Every density leaves out the feature that it is evaluated for."""

    def __init__(self, features: Features) -> None:
        self._features, self._count = features, int(features.is_real.sum())
        self._mass = (np.minimum(features.mz, _HEAVIEST) / _MASS_CELL).astype(int)
        # On the Kendrick scale a homologous series has one mass defect.
        self._defect = (features.mz * 14 / _CH2 % 1 * _DEFECT_CELLS).astype(int)
        self._time = features.time_bins(_TIME_CELLS)
        self._order = np.argsort(features.mz)
        width = features.mz * _SAME_MASS_PPM / 1e6
        self._windows = [
            np.searchsorted(
                features.mz[self._order], [features.mz + step - width, features.mz + step + width]
            )
            for step in (0.0, *_HOMOLOGUES, *(-step for step in _HOMOLOGUES))
        ]

    def per_ppm(self, weight: np.ndarray) -> np.ndarray:
        """Three densities for each feature: smooth, from its own m/z, and from its homologues' m/z.

        `weight` is each feature's probability of being background.
        """
        cells = _kernel_density(
            (self._mass, self._defect), (self._mass.max() + 1, _DEFECT_CELLS), weight, "wrap"
        )
        per_da = cells * _DEFECT_CELLS / _MASS_CELL + _UNSEEN_SHARE * self._count / _BAND_DA
        total = np.append(0.0, weight[self._order].cumsum())
        own, *homologues = (total[stop] - total[start] for start, stop in self._windows)
        local = np.maximum([own - weight, np.mean(homologues, axis=0)], 0.0) / (2 * _SAME_MASS_PPM)
        return np.vstack([per_da * self._features.mz / 1e6, local])

    def per_minute(self, weight: np.ndarray) -> np.ndarray:
        """The density of each feature's time, given its m/z: heavier ions elute later, whatever they are."""
        masses = self._mass.max() + 1
        joint = _kernel_density((self._mass, self._time), (masses, _TIME_CELLS), weight, "constant")
        by_mass = _kernel_density((self._mass,), (masses,), weight, "constant")
        by_time = _kernel_density((self._time,), (_TIME_CELLS,), weight, "constant")
        marginal = (by_time + 1) / (weight.sum() + _TIME_CELLS)
        conditional = (joint + marginal) / (by_mass + 1)
        return (
            (_MARGINAL_SHARE * marginal + (1 - _MARGINAL_SHARE) * conditional)
            * _TIME_CELLS
            / self._features.span
        )

    def per_log_ccs(self) -> np.ndarray:
        """The density of each feature's log CCS about the table's own trend with m/z; NaN without one."""
        features = self._features
        size, mass = np.log(features.ccs), np.log(features.mz)
        known = np.isfinite(size) & features.is_real
        if not known.any():
            return size
        slope = np.polyfit(mass[known], size[known], 1)[0] if known.sum() > _TIME_CELLS else 0.5
        error = size - slope * mass - np.median((size - slope * mass)[known])
        return t_density(error, max(1.35 * float(np.median(np.abs(error[known]))), _LEAST_CCS_SCALE))


def _kernel_density(
    cells: tuple[np.ndarray, ...], shape: tuple[int, ...], weight: np.ndarray, last: str
) -> np.ndarray:
    """The weight of the other features in each one's cell, after smoothing. `last` is the last axis's edge mode."""
    grid = np.bincount(np.ravel_multi_index(cells, shape), weight, int(np.prod(shape))).reshape(shape)
    smooth = gaussian_filter(grid, _SMOOTHING, mode=["constant"] * (len(shape) - 1) + [last])
    own = weight / (np.sqrt(2 * np.pi) * _SMOOTHING) ** len(shape)
    return np.maximum(smooth[cells] - own, 0.0)
