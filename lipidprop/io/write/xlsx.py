"""Frames as the sheets of an Excel workbook, with text that stays text."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import IO, Any

import numpy as np
import pandas as pd

from lipidprop.errors import LipidpropError
from lipidprop.io.cells import as_text, chunks
from lipidprop.messages import warn

XLSX_ROWS = 1_048_575
XLSX_COLUMNS = 16_384
_XLSX_CHARACTERS = 32_767
_VERDICT_COLOURS = {"accept": "#C6EFCE", "reject": "#FFC7CE", "unknown": "#FFEB9C"}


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
    book = xlsxwriter.Workbook(file, {"constant_memory": True, "use_zip64": True})
    for title, (name, frame) in zip(_sheet_titles(sheets), sheets.items(), strict=True):
        _write_sheet(book, title, frame, fills.get(name, pd.DataFrame()))
    try:
        book.close()
    except xlsxwriter.exceptions.FileCreateError as error:
        raise error.args[0] from None


def _sheet_titles(names: Iterable[str]) -> list[str]:
    """Excel wants distinct titles of at most 31 characters, without []:*?/ or a backslash."""
    titles: dict[str, str] = {}
    for number, name in enumerate(names, start=1):
        title = re.sub(r"[\[\]:*?/\\]", "_", name)[:31].strip("'") or "Sheet"
        while title.lower() in titles:
            title, number = f"{title[:25]} {number}", number + 1
        titles[title.lower()] = title
    return list(titles.values())


def _write_sheet(book: Any, title: str, frame: pd.DataFrame, fills: pd.DataFrame) -> None:
    sheet = book.add_worksheet(title)
    has_verdicts = "verdict" in frame.columns
    sheet.freeze_panes(1, int(has_verdicts and frame.columns[0] == "verdict"))
    if has_verdicts and len(frame):
        colour_verdicts(book, sheet, range(1, len(frame) + 1), list(frame.columns).index("verdict"))
    bold = book.add_format({"bold": True})
    for index, (header, column) in enumerate(frame.items()):
        longest = max(len(as_text(cell)) for cell in [header, *column.head(100)])
        sheet.set_column(index, index, min(longest + 3, 40))
        _write_cell(sheet, 0, index, str(header), bold)
    if frame.shape[1]:
        sheet.autofilter(0, 0, len(frame), frame.shape[1] - 1)

    colours = {index: fills[header].tolist() for index, header in enumerate(frame.columns) if header in fills}
    used = {colour for column in colours.values() for colour in column if isinstance(colour, str) and colour}
    styles = {colour: book.add_format({"bg_color": colour}) for colour in sorted(used)}
    cut = 0
    rows = (cells for chunk in chunks(frame) for cells in chunk.to_numpy(object).tolist())
    for row, cells in enumerate(rows, start=1):
        for index, cell in enumerate(cells):
            style = styles.get(colours[index][row - 1]) if index in colours else None
            # Nearly all cells of a large sheet are plain numbers or gaps, so those take the shortest way.
            if type(cell) is float and math.isfinite(cell):
                sheet.write_number(row, index, cell, style)
            elif style or not (type(cell) is float and math.isnan(cell)):
                _write_cell(sheet, row, index, cell, style)
                cut += isinstance(cell, str) and len(cell) > _XLSX_CHARACTERS
    if cut:
        warn(f"{cut} cells were cut to the {_XLSX_CHARACTERS:,} characters that xlsx holds. CSV keeps all.")


def colour_verdicts(book: Any, sheet: Any, rows: range, column: int) -> None:
    """By a rule of the sheet, so that the colour follows a verdict that the user changes."""
    for verdict, colour in _VERDICT_COLOURS.items():
        style = book.add_format({"bg_color": colour})
        rule = {"type": "cell", "criteria": "==", "value": f'"{verdict}"', "format": style}
        sheet.conditional_format(rows[0], column, rows[-1], column, rule)


def _write_cell(sheet: Any, row: int, index: int, cell: Any, style: Any) -> None:
    if isinstance(cell, bool | np.bool_):
        sheet.write_boolean(row, index, bool(cell), style)
    elif isinstance(cell, float | int | np.number) and math.isfinite(cell):
        sheet.write_number(row, index, cell, style)
    elif not (text := as_text(cell)[:_XLSX_CHARACTERS]):
        sheet.write_blank(row, index, None, style)
    elif text.startswith("<r>"):  # xlsxwriter would pass it on as markup
        sheet.write_rich_string(row, index, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, index, text, style)
