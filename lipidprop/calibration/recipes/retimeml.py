"""ReTimeML (Allwright et al. 2024): a regression for each sphingolipid class on mass and unsaturation."""

import warnings
from collections.abc import Callable, Sequence

import numpy as np

from lipidprop.chem.lipid import Lipid

# The paper's penalties: ridge for SM, and lasso for Cer and its other relatives.
_RIDGE_PENALTY, _LASSO_PENALTY = 0.4, 0.001
_LEVELS = np.arange(7)


def _covered(lipid: Lipid) -> bool:
    return [chain.link for chain in lipid.chains] == ["base", "amide"]


def _features(lipid: Lipid) -> np.ndarray:
    base, acyl = lipid.chains
    mass = lipid.mass
    return np.concatenate(
        [
            [mass, mass**2, np.sqrt(mass), np.log(mass), base.carbons, acyl.carbons, lipid.oxygens],
            base.double_bonds == _LEVELS,
            acyl.double_bonds == _LEVELS,
        ]
    )


def fit_retimeml(references: Sequence[Lipid], times: np.ndarray) -> Callable[[Sequence[Lipid]], np.ndarray]:
    from sklearn.exceptions import ConvergenceWarning  # scikit-learn takes a second to load.
    from sklearn.linear_model import Lasso, Ridge

    lines = {}
    for name in {lipid.lipid_class for lipid in references}:
        rows = [i for i, lipid in enumerate(references) if lipid.lipid_class == name and _covered(lipid)]
        if len(rows) < 2:
            continue
        regression = (
            Ridge(_RIDGE_PENALTY, solver="svd") if name == "SM" else Lasso(_LASSO_PENALTY, max_iter=10_000)
        )
        with warnings.catch_warnings():
            warnings.simplefilter(
                "ignore", ConvergenceWarning
            )  # The four mass features are nearly collinear.
            lines[name] = regression.fit([_features(references[i]) for i in rows], times[rows])

    def predict_one(lipid: Lipid) -> float:
        line = lines.get(lipid.lipid_class)
        return _features(lipid) @ line.coef_ + line.intercept_ if line and _covered(lipid) else np.nan

    return lambda lipids: np.array([predict_one(lipid) for lipid in lipids])
