"""Retention times on the user's LC method: try each mode's prior, and weigh them by their evidence."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import softmax

from lipidprop.calibration.estimate import DEFAULT_COVERAGE, Estimate, t_quantile
from lipidprop.calibration.gp.points import ElutionPoints
from lipidprop.calibration.gp.priors import (
    CLASS_SEPARATIONS,
    MODE_SHARES,
    model_free_prior,
    numbers_of,
    published_prior,
    reference_priors,
    rt_prior,
    similar_method_priors,
)
from lipidprop.calibration.gp.process import SAMPLE, Process, extend, fit, predict_each, reconsider
from lipidprop.calibration.isocratic import loo_weights, rises_steeply, weighed_recipes
from lipidprop.calibration.recipes.fit import RecipeFit
from lipidprop.calibration.reference import Reference
from lipidprop.chem.lipid import Lipid
from lipidprop.models.model import LcMethod, Model

# A fit less probable than this is dropped: it would cost a prediction of its own and change next to nothing.
_NEGLIGIBLE = 0.02
# Beyond this many standards they describe the gradient better than any similar training method does.
FEW_STANDARDS = 30
CENTRING_STEPS = 3
_CURVE_STEPS, _CURVE_MARGIN = 60, 0.2
# Nothing elutes before the void volume, taken as this share of the earliest standard's time.
_VOID_SHARE = 0.1


class RtFit(Protocol):
    """What a way of calibrating retention offers. The arrays have one entry for each standard."""

    @property
    def mode(self) -> str: ...

    @property
    def loo_error(self) -> np.ndarray:
        """Measured minus predicted minutes, with that standard left out."""

    @property
    def wrong(self) -> np.ndarray: ...

    def predict(self, lipids: Sequence[Lipid], points: ElutionPoints) -> Estimate:
        """NaN where it gives no prediction."""

    def out_of_domain(self, lipid: Lipid) -> str:
        """Why this lipid is outside the standards' applicability domain, or "" if it is inside."""


class Member(NamedTuple):
    """One guess at the user's method."""

    mode: str
    share: float  # Its probability.
    process: Process


@dataclass(frozen=True)
class ProcessFit:
    members: list[Member]  # The likeliest first.
    mode_probabilities: dict[str, float]
    classes: frozenset[str]  # Those with a sound standard, or in the published method.
    reference: Reference | None = None
    reference_trust: float = 0.0  # The probability that the method follows the reference.
    recipes: Sequence[tuple[float, RecipeFit]] = ()  # Each has this share of the predictions that it covers.
    widening: float = 1.0  # A factor on every interval.

    @property
    def mode(self) -> str:
        return self.members[0].mode

    @property
    def process(self) -> Process:
        return self.members[0].process

    @property
    def loo_error(self) -> np.ndarray:
        return self.process.loo_error

    @property
    def wrong(self) -> np.ndarray:
        return self.process.wrong > 0.5

    def predict(self, lipids: Sequence[Lipid], points: ElutionPoints) -> Estimate:
        estimate = self._at(self.located(lipids, points))
        for weight, recipe in self.recipes:
            other = recipe.predict(lipids, points).value
            # Far from its standards a recipe runs wild, so it moves a prediction only within the interval.
            reach = t_quantile(DEFAULT_COVERAGE) * estimate.scale
            move = np.nan_to_num(other - estimate.value).clip(-reach, reach)
            estimate = Estimate(estimate.value + weight * move, estimate.scale)
        return estimate

    def located(self, lipids: Sequence[Lipid], points: ElutionPoints) -> ElutionPoints:
        """The points as the members' processes read them."""
        return self.reference.locate(lipids, points) if self.reference else points

    def _at(self, points: ElutionPoints) -> Estimate:
        modes, shares, processes = zip(*self.members, strict=True)
        means, variances = predict_each(processes, points)
        # A blend of two modes would be right in neither, so rival modes only widen the interval.
        value = _centre(means, variances, np.array(shares) * (np.array(modes) == self.mode))
        variance = np.average(variances + (means - value) ** 2, axis=0, weights=shares)
        earliest = _VOID_SHARE * self.process.measured.min() if len(self.process.measured) else 0.0
        return Estimate(
            np.maximum(value, earliest), self.widening * numbers_of(self.mode)["width"] * np.sqrt(variance)
        )

    def curve(self) -> tuple[np.ndarray, Estimate]:
        """Along the standards' range of the index, the time of a lipid like them, of no class in particular."""
        known = self.process.points
        assert isinstance(known, ElutionPoints)
        steps = _CURVE_STEPS if len(known) and self.mode not in CLASS_SEPARATIONS else 0
        points = ElutionPoints(
            **{
                name: np.zeros((steps, *array.shape[1:]), array.dtype)
                for name, array in known.arrays().items()
            }
        )
        if steps:
            ends = known.index.min() - _CURVE_MARGIN, known.index.max() + _CURVE_MARGIN
            index = np.linspace(*ends, steps)[:, None]
            # Selectivity drifts with the index among real lipids, so follow the standards' trend.
            trend = np.linalg.lstsq(np.insert(known.index, 0, 1, axis=1), known.selectivity)[0]
            selectivity = np.insert(index, 0, 1, axis=1) @ trend
            points = replace(points, index=index, selectivity=selectivity, noise_factor=np.ones(steps))
        return points.index[:, 0], self._at(points)

    def out_of_domain(self, lipid: Lipid) -> str:
        if self.mode in CLASS_SEPARATIONS and lipid.lipid_class not in self.classes:
            name = lipid.lipid_class or "matching"
            return f"RT is a rough guess: {self.mode.upper()} separates by class, so add a {name} standard"
        return ""


