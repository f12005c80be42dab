"""The cells of a table, before any column has a meaning."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice, pairwise, zip_longest
from typing import Any, Literal

import numpy as np

from lipidprop.io.cells import as_text, tidy
from lipidprop.io.tables.layout import HEAD_ROWS, Row, count_titles, find_header, guess_header, units_below

# Small enough that its rows are gone before the garbage collector looks at them.
_CHUNK_ROWS = 250
_SHARED_CELLS = 50_000
_TOTAL = re.compile(r"(?:grand )?(?:totals?|sum|mean|average):?", re.IGNORECASE)
# LipidXplorer puts a row that begins so above the results of each query.
_SECTION_MARK = "###"
# The column that each of Compound Discoverer's tables has.
_CHECKED = "checked"


@dataclass(frozen=True)
class Dialect:
    """How text was parted into rows and cells."""

    delimiter: str = ""
    """"" where each line is one cell, and for a sheet."""
    is_spaced: bool = False
    is_line_by_line: bool = False
    """Whether a row ends with its line even inside quotes."""


@dataclass
class Layout:
    """How a table lies in its file, so that results can be written back into it."""

    kind: Literal["rows", "columns", "block", "mztab", "msp"] = "rows"
    """A lipid is a row, a column, a row of one block among others, an SML or SMF row, or a record."""
    header: int | None = None
    """The number of the row of headers, or for "columns", of the column of labels."""
    spans: list[list[int]] | None = None
    """The numbers of each lipid's rows or columns, where it has several."""
    has_titles: bool = False
    """Whether each cell above the header is the title of all the columns up to the next."""
    lacks_first_header: bool = False
    dialect: Dialect = Dialect()
    sheet: str = ""


@dataclass
class Grid:
    headers: list[str]
    """"" for a column that has none."""
    columns: list[np.ndarray]
    rows: np.ndarray
    """The number of each row as a spreadsheet shows it, or of each column if the lipids are in columns."""
    layout: Layout = field(default_factory=Layout)
    format: str | None = None
    """Set where the layout of the file, not its headers, shows the format."""
    preamble: str = ""
    remarks: list[str] = field(default_factory=list)
    fallbacks: dict[str, str] = field(default_factory=dict)
    """The column of a field, where only the file's reader can tell."""
    peaks: "Grid | None" = None
    """The same table with one row for each sample and transition."""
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


def make_grid(rows: Iterable[Row], wanted: Collection[str] = (), delimiter: str = "") -> Grid:
    """Find the header among `rows`, and gather the rows below it into columns."""
    remaining = iter(rows)
    head = list(islice(remaining, HEAD_ROWS))
    header = find_header(head, wanted)
    index = header.index if header else guess_header(head)
    start = count_titles(head) if index is None else index + 1
    headers = [] if index is None else [tidy(cell) for cell in head[index]]
    layout = Layout(header=None if index is None else index + 1)
    if delimiter and _lacks_row_name_header(headers, head[start:]):
        layout.lacks_first_header = True
        headers.insert(0, "")
    if with_units := units_below(headers, head[start : start + 2]):
        headers, start = with_units, start + 1

    columns = _gather(chain(head[start:], remaining), len(headers))
    keep = _filled_rows(columns)
    if index is not None:
        keep &= ~_repeats(columns, head[index])
    for column in columns[:2]:  # in a workbook that was given back, the verdict comes before it
        keep &= column != _SECTION_MARK
    if (nested := _nested_rows(headers, columns)).any():
        keep &= ~nested
        layout.spans = _with_rows_below(keep, nested, start + 1)
    keep[-1:] &= columns[0][-1:] != "```"  # the end of a table copied from a chat or a README
    if not keep.all():
        columns = [column[keep] for column in columns]
    grid = Grid([], [], np.flatnonzero(keep) + start + 1, layout)
    if nested.any():
        grid.remarks.append("without the tables nested under each row")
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


def _nested_rows(headers: list[str], columns: list[np.ndarray]) -> np.ndarray:
    """Compound Discoverer can put related tables under each compound, each one column further to the right."""
    at = next((at for at, header in enumerate(headers) if header.lower() == _CHECKED), len(columns))
    if at + 1 >= len(columns) or not any(tidy(cell).lower() == _CHECKED for cell in columns[at + 1]):
        return np.zeros(len(columns[0]), bool)
    return np.array([tidy(cell) in ("", "Tags") for cell in columns[at]], bool)


def _with_rows_below(is_own: np.ndarray, is_nested: np.ndarray, first: int) -> list[list[int]]:
    spans: list[list[int]] = []
    for row in np.flatnonzero(is_own | is_nested).tolist():
        if is_own[row]:
            spans.append([])
        if spans:
            spans[-1].append(row + first)
    return spans


def _lacks_row_name_header(headers: list[str], rows: list[Row]) -> bool:
    """R's write.table numbers its rows in a column that has no header."""
    head = rows[:20]
    if len(head) < 2 or not all(len(row) == len(headers) + 1 and row[0].isdecimal() for row in head):
        return False
    # Rows that were filtered keep their numbers.
    return any(row[-1] for row in head) and all(int(a[0]) < int(b[0]) for a, b in pairwise(head))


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


def grid_of_records(records: list[dict[str, str]], rows: list[int], layout: Layout) -> Grid:
    """A grid with a column for every key that any record has."""
    headers = list(dict.fromkeys(chain.from_iterable(records)))
    columns = [np.array([record.get(header, "") for record in records], dtype=object) for header in headers]
    return Grid(headers, columns, np.array(rows, dtype=int), layout)


def cell_matrix(rows: Sequence[Row]) -> np.ndarray:
    """Rows that may differ in length as one array, with "" where they end early."""
    cells = np.full((len(rows), max(map(len, rows), default=0)), "", dtype=object)
    for index, row in enumerate(rows):
        cells[index, : len(row)] = row
    return cells
