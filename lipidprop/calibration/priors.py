"""The prior of each kind of setup, from the numbers in priors.toml."""

import tomllib
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from lipidprop.calibration.kernel import Points, Term, count
from lipidprop.calibration.links import Link, WarpLink
from lipidprop.calibration.process import Prior
from lipidprop.models import warp
from lipidprop.models.model import LcMethod, Model

NUMBERS: dict[str, dict[str, Any]] = tomllib.loads(
    Path(__file__).with_suffix(".toml").read_text(encoding="utf-8")
)

CLASS_SEPARATIONS = ("hilic", "sfc")
# How common each mode is, which decides when two or three standards cannot.
MODE_SHARES = {"gradient": 0.88, "isocratic": 0.02, "hilic": 0.07, "sfc": 0.03}
_FREE_TIME_UNIT = 1.5
# A training method shows a gradient's whole shape if it spans this much of the index.
_WIDE_RANGE = 2.8


def numbers_of(kind: str) -> dict[str, Any]:
    own = NUMBERS[kind]
    base = NUMBERS.get(own.get("like", ""), {})
    return base | own | {"terms": base.get("terms", {}) | own.get("terms", {})}


def rt_priors(mode: str, model: Model, points: Points, times: np.ndarray) -> list[Prior]:
    """The candidate priors of one mode. The standards only set the unit of time here."""
    numbers = numbers_of(mode)
    run = float(np.quantile(times, 0.9)) if len(times) else 1.0
    if mode in CLASS_SEPARATIONS:
        return [_class_separation(numbers, model, run)]
    index = _index(points)
    spread = warp.covariance(
        unit=_FREE_TIME_UNIT, **{key: numbers[key] for key in ("start", "drift", "length")}
    )
    if mode == "isocratic":
        centre = float(np.median(index)) if len(index) else 0.0
        tilt = np.concatenate([[0.0], warp.KNOTS - centre])
        shapes = [numbers["steepness"] * tilt + np.log(0.1) * (np.arange(warp.SIZE) == 0)]
        spread = spread + np.outer(tilt, tilt) * 0.5**2
    else:
        known = _gradient_shapes(model)
        shapes = [known.mean(axis=0), *(known if numbers.get("each", 0) else ())]
        spread = spread + numbers["variety"] ** 2 * np.cov(known.T, ddof=0)
    return [
        _prior(numbers, _index, WarpLink(_in_minutes(shape, index, times), spread), run) for shape in shapes
    ]


def published_prior(method: LcMethod) -> Prior:
    """A training method, as another lab would reproduce it: close, but on its own column and pump."""
    numbers = numbers_of("gradient")
    run = float(warp.evaluate(method.warp, np.array(method.index_range[1:]))[0][0])

    def position(points: Points) -> np.ndarray:
        if method.class_separation:
            return points["polarity"][:, 0]
        return _index(points) + points["selectivity"] @ method.mix

    link = WarpLink(method.warp, warp.covariance(unit=0.02, start=0.1, drift=0.03, length=1.5))
    prior = _prior(numbers, position, link, run)
    terms = tuple(
        replace(term, size=term.size / 3) if term.linear == "selectivity" else term for term in prior.terms
    )
    return replace(prior, terms=terms, noise=max(prior.noise, method.median_error_min))


def mobility_prior() -> Prior:
    numbers = numbers_of("mobility")
    link = Link(np.zeros(1), np.full((1, 1), numbers["offset"] ** 2))
    return _prior(numbers, lambda points: points["log_ccs"], link, 1.0)


def _prior(numbers: dict[str, Any], position: Any, link: Link, run: float) -> Prior:
    terms = tuple(Term(**term) for term in numbers["terms"].values())
    return Prior(
        position,
        link,
        terms,
        numbers["jitter"],
        numbers["noise"] * run,
        numbers["blunder"] * run,
        numbers["firmness"],
    )


def _index(points: Points) -> np.ndarray:
    return points["index"][:, 0]


def _class_separation(numbers: dict[str, Any], model: Model, run: float) -> Prior:
    def position(points: Points) -> np.ndarray:
        start = np.zeros(count(points))
        return sum((slope * points[name][:, 0] for name, slope in numbers["slopes"].items()), start)

    return _prior(numbers, position, Link(np.array([0.6]), np.array([[0.3**2]]), run), run)


def _gradient_shapes(model: Model) -> np.ndarray:
    """The warps of the wide reversed-phase training methods, each scaled to a run of length 1."""
    wide = [
        method.warp - np.log(warp.evaluate(method.warp, np.array([1.0]))[0][0])
        for method in model.lc_methods.values()
        if not method.class_separation and np.ptp(method.index_range) > _WIDE_RANGE
    ]
    return np.array(wide or [warp.PLAIN_GRADIENT])


def _in_minutes(shape: np.ndarray, index: np.ndarray, times: np.ndarray) -> np.ndarray:
    if not len(times):
        return shape
    return shape + np.median(np.log(times / warp.evaluate(shape, index)[0]))
