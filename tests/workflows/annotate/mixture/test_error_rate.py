import numpy as np
import pytest

from lipidprop.workflows.annotate.mixture.error_rate import q_values

NONE = np.zeros(0)


def test_without_decoys_it_is_the_mean_error_of_the_better_annotations():
    assert q_values(np.array([0.5, 1.0, 0.9, 0.9]), NONE, NONE) == pytest.approx(
        [0.7 / 4, 0, 0.2 / 3, 0.2 / 3]
    )


def test_decoys_overrule_probabilities_that_are_too_sure():
    probability = np.array([0.999, 0.998, 0.997, 0.996])
    assert q_values(probability, np.array([0.9975, 0.1]), np.ones(2)) == pytest.approx(
        [0.001, 0.0015, 0.25, 0.25]
    )


def test_an_unlikely_annotation_cannot_hide_among_sure_ones():
    assert q_values(np.array([1.0] * 99 + [0.2]), NONE, NONE)[-1] == pytest.approx(0.8)


def test_the_stated_rate_is_the_true_one_when_probabilities_are_right():
    random = np.random.default_rng(0)
    probability = random.beta(0.4, 0.4, 50_000)
    is_false, q_value = random.random(len(probability)) > probability, q_values(probability, NONE, NONE)
    for rate in (0.01, 0.05, 0.1):
        assert is_false[q_value <= rate].mean() == pytest.approx(rate, rel=0.2)
