"""What speaks for and against each lipid's peak, and the verdict that this gives in each sample."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import isnan, log, nan
from typing import NamedTuple

import numpy as np

from lipidprop.messages import join_notes
from lipidprop.workflows.mrm.interference import Channel, Crosstalk, IsotopeLink
from lipidprop.workflows.mrm.peaks.assays import Assay
from lipidprop.workflows.mrm.peaks.batch import Batch, Measured, Peak
from lipidprop.workflows.mrm.peaks.choice import Candidate, Group, apex, nearest
from lipidprop.workflows.mrm.peaks.refinement import Assignment

# RT decides between two lipids only if it makes one of them ten times as likely.
_DECISIVE = log(10)
# An isotope peak that makes up less of an area than this is not worth a flag.
_NEGLIGIBLE = 0.1
# A second peak raises a doubt at this share of the first's probability, or inside the interval at this of its size.
_RIVAL_PROBABILITY, _RIVAL_SIZE = 0.25, 0.5
_MOST_REMARKS = 3


class Finding(NamedTuple):
    verdict: str
    reason: str
    rt: float = nan
    area: float = nan


class _Objection(NamedTuple):
    text: str
    witness: Peak | None = None  # it holds only in the samples that have this peak


@dataclass
class _Case:
    """What the whole batch says of one lipid's chosen peak."""

    best: Candidate
    intruders: list[_Objection] = field(default_factory=list)
    doubts: list[_Objection] = field(default_factory=list)


