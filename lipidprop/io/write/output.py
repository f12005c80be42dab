"""Results out: whole or not at all, never over an input, and with text that stays text."""

import codecs
import io
import os
import re
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from lipidprop.errors import LipidpropError
from lipidprop.io.cells import as_text, chunks, distinct, guard
from lipidprop.io.write.xlsx import VERDICT_COLOURS, write_xlsx

_DELIMITERS = {".csv": ",", "": ",", ".tsv": "\t", ".tab": "\t", ".txt": "\t"}
TABLE_SUFFIXES = (*_DELIMITERS, ".xlsx")
# Semicolons are quoted too, for the spreadsheets that split on them.
_NEEDS_QUOTES = {"\t": re.compile('["\r\n\t]'), ";": re.compile('["\r\n\t;]'), "|": re.compile('["\r\n|]')}
_NEEDS_QUOTES[","] = re.compile('["\r\n\t,;]')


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
    # Replacing a file asks only its folder for leave, and an administrator needs none.
    if path.is_file() and not (os.access(path, os.W_OK) and path.stat().st_mode & 0o222):
        raise LipidpropError(f"Cannot write {path}: it is read-only. Choose another output file.")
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
        write_xlsx(sheets, file, fills or {})


def workbook_bytes(
    sheets: Mapping[str, pd.DataFrame], *, fills: Mapping[str, pd.DataFrame] | None = None
) -> bytes:
    """The file that `write_workbook` would write, for a download."""
    file = io.BytesIO()
    write_xlsx(sheets, file, fills or {})
    return file.getvalue()


def _known_suffix(suffix: str) -> str:
    if suffix.lower() not in TABLE_SUFFIXES:
        raise LipidpropError(f"Cannot write a table as {suffix}. Use .csv, .tsv or .xlsx.")
    return suffix.lower()


def _write(frame: pd.DataFrame, suffix: str, file: IO[bytes]) -> None:
    if suffix == ".xlsx":
        fills = pd.DataFrame()
        if list(frame.columns).count("verdict") == 1:  # first, where it is seen without scrolling
            frame = frame.iloc[:, np.argsort(frame.columns != "verdict", kind="stable")]
            fills = frame["verdict"].map(VERDICT_COLOURS).to_frame()
        write_xlsx({"lipidprop": frame}, file, {"lipidprop": fills})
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


def quoted(text: str, delimiter: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES[delimiter].search(text) else text


def delimited_text(frame: pd.DataFrame, delimiter: str) -> Iterator[str]:
    """A frame as CSV, a few thousand rows at a time. Each distinct value of a chunk is formatted once."""

    def cell_text(cell: Any) -> str:
        return quoted(guard(as_text(cell)), delimiter)

    def column_text(column: pd.Series) -> list[str]:
        codes, cells = distinct(column)
        if column.dtype == np.float32:
            cells = [cell if cell == "" else np.float32(cell) for cell in cells]
        texts = list(map(str if column.dtype.kind in "iufb" else cell_text, cells))
        return np.array(texts, dtype=object)[codes].tolist()

    yield delimiter.join(map(cell_text, frame.columns)) + "\n"
    for chunk in chunks(frame):
        columns = [column_text(column) for _, column in chunk.items()]
        if len(columns) == 1:  # an empty line would be no row
            columns = [[text or '""' for text in columns[0]]]
        yield "\n".join(map(delimiter.join, zip(*columns, strict=True))) + "\n"
