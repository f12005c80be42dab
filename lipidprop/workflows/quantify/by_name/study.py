"""From named peak areas to concentrations."""

from collections import Counter
from collections.abc import Mapping, Sequence
from math import isnan, nan

import numpy as np
import pandas as pd

from lipidprop.chem.classes import find_class
from lipidprop.chem.ions.isotopes import ion_envelope
from lipidprop.chem.names.reader import resolve_adduct
from lipidprop.errors import LipidpropError
from lipidprop.io.areas.peaks import PeakAreas, Verdict
from lipidprop.messages import listed, log, warn_of
from lipidprop.workflows.quantify.by_name.pairing import Pair, Pairing
from lipidprop.workflows.quantify.by_name.peaks import Peak, may_be_same, read_peaks
from lipidprop.workflows.quantify.concentrations import (
    DOUBTS,
    Analyte,
    Concentrations,
    Flag,
    Study,
    ratio_to_standard,
    warn_of_gaps,
)
from lipidprop.workflows.quantify.lists import Override
from lipidprop.workflows.quantify.request import Request
from lipidprop.workflows.quantify.species import key_of, less_saturated

_FLAGS = {Verdict.AMBIGUOUS: Flag.AMBIGUOUS, Verdict.INTERFERED: Flag.INTERFERED}
# Apexes this close share one chromatographic peak.
_SAME_PEAK_MIN = 0.05
# An M+2 peak that may make up this share of an area is worth a note.
_NOTABLE_OVERLAP = 0.1


def quantify_by_name(request: Request) -> Study:
    tables = [table for _, table in request.inputs]
    sources = listed(table.source for table in tables)
    peaks, found = read_peaks(tables, request.samples)
    pairing = Pairing(peaks, found.areas, request.standards)
    overrides = _overrides_by_row(peaks, request.overrides)
    rows = [
        row
        for row, peak in enumerate(peaks)
        if _is_asked_for(peak, request, is_standard=pairing.is_standard(row))
        and not (row in overrides and overrides[row].drop)
    ]
    if not rows:
        raise LipidpropError(f"No peak of {sources} is of the class, ion and species that were asked for.")
    pairs = [pairing.pair(row, overrides[row].standard if row in overrides else None) for row in rows]
    if all(pair.row is None for pair in pairs):
        raise LipidpropError(
            f"No lipid of {sources} has a standard with a peak there. The standards: "
            f"{listed(s.lipid.name for s in request.standards)}. The peaks: {listed(peaks[r].name for r in rows)}."
        )

    signals = found.areas
    if request.monoisotopic_correction:
        signals = signals / np.array([[_monoisotopic_share(peak)] for peak in peaks])
    values, flags = (
        np.empty((len(rows), len(found.samples))),
        np.empty((len(rows), len(found.samples)), np.uint8),
    )
    for index, (row, pair) in enumerate(zip(rows, pairs, strict=True)):
        values[index], flags[index] = _concentrations(row, pair, signals, found)
    remarks = _remarks(peaks, found.areas)
    analytes = [
        _analyte(peaks[row], pair, remarks[row], is_standard=pairing.is_standard(row))
        for row, pair in zip(rows, pairs, strict=True)
    ]
    result = Concentrations(analytes, found.samples, values, flags)
    _announce(result, pairs, found)

    def sheets(_: Concentrations) -> dict[str, pd.DataFrame]:
        return {"Peaks": _peaks_table([peaks[row] for row in rows], analytes, found.areas[rows])}

    return Study(
        result, {}, sheets, is_named=True, has_verdicts=found.has_verdicts, sample_types=found.sample_types
    )


def _overrides_by_row(peaks: Sequence[Peak], overrides: Sequence[Override]) -> dict[int, Override]:
    """One for a sum composition holds for all its isomers that have none of their own."""
    found: dict[int, Override] = {}
    unused = []
    for override in sorted(overrides, key=lambda override: override.lipid.chains_known):
        if not isnan(override.mz):
            raise LipidpropError(
                f"{override.where}: named peaks are not chosen by m/z. Leave the cell empty, or write 'drop'."
            )
        rows = [
            row for row, peak in enumerate(peaks) if peak.lipid and may_be_same(peak.lipid, override.lipid)
        ]
        found |= dict.fromkeys(rows, override)
        unused += [override.lipid.name] * (not rows)
    warn_of(unused, "Some overrides are not used, as no peak has their name")
    return found


def _is_asked_for(peak: Peak, request: Request, *, is_standard: bool) -> bool:
    lipid, adduct = peak.lipid, request.adduct
    if request.polarity and peak.polarity not in ("", request.polarity):
        return False
    if lipid is None:
        return request.lipid_class is None and request.species is None
    if isinstance(adduct, Mapping):
        adduct = next(
            (ion for name, ion in adduct.items() if find_class(name).name == lipid.lipid_class), None
        )
    return (
        (not adduct or peak.ion in (None, resolve_adduct(lipid, adduct)))
        and (not request.lipid_class or lipid.lipid_class == find_class(request.lipid_class).name)
        and (request.species is None or is_standard or any(may_be_same(lipid, s) for s in request.species))
    )


def _monoisotopic_share(peak: Peak) -> float:
    if peak.lipid is None:
        return nan
    return ion_envelope(peak.lipid.formula, peak.ion or resolve_adduct(peak.lipid)).monoisotopic


