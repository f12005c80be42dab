"""The calibration of lipidprop/calibration again, in PyTorch and for many episodes at once, so that its
error has a gradient by every number of priors.toml. A test holds it to the real one.

Arrays have the axes (episode, member, point, ...). The fit settles without gradients, and only its last step has them.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import pad

from lipidprop.calibration.gp import process
from lipidprop.calibration.gp.priors import FREE_TIME_UNIT, MID_RUN, MID_RUN_SD, RUN_QUANTILE
from lipidprop.calibration.retention import CENTRING_STEPS, FEW_STANDARDS
from lipidprop.models import warp

Numbers = Mapping[str, Any]  # A section of priors.toml, with tensors for its numbers.
_BASIS, _KNOTS, _EARLINESS = map(torch.as_tensor, (warp.BASIS, warp.KNOTS, warp.EARLINESS))


@dataclass(frozen=True)
class Episodes:
    points: dict[str, Tensor]  # The arrays of the points. In each episode the standards come first.
    measured: Tensor  # Of the standards: minutes or log CCS.

    @property
    def size(self) -> int:
        return self.measured.shape[1]


@dataclass(frozen=True)
class _Link:
    position: Tensor
    mean: Tensor
    covariance: Tensor
    unit: Tensor | None = None  # Of a straight line. A warp has none.

    def evaluate(self, parameters: Tensor, position: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        if self.unit is None:
            return _warp(parameters, position)
        slope = self.unit.expand_as(position)
        return slope * (parameters + position), slope, slope[..., None]


class _Step(NamedTuple):
    parameters: Tensor
    departure: Tensor
    slope: Tensor
    pull: Tensor  # The Jacobian times the parameters' covariance.
    inverse: Tensor
    weights: Tensor
    noise: Tensor
    loo_variance: Tensor
    kind_variances: Tensor
    by_kind: Tensor
    log_evidence: Tensor


def predict(
    kind: str, numbers: Numbers, similar: Numbers, episodes: Episodes, gradients: tuple[Tensor, Tensor]
) -> tuple[Tensor, Tensor]:
    """The targets' values and scales. `gradients` is `training_gradients` of the episodes' model."""
    run = episodes.measured.quantile(RUN_QUANTILE, dim=1)[:, None, None]
    fit = _Fit(numbers, episodes, torch.ones_like(run) if kind == "mobility" else run)
    link = _link(kind, numbers, episodes, run, gradients[0])
    parts = [fit.finish(link, fit.settle(link))]
    log_shares = torch.zeros(1)
    if kind == "gradient" and episodes.size <= FEW_STANDARDS:
        link, count = _similar_link(similar, episodes, *gradients), len(gradients[0])
        parts.append(fit.finish(link, fit.reconsider(link)))
        log_shares = torch.tensor([1 - similar["share"], *[similar["share"] / count] * count]).log()
    means, variances, evidence = (torch.cat(part, dim=1) for part in zip(*parts, strict=True))
    shares = torch.softmax(evidence + log_shares, dim=1)[..., None]
    centre = (shares * means).sum(dim=1, keepdim=True)
    for _ in range(CENTRING_STEPS):
        weights = shares * (variances + (means - centre) ** 2).rsqrt()
        centre = (weights * means).sum(dim=1, keepdim=True) / weights.sum(dim=1, keepdim=True)
    return centre[:, 0], numbers["width"] * (shares * (variances + (means - centre) ** 2)).sum(dim=1).sqrt()


class _Fit:
    def __init__(self, numbers: Numbers, episodes: Episodes, run: Tensor) -> None:
        self.numbers, self.episodes, self.run, self.known = numbers, episodes, run, slice(episodes.size)
        self.kernels, self.variances = _families(numbers["terms"], episodes)
        self.scales = {family: torch.ones_like(run) for family in (*self.kernels, "noise")}
        self.inflation = torch.ones(())  # Each standard's noise over the usual one.

    @torch.no_grad()
    def settle(self, link: _Link) -> tuple[Tensor, Tensor]:
        parameters, departure = link.mean, torch.zeros_like(link.position[..., self.known])
        noise = torch.zeros_like(departure)
        for doubt in process.ANNEALING[:-1]:
            step = self._step(link, parameters, departure, doubt, noise)
            parameters, departure = step.parameters, step.departure
            if doubt == 1:
                self._resize(step)
            usual, shares = (
                self._usual(step.slope, self.known),
                torch.softmax(process.SHARPNESS * step.by_kind, -1),
            )
            wanted = 1 / (shares / step.kind_variances).sum(dim=-1) - step.loo_variance + usual
            noise = (wanted.clamp(min=0) * step.noise / doubt).sqrt()
        self.inflation = (noise / usual).clamp(min=1)
        return parameters, departure

    @torch.no_grad()
    def reconsider(self, link: _Link) -> tuple[Tensor, Tensor]:
        parameters, departure = link.mean, torch.zeros_like(link.position[..., self.known])
        for _ in range(2):
            parameters, departure = self._step(link, parameters, departure, self.inflation)[:2]
        return parameters, departure

    def finish(self, link: _Link, settled: tuple[Tensor, Tensor]) -> tuple[Tensor, Tensor, Tensor]:
        step, hidden = self._step(link, *settled, self.inflation), slice(self.episodes.size, None)
        cross = self._kernel(hidden) * step.slope[..., None, :]
        position = link.position[..., hidden] + _times(cross, step.weights)
        mean, slope, jacobian = link.evaluate(step.parameters, position)
        cross = cross * slope[..., None] + jacobian @ step.pull.mT
        own = sum(self.scales[family] * values[..., hidden] for family, values in self.variances.items())
        before = slope**2 * own + (jacobian @ link.covariance * jacobian).sum(dim=-1)
        explained = (cross @ step.inverse * cross).sum(dim=-1)
        return mean, (before - explained).clamp(min=0) + self._usual(slope, hidden), step.log_evidence

    def _kernel(self, rows: slice) -> Any:
        return sum(
            self.scales[family][..., None] * matrix[:, :, rows] for family, matrix in self.kernels.items()
        )

    def _usual(self, slope: Tensor, rows: slice) -> Tensor:
        nugget = self.numbers["nugget"] * self.episodes.points["noise_factor"][:, None, rows]
        return self.scales["noise"] * ((slope * nugget) ** 2 + (self.numbers["noise"] * self.run) ** 2)

    def _step(
        self, link: _Link, parameters: Tensor, departure: Tensor, doubt: Any, least: Tensor | None = None
    ) -> _Step:
        position, latent = link.position[..., self.known], self._kernel(self.known)
        at = (position + departure).detach()
        value, slope, jacobian = link.evaluate(parameters.detach(), at)
        usual, pull = self._usual(slope, self.known), jacobian @ link.covariance
        noise = usual * doubt if least is None else torch.maximum(usual * doubt, least)
        total = slope[..., None] * latent * slope[..., None, :] + pull @ jacobian.mT + torch.diag_embed(noise)
        factor = torch.linalg.cholesky(total)
        inverse = torch.cholesky_inverse(factor)
        target = self.episodes.measured[:, None] - value + _times(jacobian, parameters - link.mean)
        target = target + slope * (at - position)
        weights = _times(inverse, target)
        move = link.mean + _times(pull.mT, weights) - parameters
        damping = 1 / move.detach().abs().amax(dim=-1, keepdim=True).clamp(min=1)

        precision = inverse.diagonal(dim1=-2, dim2=-1)
        error, loo_variance = weights / precision, (1 / precision - noise).clamp(min=0) + usual
        sloppy = loo_variance + (process.SLOPPY - 1) * usual
        variances = torch.stack(
            [loo_variance, sloppy, sloppy + (self.numbers["outlier_scale"] * self.run) ** 2], -1
        )
        by_kind = torch.as_tensor(process.KIND_SHARES).log() + _log_normal(error[..., None], variances)
        robust = by_kind.logsumexp(dim=-1).sum(dim=-1)
        gaussian = -(target * weights / 2 + (factor.diagonal(dim1=-2, dim2=-1) * np.sqrt(2 * np.pi)).log())
        correction = (gaussian - _log_normal(error, 1 / precision)).sum(dim=-1)
        return _Step(
            parameters + damping * move,
            departure + damping * (_times(latent, slope * weights) - departure),
            *(slope, pull, inverse, weights, noise, loo_variance, variances, by_kind),
            robust + correction.clamp(max=0),
        )

    def _resize(self, step: _Step) -> None:
        matrices = {
            family: self.scales[family][..., None]
            * step.slope[..., None]
            * matrix[:, :, self.known]
            * step.slope[..., None, :]
            for family, matrix in self.kernels.items()
        }
        matrices["noise"] = torch.diag_embed(self._usual(step.slope, self.known))
        strength = self.numbers["prior_strength"]
        for family, matrix in matrices.items():
            seen = (step.weights * _times(matrix, step.weights)).sum(dim=-1, keepdim=True)
            expected = (step.inverse * matrix).sum(dim=(-2, -1))[..., None]
            self.scales[family] = (self.scales[family] * seen + strength) / (expected + strength)


def _families(terms: Numbers, episodes: Episodes) -> tuple[dict[str, Tensor], dict[str, Tensor]]:
    """Each family's covariance of all points with the standards, and its variance at all points."""
    points, size = episodes.points, episodes.size
    kernels: dict[str, Any] = {}
    variances: dict[str, Any] = {}
    for term in terms.values():
        factor = term["size"] * (
            points[term["linear"]] if "linear" in term else points["noise_factor"][..., None] ** 0
        )
        value = factor @ factor[:, :size].mT
        if smooth := term.get("smooth"):
            value = value * torch.exp(
                torch.cdist(points[smooth], points[smooth][:, :size]) / -term.get("length", 1.0)
            )
        if same := term.get("same"):
            value = value * (points[same][..., None] == points[same][:, None, :size])
        kernels[term["family"]] = kernels.get(term["family"], 0) + value[:, None]
        variances[term["family"]] = variances.get(term["family"], 0) + factor.square().sum(dim=-1)[:, None]
    return kernels, variances


