"""Which peak of one sample is which lipid."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import isnan, log, log1p
from statistics import fmean
from typing import NamedTuple

from lipidprop.calibration.estimate import DEGREES_OF_FREEDOM
from lipidprop.messages import join_notes
from lipidprop.workflows.mrm.interference import Channel, Crosstalk
from lipidprop.workflows.mrm.targets import Target

# RT decides between two explanations only if it makes one of them ten times as likely.
_DECISIVE = log(10)
# An isotope peak that makes up less of an area than this is not worth a flag.
_NEGLIGIBLE = 0.1
_FEWEST_TO_JUDGE = 4


class Peak(NamedTuple):
    rt: float
    area: float


# One peak for each transition of a lipid.
Group = tuple[Peak, ...]


@dataclass(frozen=True)
class Assay:
    """A lipid as the method measures it."""

    target: Target
    channels: tuple[Channel, ...]
    crosstalk: tuple[tuple[Crosstalk, ...], ...]  # from the other lipids, for each channel
    unlisted: tuple[float, ...]  # product m/z that it should have, of which nothing is known
    shows_chains: bool  # False if the name says more of the chains than the transitions can
    interval: tuple[float, float]  # where a peak agrees with the prediction
    window: tuple[float, float]  # where it still could be the lipid

    def agrees(self, rt: float) -> bool:
        return self.interval[0] <= rt <= self.interval[1]

    def fit(self, rt: float) -> float:
        """The log density of the prediction at this time."""
        scale = self.target.rt_scale
        return -log(scale) - (DEGREES_OF_FREEDOM + 1) / 2 * log1p(
            ((rt - self.target.rt_pred) / scale) ** 2 / DEGREES_OF_FREEDOM
        )


class Finding(NamedTuple):
    verdict: str
    reason: str
    group: Group = ()


def apex(group: Group) -> float:
    return fmean(peak.rt for peak in group)


class Sample:
    """`peaks` has, for each lipid, the peaks in each of its channels. Apexes within `slack` minutes coincide."""

    def __init__(
        self, assays: Mapping[int, Assay], peaks: Mapping[int, Sequence[Sequence[Peak]]], slack: float
    ) -> None:
        self._assays, self._peaks, self._slack = assays, peaks, slack
        self._groups = {index: self._coinciding(channels) for index, channels in peaks.items()}
        self._ranked: dict[int, list[Group]] = {}
        # Lightest first: a lipid's peak must be known before its isotopes can be told from a heavier one.
        for index in sorted(peaks, key=lambda index: assays[index].channels[0].precursor_mz):
            self._ranked[index] = self._rank(index)

    def finding(self, index: int) -> Finding:
        assay, ranked = self._assays[index], self._ranked[index]
        if not ranked:
            return Finding("missing", join_notes(self._why_missing(index), self._other_peaks(index, ())))
        best, rt = ranked[0], apex(ranked[0])
        claims = self._claims(index, best)
        rivals = [self._name(source) for source in claims if self._is_twin(index, source, rt)]
        intruders = [
            f"{self._signal(talks[0][1])} falls on this peak in {self._channels(index, [c for c, _ in talks])}"
            for source, talks in claims.items()
            if self._name(source) not in rivals
        ]
        doubts = [f"the peak fits {name} as well, which has the same transitions" for name in rivals]
        doubts += [
            f"the peak at {apex(other):.2f} min fits too"
            for other in ranked[1:]
            if assay.agrees(apex(other)) or assay.fit(rt) - assay.fit(apex(other)) < _DECISIVE
        ]
        if not assay.agrees(rt):
            doubts.append(f"the peak is {self._offset(assay, rt)}, outside its interval")
        if assay.unlisted:
            products = " and ".join(f"{mz:.1f}" for mz in assay.unlisted)
            doubts.append(
                f"the table has no row for its product {products}, so the peak is not cross-checked"
            )
        others = self._other_peaks(index, best)
        if intruders or doubts:
            return Finding(
                "interfered" if intruders else "ambiguous", join_notes(*intruders, *doubts, others), best
            )
        where = {1: "its one transition", 2: "both transitions"}.get(
            len(best), f"all {len(best)} transitions"
        )
        limit = "" if assay.shows_chains else "no transition tells its chains from those of an isomer"
        return Finding(
            "confirmed", join_notes(f"a peak in {where}, {self._offset(assay, rt)}", limit, others), best
        )

    def share_elsewhere(self) -> float:
        """Of the lipids with a peak in all transitions, the share that have none in their window."""
        elsewhere = [not self._ranked[index] for index, groups in self._groups.items() if groups]
        return fmean(elsewhere) if len(elsewhere) >= _FEWEST_TO_JUDGE else 0.0

    def _coinciding(self, channels: Sequence[Sequence[Peak]]) -> list[Group]:
        """The sets of peaks that line up in all channels. The tightest come first, and use each peak once."""
        if not all(channels):
            return []
        options = {
            tuple(_nearest(peaks, anchor.rt) for peaks in channels): None
            for own in channels
            for anchor in own
        }
        groups: list[Group] = []
        for group in sorted(options, key=_spread):
            is_free = not any(
                mine is used for other in groups for mine, used in zip(group, other, strict=True)
            )
            if is_free and _spread(group) <= self._slack:
                groups.append(group)
        return groups

    def _rank(self, index: int) -> list[Group]:
        """The groups in the window, likeliest first, less those that are another lipid's isotope peaks."""
        assay = self._assays[index]
        inside = [group for group in self._groups[index] if assay.window[0] <= apex(group) <= assay.window[1]]
        own = [group for group in inside if not self._is_isotope(index, group)]
        return sorted(own or inside, key=lambda group: -assay.fit(apex(group)))

    def _is_isotope(self, index: int, group: Group) -> bool:
        claims = self._claims(index, group).values()
        return len({channel for talks in claims for channel, talk in talks if talk.isotope}) == len(group)

    def _claims(self, index: int, group: Group) -> dict[int, list[tuple[int, Crosstalk]]]:
        """The other lipids whose signal is in these peaks, each with the channels that it is in."""
        claims: dict[int, list[tuple[int, Crosstalk]]] = {}
        for channel, peak in enumerate(group):
            for talk in self._assays[index].crosstalk[channel]:
                if self._lands_on(index, channel, talk) is peak and self._counts(index, talk, peak):
                    claims.setdefault(talk.source, []).append((channel, talk))
        return claims

    def _lands_on(self, index: int, channel: int, talk: Crosstalk) -> Peak | None:
        """The peak of this channel at the time where the source was found."""
        found, peaks = self._ranked.get(talk.source), self._peaks[index][channel]
        if not found or not peaks:
            return None
        peak = _nearest(peaks, apex(found[0]))
        return peak if abs(peak.rt - apex(found[0])) <= self._slack else None

    def _counts(self, index: int, talk: Crosstalk, peak: Peak) -> bool:
        source, theirs = self._assays[talk.source], self._ranked[talk.source][0]
        if not talk.isotope:
            # A source with no transition of its own may only have borrowed this lipid's peak.
            is_less_likely = self._assays[index].fit(peak.rt) - source.fit(peak.rt) >= _DECISIVE
            return not (is_less_likely and self._covers(index, talk.source))
        areas = [
            their.area
            for channel, their in zip(source.channels, theirs, strict=True)
            if abs(channel.product_mz - talk.product_mz) < 0.5
        ]
        return not areas or isnan(areas[0] + peak.area) or talk.share * areas[0] >= _NEGLIGIBLE * peak.area

    def _covers(self, source: int, index: int) -> bool:
        """Whether the source itself, not its isotopes, shows in every channel of the lipid."""
        channels = self._assays[index].crosstalk
        return all(any(talk.source == source and not talk.isotope for talk in talks) for talks in channels)

    def _is_twin(self, index: int, source: int, rt: float) -> bool:
        lead = self._assays[source].fit(rt) - self._assays[index].fit(rt)
        return lead < _DECISIVE and self._covers(source, index) and self._covers(index, source)

    def _why_missing(self, index: int) -> str:
        assay, channels = self._assays[index], self._peaks[index]
        if groups := self._groups[index]:
            rt = max(map(apex, groups), key=assay.fit)
            return f"the nearest peak in all its transitions, at {rt:.2f} min, is {self._offset(assay, rt)}"
        if empty := [channel for channel, peaks in enumerate(channels) if not peaks]:
            return f"no peak in {self._channels(index, empty)}"
        nearest = [
            f"{_nearest(peaks, assay.target.rt_pred).rt:.2f} min in {self._channels(index, [channel])}"
            for channel, peaks in enumerate(channels)
        ]
        return f"no peak is in all its transitions: the nearest are at {' and '.join(nearest)}"

    def _other_peaks(self, index: int, chosen: Group) -> str:
        """What the peaks that were passed over belong to, where that is known."""
        remarks = [
            f"the peak at {peak.rt:.2f} min in {self._channels(index, [channel])} is {self._signal(talk)}"
            for channel, talks in enumerate(self._assays[index].crosstalk)
            for talk in talks
            if (peak := self._lands_on(index, channel, talk)) and not (chosen and peak is chosen[channel])
        ]
        return join_notes(*remarks[:3])

    def _name(self, index: int) -> str:
        return self._assays[index].target.name

    def _signal(self, talk: Crosstalk) -> str:
        return f"the {talk.peak} of {self._name(talk.source)}" if talk.isotope else self._name(talk.source)

    def _channels(self, index: int, numbers: Sequence[int]) -> str:
        channels = [self._assays[index].channels[number] for number in numbers]
        return " and ".join(f"{channel.precursor_mz:.1f} > {channel.product_mz:.1f}" for channel in channels)

    @staticmethod
    def _offset(assay: Assay, rt: float) -> str:
        gap = rt - assay.target.rt_pred
        return f"{abs(gap):.2f} min {'after' if gap > 0 else 'before'} the predicted time"


def _nearest(peaks: Sequence[Peak], rt: float) -> Peak:
    return min(peaks, key=lambda peak: abs(peak.rt - rt))


def _spread(group: Group) -> float:
    # Rounded, so that 16.78 - 16.68 is 0.1.
    return round(max(peak.rt for peak in group) - min(peak.rt for peak in group), 6)
