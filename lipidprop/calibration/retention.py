"""Retention times on the user's LC method: try each mode's prior, and weigh them by their evidence."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.special import softmax

from lipidprop.calibration.estimate import Estimate
from lipidprop.calibration.kernel import Points
from lipidprop.calibration.priors import (
    CLASS_SEPARATIONS,
    MODE_SHARES,
    lookalike_priors,
    model_free_prior,
    numbers_of,
    published_prior,
    rt_prior,
)
from lipidprop.calibration.process import Process, extend, fit, reconsider
from lipidprop.chem.lipid import Lipid
from lipidprop.models.model import LcMethod, Model

_NEGLIGIBLE = 0.02
# Beyond this many standards they describe the gradient better than any lookalike does.
_FEW_STANDARDS = 30
_CURVE_STEPS = 60


class RtFit(Protocol):
    """What a way of calibrating retention offers. The arrays have one entry for each standard."""

    @property
    def mode(self) -> str: ...

    @property
    def loo_error(self) -> np.ndarray:
        """Measured minus predicted minutes, with that standard left out."""

    @property
    def wrong(self) -> np.ndarray: ...

    def predict(self, lipids: Sequence[Lipid], points: Points) -> Estimate:
        """NaN where it gives no prediction."""

    def gap(self, lipid: Lipid) -> str:
        """Why the standards give no ground for this lipid, or "" if they do."""


@dataclass(frozen=True)
class ProcessFit:
    members: list[tuple[str, float, Process]]  # Mode, probability and fit, the likeliest first.
    mode_probabilities: dict[str, float]
    classes: frozenset[str]  # Those with a sound standard, or in the published method.

    @property
    def mode(self) -> str:
        return self.members[0][0]

    @property
    def process(self) -> Process:
        return self.members[0][2]

    @property
    def loo_error(self) -> np.ndarray:
        return self.process.loo_error

    @property
    def wrong(self) -> np.ndarray:
        return self.process.wrong > 0.5

    def predict(self, lipids: Sequence[Lipid], points: Points) -> Estimate:
        modes, shares, processes = zip(*self.members, strict=True)
        means, spreads = np.array([process.predict(points) for process in processes]).transpose(1, 0, 2)
        # A blend of two modes would be right in neither, so rival modes only widen the interval.
        value = np.average(means, axis=0, weights=np.array(shares) * (np.array(modes) == self.mode))
        spread = np.average(spreads + (means - value) ** 2, axis=0, weights=shares)
        # Nothing elutes before the void volume, which the earliest standard bounds only loosely.
        earliest = 0.1 * self.process.measured.min() if len(self.process.measured) else 0.0
        return Estimate(np.maximum(value, earliest), numbers_of(self.mode)["width"] * np.sqrt(spread))

    def curve(self) -> tuple[np.ndarray, Estimate]:
        """Along the standards' range of the index, the time of a lipid like them, of no class in particular."""
        known = self.process.points
        steps = _CURVE_STEPS if len(known["index"]) and self.mode not in CLASS_SEPARATIONS else 0
        points = {name: np.zeros((steps, *values.shape[1:]), values.dtype) for name, values in known.items()}
        if steps:
            points["index"][:, 0] = np.linspace(known["index"].min() - 0.2, known["index"].max() + 0.2, steps)
            # Selectivity drifts with the index among real lipids, so follow the standards' trend.
            trend = np.linalg.lstsq(np.insert(known["index"], 0, 1, axis=1), known["selectivity"])[0]
            points["selectivity"] += np.insert(points["index"], 0, 1, axis=1) @ trend
            points["vagueness"] += 1
        return points["index"][:, 0], self.predict([], points)

    def gap(self, lipid: Lipid) -> str:
        if self.mode in CLASS_SEPARATIONS and lipid.lipid_class not in self.classes:
            name = lipid.lipid_class or "matching"
            return f"RT is a rough guess: {self.mode.upper()} separates by class, so add a {name} standard"
        return ""


def fit_retention(
    model: Model, lipids: Sequence[Lipid], points: Points, times: np.ndarray, modes: Sequence[str]
) -> ProcessFit:
    fits = []
    for mode in modes:
        process, share = fit(rt_prior(mode, model, points, times), points, times), MODE_SHARES[mode]
        if mode == "gradient" and len(times) <= _FEW_STANDARDS:
            priors = lookalike_priors(process.prior, model, points, times)
            each = share * numbers_of("lookalike")["share"] / max(len(priors), 1)
            fits += [(mode, np.log(each), reconsider(process, prior)) for prior in priors]
            share -= each * len(priors)
        if mode == "isocratic":
            share /= 2
            fits.append((mode, np.log(share), fit(model_free_prior(times), points, times)))
        fits.append((mode, np.log(share), process))
    shares = softmax([before + process.log_evidence for _, before, process in fits])
    by_mode = {
        mode: float(sum(share for share, entry in zip(shares, fits, strict=True) if entry[0] == mode))
        for mode in modes
    }
    ranked = sorted(range(len(fits)), key=lambda i: (-by_mode[fits[i][0]], -shares[i]))
    kept = [i for i in ranked if shares[i] > _NEGLIGIBLE or i == ranked[0]]
    if len(fits[0][2].measured) < len(times):
        kept = kept[:1]  # So many standards leave no doubt worth a second large fit.
    members = [(fits[i][0], float(shares[i]), extend(fits[i][2], points, times)) for i in kept]
    return ProcessFit(members, by_mode, _sound_classes(lipids, members[0][2]))


def fit_published(method: LcMethod, lipids: Sequence[Lipid], points: Points, times: np.ndarray) -> ProcessFit:
    """A training method by itself, or adjusted by any number of standards."""
    process = extend(fit(published_prior(method), points, times), points, times)
    mode = "hilic" if method.class_separation else "gradient"
    return ProcessFit(
        [(mode, 1.0, process)], {mode: 1.0}, _sound_classes(lipids, process) | set(method.classes)
    )


def _sound_classes(lipids: Sequence[Lipid], process: Process) -> frozenset[str]:
    return frozenset(
        lipid.lipid_class for lipid, wrong in zip(lipids, process.wrong, strict=True) if wrong <= 0.5
    ) - {""}
