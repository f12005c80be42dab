"""Acquisition windows, around a measured time or a predicted one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from lipidprop.calibration.estimate import DEGREES_OF_FREEDOM, t_quantile
from lipidprop.messages import log, warn, warn_of
from lipidprop.workflows.mrm.targets import Target

_FEWEST_TO_JUDGE = 4
# To save an injection a window may lose one peak in twenty, and a measured time half of its tolerance.
_LEAST_COVERAGE = 0.95


class Windows(NamedTuple):
    """An entry for each lipid, in minutes; NaN where there is no time."""

    centre: np.ndarray
    scale: np.ndarray  # of the centre's Student-t error
    half: np.ndarray
    least_half: np.ndarray  # how far a full cycle may narrow it
    is_measured: np.ndarray

    def expected_losses(self, half: np.ndarray, peak_width: float) -> float:
        """How many peaks should not lie whole inside windows of this half-width."""
        reach = (half - peak_width / 2).clip(0) / self.scale
        return float(np.nansum(2 * stdtr(DEGREES_OF_FREEDOM, -reach)[~self.is_measured]))


def make_windows(
    targets: Sequence[Target], measured: np.ndarray, coverage: float, peak_width: float, tolerance: float
) -> Windows:
    predicted, scale = np.array([(t.rt_pred, t.rt_scale) for t in targets], float).reshape(-1, 2).T
    half = t_quantile(coverage) * scale + peak_width / 2
    is_measured = np.isfinite(measured) & np.array([target.ions is not None for target in targets], bool)
    compared = is_measured & np.isfinite(predicted)
    is_far = compared & (np.abs(measured - predicted) > half + tolerance)
    if compared.sum() >= _FEWEST_TO_JUDGE and is_far.sum() > compared.sum() / 2:
        warn(
            "Most of the list's own times lie outside their predicted windows, so they were taken to be from "
            "another method, and are not used. To schedule by them, leave out the standards."
        )
        is_measured[:] = False
    elif is_measured.any():
        log.info(
            "Windows centred on the list's own times: %d. --no-measured-times predicts them.",
            is_measured.sum(),
        )
        far = [targets[index].name for index in np.flatnonzero(is_far).tolist()]
        warn_of(far, "These times lie far from their predictions", "They are used, so check them.", most=5)
    own = tolerance + peak_width / 2
    least = np.minimum(half, t_quantile(_LEAST_COVERAGE) * scale + peak_width / 2)
    return Windows(
        centre=np.where(is_measured, measured, predicted),
        scale=np.where(is_measured, tolerance / t_quantile(coverage), scale),
        half=np.where(is_measured, own, half),
        least_half=np.where(is_measured, own - tolerance / 2, least),
        is_measured=is_measured,
    )
