"""Which library ions lie near each feature's m/z, and how accurate the run's masses are."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from lipidprop.calibration.student_t import t_density, t_weight
from lipidprop.workflows.annotate.mixture.features import Features
from lipidprop.workflows.annotate.mixture.library import IonLibrary

# The run's mass offset is sought this far from 0, and matches this far from the offset. A narrower search would
# take a badly calibrated run for other lipids: CH4 in place of O moves a whole series by about 45 ppm.
_MOST_OFFSET_PPM, WINDOW_PPM = 100, 25.0
_FIRST_SCALE_PPM, _LEAST_SCALE_PPM, _MOST_SCALE_PPM = 3.0, 0.5, 8.0
# How many matches' worth of belief there is that errors are centred on the offset, with the first scale.
_PRIOR_MATCHES = 5.0
# The mean of log |t| with four degrees of freedom.
_MEAN_LOG_ERROR = -0.5
# A table with fewer features does not show its offset.
_FEWEST_FOR_OFFSET = 30


@dataclass(frozen=True)
class Matches:
    """Each pair of a feature and a library ion of about its m/z, sorted by feature."""

    feature: np.ndarray
    ion: np.ndarray
    ppm: np.ndarray
    offset: float  # The commonest error, in ppm.


@dataclass(frozen=True)
class MassAccuracy:
    """The centre and the Student-t scale of each feature's mass error, in ppm."""

    centre: np.ndarray
    scale: np.ndarray

    @classmethod
    def assumed(cls, features: Features, offset: float) -> "MassAccuracy":
        return cls(np.full(len(features), offset), np.full(len(features), _FIRST_SCALE_PPM))

    def density(self, matches: Matches) -> np.ndarray:
        return t_density(matches.ppm - self.centre[matches.feature], self.scale[matches.feature])


def match(features: Features, library: IonLibrary, offset: float | None = None) -> Matches:
    if offset is None:
        offset = _offset(features, library)
    feature, ion = pairs_within(library.mz, features.mz / (1 + offset / 1e6), WINDOW_PPM)
    return Matches(feature, ion, 1e6 * (features.mz[feature] / library.mz[ion] - 1), offset)


def pairs_within(
    rising: np.ndarray, values: np.ndarray, ppm: np.ndarray | float
) -> tuple[np.ndarray, np.ndarray]:
    """The indices of each value and of each entry of `rising` within `ppm` of it."""
    start, stop = np.searchsorted(rising, [values * (1 - ppm / 1e6), values * (1 + ppm / 1e6)])
    counts = stop - start
    own = np.repeat(np.arange(len(values)), counts)
    return own, np.arange(len(own)) + np.repeat(start - counts.cumsum() + counts, counts)


def _offset(features: Features, library: IonLibrary) -> float:
    """The mode of the errors, where intense features and common lipids count most."""
    mz, rank = features.mz[features.is_real], features.rank[features.is_real]
    if len(mz) < _FEWEST_FOR_OFFSET:
        return 0.0
    feature, ion = pairs_within(library.mz, mz, _MOST_OFFSET_PPM)
    weight = np.where(library.is_standard[library.lipid], 0.0, library.prior)[ion] * rank[feature] ** 2
    edges = np.arange(-_MOST_OFFSET_PPM - 0.25, _MOST_OFFSET_PPM + 0.5, 0.5)
    counts = np.histogram(1e6 * (mz[feature] / library.mz[ion] - 1), edges, weights=weight)[0]
    return (
        float(edges[gaussian_filter1d(counts, 3, mode="constant").argmax()] + 0.25) if counts.any() else 0.0
    )


def fit_accuracy(
    features: Features, matches: Matches, weight: np.ndarray, last: MassAccuracy
) -> MassAccuracy:
    """Errors drift with m/z and time, shift where a detector saturates, and scatter more in weak and light ions."""
    mass, time = np.log(features.mz / 700), (features.rt - features.start) / features.span - 0.5
    strength = features.rank - 0.5
    terms = np.column_stack([np.ones(len(features)), mass, strength, mass**2, time, features.rank**8])
    used = weight > 0.01
    feature, error, weight = matches.feature[used], matches.ppm[used] - matches.offset, weight[used]

    def regress(columns: np.ndarray, target: np.ndarray, weights: np.ndarray) -> np.ndarray:
        rows = columns[feature]
        ridge = _PRIOR_MATCHES * np.diag([1.0] + [0.2] * (columns.shape[1] - 1))
        return columns @ np.linalg.solve((rows.T * weights) @ rows + ridge, rows.T @ (weights * target))

    z = (matches.ppm[used] - last.centre[feature]) / last.scale[feature]
    drift = regress(terms, error, weight * t_weight(z))
    size = np.log(np.hypot(error - drift[feature], 0.1) / _FIRST_SCALE_PPM) - _MEAN_LOG_ERROR
    scale = _FIRST_SCALE_PPM * np.exp(regress(terms[:, :3], size, weight))
    return MassAccuracy(matches.offset + drift, scale.clip(_LEAST_SCALE_PPM, _MOST_SCALE_PPM))