def _concentrations(
    row: int, pair: Pair, signals: np.ndarray, found: PeakAreas
) -> tuple[np.ndarray, np.ndarray]:
    if pair.standard is None or pair.row is None:
        values, flags = ratio_to_standard(signals[row], np.full(len(found.samples), nan), nan)
    else:
        values, flags = ratio_to_standard(signals[row], signals[pair.row], pair.standard.concentration)
        is_doubtful = (found.verdicts[pair.row] != Verdict.CONFIRMED) | found.is_partial[pair.row]
        flags[is_doubtful & (flags == 0) & (pair.row != row)] |= np.uint8(Flag.DOUBTFUL_STANDARD)
    for verdict, flag in _FLAGS.items():
        flags[found.verdicts[row] == verdict] |= np.uint8(flag)
    flags[found.is_partial[row]] |= np.uint8(Flag.PARTIAL)
    flags[np.isnan(found.areas[row])] |= np.uint8(Flag.NO_INTENSITY)
    return values, flags


def _remarks(peaks: Sequence[Peak], areas: np.ndarray) -> list[list[str]]:
    """What each peak's note says before anything about its standard."""
    remarks: list[list[str]] = [[] for _ in peaks]
    counts = Counter((peak.name, peak.ion) for peak in peaks)
    for peak, notes in zip(peaks, remarks, strict=True):
        if (count := counts[peak.name, peak.ion]) > 1:
            time = "" if isnan(peak.stated.rt_min) else f", at {peak.stated.rt_min:.2f} min"
            notes.append(f"one of {count} peaks with this name{time}")
    overlaps = _overlaps(peaks, np.nansum(areas, axis=1))
    for row, neighbour in overlaps.items():
        remarks[row].append(f"it elutes with {neighbour}, whose M+2 peak is not subtracted")
    warn_of(
        dict.fromkeys(peaks[row].name for row in overlaps),
        "Named areas are not corrected for isotopes, and these elute with a lipid whose M+2 peak may add over "
        f"{_NOTABLE_OVERLAP:.0%}",
    )
    return remarks


def _overlaps(peaks: Sequence[Peak], sizes: np.ndarray) -> dict[int, str]:
    """The peaks that elute with a large one of one more double bond, as they do on HILIC, and that one's name."""
    rows_of: dict[object, list[int]] = {}
    for row, peak in enumerate(peaks):
        if peak.lipid:
            rows_of.setdefault((key_of(peak.lipid), peak.ion, peak.method), []).append(row)
    found = {}
    for row, peak in enumerate(peaks):
        if peak.lipid is None or not sizes[row]:
            continue
        m2 = ion_envelope(peak.lipid.formula, peak.ion or resolve_adduct(peak.lipid)).m2
        for other in rows_of.get((less_saturated(peak.lipid), peak.ion, peak.method), []):
            elutes_with = abs(peaks[other].stated.rt_min - peak.stated.rt_min) <= _SAME_PEAK_MIN
            if elutes_with and m2 * sizes[other] > _NOTABLE_OVERLAP * sizes[row]:
                found[row] = peaks[other].name
    return found


def _analyte(peak: Peak, pair: Pair, remarks: list[str], *, is_standard: bool) -> Analyte:
    lipid, ion = peak.lipid, peak.ion
    return Analyte(
        label=peak.name,
        lipid=lipid,
        lipid_name=lipid.name if lipid else peak.name,
        match="name",
        ion=ion.name if ion else "",
        standard=pair.standard.lipid.name if pair.standard else "",
        notes=list(dict.fromkeys(filter(None, [*remarks, peak.error, *pair.notes]))),
        mz_calc=round(ion.mz(lipid.mass), 5) if lipid and ion else nan,
        mz=peak.stated.mz,
        is_standard=is_standard,
    )


def _announce(result: Concentrations, pairs: Sequence[Pair], found: PeakAreas) -> None:
    quantified = np.count_nonzero(~np.isnan(result.values).all(axis=1))
    log.info("Quantified %d of %d named peaks", quantified, len(pairs))
    absent = np.full(len(found.samples), nan)
    used = dict.fromkeys((pair.standard.lipid.name, pair.row) for pair in pairs if pair.standard)
    areas = ((name, absent if row is None else found.areas[row]) for name, row in used)
    warn_of_gaps(areas, found.samples, "Check the names of the peaks and of the standards.")
    by_cause: dict[str, list[str]] = {}
    for analyte, pair in zip(result.analytes, pairs, strict=True):
        if pair.standard is None:
            by_cause.setdefault(pair.notes[0] if analyte.lipid else "its name cannot be read", []).append(
                analyte.label
            )
    for cause, names in by_cause.items():
        warn_of(dict.fromkeys(names), f"A lipid has no concentration if {cause}")
    unlike = (a.label for a, pair in zip(result.analytes, pairs, strict=True) if pair.standard and pair.notes)
    warn_of(dict.fromkeys(unlike), "Check the standard's peak that was used for", "See the note column.")
    doubts = result.flags & DOUBTS > 0
    doubtful = (
        result.analytes[row].label for row in np.flatnonzero((doubts & ~np.isnan(result.values)).any(axis=1))
    )
    warn_of(dict.fromkeys(doubtful), "Some concentrations rest on a doubtful peak", "See the note column.")


def _peaks_table(peaks: Sequence[Peak], analytes: Sequence[Analyte], areas: np.ndarray) -> pd.DataFrame:
    counts = np.count_nonzero(areas > 0, axis=1)
    return pd.DataFrame(
        {
            "name": [analyte.label for analyte in analytes],
            "lipid": [analyte.lipid_name for analyte in analytes],
            "ion": [analyte.ion for analyte in analytes],
            "rt_min": [peak.stated.rt_min for peak in peaks],
            "transitions": [peak.stated.transitions for peak in peaks],
            "injections": counts,
            "mean_area": np.nansum(areas, axis=1) / np.where(counts, counts, nan),
            "standard": [analyte.standard for analyte in analytes],
            "note": ["; ".join(analyte.notes) for analyte in analytes],
        }
    )
