from dataclasses import dataclass

import numpy as np
import pytest

from lipidprop.calibration.gp import process as gp
from lipidprop.calibration.gp.kernel import Points, Term, covariance, variance
from lipidprop.calibration.gp.links import Link, WarpLink
from lipidprop.calibration.gp.process import SAMPLE, Prior, extend, fit
from lipidprop.models import warp

TERMS = (Term("trend", 1.0, smooth="x"), Term("trend", 0.3, linear="x"), Term("groups", 0.5, same="group"))
PRIOR = Prior(lambda points: np.zeros(len(points.x)), Link(np.zeros(1), np.eye(1)), TERMS, 0.0, 0.1, 5.0, 4.0)


@dataclass(frozen=True)
class Line(Points):
    x: np.ndarray
    group: np.ndarray


def draw(size, seed):
    """Simulated measurements from the prior itself."""
    random = np.random.default_rng(seed)
    points = Line(np.ones(size), random.uniform(-2, 2, (size, 1)), random.integers(4, size=size))
    spread = covariance(TERMS, points, points) + 1 + 0.1**2 * np.eye(size)
    return points, np.linalg.cholesky(spread) @ random.normal(size=size)


def test_variance_is_the_diagonal_of_covariance():
    points, _ = draw(20, 0)
    np.testing.assert_allclose(variance(TERMS, points), covariance(TERMS, points, points).diagonal())


@pytest.mark.parametrize("groups", [3, 200])
def test_covariance_is_its_formula_however_few_share_a_group(groups):
    random = np.random.default_rng(0)
    x, group = random.normal(size=(300, 2)), random.integers(groups, size=300)
    points, term = Line(np.ones(300), x, group), Term("all", 0.5, "group", "x", "x", 2.0)
    expected = (
        0.25 * (group[:, None] == group) * (x @ x.T) * np.exp(-np.linalg.norm(x[:, None] - x, axis=2) / 2)
    )
    np.testing.assert_allclose(covariance([term], points, points), expected, atol=1e-12)


@pytest.mark.parametrize("standards", [0, 3, 30])
def test_intervals_are_honest_when_the_prior_is_true(standards):
    held = []
    for seed in range(60):
        points, values = draw(standards + 20, seed)
        process = fit(PRIOR, points.take(slice(standards)), values[:standards])
        mean, spread = process.predict(points.take(slice(standards, None)))
        held.append(np.abs(values[standards:] - mean) < 1.645 * np.sqrt(spread))
    assert 0.85 < np.mean(held) < 0.95


def test_leave_one_out_errors_are_those_of_leaving_one_out():
    points, values = draw(40, 1)
    process = fit(PRIOR, points, values)
    for row in range(3):
        others = np.delete(np.arange(40), row)
        mean, _ = fit(PRIOR, points.take(others), values[others]).predict(points.take(np.array([row])))
        assert process.loo_error[row] == pytest.approx(values[row] - mean[0], abs=0.05)


def test_standards_beyond_the_sample_count_too():
    points, values = draw(3 * SAMPLE + 300, 2)
    values[5] += 8
    known, hidden = slice(3 * SAMPLE), slice(3 * SAMPLE, None)
    sample = fit(PRIOR, points.take(known), values[known])
    whole = extend(sample, points.take(known), values[known])
    errors = [
        np.abs(process.predict(points.take(hidden))[0] - values[hidden]).mean() for process in (sample, whole)
    ]
    assert errors[1] < errors[0]
    assert np.flatnonzero(whole.wrong > 0.5).tolist() == [5]


def test_a_large_fit_ends_on_its_curved_link(monkeypatch):
    """Two linearised steps leave the warp far from a simulated run with a long hold. The chord steps close that."""
    random = np.random.default_rng(0)
    index = np.sort(random.uniform(-3, 2.5, 300))
    points = Line(np.ones(300), index[:, None], np.zeros(300, int))
    times = (0.15 + 0.22 * np.logaddexp(0, 3 * (index + 1)) / 3) + random.normal(0, 0.001, 300)
    link = WarpLink(warp.PLAIN_GRADIENT, warp.covariance(unit=1.0, start=1.0, drift=0.6, length=0.5))
    prior = Prior(
        lambda points: points.x[:, 0], link, (Term("local", 0.001, smooth="x"),), 0.0, 0.001, 0.3, 4.0
    )
    monkeypatch.setattr(gp, "ANNEALING", (1.0, 1.0))

    def error():
        return np.median(np.abs(fit(prior, points, times).predict(points)[0] - times))

    closed = error()
    monkeypatch.setattr(gp, "_CHORD_STEPS", 0)
    assert closed < error() / 2
