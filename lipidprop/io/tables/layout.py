"""Where the table is in a file: which row is its header, and what parts its cells."""

import csv
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from lipidprop.io.cells import ADDUCT, NUMBER, has_shorthand, meaning, share, tidy
from lipidprop.io.tables.formats import FORMATS, NUMBER_FIELDS, PLAIN, header_key, stated_time_unit

# LipidSearch lists every sample above its header, so the search has to go deep.
HEAD_ROWS = 3000
_PLAIN_HEAD_ROWS = 100
_SIGNED = 100
_DELIMITERS = "\t;,|"
_FIELD_OF = {
    header_key(alias): field
    for field, aliases in PLAIN.headers.items()
    for alias in aliases
    if field != "intensity"  # "Area" also stands in the rows above and below a header
}
_SIGNATURE_KEYS = {
    header_key(h) for format in FORMATS.values() for headers in format.signatures for h in headers
}
_UNIT = re.compile(r"[^\d<>#][^:]{0,11}")
COMMENT = re.compile(r"\s*#(?![A-Z/0]+[!?]?\s*$)|```")  # but not #N/A or #REF!
TYPED_TIME = re.compile(r"\d+:[0-5]\d(?::\d\d)?(?:[.,]\d+)?|[\d.,]+ ?± ?[\d.,]+")
_FRACTION = re.compile(r"\d+[.,]\d+")
_WITH_THOUSANDS = re.compile(r"\d{1,3}(?:[,. '’\xa0\u202f]\d{3})+(?:[.,]\d+)?")

Row = Sequence[Any]


@dataclass(frozen=True)
class Header:
    index: int
    score: int
    """How many fields it names; far more for the signature of a known export."""
    width: int


def field_of(header: str) -> str:
    """The field that a header names in a plain table, or ""."""
    return _FIELD_OF.get(header_key(header), "")


def find_header(rows: Sequence[Row], wanted: Collection[str] = ()) -> Header | None:
    """The row that names the most known columns. `wanted` are the headers that the user named."""
    wanted_keys = {header_key(header) for header in wanted if header}
    best = None
    data_began = False
    for index, row in enumerate(rows):
        if index > _PLAIN_HEAD_ROWS and (data_began or best):
            break
        cells = [text for text in map(tidy, row) if text]
        keys = {header_key(text) for text in cells if len(text) < 80 and not NUMBER.fullmatch(text)}
        if keys & _SIGNATURE_KEYS and any(format.is_signed_by(keys) for format in FORMATS.values()):
            return Header(index, _SIGNED, len(row))
        score = len({_FIELD_OF.get(key, key) for key in keys if key in _FIELD_OF or key in wanted_keys})
        # Samples may be named after lipids, beside the header of a number.
        is_data = any(map(has_shorthand, cells)) and not any(_FIELD_OF.get(k) in NUMBER_FIELDS for k in keys)
        data_began |= is_data
        # One known word is enough only above the data, where a later one beats a title such as "Lipids".
        if score == 1 and not data_began and not any(map(_FRACTION.fullmatch, cells)):
            if best is None or (best.score == 1 and len(cells) >= _filled(rows[best.index])):
                best = Header(index, score, len(row))
        elif score > 1 and (best is None or score > best.score):
            best = Header(index, score, len(row))
    return best


def guess_header(rows: Sequence[Row]) -> int | None:
    """In a table with no known header, the row of words just above the first row of data."""
    above = None
    for index, row in enumerate(rows):
        cells = [text for text in map(tidy, row) if text]
        if any(has_shorthand(text) or NUMBER.fullmatch(text) or ADDUCT.match(text) for text in cells):
            if above is None:
                return None
            # R writes an empty header above its row names.
            fewest = 1 if len(rows[above]) == len(row) and not tidy(rows[above][0]) else 2
            return above if _filled(rows[above]) >= max(fewest, len(cells) - 1) else None
        if cells:
            above = index
    return None


def count_titles(rows: Sequence[Row]) -> int:
    """How many rows stand above a headerless table: comments, or lone cells set off by an empty row."""
    titles = 0
    for index, row in enumerate(rows):
        cells = [text for text in map(tidy, row) if text]
        if not cells or COMMENT.match(cells[0]):
            titles = index + 1
        elif len(cells) > 1 or has_shorthand(cells[0]):
            return titles if len(cells) > 1 else 0
    return 0


def units_below(headers: list[str], rows: Sequence[Row]) -> list[str] | None:
    """If the first row under the header holds units, the headers with their units of time."""
    if len(rows) < 2:
        return None
    units = {position: text for position, text in enumerate(map(meaning, rows[0])) if text}
    below = dict(enumerate(map(tidy, rows[1])))
    if not units or not all(_UNIT.fullmatch(units[p]) and NUMBER.fullmatch(below.get(p, "")) for p in units):
        return None
    times = {position: unit for position, text in units.items() if (unit := stated_time_unit(f"in {text}"))}
    return [
        f"{header} ({times[position]})" if position in times and not stated_time_unit(header) else header
        for position, header in enumerate(headers)
    ]


def find_delimiter(lines: Sequence[str], wanted: Collection[str] = ()) -> str:
    """What parts the cells of these first lines, or "" if each line is one cell."""
    split = {d: list(csv.reader(lines, delimiter=d, skipinitialspace=True)) for d in _DELIMITERS}
    headers = {d: header for d, rows in split.items() if (header := find_header(rows, wanted))}
    if headers:
        delimiter = max(headers, key=lambda d: (headers[d].score, headers[d].width))
        if headers[delimiter].width > 1:
            return delimiter
    return next((d for d in "\t;," if _parts_columns(split[d], d)), "")


def _parts_columns(rows: list[list[str]], delimiter: str) -> bool:
    """Whether a delimiter parts columns, rather than the names "Cer 34:1;2" or "FA 18:2(9,12)"."""
    rows = [row for row in rows if any(row)]
    split = [row for row in rows if len(row) > 1]
    if 2 * len(split) < len(rows) or not split:
        return False
    if delimiter == "\t":
        return True
    number = _FRACTION if delimiter == ";" else NUMBER

    def has_value(row: list[str]) -> bool:
        return any(
            number.fullmatch(c) or ADDUCT.match(c) or TYPED_TIME.fullmatch(c) or _WITH_THOUSANDS.fullmatch(c)
            for c in map(str.strip, row)
        )

    has_lipids_in_columns = any(
        sum(map(has_shorthand, a)) > 1 and len(a) == len(b) and not any(map(has_shorthand, b))
        for a, b in pairwise(split[:30])
    )
    fewest = 1 if has_lipids_in_columns else len(split) / 2
    return sum(map(has_value, split)) >= fewest and share((r[0] for r in split), _is_whole) == 1


def _is_whole(text: str) -> bool:
    return text.count("(") == text.count(")")


def _filled(row: Row) -> int:
    return sum(1 for cell in row if tidy(cell))
