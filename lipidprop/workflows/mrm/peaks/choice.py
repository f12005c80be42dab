"""Which of a batch's peaks is which lipid.

    P(peak | lipid) ∝ t((rt - expected) / scale) · own area · Π penalties

That is the chance that an ion of the trace, drawn at random, is the lipid's and lies in this peak.
The own area is what isotopes of lighter channels leave. Lipids that could pass for each other are assigned
jointly, and a lipid's probabilities are the marginals of that joint distribution.
"""

from collections.abc import Mapping, Sequence
from math import exp, isnan, log
from statistics import fmean, geometric_mean
from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from lipidprop.workflows.mrm.peak_marks import are_other_peaks, elutes_first, peak_mark
from lipidprop.workflows.mrm.peaks.assays import Assay
from lipidprop.workflows.mrm.peaks.batch import Peak

# A measured isotope ratio can exceed the calculated one by this factor, as when the source saturates.
# A rest within that error counts by the second figure.
_ISOTOPE_EXCESS, _DOUBTFUL_REST = 1.3, 0.25
# The share of another's signal that a lipid is credited with where it would be hidden under it.
_HIDDEN = 0.02
# The odds of a qualifier that shows nothing, and of peaks a and b that are one peak or in the wrong order.
_UNSEEN, _DISORDER = 0.05, 0.0001
_MOST_CANDIDATES, _BEAM = 6, 200

# One peak for each transition of a lipid.
Group = tuple[Peak, ...]


class Candidate(NamedTuple):
    group: Group
    rt: float
    size: float  # its own area, over the largest in the window
    probability: float = 0.0

    @property
    def slack(self) -> float:
        return max(peak.slack for peak in self.group)

    @property
    def is_isotope(self) -> bool:
        return all(_ISOTOPE_EXCESS * peak.isotope_share >= 1 for peak in self.group if peak.is_seen)

    def coincides(self, other: "Candidate") -> bool:
        return abs(self.rt - other.rt) <= min(self.slack, other.slack) / 2


def apex(group: Group) -> float:
    return fmean(peak.rt for peak in group if peak.is_seen)


def coeluting(assay: Assay, peaks: Sequence[Sequence[Peak]], *, allow_unseen: bool) -> list[Group]:
    """The sets of peaks that line up in the lipid's channels. The tightest come first, and use each peak once."""
    channels = [peaks[channel] for channel in assay.channels]
    groups: list[Group] = []
    if all(channels):
        options = {
            tuple(nearest(own, anchor.rt) for own in channels): None for own in channels for anchor in own
        }
        for group in sorted(options, key=_spread):
            is_free = not any(
                mine is used for other in groups for mine, used in zip(group, other, strict=True)
            )
            if is_free and _spread(group) <= max(peak.slack for peak in group):
                groups.append(group)
    for lead in channels[0] if allow_unseen else ():
        if not any(group[0] is lead for group in groups):
            group = tuple(_beside(lead, channel, peaks[channel]) for channel in assay.channels)
            if all(peak.is_seen or optional for peak, optional in zip(group, assay.optional, strict=True)):
                groups.append(group)
    return groups


def nearest(peaks: Sequence[Peak], rt: float) -> Peak:
    return min(peaks, key=lambda peak: abs(peak.rt - rt))


def _beside(lead: Peak, channel: int, peaks: Sequence[Peak]) -> Peak:
    if peaks and abs((peak := nearest(peaks, lead.rt)).rt - lead.rt) <= lead.slack:
        return peak
    return Peak(channel, lead.rt, 0.0, lead.slack, lead.start, lead.end, is_seen=False)


def _spread(group: Group) -> float:
    # Rounded, so that 16.78 - 16.68 is 0.1.
    return round(max(peak.rt for peak in group) - min(peak.rt for peak in group), 6)


def sized(groups: Sequence[Group]) -> list[Candidate]:
    """Each group with its size. Without areas, all are alike but the isotope peaks."""

    def own(group: Group, least: float) -> float:
        seen = [peak for peak in group if peak.is_seen]
        # A channel that isotopes fill says nothing against a peak that has another channel to itself.
        share = min(peak.isotope_share for peak in seen)
        left = max(least, 1 - _ISOTOPE_EXCESS * share, _DOUBTFUL_REST * (1 - share))
        areas = [1.0 if isnan(peak.area) else peak.area for peak in seen]
        return left * (geometric_mean(areas) if is_whole else areas[0])

    is_whole = all(peak.is_seen for group in groups for peak in group)
    largest = max((own(group, 0.0) for group in groups), default=0.0)
    sizes = [max(own(group, 0.0), min(own(group, _HIDDEN), largest or np.inf)) for group in groups]
    return [
        Candidate(group, apex(group), size / max(sizes)) for group, size in zip(groups, sizes, strict=True)
    ]


