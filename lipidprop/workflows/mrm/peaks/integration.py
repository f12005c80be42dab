"""Peaks found on a batch's mean signal, and then integrated in each sample within the same bounds."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from lipidprop.workflows.mrm.interference import IsotopeLink
from lipidprop.workflows.mrm.peaks.batch import Measured, Peak
from lipidprop.workflows.mrm.peaks.signal import STEPS_IN_FWHM, Grid, Signals

# Apexes within this share of the FWHM coincide.
SLACK_IN_FWHM = 0.6
# Prominence over noise. A search of a whole trace needs more than a look at one known place.
_DETECTED, _PRESENT = 4.5, 3.5
# A dip of less than this share of the height does not part two peaks.
_SHALLOWEST_VALLEY = 0.08
# A peak ends at this share of its height, or at the first valley below the second.
_FOOT, _LOW_VALLEY = 0.01, 0.1
# A peak still at this share of its height where the window ends has lost over a twentieth of its area.
_CUT = 0.25
# How far a sample's bound may move outwards to reach its own valley, in steps.
_LEEWAY = 2


def isotope_signal(height: np.ndarray, links: Sequence[IsotopeLink], grid: Grid) -> np.ndarray:
    """What lighter channels put into each channel: I(t) = Σ share · max(source(t) - I_source(t), 0).

    It holds for every peak of the source, a listed lipid's or not. `links` has the lightest sources first.
    """
    foreign = np.zeros_like(height)
    for link in links:
        here, there = _overlap(link, grid)
        own = height[link.source, there] - foreign[link.source, there]
        foreign[link.channel, here] += link.share * np.maximum(own, 0.0)
    return foreign


def _overlap(link: IsotopeLink, grid: Grid) -> tuple[slice, slice]:
    lead = int(grid.first[link.source] - grid.first[link.channel])
    shared = max(grid.size - abs(lead), 0)
    return slice(max(lead, 0), max(lead, 0) + shared), slice(max(-lead, 0), max(-lead, 0) + shared)


def detect(mean: Signals, foreign: np.ndarray, links: Sequence[IsotopeLink], grid: Grid) -> list[list[Peak]]:
    """The peaks of each channel. Neighbours are parted by a vertical line at their valley."""
    own = (mean.height - foreign).clip(0)
    into: dict[int, list[IsotopeLink]] = {}
    for link in links:
        into.setdefault(link.channel, []).append(link)

    def given(link: IsotopeLink, start: int, end: int) -> float:
        lead = grid.first[link.channel] - grid.first[link.source]
        return link.share * own[link.source, max(start + lead, 0) : max(end + lead + 1, 0)].sum()

    found: list[list[Peak]] = []
    for channel, (height, noise, covered) in enumerate(zip(*mean, strict=True)):
        found.append([])
        for start, top, end in _bounds(height, noise, covered):
            part = height[start : end + 1]
            if part.sum() <= 0:
                continue
            fwhm = max((part > height[top] / 2).sum(), STEPS_IN_FWHM) * grid.step
            ends = [cell for cell, out in ((start, -1), (end, 1)) if not covered[(cell + out) % grid.size]]
            found[-1].append(
                Peak(
                    channel,
                    rt=float(grid.minutes(channel, top + _vertex(*height[top - 1 : top + 2]))),
                    area=float(part.sum() * grid.step),
                    slack=float(SLACK_IN_FWHM * fwhm),
                    start=float(grid.minutes(channel, start)),
                    end=float(grid.minutes(channel, end)),
                    isotope_share=float(foreign[channel, start : end + 1].sum() / part.sum()),
                    isotope_source=max(
                        into.get(channel, ()), key=lambda x: given(x, start, end), default=None
                    ),
                    is_cut=bool((height[ends] > _CUT * height[top]).any()),
                )
            )
    return found


def _bounds(height: np.ndarray, noise: np.ndarray, covered: np.ndarray) -> list[tuple[int, int, int]]:
    """Each peak's first cell, apex and last cell."""
    from scipy.signal import find_peaks  # A second to import, which a table of peaks need not wait for.

    inside = np.flatnonzero(covered)
    least = np.maximum(_DETECTED * noise, _SHALLOWEST_VALLEY * height)
    tops = find_peaks(height, height=_DETECTED * noise, prominence=least)[0]
    if not len(tops) or not len(tops := tops[(tops > inside[0]) & (tops < inside[-1])]):
        return []
    valleys = [inside[0], *(a + height[a:b].argmin() for a, b in pairwise(tops)), inside[-1]]
    return [
        (top - _reach(height[before : top + 1][::-1]), top, top + _reach(height[top : after + 1]))
        for top, (before, after) in zip(tops, pairwise(valleys), strict=True)
    ]


