"""The named peaks of all of a study's tables, each with the lipid that its name stands for."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lipidprop.chem.ions.adducts import Adduct
from lipidprop.chem.ions.ion_choice import adduct_at
from lipidprop.chem.lipid import Lipid
from lipidprop.io.areas.peaks import NamedPeak, PeakAreas, read_peak_areas
from lipidprop.io.tables.table import Table
from lipidprop.workflows.entries import read_entry


@dataclass(frozen=True)
class Peak:
    stated: NamedPeak
    lipid: Lipid | None
    ion: Adduct | None  # as stated, else as its m/z shows
    error: str  # why there is no lipid
    method: int  # which of several tables of the same samples it is from, such as one for each polarity

    @property
    def name(self) -> str:
        return self.stated.name or self.stated.smiles

    @property
    def polarity(self) -> str:
        return self.stated.polarity or (self.ion.polarity if self.ion else "")


def read_peaks(tables: Sequence[Table], samples: str | Sequence[str] | None) -> tuple[list[Peak], PeakAreas]:
    """Tables of other samples add columns to the same peaks, and tables of the same samples add peaks."""
    parts = [read_peak_areas(table, samples=samples) for table in tables]
    column_of = {name: n for n, name in enumerate(dict.fromkeys(s for part in parts for s in part.samples))}
    peaks: list[Peak] = []
    row_of: dict[object, int] = {}
    places = []
    for part, method in zip(parts, _methods(parts), strict=True):
        seen: Counter[object] = Counter()
        rows = []
        for peak in part.peaks:
            key = (
                method,
                peak.name,
                peak.smiles,
                peak.adduct,
                peak.polarity,
                peak.standard,
                peak.transitions,
            )
            seen[key] += 1
            rows.append(row_of.setdefault((key, seen[key]), len(peaks)))
            if rows[-1] == len(peaks):
                peaks.append(_identified(peak, method))
        places.append(np.ix_(rows, [column_of[name] for name in part.samples]))

    def joined(arrays: list[np.ndarray], empty: float) -> np.ndarray:
        whole = np.full((len(peaks), len(column_of)), empty, arrays[0].dtype)
        for place, array in zip(places, arrays, strict=True):
            whole[place] = array
        return whole

    return peaks, PeakAreas(
        peaks=[peak.stated for peak in peaks],
        samples=list(column_of),
        areas=joined([part.areas for part in parts], np.nan),
        is_partial=joined([part.is_partial for part in parts], False),
        verdicts=joined([part.verdicts for part in parts], 0),
        has_verdicts=any(part.has_verdicts for part in parts),
        sample_types={name: kind for part in parts for name, kind in part.sample_types.items()},
    )


def _methods(parts: Sequence[PeakAreas]) -> list[int]:
    """Each table joins the first method that has none of its samples yet."""
    measured: list[set[str]] = [set() for _ in parts]
    methods = []
    for part in parts:
        methods.append(next(n for n, samples in enumerate(measured) if samples.isdisjoint(part.samples)))
        measured[methods[-1]].update(part.samples)
    return methods


def _identified(peak: NamedPeak, method: int) -> Peak:
    entry = read_entry(peak.name, peak.smiles, peak.adduct, mz=peak.mz)
    # An adduct that cannot be read may hold a label, which would make the peak another lipid's.
    lipid = None if entry.error else entry.lipid
    ion = entry.ion or (adduct_at(lipid.lipid_class, lipid.mass, peak.mz) if lipid else None)
    if ion and not entry.ion and peak.polarity not in ("", ion.polarity):
        ion = None
    return Peak(peak, lipid, ion, entry.error, method)


def may_be_same(one: Lipid, other: Lipid) -> bool:
    """PC 34:0 may be PC 17:0/17:0, but PC 16:0_18:0 is not. Labelled lipids of one formula are not told apart."""
    if (one.lipid_class, one.formula) != (other.lipid_class, other.formula):
        return False
    if one.labelled:
        return True
    if not one.chains:
        return one.name == other.name
    return not (one.chains_known and other.chains_known) or _chains(one) == _chains(other)


def _chains(lipid: Lipid) -> list[tuple[int, int]]:
    return sorted((chain.carbons, chain.double_bonds) for chain in lipid.chains)
