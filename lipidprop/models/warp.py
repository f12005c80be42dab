"""The monotone map from the elution index to an LC method's minutes.

A warp's parameters are the log of its time at the start of the grid, then the log of its slope at
each knot. Any parameters therefore give positive, rising times, and adding a constant to all of them
only changes the time unit. Training and calibration share this form.
"""

import numpy as np
from scipy.linalg import sqrtm

# The index has mean 0 and standard deviation 1 over the training lipids.
GRID = np.linspace(-4.0, 3.5, 121)
KNOTS = np.linspace(-4.0, 3.5, 31)
STEP = float(GRID[1] - GRID[0])
_MIDPOINTS = (GRID[:-1] + GRID[1:]) / 2
# Row i turns the knots' log slopes into that of grid cell i.
BASIS = np.maximum(0.0, 1 - np.abs(_MIDPOINTS[:, None] - KNOTS) / (KNOTS[1] - KNOTS[0]))
SIZE = 1 + len(KNOTS)
# Where fitting starts: a run of length about 1, flat in the void volume and then straight.
PLAIN_GRADIENT = np.concatenate([[np.log(0.04)], np.log(0.22) - 1.2 * np.logaddexp(0, -2 * (KNOTS + 2)) / 2])


def covariance(*, unit: float, start: float, drift: float, length: float) -> np.ndarray:
    """A prior on a warp, from standard deviations in log units.

    `unit` scales all times and `start` the first one. Slopes wander by `drift` over `length` of the index.
    """
    distance = np.sqrt(3) * np.abs(KNOTS[:, None] - KNOTS) / length
    total = np.full((SIZE, SIZE), unit**2)
    total[0, 0] += start**2
    total[1:, 1:] += drift**2 * (1 + distance) * np.exp(-distance)  # Matérn 3/2
    return total


# Training writes a warp as PLAIN_GRADIENT + SHAPES @ shape, with a standard normal prior on the shape.
SHAPES = np.real(sqrtm(covariance(unit=1.0, start=1.0, drift=1.2, length=0.3)))


def evaluate(warp: np.ndarray, index: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The times at `index`, their slopes, and their derivatives by each parameter."""
    slopes = np.exp(BASIS @ warp[1:])
    rise = BASIS * (slopes * STEP)[:, None]
    risen = np.cumsum(rise, axis=0) - rise
    position = np.maximum((index - GRID[0]) / STEP, 0.0)
    cell = np.minimum(position.astype(int), len(slopes) - 1)
    jacobian = np.empty((len(index), SIZE))
    jacobian[:, 0] = np.exp(warp[0])
    jacobian[:, 1:] = risen[cell] + (position - cell)[:, None] * rise[cell]
    # Times are homogeneous in exp(parameters), so they are the sum of their derivatives.
    return jacobian.sum(axis=1), np.interp(index, _MIDPOINTS, slopes), jacobian


def invert(warp: np.ndarray, times: np.ndarray) -> np.ndarray:
    """The index that elutes at each time. Like `evaluate`, it runs straight on beyond the grid's end."""
    on_grid, slopes, _ = evaluate(warp, GRID)
    return np.interp(times, on_grid, GRID) + np.maximum(times - on_grid[-1], 0.0) / slopes[-1]
