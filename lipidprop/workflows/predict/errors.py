"""How far off a table's predictions should be and, where it holds measured values, how far off they are."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lipidprop.workflows.calibrate.expected import median_error
from lipidprop.workflows.predict.estimates import Estimates


@dataclass(frozen=True)
class Errors:
    """Medians for RT or for CCS. A figure that cannot be given is NaN."""

    expected: float
    real: float
    measured_rows: int
    held_percent: float  # Of the measured rows, those inside their interval.

    def describe(self, quantity: str, unit: str) -> str:
        if np.isnan(self.expected):
            return ""
        text = f"Expected {quantity} error of these lipids: {self.expected:.2f}{unit} (median)."
        if self.measured_rows:
            text += (
                f" Real error on the {self.measured_rows:,} measured that are not standards: {self.real:.2f}{unit}, "
                f"with {self.held_percent:.0f}% inside their interval."
            )
        return text


def rt_errors(rows: Estimates, measured: np.ndarray, is_standard: np.ndarray) -> Errors:
    """In minutes. `measured` is NaN for a row without a time."""
    ends = rows.table[["rt_low", "rt_high"]]
    return _errors(rows.rt_scale, rows.rt - measured, measured, ends, is_standard)


def ccs_errors(rows: Estimates, measured: np.ndarray, is_standard: np.ndarray) -> Errors:
    """In percent. Without standards, the expected error includes the instrument's unknown offset."""
    measured = np.where(measured > 0, measured, np.nan)
    ends = rows.table[["ccs_low", "ccs_high"]]
    return _errors(100 * rows.ccs_scale, 100 * (rows.ccs / measured - 1), measured, ends, is_standard)


def _errors(
    scale: np.ndarray, error: np.ndarray, measured: np.ndarray, ends: pd.DataFrame, is_standard: np.ndarray
) -> Errors:
    # Counted by distinct scale, as a large table repeats its lipids.
    scales, counts = np.unique(scale[~is_standard].round(4), return_counts=True)
    expected, judged = median_error(scales, counts), np.isfinite(error) & ~is_standard
    if not judged.any():
        return Errors(expected, np.nan, 0, np.nan)
    low, high = ends.to_numpy().T
    held = (low <= measured) & (measured <= high)
    return Errors(
        expected, float(np.median(np.abs(error[judged]))), int(judged.sum()), 100 * held[judged].mean()
    )
