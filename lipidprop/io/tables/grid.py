"""The cells of a delimited file or a workbook, before any column has a meaning."""

import csv
import io
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice, zip_longest
from typing import Any

import numpy as np

from lipidprop.errors import LipidpropError
from lipidprop.io.cells import as_text, tidy
from lipidprop.io.tables.layout import (
    COMMENT,
    HEAD_ROWS,
    Row,
    count_titles,
    find_delimiter,
    find_header,
    guess_header,
    units_below,
)
from lipidprop.io.text import open_text
from lipidprop.messages import warn

WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# Small enough that its rows are gone before the garbage collector looks at them.
_CHUNK_ROWS = 250
_SHARED_CELLS = 50_000
_HEAD_CHARACTERS = 500_000
_TOTAL = re.compile(r"(?:grand )?(?:totals?|sum|mean|average):?", re.IGNORECASE)


@dataclass
class Grid:
    headers: list[str]
    """"" for a column that has none."""
    columns: list[np.ndarray]
    rows: np.ndarray
    """The number of each row as a spreadsheet shows it."""
    delimiter: str = ""
    preamble: str = ""
    sheet: str = ""
    overfull: list[int] = field(default_factory=list)
    """Rows in which a stray delimiter has pushed cells beyond the last header."""

    def spoiled_rows(self) -> dict[int, str]:
        """The rows whose cells are not to be believed, and why."""
        shifted = "the row has more cells than there are headers; put text that holds the separator in quotes"
        spoiled = dict.fromkeys(self.overfull, shifted)
        if len(self.rows) > 1 and _TOTAL.fullmatch(
            next(filter(None, (tidy(c[-1]) for c in self.columns)), "")
        ):
            spoiled[len(self.rows) - 1] = "the row sums up the rows above it"
        return spoiled


def read_delimited(data: bytes, encoding: str, wanted: Collection[str] = ()) -> Grid:
    # One cell can hold a whole spectrum.
    csv.field_size_limit(max(csv.field_size_limit(), 2**30))
    head = open_text(data, encoding).readlines(_HEAD_CHARACTERS)[:HEAD_ROWS]
    delimiter = find_delimiter(head, wanted)
    if not delimiter:
        return make_grid(map(_whole_line, open_text(data, encoding)), wanted)
    spaced = any(f'{delimiter} "' in f"{delimiter}{line}" for line in head)
    try:
        rows = csv.reader(
            open_text(data, encoding), delimiter=delimiter, skipinitialspace=spaced, strict=True
        )
        return make_grid(rows, wanted, delimiter)
    except csv.Error:
        # A stray quote must not swallow the rows below it.
        return make_grid(
            (_split_line(line, delimiter) for line in open_text(data, encoding)), wanted, delimiter
        )


def _whole_line(line: str) -> list[str]:
    text = line.rstrip("\r\n\t,;")
    if COMMENT.match(text):
        return []
    quoted = re.fullmatch(r'\s*"(.*)"\s*', text)
    return [quoted[1].replace('""', '"') if quoted else text]


