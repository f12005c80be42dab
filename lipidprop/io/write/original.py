"""A user's file given back as it came, with results added after its last column and with rows left out."""

import gzip
import io
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from lipidprop.errors import LipidpropError
from lipidprop.io.cells import as_text, guard, tidy
from lipidprop.io.tables.files.delimited import split_rows
from lipidprop.io.tables.files.workbook import sheet_rows
from lipidprop.io.tables.formats import FORMATS
from lipidprop.io.tables.grid import Layout
from lipidprop.io.tables.table import Table
from lipidprop.io.text import byte_order_mark, open_text
from lipidprop.io.write.output import TABLE_SUFFIXES, atomic_path, quoted
from lipidprop.io.write.ragged_sheet import sheet_bytes

# Files that are no plain table keep their own kind.
_OWN_SUFFIXES = {"mztab": (".mztab",), "msp": (".msp",), "block": (".mwtab",)}
_ANY_TEXT = ("", ".txt")
# An adduct such as +H or +(CH3CH2)3NH can run nothing, and has to stay as the user's programs know it.
_RUNS = re.compile(r"\s*(?:[=@]|[-+].*(?:[|!]|[A-Za-z]{3}\s*\())", re.S)
_OUR_PREFIX = "lipidprop_"


@dataclass(frozen=True)
class _Row:
    cells: list[Any]
    text: str | None = None
    """As the file has it, without its line end, for as long as it is to be written so."""
    added: tuple[Any, ...] = ()


def has_own_layout(table: Table) -> bool:
    """Not so a DataFrame or a list, nor a file without a header."""
    if table.origin is None:
        return False
    layout = table.origin.layout
    return layout.kind != "rows" or bool(layout.header and (layout.sheet or layout.dialect.delimiter))


def check_suffix(table: Table, suffix: str) -> None:
    kind = table.origin.layout.kind if table.origin else "rows"
    allowed = _OWN_SUFFIXES.get(kind, TABLE_SUFFIXES)
    as_read = (
        Path(table.source.removesuffix(".gz")).suffix.lower()
        if table.origin and table.origin.encoding
        else ""
    )
    if suffix.removesuffix(".gz") not in (*allowed, *_ANY_TEXT, as_read):
        raise LipidpropError(
            f"Cannot write {table.source} ({FORMATS[table.format].title}) in its own layout as {suffix}. "
            f"Use {' or '.join(filter(None, allowed))}."
        )


def suffix_of(path: str | Path | None) -> str:
    """With both parts of .csv.gz."""
    suffixes = Path(path or "").suffixes
    return "".join(suffixes[-2:] if suffixes[-1:] == [".gz"] else suffixes[-1:]).lower()


def write_original(table: Table, added: pd.DataFrame, path: str | Path | None) -> None:
    """`added` has the rows to keep, indexed by their place in the table, and the columns to add."""
    if path is None:
        sys.stdout.writelines(line.rstrip("\r\n") + "\n" for line in _Rewriter(table, added).lines(""))
        sys.stdout.flush()
        return
    content = original_bytes(table, added, suffix_of(path))
    with atomic_path(path, [table]) as scratch:
        scratch.write_bytes(content)


def original_bytes(table: Table, added: pd.DataFrame, suffix: str) -> bytes:
    check_suffix(table, suffix)
    if suffix.endswith(".gz"):
        return gzip.compress(original_bytes(table, added, suffix.removesuffix(".gz")), 6, mtime=0)
    rewriter = _Rewriter(table, added)
    return rewriter.workbook() if suffix == ".xlsx" else rewriter.text(suffix)


