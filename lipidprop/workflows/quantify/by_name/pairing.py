"""Which standard, and which of that standard's peaks, each peak is divided by."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from lipidprop.chem.lipid import Lipid
from lipidprop.workflows.entries import read_entry
from lipidprop.workflows.quantify.by_name.peaks import Peak, may_be_same
from lipidprop.workflows.quantify.standards import InternalStandard, nearest_standard

# "TG 48:2 [-16:0]" or "TAG48:2-FA16:0" is measured by the loss of one chain, and responds unlike "TG 48:2".
_CHAIN_LOSS = re.compile(r"[\[(] ?(?:-|NL)[ -]?\d+:\d|[-_ ](?:FA|NL) ?\d+:\d")


@dataclass(frozen=True)
class Pair:
    standard: InternalStandard | None = None
    row: int | None = None  # of the standard's peak; None if the table has none
    notes: list[str] = field(default_factory=list)


class _Differences(NamedTuple):
    """In what two peaks were measured differently, the gravest first."""

    polarity: bool
    method: bool
    ion: bool
    fragment: bool


def _differences(one: Peak, other: Peak) -> _Differences:
    return _Differences(
        polarity=bool(one.polarity and other.polarity and one.polarity != other.polarity),
        method=one.method != other.method,
        ion=bool(one.ion and other.ion and one.ion != other.ion),
        fragment=bool(_CHAIN_LOSS.search(one.name)) != bool(_CHAIN_LOSS.search(other.name)),
    )


class Pairing:
    def __init__(
        self, peaks: Sequence[Peak], areas: np.ndarray, standards: Sequence[InternalStandard]
    ) -> None:
        self._peaks, self._sizes = peaks, np.nansum(areas, axis=1)
        self._rows = {standard: _rows_of(standard, peaks) for standard in standards}
        self._standard_at = {row: standard for standard, rows in self._rows.items() for row in rows}

    def is_standard(self, row: int) -> bool:
        return row in self._standard_at

    def pair(self, row: int, override: InternalStandard | None) -> Pair:
        """By the override, else as the table says, else with the nearest standard of the class."""
        peak = self._peaks[row]
        if standard := override or self._standard_at.get(row):
            return self._with(row, standard)
        if name := peak.stated.standard:
            if standard := self._named(name):
                return self._with(row, standard)
            return Pair(notes=[f"its standard {name} has no concentration in the list of standards"])
        if peak.lipid is None:
            return Pair(notes=[peak.error])
        of_class = [s for s in self._rows if s.lipid.lipid_class == peak.lipid.lipid_class]
        standard = nearest_standard(peak.lipid, self._most_alike(peak, peak.lipid, of_class))
        if standard:
            return self._with(row, standard)
        if any(self._sizes[self._rows[standard]].any() for standard in of_class):
            return Pair(notes=["its class's standard was not measured in this polarity"])
        if standard := nearest_standard(peak.lipid, of_class):
            return Pair(standard)
        return Pair(notes=["its class has no standard"])

    def _named(self, name: str) -> InternalStandard | None:
        lipid = read_entry(name).lipid
        by_spelling = (s for s in self._rows if s.spelling.casefold() == name.casefold())
        by_lipid = (s for s in self._rows if lipid and may_be_same(s.lipid, lipid))
        return next(by_spelling, None) or next(by_lipid, None)

    def _most_alike(
        self, peak: Peak, lipid: Lipid, standards: Sequence[InternalStandard]
    ) -> list[InternalStandard]:
        """Of the standards with a peak in its polarity, those measured most like it; of them an ether for an ether."""
        rank = {}
        for standard in standards:
            found = [
                _differences(peak, self._peaks[row]) for row in self._rows[standard] if self._sizes[row] > 0
            ]
            if found and not min(found).polarity:
                rank[standard] = (min(found), bool(standard.lipid.ethers) != bool(lipid.ethers))
        return [standard for standard in rank if rank[standard] == min(rank.values())]

    def _with(self, row: int, standard: InternalStandard) -> Pair:
        peak, rows = self._peaks[row], self._rows[standard]
        if not rows:
            return Pair(standard)
        named = [r for r in rows if self._peaks[r].name == peak.stated.standard and row not in rows]
        differences = {r: _differences(peak, self._peaks[r]) for r in named or rows}
        best = [r for r in differences if differences[r] == min(differences.values())]
        chosen = max(best, key=lambda r: self._sizes[r])
        other, (polarity, method, ion, _) = self._peaks[chosen], differences[chosen]
        notes = {
            f"the largest of its standard's {len(best)} peaks was taken": len(best) > 1,
            f"its standard was measured as {other.ion or other.polarity}": ion or polarity,
            "its standard is from another table": method,
            f"its standard's area is from {other.stated.transitions} transition(s), and its own from "
            f"{peak.stated.transitions}": other.stated.transitions != peak.stated.transitions,
        }
        return Pair(standard, chosen, [note for note, holds in notes.items() if holds])


def _rows_of(standard: InternalStandard, peaks: Sequence[Peak]) -> list[int]:
    """An unlabelled standard's isomers may be in the sample, so a peak of its very name comes first."""
    rows = [row for row, peak in enumerate(peaks) if peak.lipid and may_be_same(peak.lipid, standard.lipid)]
    exact = [row for row in rows if str(peaks[row].lipid) == standard.lipid.name]
    return rows if standard.lipid.labelled else exact or rows
