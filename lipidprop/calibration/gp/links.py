"""How a position on the model's scale becomes a measured value."""

from dataclasses import dataclass

import numpy as np

from lipidprop.models import warp


@dataclass(frozen=True)
class Link:
    """The map `unit * (offset + position)`, with a Gaussian prior on its parameters."""

    mean: np.ndarray
    covariance: np.ndarray
    unit: float = 1.0

    def evaluate(
        self, parameters: np.ndarray, position: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The values, their slopes by position, and their derivatives by each parameter."""
        slope = np.full(len(position), self.unit)
        return slope * (parameters[0] + position), slope, slope[:, None]

    def invert(self, parameters: np.ndarray, values: np.ndarray) -> np.ndarray:
        return values / self.unit - parameters[0]


class WarpLink(Link):
    """A monotone curve from the elution index to minutes."""

    def evaluate(
        self, parameters: np.ndarray, position: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return warp.evaluate(parameters, position)

    def invert(self, parameters: np.ndarray, values: np.ndarray) -> np.ndarray:
        return warp.invert(parameters, values)