def _link(kind: str, numbers: Numbers, episodes: Episodes, run: Tensor, shapes: Tensor) -> _Link:
    points, one = episodes.points, torch.ones_like(run)
    if kind == "mobility":
        return _Link(points["log_ccs"][:, None], 0 * one, numbers["offset"] ** 2 * one[:1], one)
    if kind == "hilic":
        position: Any = sum(slope * points[name].mT for name, slope in numbers["slopes"].items())
        return _Link(position, MID_RUN * one, MID_RUN_SD**2 * one[:1], run)
    covariance = _warp_covariance(numbers) + numbers["variety"] ** 2 * torch.cov(shapes.T, correction=0)
    return _in_minutes(points["index"].mT, shapes.mean(dim=0, keepdim=True), covariance, episodes)


def _similar_link(numbers: Numbers, episodes: Episodes, shapes: Tensor, mixes: Tensor) -> _Link:
    position = (episodes.points["index"] + numbers["likeness"] * episodes.points["selectivity"] @ mixes.T).mT
    slide = numbers["slide"] * torch.as_tensor(np.array([warp.slide(shape) for shape in shapes.numpy()]))
    shapes = numbers["shape"] * shapes + (1 - numbers["shape"]) * shapes.mean(dim=0)
    return _in_minutes(
        position, shapes, _warp_covariance(numbers) + slide[..., None] * slide[:, None], episodes
    )


