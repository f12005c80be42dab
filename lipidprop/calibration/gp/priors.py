"""The prior of each kind of setup, from the numbers in priors.toml."""

import tomllib
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from lipidprop.calibration.gp.kernel import Term
from lipidprop.calibration.gp.links import Link, WarpLink
from lipidprop.calibration.gp.points import ElutionPoints, MobilityPoints
from lipidprop.calibration.gp.process import Prior, Process
from lipidprop.models import warp
from lipidprop.models.model import LcMethod, Model

NUMBERS: dict[str, dict[str, Any]] = tomllib.loads(
    Path(__file__).with_suffix(".toml").read_text(encoding="utf-8")
)

CLASS_SEPARATIONS = ("hilic", "sfc")
REFERENCE_KINDS = ("same_column", "other_column")
# How common each mode is, which decides when two or three standards cannot.
MODE_SHARES = {"gradient": 0.88, "isocratic": 0.02, "hilic": 0.07, "sfc": 0.03}
# The standard deviation of log time, wide enough that the standards alone set the unit.
FREE_TIME_UNIT = 1.5
# Where a lipid of average polarity elutes on a class separation, as a share of the run.
MID_RUN, MID_RUN_SD = 0.6, 0.3
# No standard elutes before this share of the run.
_EARLIEST = 0.01
# The run's length is this quantile of the standards' times, so that one wrong standard does not set it.
RUN_QUANTILE = 0.9
# A training method shows a gradient's whole shape if it spans this much of the index.
_WIDE_RANGE = 2.8


def numbers_of(kind: str) -> dict[str, Any]:
    own = NUMBERS[kind]
    base = NUMBERS.get(own.get("like", ""), {})
    return base | own | {"terms": base.get("terms", {}) | own.get("terms", {})}


def rt_prior(mode: str, model: Model, points: ElutionPoints, times: np.ndarray) -> Prior:
    """The prior of one mode. The standards only set the unit of time here."""
    numbers = numbers_of(mode)
    run = _run_length(times)
    if mode in CLASS_SEPARATIONS:
        return _linear(numbers, run)
    index = _index(points)
    covariance = _warp_covariance(numbers)
    if mode == "isocratic":
        tilt = np.concatenate([[0.0], warp.KNOTS - (np.median(index) if len(index) else 0.0)])
        shape = numbers["steepness"] * tilt
        shape[0] = np.log(numbers["dead_time"])
        covariance += np.outer(tilt, tilt) * numbers["steepness_sd"] ** 2
    else:
        known = training_gradients(model)[0]
        known = known if len(known) else warp.PLAIN_GRADIENT[None]
        shape = known.mean(axis=0)
        covariance += numbers["variety"] ** 2 * np.cov(known.T, ddof=0)
    return _prior(numbers, _index, WarpLink(_in_minutes(shape, index, times), covariance), run)


def similar_method_priors(
    gradient: Prior, model: Model, points: ElutionPoints, times: np.ndarray
) -> list[Prior]:
    """For each training gradient, the guess that the user's method is much like it. Labs copy methods."""
    numbers = NUMBERS["similar_method"]
    covariance = _warp_covariance(numbers)
    shapes, mixes = training_gradients(model)
    priors = []
    for own, mix in zip(shapes, mixes, strict=True):
        position = partial(_selective_index, mix=numbers["likeness"] * mix)
        shape = numbers["shape"] * own + (1 - numbers["shape"]) * shapes.mean(axis=0)
        slide = numbers["slide"] * warp.slide(own)
        link = WarpLink(_in_minutes(shape, position(points), times), covariance + np.outer(slide, slide))
        priors.append(replace(gradient, position=position, link=link))
    return priors


def reference_priors(
    old: Process, own: Prior, points: ElutionPoints, times: np.ndarray
) -> list[tuple[float, Prior]]:
    """The guesses that the user's method is like the reference's, each with its share of all guesses.

    `old` is the fit of the reference, and `own` the prior of its mode for the user's standards.
    """
    priors = []
    for kind in REFERENCE_KINDS:
        numbers = numbers_of(kind)
        link: Link
        if isinstance(old.prior.link, WarpLink):
            base, position = own, partial(_shifted_index, likeness=numbers["likeness"])
            shape = _in_minutes(old.parameters, position(points), times)
            link = WarpLink(shape, _warp_covariance(numbers))
        else:
            base, position = old.prior, partial(_along_slopes, slopes={"reference_shift": 1.0})
            before = old.prior.link.evaluate(old.parameters, position(points))[0]
            stretch = np.median(times) / max(np.median(before), _EARLIEST * old.prior.link.unit)
            link = Link(old.parameters, np.array([[numbers["offset"] ** 2]]), stretch * old.prior.link.unit)
        terms = (
            *(replace(term, size=term.size * numbers["departure"]) for term in base.terms),
            *(Term(**term) for term in numbers["terms"].values()),
        )
        prior = replace(
            own, position=position, link=link, terms=terms, nugget=base.nugget * numbers["nugget"]
        )
        if isinstance(link, WarpLink):  # The new gradient may have the old one's shape, or any other.
            reshaped = replace(own.link, mean=_in_minutes(own.link.mean, position(points), times))
            priors += [(numbers["share"] / 2, prior), (numbers["share"] / 2, replace(prior, link=reshaped))]
        else:
            priors.append((numbers["share"], prior))
    return priors


