"""The columns of a table of peaks, best first, for checking its peaks and for quantifying them."""

import pandas as pd

from lipidprop.io.cells import blank_text, map_text, meaning
from lipidprop.io.tables.table import Table

SAMPLE = (
    *("sample", "sample name", "replicate name", "replicate", "sample id", "file name", "data file"),
    *("raw data filename", "analysis id", "injection", "file"),
)
AREA = (
    *("area", "peak area", "total area", "sum total area", "total area fragment", "total area MS1"),
    *("area counts", "response", "resp", "intensity", "abundance", "height", "peak height"),
)
STANDARD = (
    *("internal standard", "internal standard name", "ISTD", "ISTD name", "IS", "IS name"),
    *("ISTD compound name", "surrogate external standard"),
)
_TICKED, _UNTICKED = ("true", "yes", "y", "x", "1", "istd"), ("false", "no", "n", "0")


def is_total(header: str) -> bool:
    """Skyline's Total Area is a precursor's, and stands in the row of each of its transitions."""
    return "total area" in header.lower()


def texts(table: Table, *headers: str) -> pd.Series:
    """The cells under the first of these headers that the table has, or blanks."""
    column = table.find(*headers)
    return map_text(table.original[column], meaning) if column else blank_text(len(table))


def named_standards(table: Table, *, ticked: pd.Series | str = "") -> pd.Series:
    """Each row's internal standard, or "". The column may only tick the standards, and those get `ticked`."""
    cells = texts(table, *STANDARD)
    words = cells.str.lower()
    return cells.mask(words.isin(_UNTICKED), "").mask(words.isin(_TICKED), ticked)
