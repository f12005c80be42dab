"""Which peak of one sample is which lipid."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import isnan, log, log1p
from statistics import fmean
from typing import NamedTuple

from lipidprop.calibration.estimate import TAIL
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
        return -log(scale) - (TAIL + 1) / 2 * log1p(((rt - self.target.rt_pred) / scale) ** 2 / TAIL)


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
        self._groups = {place: self._coinciding(channels) for place, channels in peaks.items()}
        self._ranked: dict[int, list[Group]] = {}
        # Lightest first: a lipid's peak must be known before its isotopes can be told from a heavier one.
        for place in sorted(peaks, key=lambda place: assays[place].channels[0].precursor_mz):
            self._ranked[place] = self._rank(place)

    def finding(self, place: int) -> Finding:
        assay, ranked = self._assays[place], self._ranked[place]
        if not ranked:
            return Finding("missing", join_notes(self._why_missing(place), self._other_peaks(place, ())))
        best, rt = ranked[0], apex(ranked[0])
        claims = self._claims(place, best)
        rivals = [self._name(source) for source in claims if self._is_twin(place, source, rt)]
        intruders = [
            f"{self._signal(talks[0][1])} falls on this peak in {self._channels(place, [c for c, _ in talks])}"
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
        others = self._other_peaks(place, best)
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
        elsewhere = [not self._ranked[place] for place, groups in self._groups.items() if groups]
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

    def _rank(self, place: int) -> list[Group]:
        """The groups in the window, likeliest first, less those that are another lipid's isotope peaks."""
        assay = self._assays[place]
        inside = [group for group in self._groups[place] if assay.window[0] <= apex(group) <= assay.window[1]]
        own = [group for group in inside if not self._is_isotope(place, group)]
        return sorted(own or inside, key=lambda group: -assay.fit(apex(group)))

    def _is_isotope(self, place: int, group: Group) -> bool:
        claims = self._claims(place, group).values()
        return len({channel for talks in claims for channel, talk in talks if talk.isotope}) == len(group)

    def _claims(self, place: int, group: Group) -> dict[int, list[tuple[int, Crosstalk]]]:
        """The other lipids whose signal is in these peaks, each with the channels that it is in."""
        claims: dict[int, list[tuple[int, Crosstalk]]] = {}
        for channel, peak in enumerate(group):
            for talk in self._assays[place].crosstalk[channel]:
                if self._lands_on(place, channel, talk) is peak and self._counts(place, talk, peak):
                    claims.setdefault(talk.source, []).append((channel, talk))
        return claims

    def _lands_on(self, place: int, channel: int, talk: Crosstalk) -> Peak | None:
        """The peak of this channel at the time where the source was found."""
        found, peaks = self._ranked.get(talk.source), self._peaks[place][channel]
        if not found or not peaks:
            return None
        peak = _nearest(peaks, apex(found[0]))
        return peak if abs(peak.rt - apex(found[0])) <= self._slack else None

    def _counts(self, place: int, talk: Crosstalk, peak: Peak) -> bool:
        source, theirs = self._assays[talk.source], self._ranked[talk.source][0]
        if not talk.isotope:
            # A source with no transition of its own may only have borrowed this lipid's peak.
            is_less_likely = self._assays[place].fit(peak.rt) - source.fit(peak.rt) >= _DECISIVE
            return not (is_less_likely and self._covers(place, talk.source))
        areas = [
            their.area
            for channel, their in zip(source.channels, theirs, strict=True)
            if abs(channel.product_mz - talk.product_mz) < 0.5
        ]
        return not areas or isnan(areas[0] + peak.area) or talk.share * areas[0] >= _NEGLIGIBLE * peak.area

    def _covers(self, source: int, place: int) -> bool:
        """Whether the source itself, not its isotopes, shows in every channel of the lipid."""
        channels = self._assays[place].crosstalk
        return all(any(talk.source == source and not talk.isotope for talk in talks) for talks in channels)

    def _is_twin(self, place: int, source: int, rt: float) -> bool:
        lead = self._assays[source].fit(rt) - self._assays[place].fit(rt)
        return lead < _DECISIVE and self._covers(source, place) and self._covers(place, source)

    def _why_missing(self, place: int) -> str:
        assay, channels = self._assays[place], self._peaks[place]
        if groups := self._groups[place]:
            rt = max(map(apex, groups), key=assay.fit)
            return f"the nearest peak in all its transitions, at {rt:.2f} min, is {self._offset(assay, rt)}"
        if empty := [channel for channel, peaks in enumerate(channels) if not peaks]:
            return f"no peak in {self._channels(place, empty)}"
        nearest = [
            f"{_nearest(peaks, assay.target.rt_pred).rt:.2f} min in {self._channels(place, [channel])}"
            for channel, peaks in enumerate(channels)
        ]
        return f"no peak is in all its transitions: the nearest are at {' and '.join(nearest)}"

    def _other_peaks(self, place: int, chosen: Group) -> str:
        """What the peaks that were passed over belong to, where that is known."""
        remarks = [
            f"the peak at {peak.rt:.2f} min in {self._channels(place, [channel])} is {self._signal(talk)}"
            for channel, talks in enumerate(self._assays[place].crosstalk)
            for talk in talks
            if (peak := self._lands_on(place, channel, talk)) and not (chosen and peak is chosen[channel])
        ]
        return join_notes(*remarks[:3])

    def _name(self, place: int) -> str:
        return self._assays[place].target.name

    def _signal(self, talk: Crosstalk) -> str:
        return f"the {talk.peak} of {self._name(talk.source)}" if talk.isotope else self._name(talk.source)

    def _channels(self, place: int, numbers: Sequence[int]) -> str:
        channels = [self._assays[place].channels[number] for number in numbers]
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
