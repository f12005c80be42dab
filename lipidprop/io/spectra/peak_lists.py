"""Spectra from the text formats MGF and MSP.

pyteomics has no MSP reader, and its MGF reader gives up on the whole file at the first bad line.
"""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from lipidprop.io.spectra.msp_records import msp_records
from lipidprop.io.spectra.spectrum import Spectrum, make_spectrum
from lipidprop.io.tables.formats import TIME_UNITS, header_key, stated_time_unit

_KEYS = {
    "title": ("title",),
    "name": ("name", "compoundname"),
    "precursor": ("pepmass", "precursormz", "precursor"),
    "adduct": ("precursortype", "adduct", "ion", "adductionname"),
    "charge": ("charge", "precursorcharge"),
    "polarity": ("ionmode", "polarity", "ionpolarity"),
    "rt": ("rt", "rtin", "retentiontime"),
    "count": ("numpeaks",),
    "level": ("mslevel",),
}
_FIELDS = {key: name for name, keys in _KEYS.items() for key in keys}
_ENTRY = re.compile(r"([^\W\d][^=:]{0,60})[=:](.*)")
_BEGIN = re.compile(r"^\s*BEGIN\s+IONS\s*$", re.IGNORECASE | re.MULTILINE)
_MSP_COUNT = re.compile(r"^\s*num[ _]?peaks\s*:", re.IGNORECASE | re.MULTILINE)
_MSP_NAME = re.compile(r"^\s*(?:compound_)?name\s*:", re.IGNORECASE | re.MULTILINE)
_TIME = re.compile(r"([\d.,]+(?:e[+-]?\d+)?)(?:-([\d.,]+))?\s*([a-z]*)\.?")
_REMARK = re.compile(r'"[^"]*"')


def peak_list_format(head: str) -> str:
    """From the start of a file: "mgf", "msp", or "" for neither."""
    head = head.replace("\r", "\n")
    return (
        "mgf" if _BEGIN.search(head) else "msp" if _MSP_COUNT.search(head) or _MSP_NAME.search(head) else ""
    )


def read_peak_list(text: Iterable[str], format: str, file: str) -> Iterator[Spectrum]:
    for record in (_mgf_records if format == "mgf" else _msp_records)(text):
        if record.values.get("level", "").upper() not in ("1", "MS1"):
            yield record.spectrum(file)


@dataclass
class _Record:
    line: int
    values: dict[str, str] = field(default_factory=dict)
    peaks: list[tuple[float, float]] = field(default_factory=list)
    problem: str = ""

    def add_value(self, key: str, value: str) -> None:
        name, unit = _field(key)
        if name and (value := value.strip()):
            self.values[name] = value
            if name == "rt":
                self.values["rt_unit"] = unit

    def add_peaks(self, number: int, line: str) -> None:
        try:
            self.peaks += _peaks(line)
        except ValueError:
            self.problem = self.problem or f"line {number} is no m/z and intensity: {line[:40]!r}"

    def spectrum(self, file: str) -> Spectrum:
        values, problem = self.values, self.problem
        count = values.get("count", "")
        if not problem and count.isdecimal() and len(self.peaks) < int(count):
            problem = f"it is cut off: {len(self.peaks)} of its {count} peaks are there"
        precursor = _number(
            values.get("precursor", "").replace(", ", " ").partition(" ")[0].partition("\t")[0]
        )
        if not problem and "precursor" in values and math.isnan(precursor):
            problem = f"its precursor {values['precursor'][:40]!r} is no number"
        charges = set(re.findall(r"\d{1,2}", values.get("charge", "").removesuffix(".0")))
        mz, intensity = np.array(self.peaks).reshape(-1, 2).T
        return make_spectrum(
            file,
            f"line {self.line}",
            title=values.get("title") or values.get("name", ""),
            name=values.get("name", ""),
            precursor_mz=precursor,
            charge=int(charges.pop()) if len(charges) == 1 else 0,
            sign=_sign(values),
            adduct=values.get("adduct", ""),
            rt_min=_minutes(values.get("rt", ""), values.get("rt_unit", "")),
            mz=mz,
            intensity=intensity,
            problem=problem,
        )


def _mgf_records(lines: Iterable[str]) -> Iterator[_Record]:
    shared = _Record(0)  # what stands before the first spectrum holds for all
    record: _Record | None = None
    started = False
    for number, text in enumerate(lines, 1):
        line = text.lstrip("\ufeff").strip()
        if not line or line[0] in "#;!/":
            continue
        if record and line[0].isdigit():
            record.add_peaks(number, line)
        elif (mark := " ".join(line.upper().split())) == "BEGIN IONS":
            if record:
                yield _cut_off(record)
            defaults = {key: value for key, value in shared.values.items() if key in ("charge", "polarity")}
            record, started = _Record(number, defaults), True
        elif mark == "END IONS":
            if record or started:
                yield record or _Record(number, problem="its BEGIN IONS line is missing")
            record = None
        elif entry := _ENTRY.fullmatch(line):
            if record or not started:
                (record or shared).add_value(entry[1], entry[2])
        elif record:
            record.add_peaks(number, line)
    if record:
        yield _cut_off(record)


def _cut_off(record: _Record) -> _Record:
    record.problem = "it is cut off before END IONS"
    return record


def _msp_records(lines: Iterable[str]) -> Iterator[_Record]:
    for found in msp_records(lines):
        record = _Record(found.entries[0].line + 1)
        for entry in found.entries:
            record.add_value(entry.key.lower(), entry.value)
        for number, line in found.peak_lines:
            record.add_peaks(number + 1, line)
        yield record


@lru_cache(maxsize=512)
def _field(key: str) -> tuple[str, str]:
    """What a key holds, and the unit of time that it states."""
    return _FIELDS.get(header_key(key), ""), stated_time_unit(key)


def _peaks(line: str) -> list[tuple[float, float]]:
    try:
        mz, intensity = line.split()
        return [(float(mz), float(intensity))]
    except ValueError:
        pass
    # A charge or remark may follow; NIST puts several peaks on a line; spreadsheets write decimal commas.
    pairs = [part.replace(", ", " ").split() for part in _REMARK.sub("", line).split(";") if part.strip()]
    if len(pairs) == 2 and len(pairs[0]) == len(pairs[1]) == 1:
        pairs = [pairs[0] + pairs[1]]
    peaks = []
    for words in pairs:
        mz, intensity, *_ = words if len(words) > 1 or "." not in words[0] else words[0].split(",")
        if "." in mz:  # then a comma in the intensity groups its thousands
            intensity = intensity.replace(",", "")
        peaks.append((float(mz.replace(",", ".")), float(intensity.replace(",", "."))))
    return peaks


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "") if "." in text else text.replace(",", "."))
    except ValueError:
        return math.nan


def _sign(values: dict[str, str]) -> int:
    """Ion mode and adduct come first: some programs write CHARGE=1+ for any spectrum."""
    mode = values.get("polarity", "").lower()
    if mode in ("p", "n") or mode.startswith(("pos", "neg", "+", "-")):
        return 1 if mode[0] in "p+" else -1
    for marks in (values.get("adduct", "")[-1:], values.get("charge", "").replace("−", "-")):
        if sign := ("+" in marks) - ("-" in marks):
            return sign
    return 0


def _minutes(text: str, unit: str) -> float:
    """A time without a unit is in minutes, as MSP has it. A range gives its middle."""
    if not (match := _TIME.fullmatch(text.lower())):
        return math.nan
    time = (_number(match[1]) + _number(match[2] or match[1])) / 2
    return time / 60 if TIME_UNITS.get(match[3], unit) == "s" else time
