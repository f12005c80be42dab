"""What only isocratic runs need. None is among the training data, so their priors are untested, and the
standards' leave-one-out errors are a better judge of them than the evidence is."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lipidprop.calibration.gp.points import ElutionPoints
from lipidprop.calibration.gp.process import Process
from lipidprop.calibration.recipes.fit import RECIPES, RecipeFit
from lipidprop.chem.lipid import Lipid

# Four more carbons are one step of `carbons`, and about this much of the index.
_INDEX_STEP = 0.35
# Without a gradient each CH2 multiplies retention by 1.1 or more. Four add this much even beside a long void time.
_LEAST_RISE = 0.2
# Weights go with the inverse square error (Bates and Granger), and sharpen by one power for this many standards.
_STANDARDS_PER_POWER = 6
_FEWEST_TO_JUDGE = 4
# Errors below this share of the time count as equal.
_LEAST_ERROR = 1e-3


def rises_steeply(process: Process) -> bool:
    """Whether longer chains elute as much later as they do without a gradient.

    A flexible regression can fit any run, and must not make a gradient or HILIC pass for isocratic.
    """
    points = process.points
    assert isinstance(points, ElutionPoints)
    longer = replace(
        points,
        index=points.index + _INDEX_STEP,
        carbons=points.carbons + 1,
        carbons_squared=(points.carbons + 1) ** 2,
        composition=points.composition + np.array([0.5, 0.0]),
    )
    rise = process.predict(longer)[0] - process.predict(points)[0]
    return bool(np.median(rise / process.measured) > _LEAST_RISE)


def loo_weights(errors: np.ndarray, times: np.ndarray) -> np.ndarray:
    """For each row of leave-one-out errors, w ∝ (median relative error)^-p.

    The median, because leaving out the first or the last standard tests extrapolation, which most targets do not need.
    """
    size = np.maximum(np.median(np.abs(errors / times), axis=1), _LEAST_ERROR)
    weights = (size.min() / size) ** max(2.0, len(times) / _STANDARDS_PER_POWER)
    return weights / weights.sum()


def weighed_recipes(
    lipids: Sequence[Lipid], times: np.ndarray, rival: np.ndarray
) -> list[tuple[float, RecipeFit]]:
    """The published recipes that cover enough standards, each with its weight against the `rival` errors there."""
    weighed = []
    for name in RECIPES:
        recipe = RecipeFit(name, lipids, times)
        covered = np.isfinite(recipe.loo_error)
        if covered.sum() >= _FEWEST_TO_JUDGE:
            weight = loo_weights(np.array([recipe.loo_error, rival])[:, covered], times[covered])[0]
            weighed.append((float(weight), recipe))
    return weighed
