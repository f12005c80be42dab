"""Fit the LASSO baseline.

No two labs share a scale, so each fit alternates: map every lab's values onto the current
predictions, weigh down the rows that lie far off, and refit on the mapped values.
"""

import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import Lasso as LinearLasso
from sklearn.linear_model import LassoCV
from sklearn.model_selection import GroupKFold

from lipidprop.features.descriptor_set import load_descriptor_set
from lipidprop.models import warp
from lipidprop.models.lasso import Lasso
from lipidprop.training.corpus import Corpus
from lipidprop.training.design import Design, build_design
from lipidprop.training.settings import Settings
from lipidprop.training.statistics import (
    measure_prevalence,
    measure_support,
    summarise_methods,
    training_record,
)

_ROUNDS = 8
_PENALTIES = np.geomspace(1e-2, 1e-5, 10)
_FOLDS = 5


def fit_lasso(corpus: Corpus, settings: Settings) -> Lasso:
    design = build_design(corpus, load_descriptor_set(settings.descriptors))
    with_rt = design.rows[design.rows["rt_weight"] > 0]
    index, index_penalty = _fit_elution(design, with_rt[~with_rt["class_separation"]])
    polarity, polarity_penalty = _fit_elution(design, with_rt[with_rt["class_separation"]])
    ccs, ccs_penalty = _fit_ccs(design)
    rt = np.array([index, polarity])
    elution = design.inputs @ rt[:, 1:].T + rt[:, 0]
    warps = [
        _fit_warp(elution[rows["lipid"], int(rows["class_separation"].iloc[0])], rows["rt"].to_numpy())
        for _, rows in with_rt.groupby("method")
    ]
    penalties = {"index": index_penalty, "polarity": polarity_penalty, "ccs": ccs_penalty}
    return Lasso(
        design.featuriser,
        design.scaling,
        {"rt.weight": rt[:, 1:], "rt.bias": rt[:, 0], "ccs.weight": ccs[None, 1:], "ccs.bias": ccs[:1]},
        measure_support(corpus),
        measure_prevalence(corpus),
        summarise_methods(design, elution, np.array(warps), np.zeros((len(warps), 0))),
        training_record(corpus, penalties=penalties),
    )


def _fit_elution(design: Design, rows: pd.DataFrame) -> tuple[np.ndarray, float]:
    times, method = rows["rt"].to_numpy(), rows["method"].to_numpy()

    def onto_shared_scale(predicted: np.ndarray | None, weights: np.ndarray) -> np.ndarray:
        target = times.copy()
        for rows in (method == number for number in np.unique(method) if predicted is not None):
            # Matching quantiles is monotone and, unlike a regression, does not shrink the scale.
            levels = np.linspace(0, 1, 8)
            quantiles = (
                np.quantile(values[rows], levels, weights=weights[rows], method="inverted_cdf")[1:-1]
                for values in (times, np.asarray(predicted))
            )
            target[rows] = _extended_interpolation(times[rows], *quantiles)
        return (target - target.mean()) / (target.std() or 1.0)

    return _alternate(design.inputs[rows["lipid"]], onto_shared_scale, rows["rt_weight"].to_numpy(), method)


def _extended_interpolation(values: np.ndarray, known: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    slope = (wanted[-1] - wanted[0]) / ((known[-1] - known[0]) or 1.0)
    return np.interp(values, known, wanted) + slope * (values - values.clip(known[0], known[-1]))


def _fit_ccs(design: Design) -> tuple[np.ndarray, float]:
    with_ccs = design.rows["ccs_weight"].to_numpy() > 0
    rows = design.rows[with_ccs]
    values, study = rows["ccs"].to_numpy(), rows["study"].to_numpy()

    def onto_shared_scale(predicted: np.ndarray | None, _weights: np.ndarray) -> np.ndarray:
        if predicted is None:
            return values
        offsets = pd.Series(values - predicted).groupby(study).median().to_numpy()
        return values - (offsets - design.scale_shares @ offsets)[study]

    inputs = np.hstack([design.inputs[rows["lipid"]], design.ion_features[with_ccs]])
    return _alternate(inputs, onto_shared_scale, rows["ccs_weight"].to_numpy(), study)


def _alternate(
    inputs: np.ndarray,
    onto_shared_scale: Callable[[np.ndarray | None, np.ndarray], np.ndarray],
    votes: np.ndarray,
    groups: np.ndarray,
) -> tuple[np.ndarray, float]:
    """The intercept and coefficients, and the penalty that cross-validation over `groups` chose."""
    if len(inputs) < _FOLDS:
        return np.zeros(1 + inputs.shape[1]), 0.0
    weights, predicted = votes, None
    with warnings.catch_warnings():
        # Descriptors are collinear: the coefficients keep drifting long after the predictions have settled.
        warnings.simplefilter("ignore", ConvergenceWarning)
        for _ in range(_ROUNDS):
            target = onto_shared_scale(predicted, weights)
            predicted = LinearLasso(1e-4, precompute=True).fit(inputs, target, weights).predict(inputs)
            error = np.abs(target - predicted)
            weights = votes / (1 + (error / (3 * np.median(error) + 1e-9)) ** 2)
        labs = len(np.unique(groups))
        folds = list(GroupKFold(min(labs, _FOLDS)).split(inputs, groups=groups)) if labs > 1 else _FOLDS
        lasso = LassoCV(alphas=_PENALTIES, cv=folds, max_iter=5000).fit(inputs, target, sample_weight=weights)
    return np.concatenate([[lasso.intercept_], lasso.coef_]), float(lasso.alpha_)


def _fit_warp(position: np.ndarray, times: np.ndarray) -> np.ndarray:
    def misfit(shape: np.ndarray) -> np.ndarray:
        error = (warp.evaluate(warp.PLAIN_GRADIENT + warp.SHAPES @ shape, position)[0] - times) / 0.03
        return np.concatenate([np.arcsinh(error), shape])

    return warp.PLAIN_GRADIENT + warp.SHAPES @ least_squares(misfit, np.zeros(warp.SIZE)).x