def choose(assays: Mapping[int, Assay], groups: Mapping[int, Sequence[Group]]) -> dict[int, list[Candidate]]:
    """For each lipid the candidates in its window, with their probabilities. The chosen one is first."""
    options: dict[int, list[Candidate]] = {}
    for index, assay in assays.items():
        inside = sized(
            [group for group in groups[index] if assay.window[0] <= apex(group) <= assay.window[1]]
        )
        inside = _own_peaks_first(assay, inside)
        options[index] = sorted(inside, key=lambda one: -_log_weight(assay, one))[:_MOST_CANDIDATES]
    rivals = DisjointSet(index for index in assays if options[index])
    for index in list(rivals):
        for talk in assays[index].crosstalk[0]:
            if talk.source in rivals and any(_covered(assays, options, index, talk.source)):
                rivals.merge(index, talk.source)
    for members in rivals.subsets():
        options |= _jointly(sorted(members, key=lambda index: assays[index].expected.rt), assays, options)
    return options


def _own_peaks_first(assay: Assay, candidates: list[Candidate]) -> list[Candidate]:
    """There is little reason to suppose a lipid hidden under isotopes, if a peak of its own is in its interval."""
    own = max((one.size for one in candidates if not one.is_isotope and assay.agrees(one.rt)), default=0.0)
    return [
        one._replace(size=one.size * _HIDDEN) if one.is_isotope and one.size < own else one
        for one in candidates
    ]


def _covered(
    assays: Mapping[int, Assay], options: Mapping[int, list[Candidate]], index: int, source: int
) -> list[bool]:
    """For each of a lipid's candidates, whether it could be the source's peak."""
    return [assays[index].is_covered_by(source, one.group) for one in options[index]]


def _log_weight(assay: Assay, candidate: Candidate) -> float:
    unseen = sum(not peak.is_seen for peak in candidate.group)
    return float(assay.expected.fit(candidate.rt)) + log(candidate.size) + unseen * log(_UNSEEN)


def _jointly(
    members: list[int], assays: Mapping[int, Assay], options: Mapping[int, list[Candidate]]
) -> dict[int, list[Candidate]]:
    """A beam search over the members' peaks. It is exact for up to three lipids."""
    picks, scores = np.zeros((1, 0), int), np.zeros(1)
    for depth, index in enumerate(members):
        own = np.array([_log_weight(assays[index], one) for one in options[index]])
        if not any(_are_siblings(assays[index], assays[other]) for other in members):
            own += _unlisted_sibling(assays[index], options[index], own)
        extended = scores[:, None] + own
        for column, other in enumerate(members[:depth]):
            mine, theirs = _covered(assays, options, index, other), _covered(assays, options, other, index)
            if any(mine) or any(theirs):
                pairs = [
                    [_pair(assays[other], a, assays[index], b) for b in options[index]]
                    for a in options[other]
                ]
                extended += (np.array(pairs) * np.logical_or.outer(theirs, mine))[picks[:, column]]
        kept = np.argsort(-extended, axis=None, kind="stable")[: _BEAM * _MOST_CANDIDATES]
        rows, last = np.unravel_index(kept, extended.shape)
        picks, scores = np.column_stack([picks[rows], last]), extended[rows, last]
    weights = np.exp(scores - scores[0])
    chosen = {}
    for column, index in enumerate(members):
        shares = np.bincount(picks[:, column], weights, len(options[index])) / weights.sum()
        order = sorted(range(len(shares)), key=lambda k: (k != picks[0, column], -shares[k]))
        chosen[index] = [options[index][k]._replace(probability=float(shares[k])) for k in order]
    return chosen


def _are_siblings(one: Assay, other: Assay) -> bool:
    a, b = one.target, other.target
    return a.entry.lipid == b.entry.lipid and are_other_peaks(a.name, b.name)


def _unlisted_sibling(assay: Assay, options: Sequence[Candidate], log_weights: np.ndarray) -> np.ndarray:
    """Peak a has a peak b after it, and b an a before it, listed or not. The log weight of finding that one."""
    letter = peak_mark(assay.target.name)
    if len(letter) != 1 or letter.isdigit():
        return np.zeros(len(options))
    times, sizes = np.array([(one.rt, one.size) for one in options]).T
    is_beyond = times > times[:, None] if letter == "a" else times < times[:, None]
    weights = np.exp(log_weights)
    return np.log(is_beyond @ weights + weights * np.minimum(1.0, _HIDDEN / sizes))


def _pair(one: Assay, its: Candidate, other: Assay, theirs: Candidate) -> float:
    """The log penalty of two rivals' peaks together. A peak's size speaks for only one lipid."""
    names = one.target.name, other.target.name
    are_siblings = _are_siblings(one, other)
    if its.coincides(theirs):
        return log(_DISORDER) if are_siblings else min(0.0, log(_HIDDEN / min(its.size, theirs.size)))
    return log(_DISORDER) if are_siblings and elutes_first(*names) == (its.rt > theirs.rt) else 0.0


def support(assay: Assay, candidates: Sequence[Candidate], shifts: np.ndarray) -> np.ndarray:
    """For each shift of the expected time, how well some large peak fits it: 1 for the largest, dead on."""
    top = exp(assay.expected.fit(assay.expected.rt))
    fits = (one.size * np.exp(assay.expected.fit(one.rt - shifts)) for one in candidates)
    return sum(fits, np.zeros(len(shifts))) / top
