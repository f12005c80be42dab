"""A result as a file: a plain table, or what another program imports."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from lipidprop.errors import LipidpropError
from lipidprop.io.write.libraries import LIBRARY_FORMATS, check_library_output, library_bytes, write_library
from lipidprop.io.write.output import check_table_output, table_bytes, write_table


def export(result: pd.DataFrame, path: str | Path | None = None, *, to: str = "table") -> None:
    """Write a result whole or not at all, with text that stays text in a spreadsheet.

    Args:
        path: For a table, .csv, .tsv or .xlsx. None is standard output.
        to: "table", or "skyline", "msdial" or "mzmine" for that program's import.
    """
    check_export(path, to)
    if to == "table":
        write_table(result, path)
    else:
        write_library(result, path, to)


def export_bytes(result: pd.DataFrame, *, to: str = "table", suffix: str = ".csv") -> bytes:
    """The file that `export` would write, for a download. `suffix` chooses the kind of table."""
    check_export(None, to)
    return table_bytes(result, suffix) if to == "table" else library_bytes(result, to)


def check_export(path: str | Path | None, to: str, inputs: Iterable[object] = ()) -> None:
    """Refuse before the work, and not after it."""
    if to == "table":
        check_table_output(path, inputs)
    elif to in LIBRARY_FORMATS:
        check_library_output(path, to, inputs)
    else:
        raise LipidpropError(f"Unknown format '{to}'. Choose from: table, {', '.join(LIBRARY_FORMATS)}.")