def _reach(flank: np.ndarray) -> int:
    """How many cells of a flank, which begins at the apex, belong to the peak."""
    rises = np.append(flank[1:] > flank[:-1], True)
    ends = (flank < _FOOT * flank[0]) | (rises & (flank < _LOW_VALLEY * flank[0]))
    return int(ends.argmax()) if ends.any() else len(flank) - 1


def _vertex(before: np.ndarray, top: np.ndarray, after: np.ndarray) -> np.ndarray:
    """Where the parabola through three cells peaks, from the middle one."""
    return np.clip((before - after) / np.minimum(2 * (before - 2 * top + after), -1e-300), -0.5, 0.5)


def integrate(sample: Signals, foreign: np.ndarray, peaks: Sequence[Peak], grid: Grid) -> Measured:
    """One sample's row of the batch's peaks, on the batch's clock. Areas are in intensity times minutes.

    The bounds follow the sample's own apex, and settle in its own valleys.
    """
    channel = np.array([peak.channel for peak in peaks])[:, None]
    times = np.array([(peak.start, peak.rt, peak.end) for peak in peaks])
    start, usual, end = np.hsplit(grid.cell(channel, times), 3)
    slack = np.rint(np.array([peak.slack for peak in peaks])[:, None] / grid.step).astype(int)

    def at(values: np.ndarray, cells: np.ndarray) -> np.ndarray:
        return values[channel, cells.clip(0, grid.size - 1)]

    def best(values: np.ndarray, allowed: np.ndarray) -> np.ndarray:
        return np.take_along_axis(cells, np.where(allowed, values, -np.inf).argmax(axis=1)[:, None], axis=1)

    reach = int((np.maximum(usual - start, end - usual) + 2 * slack).max()) + _LEEWAY
    cells = usual + np.arange(-reach, reach + 1)
    height = at(sample.height, cells)
    is_top = (height > at(sample.height, cells - 1)) & (height >= at(sample.height, cells + 1))
    is_top &= (cells > start) & (cells < end) & (np.abs(cells - usual) <= 2 * slack)
    top = np.where(is_top.any(axis=1, keepdims=True), best(height, is_top), usual)

    left = best(-height, (cells >= start + top - usual - _LEEWAY) & (cells < top))
    right = best(-height, (cells <= end + top - usual + _LEEWAY) & (cells > top))
    apex, noise = at(sample.height, top), at(sample.noise, top)
    prominence = apex - np.maximum(at(sample.height, left), at(sample.height, right))
    # A shoulder has no valley, but it bulges where a neighbour's tail would sag.
    bulge = apex - (at(sample.height, top - slack) + at(sample.height, top + slack)) / 2
    is_there = (apex > _PRESENT * noise) & (np.maximum(prominence, bulge) > noise)
    # Without a peak of its own, a weak qualifier is summed between the batch's bounds.
    left, right = np.where(is_there, left, start), np.where(is_there, right, end)
    weights = ((cells > left) & (cells < right)) + ((cells == left) | (cells == right)) / 2
    area, isotopes = ((values * weights).sum(axis=1) for values in (height, at(foreign, cells)))
    rt = grid.minutes(channel, top + _vertex(at(sample.height, top - 1), apex, at(sample.height, top + 1)))
    return Measured(
        np.where(is_there[:, 0] & (area > 0), rt[:, 0], np.nan),
        area.clip(0) * grid.step,
        isotopes / np.where(area > 0, area, np.inf),
    )
