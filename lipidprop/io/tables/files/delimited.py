"""Text whose cells are parted by commas, semicolons, tabs or bars."""

import csv
import re
from collections.abc import Collection, Iterable, Iterator

from lipidprop.errors import LipidpropError
from lipidprop.io.limits import MOST_CELL_CHARACTERS, MOST_ROWS
from lipidprop.io.tables.files.rows import grid_of_rows
from lipidprop.io.tables.grid import Dialect, Grid
from lipidprop.io.tables.layout import COMMENT, HEAD_ROWS, find_delimiter
from lipidprop.io.text import open_text

_HEAD_CHARACTERS = 500_000


def read_delimited(data: bytes, encoding: str, source: str, wanted: Collection[str] = ()) -> Grid:
    if len(data) > MOST_ROWS and max(data.count(b"\n"), data.count(b"\r")) > MOST_ROWS:
        raise LipidpropError(f"{source} has over {MOST_ROWS:,} rows, the most that is read. Split it.")
    # One cell can hold a whole spectrum.
    csv.field_size_limit(max(csv.field_size_limit(), MOST_CELL_CHARACTERS))
    head = open_text(data, encoding).readlines(_HEAD_CHARACTERS)[:HEAD_ROWS]
    delimiter = find_delimiter(head, wanted)
    dialect = Dialect(delimiter, is_spaced=any(f'{delimiter} "' in f"{delimiter}{line}" for line in head))
    try:
        return grid_of_rows(split_rows(open_text(data, encoding), dialect), source, wanted, dialect)
    except csv.Error:
        # A stray quote must not swallow the rows below it.
        dialect = Dialect(delimiter, is_line_by_line=True)
        return grid_of_rows(split_rows(open_text(data, encoding), dialect), source, wanted, dialect)


def split_rows(lines: Iterable[str], dialect: Dialect) -> Iterator[list[str]]:
    if not dialect.delimiter:
        return map(_whole_line, lines)
    if dialect.is_line_by_line:
        return (split_line(line, dialect.delimiter) for line in lines)
    return csv.reader(lines, delimiter=dialect.delimiter, skipinitialspace=dialect.is_spaced, strict=True)


def split_line(line: str, delimiter: str) -> list[str]:
    line = line.rstrip("\r\n")
    if line.count('"') % 2:
        return line.split(delimiter)
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _whole_line(line: str) -> list[str]:
    text = line.rstrip("\r\n\t,;")
    if COMMENT.match(text):
        return []
    quoted = re.fullmatch(r'\s*"(.*)"\s*', text)
    return [quoted[1].replace('""', '"') if quoted else text]
