"""Frames as the sheets of an Excel workbook, with text that stays text.

xlsxwriter makes the workbook and its headers. The rows, which are nearly all of the work, are put in afterwards.
"""

import io
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile

import pandas as pd

from lipidprop.errors import LipidpropError
from lipidprop.io.cells import as_text
from lipidprop.io.write.sheet_rows import XLSX_CHARACTERS, rows_xml

XLSX_ROWS = 1_048_575
XLSX_COLUMNS = 16_384
# Of 9. The usual 6 takes three times as long on a sheet of numbers, and saves a tenth of its size.
_COMPRESSION = 2
VERDICT_COLOURS = {"accept": "#C6EFCE", "reject": "#FFC7CE", "unknown": "#FFEB9C"}


@dataclass(frozen=True)
class _Body:
    frame: pd.DataFrame
    fills: pd.DataFrame

    @cached_property
    def colours(self) -> list[str]:
        used = pd.unique(self.fills.to_numpy(object).ravel())
        return sorted(colour for colour in used if isinstance(colour, str) and colour)


def write_xlsx(
    sheets: Mapping[str, pd.DataFrame], file: IO[bytes], fills: Mapping[str, pd.DataFrame]
) -> None:
    import xlsxwriter

    for frame in sheets.values():
        if len(frame) > XLSX_ROWS or frame.shape[1] > XLSX_COLUMNS:
            raise LipidpropError(
                f"An xlsx sheet holds {XLSX_ROWS:,} rows and {XLSX_COLUMNS:,} columns, and this table has "
                f"{len(frame):,} and {frame.shape[1]:,}. Write it as .csv or .tsv."
            )
    outline = io.BytesIO()
    book = xlsxwriter.Workbook(outline, {"in_memory": True})
    bodies = {}
    for number, (title, (name, frame)) in enumerate(
        zip(_sheet_titles(sheets), sheets.items(), strict=True), 1
    ):
        body = _Body(frame, fills.get(name, pd.DataFrame()))
        _outline_sheet(book, title, body)
        bodies[f"xl/worksheets/sheet{number}.xml"] = body
    book.close()
    with (
        ZipFile(outline) as parts,
        ZipFile(file, "w", ZIP_DEFLATED, compresslevel=_COMPRESSION) as archive,
        TemporaryDirectory() as folder,
    ):
        for name in parts.namelist():
            if name in bodies and bodies[name].frame.size:
                # By way of a file, whose size tells whether it needs ZIP64: Excel balks at that without need.
                with Path(folder, "sheet").open("w", encoding="utf-8", newline="") as sheet:
                    sheet.writelines(_sheet_xml(parts.read(name).decode(), bodies[name]))
                archive.write(Path(folder, "sheet"), name)
            else:
                archive.writestr(name, parts.read(name))


def _sheet_titles(names: Iterable[str]) -> list[str]:
    """Excel wants distinct titles of at most 31 characters, without []:*?/ or a backslash."""
    titles: dict[str, str] = {}
    for number, name in enumerate(names, start=1):
        title = re.sub(r"[\[\]:*?/\\]", "_", name)[:31].strip("'") or "Sheet"
        while title.lower() in titles:
            title, number = f"{title[:25]} {number}", number + 1
        titles[title.lower()] = title
    return list(titles.values())


def _outline_sheet(book: Any, title: str, body: _Body) -> None:
    """All but the rows. In their place stands one empty cell of each colour, which gives that its format."""
    sheet, frame = book.add_worksheet(title), body.frame
    has_verdicts = "verdict" in frame.columns
    sheet.freeze_panes(1, int(has_verdicts and frame.columns[0] == "verdict"))
    if has_verdicts and len(frame):
        colour_verdicts(book, sheet, range(1, len(frame) + 1), list(frame.columns).index("verdict"))
    bold = book.add_format({"bold": True})
    for index, (header, column) in enumerate(frame.items()):
        longest = max(len(as_text(cell)) for cell in [header, *column.head(100)])
        sheet.set_column(index, index, min(longest + 3, 40))
        _write_header(sheet, index, str(header), bold)
    if frame.shape[1]:
        sheet.autofilter(0, 0, len(frame), frame.shape[1] - 1)
    for index, colour in enumerate(body.colours):
        sheet.write_blank(1, index, None, book.add_format({"bg_color": colour}))


def _sheet_xml(outline: str, body: _Body) -> Iterator[str]:
    from xlsxwriter.utility import xl_range

    start, end = outline.split("</sheetData>")
    start, _, samples = start.partition('<row r="2"')
    styles = dict(zip(body.colours, re.findall(r'<c [^>]*\bs="(\d+)"', samples), strict=True))
    extent = xl_range(0, 0, len(body.frame), body.frame.shape[1] - 1)
    yield re.sub(r'(?<=<dimension ref=")[^"]*', extent, start, count=1)
    yield from rows_xml(body.frame, body.fills, styles)
    yield f"</sheetData>{end}"


def colour_verdicts(book: Any, sheet: Any, rows: range, column: int) -> None:
    """By a rule of the sheet, so that the colour follows a verdict that the user changes."""
    for verdict, colour in VERDICT_COLOURS.items():
        style = book.add_format({"bg_color": colour})
        rule = {"type": "cell", "criteria": "==", "value": f'"{verdict}"', "format": style}
        sheet.conditional_format(rows[0], column, rows[-1], column, rule)


def _write_header(sheet: Any, index: int, text: str, style: Any) -> None:
    if text.startswith("<r>"):  # xlsxwriter would pass it on as markup
        sheet.write_rich_string(0, index, text[0], text[1], text[2:XLSX_CHARACTERS], style)
    else:
        sheet.write_string(0, index, text[:XLSX_CHARACTERS], style)
