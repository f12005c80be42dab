"""Chromatograms to smooth signals above their baselines, with their noise, all channels of a sample at once.

Every size is a multiple of the batch's own peak width at half height (FWHM), so nothing is set for an instrument.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, minimum_filter1d, uniform_filter1d

from lipidprop.workflows.mrm.peaks.drift import LANDMARKS

STEPS_IN_FWHM = 8
# The Gaussian's standard deviation, in steps. It widens a peak by a tenth.
_SMOOTHING = 1.6
# The baseline passes under anything narrower than this many steps: a tailing peak, or a cluster of isomers.
_BASELINE_SPAN = 20 * STEPS_IN_FWHM + 1
# Fourth differences see white noise in full, and next to nothing of a peak.
_ROUGHNESS = np.array([1, -4, 6, -4, 1]) / np.sqrt(70)
# The quietest third of a trace is taken to be free of peaks. These are its quantiles, and a normal's there.
_QUIET, _QUIET_Z = np.array([0.05, 0.35]), (-1.645, -0.385)
_FEWEST_WIGGLES = 6
# A shorter trace, in steps, has too little baseline to tell its slope from a peak's flank.
_LONG_ENOUGH = 12 * STEPS_IN_FWHM
_DEEPEST_NOISE = 3.0  # standard deviations
_DYNAMIC_RANGE = 1e5
_CLEAR = 6.0  # a landmark's height over the noise
FEWEST_POINTS = len(_ROUGHNESS)


class Traces(NamedTuple):
    """One injection's chromatograms, end to end."""

    lengths: np.ndarray  # for each channel; 0 if it was not acquired
    minutes: np.ndarray
    intensity: np.ndarray


@dataclass(frozen=True)
class Grid:
    """Cells of `step` minutes. Each channel has `size` of them, from its own first."""

    step: float
    first: np.ndarray
    size: int

    def minutes(self, channel: int | np.ndarray, cell: np.ndarray | float) -> np.ndarray:
        return (self.first[channel] + cell) * self.step

    def cell(self, channel: int | np.ndarray, minutes: np.ndarray | float) -> np.ndarray:
        return np.rint(minutes / self.step - self.first[channel]).astype(int)


class Signals(NamedTuple):
    """Arrays of channels by cells."""

    height: np.ndarray  # 0 outside the acquisition window
    noise: np.ndarray  # the height's standard deviation
    covered: np.ndarray