def fit_retention(
    model: Model,
    lipids: Sequence[Lipid],
    points: ElutionPoints,
    times: np.ndarray,
    modes: Sequence[str],
    reference: Reference | None = None,
) -> ProcessFit:
    if reference:
        points = reference.locate(lipids, points)
    guesses = [guess for mode in modes for guess in _guesses(mode, model, points, times)]
    guesses = [g for g in guesses if g.mode != "isocratic" or rises_steeply(g.process)] or guesses
    following = _following(reference, modes, model, points, times) if reference else []
    rest = (1 - sum(guess.share for guess in following)) / sum(guess.share for guess in guesses)
    guesses = following + [guess._replace(share=guess.share * rest) for guess in guesses]
    shares = softmax([np.log(guess.share) + guess.process.log_evidence for guess in guesses])
    by_mode = {mode: float(shares[[guess.mode == mode for guess in guesses]].sum()) for mode in modes}
    if (isocratic := np.array([guess.mode == "isocratic" for guess in guesses])).any():
        fitted = [guess.process for guess in guesses if guess.mode == "isocratic"]
        errors = np.array([process.loo_error for process in fitted])
        shares[isocratic] = by_mode["isocratic"] * loo_weights(errors, fitted[0].measured)
    ranked = sorted(range(len(guesses)), key=lambda i: (-by_mode[guesses[i].mode], -shares[i]))
    kept = [i for i in ranked if shares[i] > _NEGLIGIBLE or i == ranked[0]]
    if len(guesses[0].process.measured) < len(times):
        kept = kept[:1]  # So many standards leave no doubt worth a second large fit.
    members = [
        Member(guesses[i].mode, float(shares[i]), extend(guesses[i].process, points, times)) for i in kept
    ]
    classes, trust = _sound_classes(lipids, members[0].process), float(shares[: len(following)].sum())
    if reference and trust > 0.5:
        classes |= _sound_classes(reference.lipids, reference.process)
    return ProcessFit(members, by_mode, classes, reference, trust, _recipes(members, lipids, times))


def _recipes(
    members: list[Member], lipids: Sequence[Lipid], times: np.ndarray
) -> list[tuple[float, RecipeFit]]:
    """On a gradient the recipes are far behind the model, but on an isocratic run they can be ahead."""
    mode, _, best = members[0]
    if mode != "isocratic" or len(times) > SAMPLE:
        return []
    own = [member for member in members if member.mode == mode]
    errors = np.average(
        [member.process.loo_error for member in own], axis=0, weights=[member.share for member in own]
    )
    sound = np.flatnonzero(best.wrong <= 0.5)
    weighed = weighed_recipes([lipids[row] for row in sound.tolist()], times[sound], errors[sound])
    return [(weight, recipe) for weight, recipe in weighed if weight > _NEGLIGIBLE]


def fit_reference(
    model: Model, lipids: Sequence[Lipid], points: ElutionPoints, times: np.ndarray
) -> Reference:
    best = fit_retention(model, lipids, points, times, tuple(MODE_SHARES))
    return Reference(best.mode, lipids, best.process)


def _guesses(mode: str, model: Model, points: ElutionPoints, times: np.ndarray) -> list[Member]:
    """The fits of one mode, each with its share before the standards are seen."""
    process, share = fit(rt_prior(mode, model, points, times), points, times), MODE_SHARES[mode]
    guesses = []
    if mode == "gradient" and len(times) <= FEW_STANDARDS:
        priors = similar_method_priors(process.prior, model, points, times)
        each = share * numbers_of("similar_method")["share"] / max(len(priors), 1)
        guesses = [Member(mode, each, other) for other in reconsider(process, priors)]
    if mode == "isocratic":
        guesses = [Member(mode, share / 2, fit(model_free_prior(times), points, times))]
    return [*guesses, Member(mode, share - sum(guess.share for guess in guesses), process)]


def _following(
    reference: Reference, modes: Sequence[str], model: Model, points: ElutionPoints, times: np.ndarray
) -> list[Member]:
    """The fits that follow the reference. A class separation says nothing of reversed phase, nor the reverse."""
    kindred = [mode for mode in modes if (mode in CLASS_SEPARATIONS) == (reference.mode in CLASS_SEPARATIONS)]
    if not kindred:
        return []
    mode = reference.mode if reference.mode in kindred else kindred[0]
    priors = reference_priors(reference.process, rt_prior(mode, model, points, times), points, times)
    return [Member(mode, share, fit(prior, points, times)) for share, prior in priors]


def fit_published(
    method: LcMethod, lipids: Sequence[Lipid], points: ElutionPoints, times: np.ndarray
) -> ProcessFit:
    """A training method by itself, or adjusted by any number of standards."""
    process = extend(fit(published_prior(method), points, times), points, times)
    mode = "hilic" if method.class_separation else "gradient"
    return ProcessFit(
        [Member(mode, 1.0, process)], {mode: 1.0}, _sound_classes(lipids, process) | set(method.classes)
    )


def _centre(means: np.ndarray, variances: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Near the median of the mixture, which a sharp majority decides and a vague or distant member moves little."""
    centre = np.average(means, axis=0, weights=shares)
    for _ in range(CENTRING_STEPS if len(shares) > 1 else 0):
        centre = np.average(
            means, axis=0, weights=shares[:, None] / np.sqrt(variances + (means - centre) ** 2)
        )
    return centre


def _sound_classes(lipids: Sequence[Lipid], process: Process) -> frozenset[str]:
    return frozenset(
        lipid.lipid_class for lipid, wrong in zip(lipids, process.wrong, strict=True) if wrong <= 0.5
    ) - {""}
