"""Predictions with their uncertainty."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from lipidprop.errors import LipidpropError

# Errors on unseen labs have heavy tails: a Student-t with this many degrees of freedom.
TAIL = 4.0
DEFAULT_COVERAGE = 0.9


@dataclass(frozen=True)
class Estimate:
    value: np.ndarray
    scale: np.ndarray  # Of the Student-t error.


def half_width(coverage: float) -> float:
    """How many scales an interval reaches to each side."""
    if not 0 < coverage < 1:
        raise LipidpropError(f"coverage must lie between 0 and 1, as in 0.9, and not be {coverage:g}.")
    return float(stdtrit(TAIL, (1 + coverage) / 2))