def _split_line(line: str, delimiter: str) -> list[str]:
    line = line.rstrip("\r\n")
    if line.count('"') % 2:
        return line.split(delimiter)
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def read_workbook(data: bytes, source: str, sheet: str | int | None, wanted: Collection[str] = ()) -> Grid:
    """The sheet asked for (by name, or by number from 1), else the first with a table of ours."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if sheet is None:
            names = [
                about.name
                for about in book.sheets_metadata
                if about.visible == SheetVisibleEnum.Visible and about.typ == SheetTypeEnum.WorkSheet
            ]
        else:
            names = [_sheet_name(book.sheet_names, sheet, source)]
        sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    except CalamineError as error:
        raise LipidpropError(
            f"{source} cannot be opened as a workbook ({error}). Save it again as xlsx, with no password."
        ) from None
    filled = [name for name, rows in sheets.items() if rows]
    if not filled:
        raise LipidpropError(
            f"{source} is empty." if sheet is None else f"{source}: sheet {sheet!r} is empty."
        )
    scores = {
        name: header.score for name in filled if (header := find_header(sheets[name][:HEAD_ROWS], wanted))
    }
    tables = [name for name, score in scores.items() if score > 1] or list(scores) or filled
    if others := [name for name in scores or filled if name != tables[0]]:
        warn(
            f"{source}: read sheet {tables[0]!r}, not {', '.join(map(repr, others))}. "
            "Save the right one as its own file, or in the main input choose it with --sheet."
        )
    grid = make_grid(([_workbook_cell(cell) for cell in row] for row in sheets[tables[0]]), wanted)
    grid.sheet = tables[0]
    return grid


def _sheet_name(names: list[str], sheet: str | int, source: str) -> str:
    for name in names:
        if isinstance(sheet, str) and name.strip().casefold() == sheet.strip().casefold():
            return name
    if str(sheet).isdecimal() and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    raise LipidpropError(f"{source} has no sheet {sheet!r}. Its sheets, from 1: {', '.join(names)}.")


def _workbook_cell(cell: Any) -> str | float:
    if isinstance(cell, bool):
        return str(cell).upper()
    return cell if isinstance(cell, str | float | int) else str(cell)


def make_grid(rows: Iterable[Row], wanted: Collection[str] = (), delimiter: str = "") -> Grid:
    """Find the header among `rows`, and gather the rows below it into columns."""
    remaining = iter(rows)
    head = list(islice(remaining, HEAD_ROWS))
    header = find_header(head, wanted)
    index = header.index if header else guess_header(head)
    start = count_titles(head) if index is None else index + 1
    headers = [] if index is None else [tidy(cell) for cell in head[index]]
    if delimiter and _lacks_row_name_header(headers, head[start:]):
        headers.insert(0, "")
    if with_units := units_below(headers, head[start : start + 2]):
        headers, start = with_units, start + 1

    columns = _gather(chain(head[start:], remaining), len(headers))
    keep = _filled_rows(columns)
    if index is not None:
        keep &= ~_repeats(columns, head[index])
    keep[-1:] &= columns[0][-1:] != "```"  # the end of a table copied from a chat or a README
    if not keep.all():
        columns = [column[keep] for column in columns]
    grid = Grid([], [], np.flatnonzero(keep) + start + 1, delimiter)
    grid.preamble = "\n".join(" ".join(map(as_text, row)) for row in head[:start])
    for position, column in enumerate(columns):
        title = headers[position] if position < len(headers) else ""
        filled = [] if title else [row for row in np.flatnonzero(column != "").tolist() if tidy(column[row])]
        if title or filled:
            grid.headers.append(title)
            grid.columns.append(column)
        if headers and position >= len(headers) and delimiter in (",", ";"):
            grid.overfull = sorted({*grid.overfull, *filled})
    return grid


def _lacks_row_name_header(headers: list[str], rows: list[Row]) -> bool:
    """R's write.table numbers its rows in a column that has no header."""
    return len(rows) > 1 and all(
        len(row) == len(headers) + 1 and row[0] == str(number) and row[-1] != ""
        for number, row in enumerate(rows[:20], start=1)
    )


def _gather(rows: Iterator[Row], width: int) -> list[np.ndarray]:
    """The columns of rows that may differ in length."""
    columns: list[list[Any]] = []
    shared: list[dict[Any, Any]] = []
    length = 0
    # The first row is a stand-in that gives every header its column.
    remaining = chain([[""] * max(width, 1)], rows)
    while chunk := list(islice(remaining, _CHUNK_ROWS)):
        parts = list(zip_longest(*chunk, fillvalue=""))
        while len(columns) < len(parts):
            columns.append([""] * length)
            shared.append({})
        parts += [("",) * len(chunk)] * (len(columns) - len(parts))
        for column, seen, cells in zip(columns, shared, parts, strict=True):
            # Equal cells share one string, which keeps a long file small, unless few of them are equal.
            column.extend(map(seen.setdefault, cells, cells) if len(seen) < _SHARED_CELLS else cells)
        length += len(chunk)
    return [np.fromiter(columns.pop(0), dtype=object, count=length)[1:] for _ in shared]


def _filled_rows(columns: list[np.ndarray]) -> np.ndarray:
    filled = np.zeros(len(columns[0]), dtype=bool)
    for column in columns:
        rest = np.flatnonzero(~filled)
        filled[rest] = [
            not isinstance(cell, str) or cell.strip(" \t\xa0\x1a\ufeff") != "" for cell in column[rest]
        ]
    return filled


def _repeats(columns: list[np.ndarray], header: Row) -> np.ndarray:
    """The rows that repeat the header, as where two exports were joined."""
    repeats = np.ones(len(columns[0]), dtype=bool)
    for column, title in zip(columns, header, strict=False):
        cells = column[repeats]
        repeats[repeats] = (cells == title) | (cells == f"\ufeff{title}")
    return repeats


def grid_of_records(records: list[dict[str, str]], rows: list[int]) -> Grid:
    """A grid with a column for every key that any record has."""
    headers = list(dict.fromkeys(chain.from_iterable(records)))
    columns = [np.array([record.get(header, "") for record in records], dtype=object) for header in headers]
    return Grid(headers, columns, np.array(rows, dtype=int))
