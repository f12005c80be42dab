"""A result as a file: a plain table, its input's own layout, or what another program imports."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

import pandas as pd

from lipidprop.errors import LipidpropError
from lipidprop.io.tables.table import Table, TableSource, read_table
from lipidprop.io.write.libraries import LIBRARY_FORMATS, check_library_output, library_bytes, write_library
from lipidprop.io.write.original import has_own_layout, original_bytes, write_original
from lipidprop.io.write.output import check_output, check_table_output, table_bytes, write_table
from lipidprop.workflows.give_back import results_by_row, without_rejected
from lipidprop.workflows.results import beside_input


def export(
    result: pd.DataFrame,
    path: str | Path | None = None,
    *,
    to: str = "table",
    source: TableSource | None = None,
    drop_rejected: bool = False,
    add_results: bool = True,
) -> None:
    """Write a result whole or not at all, with text that stays text in a spreadsheet.

    Args:
        path: For a table, .csv, .tsv or .xlsx. None is standard output.
        to: "table"; "original" for the layout of `source`; or "skyline", "msdial" or "mzmine" for that
            program's import. A transition list also goes to "agilent", "sciex", "thermo", "waters" or
            "shimadzu". One that is split gives a program a file for each injection: method_1.csv, method_2.csv.
        source: The file or `Table` that the result was made from. It is never written over.
        drop_rejected: Leave out the rows whose verdict is "reject".
        add_results: With "original", False adds no column, so that the file is only filtered.
    """
    if not isinstance(source, str | PathLike | Table | pd.DataFrame | None):
        source = read_table(source)  # Refuses what is no table, even where it would go unused.
    check_export(path, to, [source])
    rows, table = _rows_to_write(result, to, source, drop_rejected, add_results)
    if table is not None:
        write_original(table, rows, path)
    elif to in ("table", "original"):
        write_table(rows, path)
    else:
        write_library(rows, path, to, inputs=[source])


def export_bytes(
    result: pd.DataFrame,
    *,
    to: str = "table",
    suffix: str = ".csv",
    source: TableSource | None = None,
    drop_rejected: bool = False,
    add_results: bool = True,
) -> bytes:
    """The file that `export` would write, for a download. `suffix` chooses the kind of table."""
    check_export(None, to)
    rows, table = _rows_to_write(result, to, source, drop_rejected, add_results)
    if table is not None:
        return original_bytes(table, rows, "." + suffix.lstrip(".").lower())
    return table_bytes(rows, suffix) if to in ("table", "original") else library_bytes(rows, to)


def _rows_to_write(
    result: pd.DataFrame, to: str, source: TableSource | None, drop_rejected: bool, add_results: bool
) -> tuple[pd.DataFrame, Table | None]:
    """The whole table to write, or what to add to the rows of a file, and that file's table."""
    if to != "original":
        if not add_results:
            raise LipidpropError("Only with --to original (to='original') can the results be left out.")
        return without_rejected(result) if drop_rejected else result, None
    if source is None:
        raise LipidpropError("to='original' needs source=, the file or Table that the result was made from.")
    table = read_table(source)
    added = results_by_row(result, table)
    added = without_rejected(added) if drop_rejected else added
    added = added if add_results else added[[]]
    if has_own_layout(table):
        return added, table
    return beside_input(table.original.take(added.index), added), None


def check_export(path: str | Path | None, to: str, inputs: Iterable[object] = ()) -> None:
    """Refuse before the work, and not after it."""
    if to == "table":
        check_table_output(path, inputs)
    elif to == "original":
        check_output(path, inputs)
    elif to in LIBRARY_FORMATS:
        check_library_output(path, to, inputs)
    else:
        raise LipidpropError(
            f"Unknown format '{to}'. Choose from: table, original, {', '.join(LIBRARY_FORMATS)}."
        )
