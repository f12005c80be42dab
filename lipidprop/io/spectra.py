"""MS/MS spectra from MGF, MSP and mzML files, one at a time.

A damaged spectrum keeps its place and carries a `problem`. MGF and MSP are read here, since the usual
libraries stop at the first bad line or drop a cut-off spectrum in silence.
"""

import gzip
import io
import math
import os
import re
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import IO, Any, cast

import numpy as np

from lipidprop.errors import LipidpropError
from lipidprop.io.formats import TIME_UNITS, header_key, stated_time_unit
from lipidprop.io.spectrum import Spectrum, make_spectrum
from lipidprop.io.text import find_encoding, open_text

SpectrumFile = str | os.PathLike[str] | IO[bytes]
SpectraSource = SpectrumFile | Iterable[SpectrumFile]

_HEAD_BYTES = 1 << 16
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


def spectrum_files(source: SpectraSource) -> list[SpectrumFile]:
    """One file or several, as a list."""
    several = isinstance(source, list | tuple | set | Iterator) and not hasattr(source, "read")
    files: list[Any] = list(cast(Iterable[Any], source)) if several else [source]
    if not files or not all(isinstance(file, str | os.PathLike) or hasattr(file, "seek") for file in files):
        raise LipidpropError("Give spectra as the path of an MGF, MSP or mzML file, or a list of such paths.")
    for file in files:
        if isinstance(file, str | os.PathLike) and not Path(file).expanduser().is_file():
            what = "is a folder, not a file" if Path(file).is_dir() else "does not exist"
            raise LipidpropError(f"{file} {what}. Give an MGF, MSP or mzML file.")
    return files


def read_spectra(source: SpectraSource, *, encoding: str | None = None) -> Iterator[Spectrum]:
    """The MS/MS spectra of paths or open binary files, in order. Files may be gzipped."""
    for file in spectrum_files(source):
        name = Path(
            file if isinstance(file, str | os.PathLike) else str(getattr(file, "name", "spectra"))
        ).name
        count = 0
        try:
            for spectrum in _read_file(file, name, encoding):
                count += 1
                yield spectrum
        except (EOFError, zlib.error, gzip.BadGzipFile):
            cause = "the compressed file is cut off or damaged here"
            if not count:
                raise LipidpropError(f"{name}: {cause}.") from None
            yield make_spectrum(name, f"after spectrum {count}", problem=cause)
        if not count:
            raise LipidpropError(f"{name} holds no MS/MS spectra.")


def _read_file(file: SpectrumFile, name: str, encoding: str | None) -> Iterator[Spectrum]:
    with ExitStack() as stack:
        stream: Any = file
        if isinstance(file, str | os.PathLike):
            stream = stack.enter_context(Path(file).expanduser().open("rb"))
        if _peek(stream, 2) == b"\x1f\x8b":
            stream = stack.enter_context(gzip.open(stream))
        head = _peek(stream, _HEAD_BYTES)
        if re.search(rb"<(?:indexed)?mzML\b", head):
            from lipidprop.io.mzml import read_mzml

            yield from read_mzml(stream, name)
            return
        if not head.strip():
            return
        if len(head) == _HEAD_BYTES:
            head = _whole_lines(head)
        try:
            encoding = find_encoding(head, name, encoding)
        except LipidpropError:
            if encoding:
                raise
            raise _unknown_format(name) from None
        start = open_text(head, encoding)
        sample = start.read().replace("\r", "\n")
        if not (_BEGIN.search(sample) or _MSP_COUNT.search(sample) or _MSP_NAME.search(sample)):
            raise _unknown_format(name)
        text = io.TextIOWrapper(stream, encoding=encoding, errors=start.errors)
        stack.callback(text.detach)  # the caller's file stays open
        lines = ((number, line.strip().lstrip("\ufeff")) for number, line in enumerate(text, 1))
        read = _mgf_records if _BEGIN.search(sample) else _msp_records
        for record in read(lines):
            if record.values.get("level", "").upper() not in ("1", "MS1"):
                yield record.spectrum(name)


def _peek(stream: IO[bytes], size: int) -> bytes:
    stream.seek(0)
    head = stream.read(size)
    stream.seek(0)
    if not isinstance(head, bytes):
        raise LipidpropError("Open a spectrum file in binary mode, or give its path.")
    return head


def _whole_lines(head: bytes) -> bytes:
    """Cut where no character is split. A wide encoding was already cut between characters."""
    return head if b"\0" in head else head[: max(head.rfind(b"\n"), head.rfind(b"\r")) + 1] or head


def _unknown_format(name: str) -> LipidpropError:
    return LipidpropError(
        f"{name} is not an MGF, MSP or mzML file. ProteoWizard's msconvert writes mzML and MGF."
    )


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


def _mgf_records(lines: Iterable[tuple[int, str]]) -> Iterator[_Record]:
    shared = _Record(0)  # what stands before the first spectrum holds for all
    record: _Record | None = None
    started = False
    for number, line in lines:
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


def _msp_records(lines: Iterable[tuple[int, str]]) -> Iterator[_Record]:
    record: _Record | None = None
    for number, line in lines:
        if not line or line[0] in "#/":
            continue
        if entry := _ENTRY.fullmatch(line):
            renamed = (
                record and _field(entry[1])[0] == "name" and entry[1].lower() == record.values.get("key")
            )
            if record and (record.peaks or record.problem or renamed or record.values.get("count") == "0"):
                yield record
                record = None
            record = record or _Record(number)
            record.add_value(entry[1], entry[2])
            if _field(entry[1])[0] == "name":
                record.values["key"] = entry[1].lower()
        elif record and ("count" in record.values or line[0].isdigit()):
            record.add_peaks(number, line)
    if record:
        yield record


@lru_cache(maxsize=512)
def _field(key: str) -> tuple[str, str]:
    """What a key holds, and the unit of time that it states."""
    plain = re.sub(r"(?i)^rtin", "rt in ", key.strip())
    return _FIELDS.get(header_key(plain), ""), stated_time_unit(plain)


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
    if mode := {"p": 1, "+": 1, "n": -1, "-": -1}.get(values.get("polarity", "")[:1].lower()):
        if values["polarity"].lower() not in ("n/a", "na", "nan", "none", "null"):
            return mode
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
