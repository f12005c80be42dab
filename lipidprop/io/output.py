"""Results out: whole or not at all, never over an input, and with text that stays text."""

import codecs
import io
import math
import os
import re
import secrets
import shutil
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from lipidprop.errors import LipidpropError, LipidpropWarning
from lipidprop.io.cells import as_text, distinct, guard

XLSX_ROWS = 1_048_575
XLSX_COLUMNS = 16_384
_XLSX_CHARACTERS = 32_767
_DELIMITERS = {".csv": ",", "": ",", ".tsv": "\t", ".tab": "\t", ".txt": "\t"}
_CHUNK_CELLS = 500_000


def check_output(path: str | Path | None, inputs: Iterable[object] = ()) -> None:
    """Refuse a path that cannot or must not be written. Call it before long work, too.

    `inputs` may hold anything that a workflow takes; paths and tables read from a path count.
    """
    if path is None:
        return
    path = Path(path).expanduser()
    if path.is_dir():
        raise LipidpropError(f"Cannot write {path}: it is a folder. Give the name of a file.")
    if not path.parent.is_dir():
        raise LipidpropError(f"Cannot write {path}: there is no folder {path.parent}.")
    for source in [inputs] if isinstance(inputs, str | os.PathLike) else inputs:
        file = (
            source if isinstance(source, str | os.PathLike | pd.DataFrame) else getattr(source, "path", None)
        )
        if isinstance(file, str | os.PathLike) and _is_same_file(path, file):
            raise LipidpropError(
                f"{path} is an input, and is never written over. Choose another output file."
            )


def check_table_output(path: str | Path | None, inputs: Iterable[object] = ()) -> None:
    """As `check_output`, and refuse a suffix that is no kind of table."""
    check_output(path, inputs)
    if path is not None:
        _known_suffix(Path(path).suffix)


def _is_same_file(path: Path, other: str | os.PathLike[str]) -> bool:
    try:
        return path.samefile(Path(other).expanduser())
    except (OSError, ValueError, RuntimeError):
        return False


