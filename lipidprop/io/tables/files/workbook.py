"""The sheets of xlsx, xls, xlsb and ods files."""

import datetime
import io
import re
import zipfile
import zlib
from collections.abc import Collection, Iterator
from typing import Any

from lipidprop.errors import LipidpropError
from lipidprop.io import limits
from lipidprop.io.tables.files.rows import grid_of_rows
from lipidprop.io.tables.grid import Dialect, Grid
from lipidprop.io.tables.layout import HEAD_ROWS, Row, find_header
from lipidprop.messages import warn

_ZIP_START = b"PK\x03\x04"
WORKBOOK_STARTS = (_ZIP_START, b"\xd0\xcf\x11\xe0")
_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d+)"')
# Only a cell with a value: one that has just a style takes no room.
_FAR_COLUMN = re.compile(rb'<c r="([A-Z]{2,3})\d+"[^>/]*><(?:v>[^<]|f|is)')
_EXCEL_DAY_0 = datetime.datetime(1899, 12, 31)


def read_workbook(data: bytes, source: str, sheet: str | int | None, wanted: Collection[str] = ()) -> Grid:
    """The sheet asked for (by name, or by number from 1), else the first with a table of ours."""
    sheets = _sheets(data, source, sheet)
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
    grid = grid_of_rows(_plain_rows(sheets[tables[0]]), source, wanted, Dialect())
    grid.layout.sheet = tables[0]
    grid.remarks.insert(0, f"sheet {tables[0]!r}")
    return grid


def sheet_rows(data: bytes, source: str, sheet: str) -> Iterator[Row]:
    return _plain_rows(*_sheets(data, source, sheet).values())


def _sheets(data: bytes, source: str, sheet: str | int | None) -> dict[str, list[list[Any]]]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        if data.startswith(_ZIP_START):
            _check_size(data, source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if sheet is None:
            names = [
                about.name
                for about in book.sheets_metadata
                if about.visible == SheetVisibleEnum.Visible and about.typ == SheetTypeEnum.WorkSheet
            ]
        else:
            names = [_sheet_name(book.sheet_names, sheet, source)]
        return {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise LipidpropError(
            f"{source} cannot be opened as a workbook ({error}). Save it again as xlsx, with no password."
        ) from None


def _check_size(data: bytes, source: str) -> None:
    """Before calamine opens it, which ends the whole process when memory runs out."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.check_unpacked_size(sum(part.file_size for part in archive.infolist()), source)
        for part in archive.infolist():
            if part.filename.endswith(".xml"):
                with archive.open(part) as stream:
                    _check_part(limits.unpacked_chunks(stream, source), source)


def _check_part(chunks: Iterator[bytes], source: str) -> None:
    untagged, rows, last_column = 0, 0, b"Z"
    for chunk in chunks:
        untagged = len(chunk) - chunk.rfind(b"<") if b"<" in chunk else untagged + len(chunk)
        if untagged > limits.MOST_CELL_CHARACTERS:
            raise limits.cell_too_long(source)
        last_column = max({last_column, *_FAR_COLUMN.findall(chunk)}, key=_column_number)
        last_value = max(0, chunk.rfind(b"</v>"), chunk.rfind(b"</is>"))
        if last := _CELL.match(chunk, max(0, chunk.rfind(b"<c ", 0, last_value))):
            rows = max(rows, int(last[2]))
    if rows * _column_number(last_column) > limits.MOST_SHEET_CELLS:
        raise LipidpropError(
            f"{source} has a sheet that reaches to {last_column.decode()}{rows}, which is over "
            f"{limits.MOST_SHEET_CELLS:,} cells, the most that is read. Clear any stray cell, or save it as CSV."
        )


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def _sheet_name(names: list[str], sheet: str | int, source: str) -> str:
    for name in names:
        if isinstance(sheet, str) and name.strip().casefold() == sheet.strip().casefold():
            return name
    if str(sheet).isdecimal() and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    raise LipidpropError(f"{source} has no sheet {sheet!r}. Its sheets, from 1: {', '.join(names)}.")


def _plain_rows(rows: list[list[Any]]) -> Iterator[Row]:
    return ([_plain_cell(cell) for cell in row] for row in rows)


def _plain_cell(cell: Any) -> str | float:
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, str | float | int):
        return cell
    # A time of 24:00 or more comes as a duration, or as one of the first days of Excel's calendar.
    if isinstance(cell, datetime.datetime) and cell.year <= 1900:
        cell -= _EXCEL_DAY_0
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    return str(cell)
