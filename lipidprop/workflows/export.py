"""A result as a file: a plain table, or what another program imports."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from lipidprop.errors import LipidpropError
from lipidprop.io.libraries import LIBRARY_FORMATS, check_library_output, library_bytes, write_library
from lipidprop.io.output import check_table_output, table_bytes, write_table


def export(result: pd.DataFrame, path: str | Path | None, *, format: str = "table") -> None:
    """Write a result whole or not at all, with text that stays text in a spreadsheet.

    Args:
        path: For a table, .csv, .tsv or .xlsx. None is standard output.
        format: "table", or "skyline", "msdial" or "mzmine" for that program's import.
    """
    check_export(path, format)
    if format == "table":
        write_table(result, path)
    else:
        write_library(result, path, format)


def export_bytes(result: pd.DataFrame, *, format: str = "table", suffix: str = ".csv") -> bytes:
    """The file that `export` would write, for a download. `suffix` chooses the kind of table."""
    check_export(None, format)
    return table_bytes(result, suffix) if format == "table" else library_bytes(result, format)


def check_export(path: str | Path | None, format: str, inputs: Iterable[object] = ()) -> None:
    """Refuse before the work, and not after it."""
    if format == "table":
        check_table_output(path, inputs)
    elif format in LIBRARY_FORMATS:
        check_library_output(path, format, inputs)
    else:
        raise LipidpropError(f"Unknown format '{format}'. Choose from: table, {', '.join(LIBRARY_FORMATS)}.")