def model_free_prior(times: np.ndarray) -> Prior:
    """A regression on the standards alone, for a run that the model's index does not describe."""
    return _linear(NUMBERS["model_free"], _run_length(times))


def published_prior(method: LcMethod) -> Prior:
    """A training method, as another lab would reproduce it: close, but on its own column and pump."""
    numbers = NUMBERS["published"]
    run = float(warp.evaluate(method.warp, np.array(method.index_range[1:]))[0][0])
    position = _polarity if method.class_separation else partial(_selective_index, mix=method.mix)
    link = WarpLink(method.warp, _warp_covariance(numbers))
    prior = _less_selective(_prior(NUMBERS["gradient"], position, link, run), numbers["selectivity"])
    if method.class_separation:
        prior = replace(
            prior, terms=(*prior.terms, Term("class", numbers["class_shift"], same="lipid_class"))
        )
    return replace(prior, noise=max(prior.noise, method.median_error_min))


def mobility_prior(*, has_standards: bool) -> Prior:
    numbers = numbers_of("mobility")
    link = Link(
        np.zeros(1), np.full((1, 1), numbers["offset" if has_standards else "drift_tube_offset"] ** 2)
    )
    return _prior(numbers, _log_ccs, link, 1.0)


def _prior(numbers: dict[str, Any], position: Any, link: Link, run: float) -> Prior:
    terms = tuple(Term(**term) for term in numbers["terms"].values())
    return Prior(
        position,
        link,
        terms,
        numbers["nugget"],
        numbers["noise"] * run,
        numbers["outlier_scale"] * run,
        numbers["prior_strength"],
    )


def _run_length(times: np.ndarray) -> float:
    return float(np.quantile(times, RUN_QUANTILE)) if len(times) else 1.0


def _index(points: ElutionPoints) -> np.ndarray:
    return points.index[:, 0]


def _selective_index(points: ElutionPoints, mix: np.ndarray) -> np.ndarray:
    return _index(points) + points.selectivity @ mix


def _shifted_index(points: ElutionPoints, likeness: float) -> np.ndarray:
    return _index(points) + likeness * points.reference_shift[:, 0]


def _polarity(points: ElutionPoints) -> np.ndarray:
    return points.polarity[:, 0]


def _log_ccs(points: MobilityPoints) -> np.ndarray:
    return points.log_ccs


def _along_slopes(points: ElutionPoints, slopes: dict[str, float]) -> np.ndarray:
    return sum((slope * getattr(points, name)[:, 0] for name, slope in slopes.items()), np.zeros(len(points)))


def _linear(numbers: dict[str, Any], run: float) -> Prior:
    link = Link(np.array([MID_RUN]), np.array([[MID_RUN_SD**2]]), run)
    return _prior(numbers, partial(_along_slopes, slopes=numbers["slopes"]), link, run)


def _less_selective(prior: Prior, factor: float) -> Prior:
    """Shrink how methods differ from each other. What the model does not know of a lipid or a rare class stays."""
    terms = (
        term if term.family == "local" or term.linear == "rarity" else replace(term, size=term.size * factor)
        for term in prior.terms
    )
    return replace(prior, terms=tuple(terms))


def _warp_covariance(numbers: dict[str, Any]) -> np.ndarray:
    stated = {
        name: numbers[name] for name in ("start", "drift", "length", "sweep", "early") if name in numbers
    }
    return warp.covariance(unit=numbers.get("unit", FREE_TIME_UNIT), **stated)


@lru_cache(maxsize=8)
def training_gradients(model: Model) -> tuple[np.ndarray, np.ndarray]:
    """The warps, all in one unit of time, and the selectivity weights of those that show a whole gradient."""
    wide = [
        method
        for method in model.lc_methods.values()
        if not method.class_separation and np.ptp(method.index_range) > _WIDE_RANGE
    ]
    return np.array([_one_minute_long(method.warp) for method in wide]), np.array(
        [method.mix for method in wide]
    )


def _one_minute_long(shape: np.ndarray) -> np.ndarray:
    return _in_minutes(shape, np.ones(1), np.ones(1))


def _in_minutes(shape: np.ndarray, index: np.ndarray, times: np.ndarray) -> np.ndarray:
    if not len(times):
        return shape
    return shape + np.median(np.log(times / warp.evaluate(shape, index)[0]))
