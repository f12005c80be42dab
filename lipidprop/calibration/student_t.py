"""The Student-t that every error here is taken to follow."""

import numpy as np
from scipy.special import beta

from lipidprop.calibration.estimate import DEGREES_OF_FREEDOM, t_quantile

# A measurement rejects a lipid if it lies outside the interval that holds this share of true ones.
_KEPT = 0.99
_PEAK = 1 / (np.sqrt(DEGREES_OF_FREEDOM) * beta(0.5, DEGREES_OF_FREEDOM / 2))


def t_density(error: np.ndarray, scale: np.ndarray | float) -> np.ndarray:
    return _PEAK / scale * (1 + (error / scale) ** 2 / DEGREES_OF_FREEDOM) ** (-(DEGREES_OF_FREEDOM + 1) / 2)


def rejection_limit(scale: np.ndarray) -> np.ndarray:
    """The error beyond which a measurement rejects a lipid."""
    return t_quantile(_KEPT) * scale


def is_too_wide(scale: np.ndarray, run_length: float) -> np.ndarray:
    """A time that would pass over half of the run says nothing by passing."""
    return 2 * rejection_limit(scale) > run_length / 2


def t_weight(z: np.ndarray) -> np.ndarray:
    """The weight in least squares of an error of `z` scales, as expectation-maximisation has it."""
    return (DEGREES_OF_FREEDOM + 1) / (DEGREES_OF_FREEDOM + z**2)


def t_scale(error: np.ndarray, weight: np.ndarray, last: float) -> float:
    """One step of expectation-maximisation from the `last` scale, which counts as one more error."""
    known = np.isfinite(error)
    error, weight = error[known], weight[known]
    return float(np.sqrt((weight @ (t_weight(error / last) * error**2) + last**2) / (weight.sum() + 1)))
