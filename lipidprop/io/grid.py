"""The cells of a delimited file or a workbook, before any column has a meaning."""

import csv
import io
import re
import warnings
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd

from lipidprop.errors import LipidpropError, LipidpropWarning
from lipidprop.io.cells import as_text, tidy
from lipidprop.io.layout import HEAD_ROWS, Row, find_delimiter, find_header, guess_header
from lipidprop.io.text import open_text

WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_CHUNK_ROWS = 5000
_HEAD_CHARACTERS = 500_000
_COMMENT = re.compile(r"\s*#(?![A-Z/0]+[!?]?\s*$)")  # but not #N/A or #REF!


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


def read_delimited(data: bytes, encoding: str, wanted: Collection[str] = ()) -> Grid:
    # One cell can hold a whole spectrum.
    csv.field_size_limit(max(csv.field_size_limit(), 2**30))
    head = open_text(data, encoding).readlines(_HEAD_CHARACTERS)[:HEAD_ROWS]
    delimiter = find_delimiter(head, wanted)
    if not delimiter:
        return make_grid(map(_whole_line, open_text(data, encoding)), wanted)
    spaced = any(f'{delimiter} "' in line for line in head)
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
    if _COMMENT.match(text):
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
        warnings.warn(
            f"{source}: read sheet {tables[0]!r}, not {', '.join(map(repr, others))}. Choose with --sheet.",
            LipidpropWarning,
            stacklevel=2,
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
    start = 0 if index is None else index + 1
    headers = [] if index is None else [tidy(cell) for cell in head[index]]
    if delimiter and _lacks_row_name_header(headers, head[start:]):
        headers.insert(0, "")

    cells = _gather(chain(head[start:], remaining), len(headers))
    keep = _filled_rows(cells)
    if headers and index is not None:
        keep &= ~_repeats(cells, head[index])
    columns = [column[keep] for column in cells.T]
    grid = Grid([], [], np.flatnonzero(keep) + start + 1, delimiter)
    grid.preamble = "\n".join(" ".join(map(as_text, row)) for row in head[:start])
    for place, column in enumerate(columns):
        title = headers[place] if place < len(headers) else ""
        filled = [] if title else [row for row in np.flatnonzero(column != "") if tidy(column[row])]
        if title or filled:
            grid.headers.append(title)
            grid.columns.append(column)
        if headers and place >= len(headers) and delimiter in (",", ";"):
            grid.overfull = sorted({*grid.overfull, *filled})
    return grid


def _lacks_row_name_header(headers: list[str], rows: list[Row]) -> bool:
    """R's write.table numbers its rows in a column that has no header."""
    return len(rows) > 1 and all(
        len(row) == len(headers) + 1 and row[0] == str(number) and row[-1] != ""
        for number, row in enumerate(rows[:20], start=1)
    )


def _gather(rows: Iterator[Row], width: int) -> np.ndarray:
    blocks = []
    while chunk := list(islice(rows, _CHUNK_ROWS)):
        lengths = set(map(len, chunk))
        width = max(width, *lengths, 1)
        if lengths != {width}:
            chunk = [[*row, *[""] * (width - len(row))] for row in chunk]
        # Equal cells share one string, which is what keeps a long file small in memory.
        codes, values = pd.factorize(np.fromiter(chain.from_iterable(chunk), dtype=object))
        blocks.append(values[codes].reshape(-1, width))
    cells = np.full((sum(map(len, blocks)), width), "", dtype=object)
    for number, block in enumerate(blocks):
        cells[number * _CHUNK_ROWS :][: len(block), : block.shape[1]] = block
    return cells


def _filled_rows(cells: np.ndarray) -> np.ndarray:
    empty = np.arange(len(cells))
    for column in cells.T:
        blank = [isinstance(cell, str) and not cell.strip(" \t\xa0\x1a\ufeff") for cell in column[empty]]
        empty = empty[np.array(blank, dtype=bool)]
    filled = np.ones(len(cells), dtype=bool)
    filled[empty] = False
    return filled


def _repeats(cells: np.ndarray, header: Row) -> np.ndarray:
    """The rows that repeat the header, as where two exports were joined."""
    rows = np.arange(len(cells))
    for place, title in enumerate(header):
        column = cells[rows, place]
        rows = rows[(column == title) | (column == f"\ufeff{title}")]
    repeats = np.zeros(len(cells), dtype=bool)
    repeats[rows] = True
    return repeats


def grid_of_records(records: list[dict[str, str]], rows: list[int]) -> Grid:
    """A grid with a column for every key that any record has."""
    headers = list(dict.fromkeys(chain.from_iterable(records)))
    columns = [np.array([record.get(header, "") for record in records], dtype=object) for header in headers]
    return Grid(headers, columns, np.array(rows, dtype=int))
