"""Cross sections on the user's ion-mobility instrument."""

from dataclasses import dataclass

import numpy as np

from lipidprop.calibration.estimate import Estimate
from lipidprop.calibration.kernel import Points
from lipidprop.calibration.priors import mobility_prior, numbers_of
from lipidprop.calibration.process import Process, extend, fit


@dataclass(frozen=True)
class CcsFit:
    process: Process

    @property
    def wrong(self) -> np.ndarray:
        return self.process.wrong > 0.5

    def predict(self, points: Points) -> Estimate:
        """In log CCS."""
        mean, spread = self.process.predict(points)
        return Estimate(mean, numbers_of("mobility")["width"] * np.sqrt(spread))


def fit_mobility(points: Points, ccs: np.ndarray) -> CcsFit:
    """With no standards this gives the drift-tube scale, with intervals that span real instruments."""
    return CcsFit(extend(fit(mobility_prior(), points, np.log(ccs)), points, np.log(ccs)))
