"""The rows of a worksheet as XML (ECMA-376). xlsxwriter takes about ten calls for a cell, and this one format."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd

from lipidprop.io.cells import as_text, chunks
from lipidprop.messages import warn

XLSX_CHARACTERS = 32_767
# What XML cannot hold is written as _xHHHH_, and so is the underscore of text that looks like that already.
_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def rows_xml(frame: pd.DataFrame, fills: pd.DataFrame, styles: Mapping[str, str]) -> Iterator[str]:
    """The rows below the header. `styles` has the number of the cell format of each colour in `fills`."""
    from xlsxwriter.utility import xl_col_to_name

    letters = [xl_col_to_name(index) for index in range(frame.shape[1])]
    attribute = {colour: f' s="{number}"' for colour, number in styles.items()}
    filled = {index: fills[header].tolist() for index, header in enumerate(frame.columns) if header in fills}
    marks = [""] * len(letters)
    cut: list[str] = []
    rows = (cells for chunk in chunks(frame) for cells in chunk.to_numpy(object).tolist())
    for index, cells in enumerate(rows):
        row = str(index + 2)
        for column, colours in filled.items():
            marks[column] = attribute.get(colours[index], "")
        parts = [
            # Nearly all cells of a large sheet are finite floats or gaps, so those take the shortest way.
            f'<c r="{letter}{row}"{mark}><v>{cell:.16G}</v></c>'
            if type(cell) is float and math.isfinite(cell)
            else _cell_xml(f'r="{letter}{row}"{mark}', cell, cut)
            for letter, mark, cell in zip(letters, marks, cells, strict=True)
            if mark or type(cell) is not float or not math.isnan(cell)
        ]
        yield f'<row r="{row}">{"".join(parts)}</row>'
    if cut:
        warn(
            f"{len(cut)} cells were cut to the {XLSX_CHARACTERS:,} characters that xlsx holds. CSV keeps all."
        )


def _cell_xml(attributes: str, cell: Any, cut: list[str]) -> str:
    """Text is an inline string, which a spreadsheet never runs as a formula."""
    if isinstance(cell, bool | np.bool_):
        return f'<c {attributes} t="b"><v>{int(cell)}</v></c>'
    if isinstance(cell, float | int | np.number) and math.isfinite(cell):
        return f"<c {attributes}><v>{cell:.16G}</v></c>"
    if not (text := as_text(cell)):
        return f"<c {attributes}/>"
    if len(text) > XLSX_CHARACTERS:
        cut.append(attributes)
    text = escape(_NOT_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", text[:XLSX_CHARACTERS]))
    return f'<c {attributes} t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
