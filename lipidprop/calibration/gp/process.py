"""The Gaussian process behind every calibration.

    y = g(x + f; θ) + ε        measured = link(position + departure; parameters) + noise
    f ~ GP(0, Σ scale · k)     θ ~ N(link.mean, link.covariance)

`position` is the model's prediction. `departure` is how this setup differs from it, a Gaussian
process. The link's parameters and the departure are fitted together by Gauss-Newton steps. Between
steps each standard's noise is re-weighed from its leave-one-out error, which sets wrong standards
aside, and each family of terms is resized by its evidence, which lets the standards overrule the prior.
docs/methods.md derives each step.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.linalg import lapack

from lipidprop.calibration.gp.kernel import Points, Term, covariance, variance
from lipidprop.calibration.gp.links import Link

# Early steps doubt every standard by these factors on the variance, so that a wrong one cannot lead.
ANNEALING = (100.0, 30.0, 8.0, 3.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0)
# Beyond this many standards, a sample of them settles the curve and the sizes, and all of them refine it.
SAMPLE = 400
_REFINING = (1.0, 1.0, 1.0)
# Up to this many standards, what linearising leaves is small beside the error of a prediction.
_MANY_STANDARDS, _CHORD_STEPS = 100, 8
# Points predicted at once, which bounds the memory of their covariance with the standards.
_CHUNK = 2000
# A standard is ordinary, sloppy or wrong. The middle kind has this many times the usual noise variance.
KIND_SHARES = np.array([0.85, 0.12, 0.03])
SLOPPY = 16.0
# The power to which the kinds' probabilities are raised when they set a standard's weight.
SHARPNESS = 2.0
# The standards do not resize the terms of this family.
_FIXED_FAMILY = "fixed"


@dataclass(frozen=True)
class Prior:
    """What is expected of a setup before its standards are seen."""

    position: Callable[
        [Any], np.ndarray
    ]  # Of the kind of points that the terms read. No lambda: it is pickled.
    link: Link
    terms: tuple[Term, ...]
    nugget: float  # Noise on the model's scale, multiplied by each point's `noise_factor`.
    noise: float  # Noise on the measured scale.
    outlier_scale: float  # How far off a wrong standard lies.
    prior_strength: float  # How many standards' worth of belief the terms' sizes carry.


@dataclass
class Process:
    """A prior conditioned on standards. Build one with `fit`."""

    prior: Prior
    points: Points
    measured: np.ndarray
    parameters: np.ndarray
    scales: dict[str, float]  # Factors on the variance of each family, and of "noise".
    log_evidence: float = 0.0
    # One entry for each standard:
    departure: np.ndarray = field(init=False)
    noise: np.ndarray = field(init=False)
    loo_error: np.ndarray = field(init=False)  # Measured minus predicted, with that standard left out.
    loo_variance: np.ndarray = field(init=False)
    wrong: np.ndarray = field(init=False)  # The probability of being a wrong standard.
    doubtful: np.ndarray = field(init=False)  # That of being sloppy or wrong.

    def __post_init__(self) -> None:
        size = len(self.measured)
        self.departure, self.loo_error, self.loo_variance, self.wrong, self._weights = np.zeros((5, size))
        self.doubtful = np.zeros(size)
        _, self._slope, self._jacobian = self._linearise(self.points, self.departure)
        self.noise = self._usual_noise(self.points, self._slope)
        self._inverse = np.zeros((size, size))

    def predict(self, points: Points) -> tuple[np.ndarray, np.ndarray]:
        """The expected measurement at each point, and its variance."""
        means, variances = predict_each([self], points)
        return means[0], variances[0]

    def _predict(self, points: Points, kernel: np.ndarray, own: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """`kernel` is the points' prior covariance with the standards, and `own` their variance."""
        mean, slope, jacobian, cross = self._against_standards(points, kernel)
        before = slope**2 * own + np.einsum("ij,ij->i", jacobian @ self.prior.link.covariance, jacobian)
        explained = np.einsum("ij,ij->i", cross @ self._inverse, cross)
        return mean, np.maximum(before - explained, 0.0) + self._usual_noise(points, slope)

    def joint(self, points: Points) -> tuple[np.ndarray, np.ndarray]:
        """The covariance of the true values at `points`, and the noise variance of measuring each."""
        kernel = covariance(self._terms(), points, self.points)
        _, slope, jacobian, cross = self._against_standards(points, kernel)
        before = slope[:, None] * covariance(self._terms(), points, points) * slope
        before += jacobian @ self.prior.link.covariance @ jacobian.T
        return before - cross @ self._inverse @ cross.T, self._usual_noise(points, slope)

    def _terms(self) -> tuple[Term, ...]:
        return tuple(
            replace(term, size=term.size * self.scales[term.family] ** 0.5) for term in self.prior.terms
        )

    def _linearise(self, points: Points, departure: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return self.prior.link.evaluate(self.parameters, self.prior.position(points) + departure)

    def _usual_noise(self, points: Points, slope: np.ndarray) -> np.ndarray:
        return self.scales["noise"] * (
            (slope * self.prior.nugget * points.noise_factor) ** 2 + self.prior.noise**2
        )

    def _against_standards(
        self, points: Points, kernel: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        cross = kernel * self._slope
        mean, slope, jacobian = self._linearise(points, cross @ self._weights)
        cross *= slope[:, None]
        cross += jacobian @ (self.prior.link.covariance @ self._jacobian.T)
        return mean, slope, jacobian, cross

    def _families(self) -> dict[str, np.ndarray]:
        """Sorted, because a fixed order of summing keeps results reproducible."""
        return {
            family: covariance(
                [term for term in self.prior.terms if term.family == family], self.points, self.points
            )
            for family in sorted(self.scales.keys() - {"noise"})
        }

    def _settle(self, families: dict[str, np.ndarray], doubts: tuple[float, ...], *, resize: bool) -> None:
        for step, doubt in enumerate(doubts, 1):
            self._step(families, doubt)
            if step < len(doubts):
                if resize and doubt == 1.0:
                    self._resize(families)
                self.noise = self._reweighed_noise(doubt)
        if len(self.measured) > _MANY_STANDARDS:
            self._close_gap(families)

    def _close_gap(self, families: dict[str, np.ndarray]) -> None:
        """Make the link itself pass where the last linearised step meant it to.

        A warp's times are sums of its slopes, so a little curvature early in the run moves every later time.
        With many standards that can exceed their own error. These are chord steps on the same C, with halving:

            gap = y - g(θ(α), f(α)) - noise · α        α ← α + C⁻¹ gap
        """
        link, position = self.prior.link, self.prior.position(self.points)

        def state(weights: np.ndarray) -> tuple[float, np.ndarray, np.ndarray, np.ndarray]:
            parameters = link.mean + link.covariance @ (self._jacobian.T @ weights)
            departure = sum(self.scales[name] * (k @ (self._slope * weights)) for name, k in families.items())
            gap = self.measured - link.evaluate(parameters, position + departure)[0] - self.noise * weights
            step = self._inverse @ gap
            return float(gap @ step), step, parameters, np.asarray(departure)

        best, length = state(self._weights), 1.0
        for _ in range(_CHORD_STEPS):
            trial = state(weights := self._weights + length * best[1])
            if trial[0] < best[0]:
                best, self._weights = trial, weights
                self.parameters, self.departure = best[2:]
            else:
                length /= 2

    def _step(self, families: dict[str, np.ndarray], doubt: float) -> None:
        """One Gauss-Newton step, with the leave-one-out errors and the evidence at its end.

        C = S K S + J Σθ Jᵀ + diag(noise)      S: the link's slopes, J: its Jacobian
        α = C⁻¹ (y - g + J (θ - μθ) + S f)     θ ← μθ + Σθ Jᵀ α,  f ← K S α
        leave-one-out error = α / diag(C⁻¹)    (Rasmussen and Williams 2006, eq. 5.12)
        """
        link = self.prior.link
        value, self._slope, self._jacobian = self._linearise(self.points, self.departure)
        latent = np.zeros_like(self._inverse)
        for family, matrix in families.items():
            latent += self.scales[family] * matrix
        usual = self._usual_noise(self.points, self._slope)
        self.noise = np.maximum(self.noise, usual * doubt)
        total = self._slope[:, None] * latent * self._slope
        total += self._jacobian @ link.covariance @ self._jacobian.T
        total[np.diag_indices_from(total)] += self.noise
        self._inverse, log_determinant = _invert(total)

        target = (
            self.measured
            - value
            + self._jacobian @ (self.parameters - link.mean)
            + self._slope * self.departure
        )
        self._weights = self._inverse @ target
        move = link.mean + link.covariance @ (self._jacobian.T @ self._weights) - self.parameters
        damping = 1 / max(1.0, float(np.abs(move).max()))  # The link is only linear nearby.
        self.parameters = self.parameters + damping * move
        self.departure = self.departure + damping * (latent @ (self._slope * self._weights) - self.departure)

        precision = self._inverse.diagonal()
        self.loo_error = self._weights / precision
        self.loo_variance = np.maximum(1 / precision - self.noise, 0.0) + usual
        by_kind, _ = self._kinds()
        robust = np.logaddexp.reduce(by_kind, axis=1)
        self.wrong = np.exp(by_kind[:, -1] - robust)
        self.doubtful = -np.expm1(np.minimum(by_kind[:, 0] - robust, 0.0))
        gaussian = -0.5 * (target @ self._weights + log_determinant + len(target) * np.log(2 * np.pi))
        correction = robust - _log_normal(self.loo_error, 1 / precision)
        scales = np.array(list(self.scales.values()))
        surprise = 0.5 * self.prior.prior_strength * (np.log(scales) + 1 / scales - 1).sum()
        # The correction holds only for a fit that has settled. One that has not must not win by it, and
        # predicting each standard from all the others is a ceiling on predicting them one after another.
        self.log_evidence = float(min(gaussian + correction.sum(), robust.sum()) - surprise)

    def _kinds(self) -> tuple[np.ndarray, np.ndarray]:
        """For each standard and kind of standard, the log probability of its error and the error's variance."""
        usual = self._usual_noise(self.points, self._slope)
        extra = usual[:, None] * (0, SLOPPY - 1, SLOPPY - 1) + (0, 0, self.prior.outlier_scale**2)
        variances = self.loo_variance[:, None] + extra
        return np.log(KIND_SHARES) + _log_normal(self.loo_error[:, None], variances), variances

    def _reweighed_noise(self, doubt: float) -> np.ndarray:
        """The Gaussian noise that pulls on the fit as hard as the mixture of kinds would."""
        by_kind, variances = self._kinds()
        # Sharpened, because the small standing chance of an outlier would otherwise pull every
        # class's only standard towards the prior, and its whole class with it.
        shares = np.exp(SHARPNESS * (by_kind - by_kind.max(axis=1, keepdims=True)))
        effective = shares.sum(axis=1) / (shares / variances).sum(axis=1)
        wanted = effective - self.loo_variance + self._usual_noise(self.points, self._slope)
        # Halfway, because a wrong standard also makes its neighbours look wrong until it is set aside.
        return np.sqrt(wanted * self.noise / doubt)

    def _resize(self, families: dict[str, np.ndarray]) -> None:
        """MacKay's evidence update of each variance, held back by the prior's strength."""
        pull = self._slope * self._weights
        inverse = self._slope[:, None] * self._inverse * self._slope
        usage = {
            family: (
                self.scales[family] * (pull @ matrix @ pull),
                self.scales[family] * np.vdot(inverse, matrix),
            )
            for family, matrix in families.items()
            if family != _FIXED_FAMILY
        }
        usual = self._usual_noise(self.points, self._slope)
        usage["noise"] = (usual @ self._weights**2, usual @ self._inverse.diagonal())
        prior_strength = self.prior.prior_strength
        for family, (seen, expected) in usage.items():
            self.scales[family] = float(
                (self.scales[family] * seen + prior_strength) / (expected + prior_strength)
            )


def fit(prior: Prior, points: Points, measured: np.ndarray) -> Process:
    """Condition on at most SAMPLE of the standards; `extend` takes in the rest."""
    rows = np.sort(np.random.default_rng(0).permutation(len(measured))[:SAMPLE])
    scales = dict.fromkeys([term.family for term in prior.terms] + ["noise"], 1.0)
    process = Process(prior, points.take(rows), measured[rows], prior.link.mean, scales)
    if len(rows):
        process._settle(process._families(), ANNEALING, resize=True)
    return process


def reconsider(process: Process, priors: Sequence[Prior]) -> list[Process]:
    """The same standards under priors with the same terms. Keeping what was learnt of their noise makes it quick."""
    families = process._families()
    others = [
        Process(prior, process.points, process.measured, prior.link.mean, process.scales) for prior in priors
    ]
    for other in others:
        other.noise = process.noise
        other._settle(families, _REFINING, resize=False)
    return others


def predict_each(processes: Sequence[Process], points: Points) -> tuple[np.ndarray, np.ndarray]:
    """A row of means and of variances for each process. All must be fits to the same standards."""
    means, variances = np.empty((2, len(processes), len(points)))
    standards, terms = processes[0].points, [process._terms() for process in processes]
    for start in range(0, len(points), _CHUNK):
        rows = slice(start, start + _CHUNK)
        chunk = points.take(rows)
        kernels = {each: (covariance(each, chunk, standards), variance(each, chunk)) for each in set(terms)}
        for number, process in enumerate(processes):
            means[number, rows], variances[number, rows] = process._predict(chunk, *kernels[terms[number]])
    return means, variances


def extend(sample: Process, points: Points, measured: np.ndarray) -> Process:
    """Condition on all the standards, starting from the fit to a sample of them."""
    if len(measured) == len(sample.measured):
        return sample
    process = Process(sample.prior, points, measured, sample.parameters, dict(sample.scales))
    process.departure = covariance(sample._terms(), points, sample.points) @ (sample._slope * sample._weights)
    expected, variances = sample.predict(points)
    process.noise = np.maximum((measured - expected) ** 2 - 4 * variances, 0.0)
    process._settle(process._families(), _REFINING, resize=False)
    return process


def _invert(matrix: np.ndarray) -> tuple[np.ndarray, float]:
    """The inverse and the log determinant of a covariance matrix."""
    matrix[np.diag_indices_from(matrix)] *= 1 + 1e-10
    factor, failed = lapack.dpotrf(matrix, lower=True)
    if failed:
        raise np.linalg.LinAlgError("the covariance of the standards is not positive definite")
    lower, _ = lapack.dpotri(factor, lower=True)
    return lower + np.tril(lower, -1).T, 2 * float(np.log(factor.diagonal()).sum())


def _log_normal(error: np.ndarray, variances: np.ndarray) -> np.ndarray:
    return -0.5 * (error**2 / variances + np.log(2 * np.pi * variances))