class _Rewriter:
    def __init__(self, table: Table, added: pd.DataFrame) -> None:
        assert table.origin and table.places is not None
        self.table, self.encoding = table, table.origin.encoding
        self.layout: Layout = table.origin.layout
        self.data = table.origin.read_again(table.path, table.source)
        self.places: list[int] = table.places.tolist()
        taken = set(table.original.columns)
        self.headers = [_OUR_PREFIX * (header in taken) + header for header in added.columns]
        self.verdict = list(added.columns).index("verdict") if "verdict" in added else None
        self.results = dict(
            zip(table.places[added.index].tolist(), added.to_numpy(object).tolist(), strict=True)
        )
        spans = self.layout.spans or [[place] for place in self.places]
        self.left_out = {
            number
            for place, span in zip(self.places, spans, strict=True)
            if place not in self.results
            for number in span
        }

    def text(self, suffix: str) -> bytes:
        """In the file's own encoding. What comes from a workbook is UTF-8, marked if Excel needs that."""
        text = "".join(self.lines(suffix))
        if not self.encoding:
            return text.encode("utf-8" if text.isascii() else "utf-8-sig")
        marks_itself = bool("".encode(self.encoding))
        return (b"" if marks_itself else byte_order_mark(self.data)) + text.encode(self.encoding, "replace")

    def lines(self, suffix: str) -> Iterator[str]:
        first = open_text(self.data, self.encoding).readline() if self.encoding else "\n"
        end = first[len(first.rstrip("\r\n")) :] or "\n"
        if self.layout.kind == "msp":
            return self._records(end)
        own = self.layout.dialect.delimiter
        delimiter = own or ("\t" if suffix in (".tsv", ".tab", ".txt") else ",")
        if self.layout.kind in ("rows", "columns") and not self.table.source.lower().endswith(suffix):
            as_csv = own if own in (",", ";") else ";" if self.table.decimal_mark == "," else ","
            delimiter = {".csv": as_csv if own else ",", ".tsv": "\t", ".tab": "\t"}.get(suffix, delimiter)
        return (self._line(row, delimiter) + end for row in self._rows())

    def workbook(self) -> bytes:
        """The verdict goes first, where it stays in view."""
        rows, typed = list(self._rows()), self._typed if self.encoding else lambda cell: cell
        cells = [[*map(typed, row.cells), *row.added] for row in rows]
        header = self.layout.header or 1
        if self.layout.kind == "columns":
            if self.verdict is not None:
                cells.insert(0, cells.pop())
            return sheet_bytes(cells, self.layout.sheet, (1, self.layout.header or 0), verdicts=(0, None))
        if self.verdict is None:
            return sheet_bytes(cells, self.layout.sheet, (header, 0), header=header - 1)
        for row, own in zip(rows, cells, strict=True):
            own.insert(0, own.pop(len(row.cells) + self.verdict) if row.added else "")
        if self.layout.has_titles:  # the title of our columns stood above the verdict
            titles = cells[header - 2]
            titles[0], titles[len(rows[header - 2].cells) + 1 :] = "", ["lipidprop"]
        return sheet_bytes(cells, self.layout.sheet, (header, 1), header=header - 1, verdicts=(None, 0))

    def _rows(self) -> Iterable[_Row]:
        return self._with_a_row_added() if self.layout.kind == "columns" else self._with_columns_added()

    def _with_columns_added(self) -> Iterator[_Row]:
        layout, is_table = self.layout, self.layout.kind == "rows"
        rows = self._reader()
        own = {*self.places, layout.header}
        widths = {
            number: _width(row, is_table) for number, row in enumerate(rows(), start=1) if number in own
        }
        width, header_width = max(widths.values()), widths[layout.header or 0]
        blank = ("",) * len(self.headers)
        for number, row in enumerate(rows(), start=1):
            if number in self.left_out:
                continue
            if not self.headers:
                yield row
            elif number == layout.header:
                prefix = f"opt_global_{_OUR_PREFIX}" * (layout.kind == "mztab")
                headers = tuple(
                    prefix + header.removeprefix(_OUR_PREFIX * bool(prefix)) for header in self.headers
                )
                yield _extended(row, width - layout.lacks_first_header, headers)
            elif number in self.results:
                gap = "null" if layout.kind == "mztab" else ""
                yield _extended(
                    row, width, tuple(cell if as_text(cell) else gap for cell in self.results[number])
                )
            elif layout.has_titles and number + 1 == layout.header:
                yield _extended(row, width, ("lipidprop", *blank[1:]))
            elif is_table and header_width <= len(row.cells) <= width:
                yield _extended(row, width, blank)  # R wants as many cells in the rows of sample groups
            else:
                yield row

    def _with_a_row_added(self) -> Iterator[_Row]:
        """Where lipids are in columns, only the verdict is added: a further number would pass for a sample's."""
        width = 0
        for row in self._reader()():
            width = max(width, len(row.cells))
            yield _Row(self._kept(row.cells)) if self.left_out else row
        if self.verdict is not None:
            cells = [self.results[n][self.verdict] if n in self.results else "" for n in range(1, width + 1)]
            if self.layout.header:
                cells[self.layout.header - 1] = "verdict"
            yield _Row(self._kept(cells))

    def _kept(self, cells: list[Any]) -> list[Any]:
        return [cell for number, cell in enumerate(cells, start=1) if number not in self.left_out]

    def _records(self, end: str) -> Iterator[str]:
        starts, is_kept = set(self.places), True
        for number, line in enumerate(open_text(self.data, self.encoding), start=1):
            is_kept = number in self.results if number in starts else is_kept
            if number in self.results:
                yield line.rstrip("\r\n") + end
                for header, cell in zip(self.headers, self.results[number], strict=True):
                    if text := tidy(cell):
                        yield f"{_OUR_PREFIX}{header.removeprefix(_OUR_PREFIX)}".upper() + f": {text}{end}"
            elif is_kept:
                yield line

    def _reader(self) -> Callable[[], Iterable[_Row]]:
        """Text is parted anew each time, so that a long file is never held as cells."""
        if self.encoding:
            return self._text_rows
        rows = [_Row(list(cells)) for cells in sheet_rows(self.data, self.table.source, self.layout.sheet)]
        return lambda: rows

    def _text_rows(self) -> Iterator[_Row]:
        taken = io.StringIO(newline="")

        def lines() -> Iterator[str]:
            for line in open_text(self.data, self.encoding):
                taken.write(line)
                yield line

        for cells in split_rows(lines(), self.layout.dialect):
            text = taken.getvalue().rstrip("\r\n")
            taken.seek(0)
            taken.truncate()
            # A stray quote would swallow what is added.
            yield _Row(cells, None if text.count('"') % 2 else text)

    def _line(self, row: _Row, delimiter: str) -> str:
        added = [quoted(guard(self._as_written(cell)), delimiter) for cell in row.added]
        own = [guard(text) if _RUNS.match(text) else text for text in map(as_text, row.cells)]
        if row.text is not None and delimiter == self.layout.dialect.delimiter and own == row.cells:
            return delimiter.join([row.text, *added])
        return delimiter.join([*(quoted(text, delimiter) for text in own), *added])

    def _as_written(self, cell: Any) -> str:
        has_commas = self.encoding and self.table.decimal_mark == "," and isinstance(cell, float)
        return as_text(cell).replace(".", ",") if has_commas else as_text(cell)

    def _typed(self, cell: str) -> str | float:
        """A number as a number, unless it is an id such as 007 or 1E5."""
        mark = self.table.decimal_mark
        is_number = re.fullmatch(
            rf"-?(?:0|[1-9]\d{{0,14}})(?:[{mark}]\d+(?:[eE][-+]?\d+)?|[eE][-+]\d+)?", cell
        )
        return float(cell.replace(mark, ".")) if is_number else cell


def _width(row: _Row, with_trailing_gaps: bool) -> int:
    """Excel pads every line of an mzTab or mwTab file to the widest, which is no part of its table."""
    if with_trailing_gaps:
        return len(row.cells)
    return max((number for number, cell in enumerate(row.cells, start=1) if tidy(cell)), default=0)


def _extended(row: _Row, width: int, added: tuple[Any, ...]) -> _Row:
    if len(row.cells) == width:
        return _Row(row.cells, row.text, added)
    return _Row([*row.cells, *[""] * width][:width], None, added)
