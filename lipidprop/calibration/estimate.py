"""Predictions with their uncertainty."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from lipidprop.errors import LipidpropError

# Errors on unseen labs have heavy tails: a Student-t with this many degrees of freedom.
DEGREES_OF_FREEDOM = 4.0
DEFAULT_COVERAGE = 0.9


@dataclass(frozen=True)
class Estimate:
    value: np.ndarray
    scale: np.ndarray  # Of the Student-t error.


def t_quantile(coverage: float) -> float:
    """The half-width, in scales, of the interval that holds this share of errors."""
    if not 0 < coverage < 1:
        raise LipidpropError(f"coverage must lie between 0 and 1, as in 0.9, and not be {coverage:g}.")
    return float(stdtrit(DEGREES_OF_FREEDOM, (1 + coverage) / 2))
