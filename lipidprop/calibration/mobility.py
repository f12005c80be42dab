"""Cross sections on the user's ion-mobility instrument."""

from dataclasses import dataclass

import numpy as np

from lipidprop.calibration.estimate import Estimate
from lipidprop.calibration.gp.kernel import Points
from lipidprop.calibration.gp.priors import mobility_prior, numbers_of
from lipidprop.calibration.gp.process import Process, extend, fit


@dataclass(frozen=True)
class CcsFit:
    process: Process

    @property
    def wrong(self) -> np.ndarray:
        return self.process.wrong > 0.5

    @property
    def unknown_offset(self) -> float:
        """How far, in log CCS, the user's own instrument may still lie from the predicted scale."""
        return 0.0 if len(self.process.measured) else numbers_of("mobility")["offset"]

    def predict(self, points: Points) -> Estimate:
        """In log CCS."""
        mean, variance = self.process.predict(points)
        return Estimate(mean, numbers_of("mobility")["width"] * np.sqrt(variance))


def fit_mobility(points: Points, ccs: np.ndarray) -> CcsFit:
    """With no standards this gives the drift-tube scale."""
    return CcsFit(
        extend(fit(mobility_prior(has_standards=len(ccs) > 0), points, np.log(ccs)), points, np.log(ccs))
    )