class Judge:
    """Weighs the batch's evidence once, measures the peaks that matter, and then judges sample by sample."""

    def __init__(
        self,
        batch: Batch,
        channels: Sequence[Channel],
        assignment: Assignment,
        groups: dict[int, list[Group]],
    ) -> None:
        self._batch, self._channels, self._groups = batch, channels, groups
        self._assays, self._candidates = assignment
        self._owners = {channel: index for index, assay in self._assays.items() for channel in assay.channels}
        self._chosen = {index: found[0] for index, found in self._candidates.items() if found}
        self._chosen = {index: best for index, best in self._chosen.items() if not self._is_borrowed(index)}
        self._cases = {index: self._case(index) for index in self._chosen}
        wanted = [peak for best in self._chosen.values() for peak in best.group]
        for case in self._cases.values():
            wanted += [one.witness for one in (*case.intruders, *case.doubts) if one.witness]
        distinct = {(peak.channel, peak.rt): peak for peak in wanted}
        self._columns = {key: column for column, key in enumerate(distinct)}
        nothing = np.zeros((len(batch.samples), 0))
        self._measured = batch.measure(list(distinct.values())) if distinct else Measured(*[nothing] * 3)

    def chosen(self, index: int) -> Candidate | None:
        return self._chosen.get(index)

    def findings(self, index: int) -> Iterator[Finding]:
        """One for each sample."""
        assay, batch = self._assays[index], self._batch
        others = self._other_peaks(index)
        acquired = batch.acquired[:, assay.channels].tolist()
        if index not in self._cases:
            reason = join_notes(self._why_missing(index), others)
            yield from (Finding("missing", self._not_acquired(assay, has) or reason) for has in acquired)
            return
        case = self._cases[index]
        group = case.best.group
        times, areas, shares = (
            values[:, list(map(self._column, group))].tolist() for values in self._measured
        )
        usual_times = (case.best.rt + batch.drift.of_all(case.best.rt)).tolist()
        isotopes = [self._isotope_text(peak) for peak in group]
        count = {1: "its one transition", 2: "both transitions"}.get(
            len(group), f"all {len(group)} transitions"
        )
        limit = "" if assay.shows_chains else "no transition tells its chains from those of an isomer"
        sound = join_notes(f"a peak in {count}, {self._offset(assay, case.best.rt)}", limit, others)

        for sample, (rts, area, share) in enumerate(zip(times, areas, shares, strict=True)):
            usual = usual_times[sample]
            unseen = [k for k, rt in enumerate(rts) if isnan(rt)]
            absent = f"no peak in {self._label([assay.channels[k] for k in unseen])}" if unseen else ""
            if any(not assay.optional[k] or isnan(group[k].start) for k in unseen):
                reason = f"{absent} at {usual:.2f} min, where other samples have it"
                yield Finding("missing", self._not_acquired(assay, acquired[sample]) or reason)
                continue
            rt = sum(rt for rt in rts if not isnan(rt)) / (len(rts) - len(unseen))
            intruders = self._holding(case.intruders, sample) + [
                text + ("" if isnan(area[k]) else f", and gives about {min(share[k], 1):.0%} of it")
                for k, text in enumerate(isotopes)
                if text and share[k] >= _NEGLIGIBLE and k not in unseen
            ]
            doubts = self._holding(case.doubts, sample) + [f"{absent} confirms it"] * bool(unseen)
            if abs(rt - usual) > case.best.slack:
                doubts.append(f"the peak is {abs(rt - usual):.2f} min from where the other samples have it")
            verdict = "interfered" if intruders else "ambiguous" if doubts else "confirmed"
            reason = join_notes(*intruders, *doubts, others) if intruders or doubts else sound
            yield Finding(verdict, reason, rt, sum(area))

    def _column(self, peak: Peak) -> int:
        return self._columns[peak.channel, peak.rt]

    def _holding(self, objections: list[_Objection], sample: int) -> list[str]:
        times = self._measured.rt
        return [text for text, peak in objections if not peak or not isnan(times[sample, self._column(peak)])]

    def _case(self, index: int) -> _Case:
        assay, (best, *rest) = self._assays[index], self._candidates[index]
        case, claims = _Case(best), self._claims(index, best)
        for source, talks in claims.items():
            witness = self._chosen[source].group[0]
            if self._is_twin(index, source, best.rt):
                text = f"the peak fits {self._name(source)} as well, which has the same transitions"
                case.doubts.append(_Objection(text, witness))
            else:
                text = (
                    f"{self._signal(talks[0][1])} falls on this peak in {self._label([c for c, _ in talks])}"
                )
                case.intruders.append(_Objection(text, witness))
        for other in rest:
            is_likely = other.probability >= _RIVAL_PROBABILITY * best.probability
            is_large = assay.agrees(other.rt) and other.size >= _RIVAL_SIZE * best.size
            if is_likely or (is_large and not self._claims(index, other)):
                case.doubts.append(_Objection(f"the peak at {other.rt:.2f} min fits too", other.group[0]))
        if assay.expected.is_plasmalogen(best.rt):
            case.doubts.append(_Objection("its time fits the isomeric plasmalogen better"))
        if not assay.agrees(best.rt):
            case.doubts.append(
                _Objection(f"the peak is {self._offset(assay, best.rt)}, outside its interval")
            )
        if any(peak.is_cut for peak in best.group):
            case.doubts.append(
                _Objection("the acquisition window cuts the peak off, so its area is too small")
            )
        if assay.unlisted:
            products = " and ".join(f"{mz:.1f}" for mz in assay.unlisted)
            text = f"the table has no row for its product {products}, so the peak is not cross-checked"
            case.doubts.append(_Objection(text))
        return case

    def _is_borrowed(self, index: int) -> bool:
        """A peak that its qualifier does not show, and that another lipid explains, is that lipid's."""
        best = self._chosen[index]
        if all(peak.is_seen for peak in best.group):
            return False
        owners = (self._chosen[source] for source in self._claims(index, best))
        return best.group[0].isotope_share > 0.5 or any(all(p.is_seen for p in one.group) for one in owners)

    def _claims(self, index: int, candidate: Candidate) -> dict[int, list[tuple[int, Crosstalk]]]:
        """The other lipids whose signal is in these peaks, each with the channels that it is in."""
        claims: dict[int, list[tuple[int, Crosstalk]]] = {}
        assay = self._assays[index]
        for peak, talks in zip(candidate.group, assay.crosstalk, strict=True):
            for talk in talks:
                if self._lands_on(peak.channel, talk.source) is not peak:
                    continue
                # A source with no transition of its own may only have borrowed this lipid's peak.
                source = self._assays[talk.source]
                lead = assay.expected.fit(peak.rt) - source.expected.fit(peak.rt)
                if talk.isotope or not (lead >= _DECISIVE and source.is_covered_by(index)):
                    claims.setdefault(talk.source, []).append((peak.channel, talk))
        return claims

    def _lands_on(self, channel: int, source: int) -> Peak | None:
        """The peak of this channel at the time where the source was found."""
        found, peaks = self._chosen.get(source), self._batch.peaks[channel]
        if not found or not peaks:
            return None
        peak = nearest(peaks, found.rt)
        return peak if abs(peak.rt - found.rt) <= peak.slack else None

    def _is_twin(self, index: int, source: int, rt: float) -> bool:
        mine, theirs = self._assays[index], self._assays[source]
        lead = theirs.expected.fit(rt) - mine.expected.fit(rt)
        return bool(lead < _DECISIVE) and mine.is_covered_by(source) and theirs.is_covered_by(index)

    def _why_missing(self, index: int) -> str:
        assay, peaks = self._assays[index], self._batch.peaks
        if found := self._candidates[index]:
            return f"no peak in {self._label([peak.channel for peak in found[0].group if not peak.is_seen])}"
        if groups := self._groups[index]:
            rt = min(map(apex, groups), key=lambda rt: abs(rt - assay.expected.rt))
            return f"the nearest peak in all its transitions, at {rt:.2f} min, is {self._offset(assay, rt)}"
        if empty := [channel for channel in assay.channels if not peaks[channel]]:
            return f"no peak in {self._label(empty)}"
        places = [
            f"{nearest(peaks[channel], assay.expected.rt).rt:.2f} min in {self._label([channel])}"
            for channel in assay.channels
        ]
        return f"no peak is in all its transitions: the nearest are at {' and '.join(places)}"

    def _not_acquired(self, assay: Assay, acquired: list[bool]) -> str:
        absent = [channel for channel, has in zip(assay.channels, acquired, strict=True) if not has]
        return f"the file has no chromatogram of {self._label(absent)}" if absent else ""

    def _other_peaks(self, index: int) -> str:
        """What the peaks that were passed over belong to, where that is known. The nearest come first."""
        assay, best = self._assays[index], self._chosen.get(index)
        known = [
            (peak, self._signal(talk))
            for channel, talks in zip(assay.channels, assay.crosstalk, strict=True)
            for talk in talks
            if (peak := self._lands_on(channel, talk.source))
        ]
        known += [
            (peak, self._isotope_of(peak, peak.isotope_source))
            for channel in assay.channels
            for peak in self._batch.peaks[channel]
            if peak.isotope_source and peak.isotope_share > 0.5
        ]
        remarks = [
            f"the peak at {peak.rt:.2f} min in {self._label([peak.channel])} is {whose}"
            for peak, whose in sorted(known, key=lambda pair: abs(pair[0].rt - assay.expected.rt))
            if not (best and any(peak is own for own in best.group))
        ]
        return join_notes(*remarks[:_MOST_REMARKS])

    def _isotope_text(self, peak: Peak) -> str:
        if not peak.isotope_source:
            return ""
        return f"{self._isotope_of(peak, peak.isotope_source)} falls on this peak in {self._label([peak.channel])}"

    def _isotope_of(self, peak: Peak, link: IsotopeLink) -> str:
        owner = self._owners.get(link.source, -1)
        if self._lands_on(peak.channel, owner) is peak:
            return f"the M+{link.isotope} of {self._name(owner)}"
        return f"the M+{link.isotope} of a signal in {self._label([link.source])}"

    def _name(self, index: int) -> str:
        return self._assays[index].target.name

    def _signal(self, talk: Crosstalk) -> str:
        return f"the {talk.peak} of {self._name(talk.source)}" if talk.isotope else self._name(talk.source)

    def _label(self, channels: Sequence[int]) -> str:
        return " and ".join(self._channels[channel].label for channel in channels)

    @staticmethod
    def _offset(assay: Assay, rt: float) -> str:
        gap, kind = rt - assay.expected.rt, "listed" if assay.expected.is_listed else "predicted"
        return f"{abs(gap):.2f} min {'after' if gap > 0 else 'before'} the {kind} time"