def _in_minutes(position: Tensor, shapes: Tensor, covariance: Tensor, episodes: Episodes) -> _Link:
    shapes = shapes.expand(len(position), -1, -1)
    with torch.no_grad():
        ratios = episodes.measured[:, None] / _warp(shapes, position[..., : episodes.size])[0]
    return _Link(position, shapes + ratios.log().quantile(0.5, dim=-1, keepdim=True), covariance)


def _warp_covariance(numbers: Numbers) -> Tensor:
    def matern(length: Any) -> Tensor:
        distance = np.sqrt(3) * (_KNOTS[:, None] - _KNOTS).abs() / length
        return (1 + distance) * torch.exp(-distance)

    wander = numbers["drift"] * numbers["early"] ** _EARLINESS
    slopes = wander[:, None] * wander * matern(numbers["length"]) + numbers["sweep"] ** 2 * matern(
        warp.SWEEP_LENGTH
    )
    return FREE_TIME_UNIT**2 + torch.block_diag(torch.as_tensor(numbers["start"] ** 2), slopes)


def _warp(parameters: Tensor, index: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """As `warp.evaluate`. Only the times have a gradient."""
    rise = torch.exp(parameters[..., 1:] @ _BASIS.T) * warp.STEP
    position = ((index - warp.GRID[0]) / warp.STEP).clamp(min=0)
    cell = position.detach().long().clamp(max=rise.shape[-1] - 1)

    def risen(rises: Tensor) -> Tensor:
        return (rises.cumsum(dim=-1) - rises).gather(-1, cell) + (position - cell) * rises.gather(-1, cell)

    times = parameters[..., :1].exp() + risen(rise)
    with torch.no_grad():
        # A cell lies under two knots. Knots before those have their whole effect, and knots after them none.
        cells = rise.shape[-1] // (len(_KNOTS) - 1)
        knot, whole = cell // cells, rise @ _BASIS
        jacobian = pad(whole[..., None, :] * (torch.arange(len(_KNOTS)) < knot[..., None]), (1, 0))
        jacobian[..., 0] = parameters[..., :1].exp()
        parity = torch.arange(len(_KNOTS)) % 2
        for offset in (0, 1):
            own = knot + offset
            even, odd = (risen(rise * _BASIS[:, parity == side].sum(dim=1)) for side in (0, 1))
            before = (jacobian[..., 1:] * (parity == own[..., None] % 2)).sum(dim=-1)
            jacobian.scatter_(
                -1, own[..., None] + 1, (torch.where(own % 2 == 0, even, odd) - before)[..., None]
            )
    return times, rise.gather(-1, cell).detach() / warp.STEP, jacobian


def _times(matrix: Tensor, vector: Tensor) -> Tensor:
    return (matrix @ vector[..., None])[..., 0]


def _log_normal(error: Tensor, variance: Tensor) -> Tensor:
    return -(error**2 / variance + torch.log(2 * np.pi * variance)) / 2
