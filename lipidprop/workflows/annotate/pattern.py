"""A first idea of where lipids elute in a run, from mass matches alone, and whether it is better than chance.

On reversed phase the matches pile up along a rising curve of time against elution index. On HILIC and SFC each
class piles up at one time. Either pattern has a gain, in nats,

    gain = Σ w · log(ε + (1 - ε) · f(t | pattern) / p(t))

over matches with probabilities w, where p is the density of all the table's times.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from lipidprop.calibration.student_t import t_density
from lipidprop.workflows.annotate.mixture.features import Features
from lipidprop.workflows.annotate.mixture.fit import Expected

_TIME_CELLS = 120
_INDEX_EDGES = np.linspace(-4.0, 3.5, 61)
# How closely a pattern is followed before any calibration, as a share of the run.
_CURVE_SCALE, _BAND_SCALE = 0.025, 0.015
# The ε above: the share of matches that lie anywhere.
_STRAY = 0.4
# From one cell of the index to the next, the curve rises by at most this many cells of time.
_STEEPEST = 14
# Each class's band is a free choice of time, which costs about the log of the choices.
_BAND_COST = 3.0
_SHUFFLES = 30
# A pattern is real if its gain lies this many standard deviations above those of shuffled times.
_SIGNIFICANT, _LEAST_SD = 5.0, 0.5
# Beyond the indices that hold all but this share of the curve's gain, at each end, its scale is so many times wider.
_UNSUPPORTED, _DOUBT_BEYOND = 0.005, 5.0


@dataclass(frozen=True)
class Pattern:
    gain: float
    shuffled_gain: Callable[[], float]  # Of the best such pattern after one more shuffle of the times.
    expect: Callable[[np.ndarray], Expected]  # From the elution indices, or from the kinds.

    def chance_gain(self) -> float:
        """The most that shuffled times may be expected to gain."""
        gains = [self.shuffled_gain() for _ in range(_SHUFFLES)]
        return float(np.mean(gains) + _SIGNIFICANT * max(float(np.std(gains)), _LEAST_SD))


class PatternSearch:
    def __init__(self, features: Features, feature: np.ndarray, weight: np.ndarray) -> None:
        """`feature` and `weight` are each match's feature and its probability by mass alone."""
        self._features, self._feature, self._weight = features, feature, weight
        self._cell = features.time_bins(_TIME_CELLS)
        self._times = features.start + (np.arange(_TIME_CELLS) + 0.5) / _TIME_CELLS * features.span
        # Lipids keep to a part of the run, which is no pattern yet. So only the matches' own times are shuffled.
        own = np.bincount(feature, weight, len(features))
        counts = (
            gaussian_filter1d(np.bincount(self._cell, own, _TIME_CELLS), 3, mode="reflect")
            + 0.01 * own.sum() / _TIME_CELLS
            + 1e-9
        )
        self._density = counts / counts.sum() * _TIME_CELLS / features.span
        self._random = np.random.default_rng(0)
        self._by_weight = np.argsort(own, kind="stable")

    def curve(self, index: np.ndarray) -> Pattern:
        """The rising path of most gain through a grid of elution index by time, by dynamic programming."""
        row = np.digitize(index, _INDEX_EDGES[1:-1])
        kernel = self._kernel(_CURVE_SCALE)

        def totals(cell: np.ndarray) -> np.ndarray:
            total = self._grid(row, len(_INDEX_EDGES) - 1, cell) @ kernel
            for step in range(1, len(total)):
                total[step] += maximum_filter1d(
                    total[step - 1], _STEEPEST + 1, mode="nearest", origin=_STEEPEST // 2
                )
            return total

        total = totals(self._cell)
        path = [int(total[-1].argmax())]
        for before in total[-2::-1]:
            first = max(path[0] - _STEEPEST, 0)
            path.insert(0, first + int(before[first : path[0] + 1].argmax()))
        support = (self._grid(row, len(path), self._cell) @ kernel.clip(0))[np.arange(len(path)), path]
        inside = (support.cumsum() > _UNSUPPORTED * support.sum()) & (
            support[::-1].cumsum()[::-1] > _UNSUPPORTED * support.sum()
        )

        def expect(wanted: np.ndarray) -> Expected:
            times = np.interp(wanted, (_INDEX_EDGES[1:] + _INDEX_EDGES[:-1]) / 2, self._times[path])
            doubt = np.where(inside[np.digitize(wanted, _INDEX_EDGES[1:-1])], 1.0, _DOUBT_BEYOND)
            return Expected(times, doubt * _CURVE_SCALE * self._features.span)

        return self._pattern(lambda cell: totals(cell)[-1].max(), expect)

    def bands(self, kind: np.ndarray, kinds: int) -> Pattern:
        """For each kind of lipid, the time of most gain, if that is worth its cost."""
        kernel = self._kernel(_BAND_SCALE)

        def gains(cell: np.ndarray) -> np.ndarray:
            return self._grid(kind, kinds, cell) @ kernel - _BAND_COST

        found = gains(self._cell)
        times = np.where(found.max(axis=1) > 0, self._times[found.argmax(axis=1)], np.nan)
        scale = _BAND_SCALE * self._features.span
        return self._pattern(
            lambda cell: gains(cell).max(axis=1).clip(0).sum(),
            lambda wanted: Expected(times[wanted], np.full(len(wanted), scale)),
        )

    def given(self, rt: np.ndarray, rt_scale: np.ndarray) -> Pattern:
        """The pattern that a calibration predicts for the matches."""
        scale = np.hypot(rt_scale, self._features.span / _TIME_CELLS)

        def gain(cell: np.ndarray) -> float:
            own = cell[self._feature]
            odds = t_density(self._times[own] - rt, scale) / self._density[own]
            return float(np.nansum(self._weight * np.log(_STRAY + (1 - _STRAY) * odds)))

        return self._pattern(gain, lambda _: Expected(rt, rt_scale))

    def _pattern(
        self, gain: Callable[[np.ndarray], float], expect: Callable[[np.ndarray], Expected]
    ) -> Pattern:
        return Pattern(float(gain(self._cell)), lambda: gain(self._shuffled()), expect)

    def _shuffled(self) -> np.ndarray:
        """Features trade times with others that match the library about as well."""
        count = len(self._cell)
        block = np.arange(count)[::-1] // max(count // 10, 50)
        cell = np.empty_like(self._cell)
        cell[self._by_weight] = self._cell[self._by_weight[np.argsort(self._random.random(count) - block)]]
        return cell

    def _grid(self, row: np.ndarray, rows: int, cell: np.ndarray) -> np.ndarray:
        return np.bincount(row * _TIME_CELLS + cell[self._feature], self._weight, rows * _TIME_CELLS).reshape(
            rows, -1
        )

    def _kernel(self, scale: float) -> np.ndarray:
        """The gain of a match in each cell of time, for a pattern that passes through each cell."""
        odds = (
            t_density(self._times[:, None] - self._times, scale * self._features.span)
            / self._density[:, None]
        )
        return np.log(_STRAY + (1 - _STRAY) * odds)
