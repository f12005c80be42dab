"""Published recipes that use the user's references alone, and no trained model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lipidprop.calibration.estimate import Estimate
from lipidprop.calibration.gp.kernel import Points
from lipidprop.calibration.recipes.ecn import fit_ecn
from lipidprop.calibration.recipes.retimeml import fit_retimeml
from lipidprop.chem.lipid import Lipid

# Gives minutes for each lipid, and NaN for one that the recipe or the references do not cover.
Predictor = Callable[[Sequence[Lipid]], np.ndarray]

RECIPES: dict[str, tuple[Callable[[Sequence[Lipid], np.ndarray], Predictor], str]] = {
    "retimeml": (fit_retimeml, "a ceramide-type sphingolipid with two references of its class"),
    "ecn": (fit_ecn, "a phospholipid with references of its class, two of them differing only in length"),
}
_MOST_FOLDS = 20
# The median absolute value of the Student-t error, in scales.
_MEDIAN_ERROR = 0.74


@dataclass(frozen=True)
class RecipeFit:
    """The recipes state no uncertainty, so the intervals come from the references' left-out errors."""

    recipe: str
    references: Sequence[Lipid]
    times: np.ndarray
    mode: str = "gradient"

    def __getstate__(self) -> dict[str, object]:
        """The predictor is a closure, which pickle cannot take. It is quickly fitted again."""
        return {name: value for name, value in vars(self).items() if name != "_predictor"}

    @cached_property
    def _predictor(self) -> Predictor:
        return RECIPES[self.recipe][0](self.references, self.times)

    @cached_property
    def loo_error(self) -> np.ndarray:
        """Beyond _MOST_FOLDS references, they are left out several at a time."""
        error, fold = np.empty(len(self.times)), np.arange(len(self.times)) % _MOST_FOLDS
        for number in np.unique(fold):
            kept, left_out = np.flatnonzero(fold != number).tolist(), np.flatnonzero(fold == number).tolist()
            predictor = RECIPES[self.recipe][0]([self.references[i] for i in kept], self.times[kept])
            error[left_out] = self.times[left_out] - predictor([self.references[i] for i in left_out])
        return error

    @property
    def wrong(self) -> np.ndarray:
        return np.zeros(len(self.times), bool)

    def predict(self, lipids: Sequence[Lipid], points: Points) -> Estimate:
        value = self._predictor(lipids)
        relative = np.abs(self.loo_error / self.times)
        typical = np.nanmedian(relative) if np.isfinite(relative).any() else np.nan
        value = np.where(value > 0, value, np.nan)
        return Estimate(value, value * typical / _MEDIAN_ERROR)

    def out_of_domain(self, lipid: Lipid) -> str:
        if self._predictor([lipid])[0] > 0:
            return ""
        return f"the {self.recipe} recipe gives no RT here: it needs {RECIPES[self.recipe][1]}"