@contextmanager
def atomic_path(path: str | Path, inputs: Iterable[object] = ()) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which takes the place of `path` if the block succeeds."""
    check_output(path, inputs)
    target = Path(path).expanduser()
    if target.exists() and not target.is_file():  # a device or a pipe cannot be replaced
        yield target
        return
    suffix, target = target.suffix, target.resolve()
    scratch = target.with_name(f".lipidprop-{secrets.token_hex(6)}{suffix}")
    try:
        scratch.touch(exist_ok=False)
        yield scratch
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        if error.filename not in (None, str(scratch), scratch):
            raise
        hint = " If it is open in Excel, close it." if isinstance(error, PermissionError) else ""
        raise LipidpropError(f"Cannot write {path}: {error.strerror or error}.{hint}") from error
    finally:
        scratch.unlink(missing_ok=True)


def write_table(frame: pd.DataFrame, path: str | Path | None, *, inputs: Iterable[object] = ()) -> None:
    """Write CSV, TSV or xlsx, as the suffix says, or CSV to standard output for None."""
    if path is None:
        sys.stdout.writelines(delimited_text(frame, ","))
        sys.stdout.flush()
        return
    suffix = _known_suffix(Path(path).suffix)
    with atomic_path(path, inputs) as scratch, scratch.open("wb") as file:
        _write(frame, suffix, file)


def table_bytes(frame: pd.DataFrame, suffix: str) -> bytes:
    """The file that `write_table` would write, for a download."""
    file = io.BytesIO()
    _write(frame, _known_suffix("." + suffix.lstrip(".")), file)
    return file.getvalue()


def write_workbook(
    sheets: Mapping[str, pd.DataFrame],
    path: str | Path,
    *,
    inputs: Iterable[object] = (),
    fills: Mapping[str, pd.DataFrame] | None = None,
) -> None:
    """Write one sheet for each frame.

    `fills` colours cells. For a sheet's name it holds a frame of "#RRGGBB" or "", with the sheet's rows
    in order and any of its columns.
    """
    if Path(path).suffix.lower() != ".xlsx":
        raise LipidpropError(f"Cannot write {path}: the name of a workbook must end in .xlsx.")
    with atomic_path(path, inputs) as scratch, scratch.open("wb") as file:
        _write_xlsx(sheets, file, fills or {})


def workbook_bytes(
    sheets: Mapping[str, pd.DataFrame], *, fills: Mapping[str, pd.DataFrame] | None = None
) -> bytes:
    """The file that `write_workbook` would write, for a download."""
    file = io.BytesIO()
    _write_xlsx(sheets, file, fills or {})
    return file.getvalue()


def _known_suffix(suffix: str) -> str:
    if suffix.lower() not in (*_DELIMITERS, ".xlsx"):
        raise LipidpropError(f"Cannot write a table as {suffix}. Use .csv, .tsv or .xlsx.")
    return suffix.lower()


def _write(frame: pd.DataFrame, suffix: str, file: IO[bytes]) -> None:
    if suffix == ".xlsx":
        _write_xlsx({"lipidprop": frame}, file, {})
        return
    if _excel_needs_mark(frame):
        file.write(codecs.BOM_UTF8)
    file.writelines(text.encode("utf-8", "replace") for text in delimited_text(frame, _DELIMITERS[suffix]))


def _excel_needs_mark(frame: pd.DataFrame) -> bool:
    """Without a byte-order mark Excel garbles µ and Å, and takes a file that begins with ID for SYLK.

    Other files go without one, because it trips up R and shell tools.
    """
    header = "".join(map(str, frame.columns))
    texts = (column for _, column in frame.items() if column.dtype.kind not in "iufb")
    is_ascii = header.isascii() and all("".join(map(str, distinct(column)[1])).isascii() for column in texts)
    return header.startswith("ID") or not is_ascii


def delimited_text(frame: pd.DataFrame, delimiter: str) -> Iterator[str]:
    """A frame as CSV, a few thousand rows at a time. Each distinct value of a chunk is formatted once."""
    # Semicolons are quoted too, for the spreadsheets that split on them.
    needs_quotes = re.compile('["\r\n\t]' if delimiter == "\t" else '["\r\n\t,;]')

    def cell_text(cell: Any) -> str:
        text = guard(as_text(cell))
        return '"' + text.replace('"', '""') + '"' if needs_quotes.search(text) else text

    def column_text(column: pd.Series) -> list[str]:
        codes, cells = distinct(column)
        if column.dtype == np.float32:
            cells = [cell if cell == "" else np.float32(cell) for cell in cells]
        texts = list(map(str if column.dtype.kind in "iufb" else cell_text, cells))
        return np.array(texts, dtype=object)[codes].tolist()

    yield delimiter.join(map(cell_text, frame.columns)) + "\n"
    for chunk in _chunks(frame):
        columns = [column_text(column) for _, column in chunk.items()]
        if len(columns) == 1:  # an empty line would be no row
            columns = [[text or '""' for text in columns[0]]]
        yield "\n".join(map(delimiter.join, zip(*columns, strict=True))) + "\n"


def _chunks(frame: pd.DataFrame) -> Iterator[pd.DataFrame]:
    size = max(1, _CHUNK_CELLS // max(1, frame.shape[1]))
    return (frame.iloc[start : start + size] for start in range(0, len(frame), size))


def _write_xlsx(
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
    sheet.freeze_panes(1, 0)
    bold = book.add_format({"bold": True})
    for place, (header, column) in enumerate(frame.items()):
        longest = max(len(as_text(cell)) for cell in [header, *column.head(100)])
        sheet.set_column(place, place, min(longest + 3, 40))
        _write_cell(sheet, 0, place, str(header), bold)
    if frame.shape[1]:
        sheet.autofilter(0, 0, len(frame), frame.shape[1] - 1)

    colours = {place: fills[header].tolist() for place, header in enumerate(frame.columns) if header in fills}
    used = {colour for column in colours.values() for colour in column if isinstance(colour, str) and colour}
    styles = {colour: book.add_format({"bg_color": colour}) for colour in sorted(used)}
    cut = 0
    rows = (row for chunk in _chunks(frame) for row in chunk.itertuples(index=False, name=None))
    for row, cells in enumerate(rows):
        for place, cell in enumerate(cells):
            _write_cell(
                sheet, row + 1, place, cell, styles.get(colours[place][row]) if place in colours else None
            )
            cut += isinstance(cell, str) and len(cell) > _XLSX_CHARACTERS
    if cut:
        warnings.warn(
            f"{cut} cells were cut to the {_XLSX_CHARACTERS:,} characters that xlsx holds. CSV keeps all.",
            LipidpropWarning,
            stacklevel=2,
        )


def _write_cell(sheet: Any, row: int, place: int, cell: Any, style: Any) -> None:
    if isinstance(cell, bool | np.bool_):
        sheet.write_boolean(row, place, bool(cell), style)
    elif isinstance(cell, float | int | np.number) and math.isfinite(cell):
        sheet.write_number(row, place, cell, style)
    elif not (text := as_text(cell)[:_XLSX_CHARACTERS]):
        sheet.write_blank(row, place, None, style)
    elif text.startswith("<r>"):  # xlsxwriter would pass it on as markup
        sheet.write_rich_string(row, place, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, place, text, style)
