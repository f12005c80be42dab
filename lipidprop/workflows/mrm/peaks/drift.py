"""How much later than the rest of its batch each injection elutes, along the run.

Every pairing of a sample's peak with a reference peak of the same channel votes for its difference in time.
True pairs agree and false ones scatter, so the drift is the mode of the votes. No lipid need be known.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

# The tallest peaks of each channel serve as landmarks.
LANDMARKS = 3
_RANK_WEIGHTS = np.array([1.0, 0.7, 0.5])
# Beyond this it is another method, and no drift.
_LARGEST_MIN = 1.5
_KNOTS = 12
_CHANNELS_FOR_A_KNOT = 8
# One channel alone cannot tell drift from a different peak.
_FEWEST_VOTES = 2
_AGREEING_SHARE = 0.4
_BINS_IN_SLACK = 4


@dataclass(frozen=True)
class Drift:
    knots: np.ndarray  # minutes
    shifts: np.ndarray  # samples by knots

    def at(self, sample: int, minutes: np.ndarray | float) -> np.ndarray:
        return np.interp(minutes, self.knots, self.shifts[sample])

    def of_all(self, minutes: float) -> np.ndarray:
        """Each sample's shift at one time."""
        place = float(np.interp(minutes, self.knots, np.arange(len(self.knots))))
        before, after = self.shifts[:, int(place)], self.shifts[:, int(np.ceil(place))]
        return before + (place % 1) * (after - before)

    def removed(self, sample: int, minutes: np.ndarray) -> np.ndarray:
        """A sample's own times on the batch's clock."""
        return minutes - np.interp(minutes, self.knots + self.shifts[sample], self.shifts[sample])


def follow_drift(landmarks: np.ndarray, slack: float) -> Drift:
    """`landmarks` has apex times by sample, channel and rank, and NaN for none. The median sample is at 0."""
    seen = np.isfinite(landmarks[:, :, 0])
    if not seen.any():
        return Drift(np.zeros(1), np.zeros((len(landmarks), 1)))
    knots = np.unique(np.quantile(landmarks[:, :, 0][seen], np.linspace(0, 1, 2 * _KNOTS)))
    shifts = np.full((len(landmarks), len(knots)), np.nan)
    reference = np.full(landmarks.shape[1:], np.nan)
    # The richest sample comes first, since a blank makes a poor reference. Later ones add channels that it lacks.
    for rank, sample in enumerate(np.argsort(-seen.sum(axis=1), kind="stable")):
        shifts[sample] = _shifts(landmarks[sample], reference, knots, slack) if rank else 0.0
        new = seen[sample] & np.isnan(reference[:, 0])
        if np.isfinite(shifts[sample, 0]):
            reference[new] = landmarks[sample, new] - np.interp(landmarks[sample, new], knots, shifts[sample])
    middle = np.nanmedian(shifts, axis=0)
    shifts = np.nan_to_num(shifts - middle)
    knots = np.maximum.accumulate(knots + middle)
    # Drift may stretch the run, but never turn it round.
    return Drift(knots, np.maximum.accumulate(shifts + knots / 2, axis=1) - knots / 2)


def _shifts(times: np.ndarray, reference: np.ndarray, knots: np.ndarray, slack: float) -> np.ndarray | float:
    shared = np.flatnonzero(np.isfinite(times[:, 0] + reference[:, 0]))
    shared = shared[np.argsort(reference[shared, 0])]
    votes = times[shared, :, None] - reference[shared, None, :]
    overall, _ = _mode(votes, 0.0, slack)
    places, shifts = [], []
    for part in np.array_split(
        np.arange(len(shared)), np.clip(len(shared) // _CHANNELS_FOR_A_KNOT, 1, _KNOTS)
    ):
        shift, agrees = _mode(votes[part], overall, slack)
        if agrees.sum() >= max(_FEWEST_VOTES, _AGREEING_SHARE * len(part)):
            places.append(np.median(reference[shared[part][agrees], 0]))
            shifts.append(shift)
    if places:
        return np.interp(knots, places, shifts)
    # A few lipids far apart may each have drifted by another amount. Their tallest peaks then give a trend.
    tallest, when = votes[:, 0, 0], reference[shared, 0]
    if len(shared) > _FEWEST_VOTES and np.ptp(when) > 0 and np.abs(tallest).max() < _LARGEST_MIN:
        line = np.polynomial.Polynomial.fit(when, tallest, 1)
        if np.abs(line(when) - tallest).max() < slack:
            return line(knots)
    return np.nan


def _mode(votes: np.ndarray, expected: float, slack: float) -> tuple[float, np.ndarray]:
    """The likeliest shift, and which channels agree with it. Of equals, the one nearest `expected` wins."""
    step = slack / _BINS_IN_SLACK
    half = int(_LARGEST_MIN / step) + 1
    usable = np.abs(votes) < _LARGEST_MIN
    weights = np.broadcast_to(np.outer(_RANK_WEIGHTS, _RANK_WEIGHTS), votes.shape)[usable]
    counts = np.bincount(np.rint(votes[usable] / step).astype(int) + half, weights, 2 * half + 1)
    shifts = step * np.arange(-half, half + 1)
    density = gaussian_filter1d(counts.astype(float), _BINS_IN_SLACK / 2)
    mode = shifts[np.argmax(density / (1 + np.abs(shifts - expected) / _LARGEST_MIN))]
    near = np.abs(votes - mode) <= slack
    return float(np.median(votes[near])) if near.any() else expected, near.any(axis=(1, 2))
