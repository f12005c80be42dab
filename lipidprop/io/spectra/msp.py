"""MSP libraries: their records as a table, and RT and CCS written into them."""

import gzip
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from lipidprop.errors import LipidpropError
from lipidprop.io.limits import gunzip
from lipidprop.io.spectra.msp_records import KEY_LINE, PEAK_COUNT, MspRecord, msp_records
from lipidprop.io.tables.formats import FORMATS, PLAIN, header_key, stated_time_unit
from lipidprop.io.tables.grid import Grid, Layout, grid_of_records
from lipidprop.io.text import byte_order_mark, find_encoding, open_text
from lipidprop.io.write.output import atomic_path

_KEYS = {
    field: {header_key(header) for header in FORMATS["msp"].headers[field]} for field in ("rt_min", "ccs")
}
# Libraries joined from several sources spell one key in several ways.
_SAME_KEY = {
    header_key(header): field
    for field, headers in FORMATS["msp"].headers.items()
    for header in [*headers, PLAIN.headers[field][0]]
}


def is_msp(head: str) -> bool:
    head = head.replace("\r", "\n")
    has_name = re.search(r"^\s*(?:compound_)?name\s*:", head, re.M | re.I)
    return bool(has_name and re.search(r"^\s*(?:num ?peaks|precursor_?(?:mz|type))\s*:", head, re.M | re.I))


def read_msp(lines: Iterable[str]) -> Grid:
    """One row for each record and one column for each key. Peaks are left out."""
    spellings: dict[tuple[str, str], str] = {}
    records, rows = [], []
    for entries in (found.entries for found in msp_records(lines)):
        record: dict[str, str] = {}
        for entry in entries:
            key = header_key(entry.key)
            header = spellings.setdefault((_SAME_KEY.get(key, key), stated_time_unit(entry.key)), entry.key)
            if not record.get(header):
                record[header] = entry.value
            elif key not in _SAME_KEY:
                record[header] += f"; {entry.value}"
        records.append(record)
        rows.append(entries[0].line + 1)
    _join_times(records, {unit: header for (field, unit), header in spellings.items() if field == "rt_min"})
    return replace(grid_of_records(records, rows, Layout("msp")), format="msp")


def _join_times(records: list[dict[str, str]], headers: dict[str, str]) -> None:
    """Where records differ in the key of their time, put all under one, each with its key's unit."""
    if len(headers) < 2:
        return
    joined = headers.get("") or headers["min"]
    for record in records:
        times = [(record.pop(header, ""), unit) for unit, header in headers.items()]
        value, unit = next((time for time in times if re.match(r"[\d.,]*[1-9]", time[0])), ("", ""))
        record[joined] = f"{value} {unit}" if unit and value[-1:].isdigit() else value


def update_msp(
    source: str | Path,
    path: str | Path,
    *,
    rt_min: ArrayLike | None = None,
    ccs: ArrayLike | None = None,
    encoding: str | None = None,
    rt_unit: str = "min",
) -> None:
    """Copy an MSP file to `path` with new retention times and CCS, and every other byte as it was.

    `rt_min` and `ccs` hold one value for each row of `read_table(source)`. NaN leaves a record's own value.
    `rt_unit` is that of the file's times where neither key nor value states one. A path in .gz is packed.
    """
    name = Path(source).name
    data = gunzip(Path(source).read_bytes(), name)
    encoding = find_encoding(data, name, encoding)
    mark = byte_order_mark(data)
    # Latin-1 gives back any byte. Only the wide encodings have to be decoded to find their lines.
    encoding = find_encoding(data, name) if b"\0" in "a".encode(encoding) else "latin-1"
    lines = open_text(data[len(mark) :], encoding).readlines()
    records = list(msp_records(lines))
    if not records:
        raise LipidpropError(f"{name} holds no MSP records.")
    added: dict[int, list[str]] = {}
    for field, blank, digits, given, unit in (
        ("rt_min", _usual_time_line(records), 3, rt_min, rt_unit),
        ("ccs", "CCS: ", 2, ccs, ""),
    ):
        if given is None:
            continue
        values = np.asarray(given, dtype=float)
        if values.shape != (len(records),):
            raise LipidpropError(
                f"{name} has {len(records)} records, but {values.size} values of {field} were given."
            )
        for record, value in zip(records, values.tolist(), strict=True):
            if not 0 < value < np.inf:
                continue
            own = [entry for entry in record.entries if header_key(entry.key) in _KEYS[field]]
            for entry in own:
                lines[entry.line] = _with_value(lines[entry.line], value, digits, unit)
            if not own:
                added.setdefault(_last_key_line(record), []).append(_with_value(blank, value, digits, unit))
    for number, entries in added.items():
        lines[number] = _followed_by(
            lines[number], entries, _line_end(lines[number]) or _line_end(lines[0]) or "\n"
        )
    with atomic_path(path, [source]) as scratch, scratch.open("wb") as file:
        content = mark + "".join(lines).encode(encoding)
        file.write(gzip.compress(content, 6, mtime=0) if Path(path).suffix.lower() == ".gz" else content)


def _usual_time_line(records: list[MspRecord]) -> str:
    """A time as most records write it, with 0 for the value."""
    spellings = Counter(
        f"{entry.key}: 0{_unit_after(entry.value)}"
        for record in records
        for entry, key in zip(record.entries, record.keys, strict=True)
        if key in _KEYS["rt_min"]
    )
    return next((line for line, _ in spellings.most_common(1)), "RETENTIONTIME: 0")


def _unit_after(value: str) -> str:
    unit = re.search(r"(?<=\d)\s*(?:min|s)[a-z]*$", value, re.I)
    return unit[0] if unit else ""


def _with_value(line: str, value: float, digits: int, file_unit: str) -> str:
    match = KEY_LINE.fullmatch(line)
    assert match
    suffix = _unit_after(match[3])
    if (suffix.strip().lower() or stated_time_unit(match[2]) or file_unit).startswith("s"):
        value *= 60
    return f"{match[1]}{value:.{digits}f}{suffix}{match[4]}"


def _last_key_line(record: MspRecord) -> int:
    """New keys go before the peak count, since readers take whatever follows it for peaks."""
    keys = record.keys
    end = keys.index(PEAK_COUNT) if PEAK_COUNT in keys else len(keys)
    return record.entries[max(end - 1, 0)].line


def _line_end(line: str) -> str:
    return line[len(line.rstrip("\r\n")) :]


def _followed_by(line: str, entries: list[str], end: str) -> str:
    return end.join([line.rstrip("\r\n"), *entries]) + _line_end(line)
