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
# How far each knot lies before the phospholipids. Methods differ most there, by their first hold and step.
EARLINESS = np.clip(-1 - KNOTS, 0.0, 1.5)
SWEEP_LENGTH = 3.0
# Where fitting starts: a run of length about 1, flat in the void volume and then straight.
PLAIN_GRADIENT = np.concatenate([[np.log(0.04)], np.log(0.22) - 1.2 * np.logaddexp(0, -2 * (KNOTS + 2)) / 2])


def covariance(
    *, unit: float, start: float, drift: float, length: float, sweep: float = 0.0, early: float = 1.0
) -> np.ndarray:
    """A prior on a warp, from standard deviations in log units.

    `unit` scales all times and `start` the first one. Slopes wander by `drift` over `length` of the index,
    and by `sweep` over much of the run. Towards the void volume the drift grows by the factor `early` for each unit.
    """
    wander = drift * early**EARLINESS
    total = np.full((SIZE, SIZE), unit**2)
    total[0, 0] += start**2
    total[1:, 1:] += np.outer(wander, wander) * _matern(length) + sweep**2 * _matern(SWEEP_LENGTH)
    return total


def _matern(length: float) -> np.ndarray:
    distance = np.sqrt(3) * np.abs(KNOTS[:, None] - KNOTS) / length
    return (1 + distance) * np.exp(-distance)


def slide(warp: np.ndarray) -> np.ndarray:
    """How the parameters change as the whole shape moves along the index."""
    return np.concatenate([[0.0], np.gradient(warp[1:], KNOTS)])


# Training writes a warp as PLAIN_GRADIENT + SHAPES @ shape, with a standard normal prior on the shape.
SHAPES = np.real(sqrtm(covariance(unit=1.0, start=1.0, drift=1.2, length=0.3)))


def evaluate(warp: np.ndarray, index: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The times at `index`, their slopes, and their derivatives by each parameter."""
    slopes = np.exp(BASIS @ warp[1:])
    rise = np.zeros((len(slopes), SIZE))
    rise[:, 1:] = BASIS * (slopes * STEP)[:, None]
    risen = np.cumsum(rise, axis=0) - rise
    risen[:, 0] = np.exp(warp[0])
    position = np.maximum((index - GRID[0]) / STEP, 0.0)
    cell = np.minimum(position.astype(int), len(slopes) - 1)
    jacobian = rise[cell]
    jacobian *= (position - cell)[:, None]
    jacobian += risen[cell]
    # Times are homogeneous in exp(parameters), so they are the sum of their derivatives.
    return jacobian.sum(axis=1), np.interp(index, _MIDPOINTS, slopes), jacobian


def invert(warp: np.ndarray, times: np.ndarray) -> np.ndarray:
    """The index that elutes at each time. Like `evaluate`, it runs straight on beyond the grid's end."""
    on_grid, slopes, _ = evaluate(warp, GRID)
    return np.interp(times, on_grid, GRID) + np.maximum(times - on_grid[-1], 0.0) / slopes[-1]
