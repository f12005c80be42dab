"""Rows of any shape as a workbook of one sheet."""

import io
import math
from collections.abc import Sequence
from typing import Any

from lipidprop.errors import LipidpropError
from lipidprop.io.cells import as_text
from lipidprop.io.write.sheet_rows import XLSX_CHARACTERS
from lipidprop.io.write.xlsx import VERDICT_COLOURS, XLSX_COLUMNS, XLSX_ROWS
from lipidprop.messages import warn

# More frozen rows than this would fill the window.
_MOST_FROZEN_ROWS = 12


def sheet_bytes(
    rows: Sequence[Sequence[Any]],
    title: str,
    frozen: tuple[int, int],
    *,
    header: int | None = None,
    verdicts: tuple[int | None, int | None] = (None, None),
) -> bytes:
    """`frozen` counts the rows and columns that stay in view. `verdicts` is their row or their column."""
    import xlsxwriter

    if len(rows) > XLSX_ROWS + 1 or max(map(len, rows), default=0) > XLSX_COLUMNS:
        raise LipidpropError("The table is too large for an xlsx sheet. Write it as .csv or .tsv.")
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True, "use_zip64": True}) as book:
        sheet = book.add_worksheet(title[:31] or "lipidprop")
        sheet.freeze_panes(frozen[0] * (frozen[0] <= _MOST_FROZEN_ROWS), frozen[1])
        bold = book.add_format({"bold": True})
        fills = {
            verdict: book.add_format({"bg_color": colour}) for verdict, colour in VERDICT_COLOURS.items()
        }
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                is_verdict = row == verdicts[0] or column == verdicts[1]
                style = bold if row == header else fills.get(as_text(cell)) if is_verdict else None
                _write_cell(sheet, row, column, cell, style)
    if cut := sum(isinstance(cell, str) and len(cell) > XLSX_CHARACTERS for cells in rows for cell in cells):
        warn(f"{cut} cells were cut to the {XLSX_CHARACTERS:,} characters that xlsx holds. CSV keeps all.")
    return file.getvalue()


def _write_cell(sheet: Any, row: int, column: int, cell: Any, style: Any) -> None:
    if isinstance(cell, float | int) and not isinstance(cell, bool) and math.isfinite(cell):
        sheet.write_number(row, column, cell, style)
    elif (text := as_text(cell)[:XLSX_CHARACTERS]).startswith("<r>"):  # xlsxwriter would take it for markup
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    elif text:
        sheet.write_string(row, column, text, style)