def landmarks(minutes: np.ndarray, intensity: np.ndarray, blur: float) -> tuple[list[float], float]:
    """The times of a trace's tallest clear peaks, and the FWHM of the first. `blur` is in minutes."""
    size = len(minutes)
    step = (minutes[-1] - minutes[0]) / (size - 1)
    points = min(int(blur / step), size // 4) | 1
    height = np.convolve(intensity, np.full(points, 1 / points), "same") if points > 1 else intensity.copy()
    ordered = np.sort(height)
    height -= ordered[size // 3]
    least = max(_CLEAR * (ordered[size // 3] - ordered[size // 20]), ordered[-1] / 20)
    times: list[float] = []
    fwhm = np.nan
    for _ in range(LANDMARKS):
        top = height.argmax()
        if height[top] <= least:
            break
        low = height < height[top] / 2
        left, right = top - low[top::-1].argmax(), top + low[top:].argmax()
        if left < top < right and right - left > points + 1:  # neither cut off nor a spike
            weights = height[left + 1 : right]
            if not times:
                fwhm = (right - left - 1) * (minutes[top + 1] - minutes[top - 1]) / 2
            times.append(weights @ minutes[left + 1 : right] / weights.sum())
        reach = (right - left) // 2 + 1
        height[max(left - reach, 0) : right + reach] = 0
    return times, fwhm


def signals(traces: Traces, grid: Grid) -> Signals:
    level, variance, covered = _resampled(traces, grid)
    weight = np.maximum(gaussian_filter1d(covered.astype(float), _SMOOTHING), 1e-9)
    smooth = gaussian_filter1d(level, _SMOOTHING) / weight
    smooth -= _slope(smooth, covered)
    # A morphological opening, blind to what lies outside the window.
    eroded = minimum_filter1d(np.where(covered, smooth, np.inf), _BASELINE_SPAN)
    baseline = maximum_filter1d(np.where(covered, eroded, -np.inf), _BASELINE_SPAN)
    height = np.where(covered, smooth - baseline, 0.0)

    # Counting noise grows with the signal, so it is measured locally. Smoothing leaves σ² Δt / (2 √π s) of it.
    local = uniform_filter1d(variance, 2 * STEPS_IN_FWHM + 1).clip(0)
    noise = np.sqrt(local / (2 * np.sqrt(np.pi) * _SMOOTHING * grid.step))
    low, high = _quiet(height, covered)
    white = _quiet(noise, covered)[1]
    spread = np.maximum((high - low) / (_QUIET_Z[1] - _QUIET_Z[0]), white)
    # An instrument's own filter hides noise from the differences, but not from the spread. Yet a trace that is all
    # peak has a spread too, so each is held to twice the ratio that the noisy ones show.
    is_top = (height[:, 1:-1] > height[:, :-2]) & (height[:, 1:-1] > height[:, 2:])
    has_wiggles = (is_top.sum(axis=1, keepdims=True) >= _FEWEST_WIGGLES) & (white > 0)
    hidden = np.median(spread[has_wiggles] / white[has_wiggles]) if has_wiggles.any() else 1.0
    spread = np.minimum(spread, 2 * hidden * white)
    # An opening runs along the bottom of the noise, and not through its middle.
    height -= np.minimum(high - _QUIET_Z[1] * spread, _DEEPEST_NOISE * spread) * covered
    floor = np.maximum(spread, height.max(axis=1, keepdims=True) / _DYNAMIC_RANGE)
    return Signals(height, np.maximum(noise, floor), covered)


def _resampled(traces: Traces, grid: Grid) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each cell's mean intensity and mean σ² Δt. Differences of the running integral keep every count."""
    lengths, minutes, intensity = traces
    present = np.flatnonzero(lengths)
    last = np.cumsum(lengths)[present] - 1
    first = last - lengths[present] + 1
    # Each point stands for the time up to halfway to the next. The channels are laid on one axis, in cells.
    until = np.append((minutes[:-1] + minutes[1:]) / 2, 0.0)
    until[last] = minutes[last]
    span = np.diff(until, prepend=0.0)
    span[first] = 0.0
    row = grid.size + 1
    origin = np.arange(len(lengths)) * row - grid.first + 0.5
    places = until / grid.step + np.repeat(origin, lengths)
    roughness = np.convolve(intensity, _ROUGHNESS, "same")
    roughness[np.concatenate([first, first + 1, last - 1, last])] = 0.0

    edges = np.arange(len(lengths) * row, dtype=float)
    covered = np.zeros((len(lengths), grid.size), bool)
    starts = edges.reshape(-1, row)[present, :-1]
    covered[present] = (starts >= places[first, None]) & (starts + 1 <= places[last, None])
    level, variance = (
        np.diff(np.interp(edges, places, np.cumsum(values * span)).reshape(-1, row)) * covered / grid.step
        for values in (intensity, roughness**2 * span)
    )
    return level, variance, covered


def _slope(smooth: np.ndarray, covered: np.ndarray) -> np.ndarray:
    """The line through the lowest points of each trace's outer thirds. An opening cannot follow a slope to its end."""
    cells, sizes = covered.cumsum(axis=1), covered.sum(axis=1, keepdims=True)
    left, right = (
        np.where(covered & third, smooth, np.inf).argmin(axis=1)[:, None]
        for third in (3 * cells <= sizes, 3 * cells > 2 * sizes)
    )
    rise = np.take_along_axis(smooth, right, axis=1) - np.take_along_axis(smooth, left, axis=1)
    return cells * (sizes >= _LONG_ENOUGH) * rise / (right - left).clip(1)


def _quiet(values: np.ndarray, covered: np.ndarray) -> np.ndarray:
    """The two quantiles of each row, as columns."""
    ordered = np.sort(np.where(covered, values, np.inf), axis=1)
    ranks = (covered.sum(axis=1, keepdims=True) * _QUIET).astype(int)
    return np.nan_to_num(np.take_along_axis(ordered, ranks, axis=1), posinf=0.0).T[:, :, None]
