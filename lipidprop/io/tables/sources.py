"""From whatever the user hands over to a frame of its own rows and columns."""

import os
import re
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lipidprop.errors import LipidpropError
from lipidprop.io.cells import (
    ADDUCT,
    NUMBER,
    encodable,
    has_shorthand,
    sample,
    share,
    tidy,
    with_encodable_cells,
)
from lipidprop.io.limits import check_lines, gunzip
from lipidprop.io.spectra.msp import is_msp, read_msp
from lipidprop.io.tables.columns import listing, name_columns, unique_headers
from lipidprop.io.tables.files.delimited import read_delimited
from lipidprop.io.tables.files.mwtab import is_mwtab, read_mwtab
from lipidprop.io.tables.files.mztab import is_mztab, read_mztab
from lipidprop.io.tables.files.transposed import find_row_of_lipids, read_transposed
from lipidprop.io.tables.files.workbook import WORKBOOK_STARTS, read_workbook
from lipidprop.io.tables.formats import words
from lipidprop.io.tables.grid import Grid, Layout
from lipidprop.io.tables.layout import TYPED_TIME
from lipidprop.io.tables.numbers import find_decimal, to_numbers, typed_column, without_spread
from lipidprop.io.tables.time_units import SHORTEST_RUN_S, split_units
from lipidprop.io.text import find_encoding, open_text
from lipidprop.messages import warn

_PATH = re.compile(
    r"^(?:[/~]|\.{1,2}[/\\]|[A-Za-z]:[/\\])|\.(?:[ct]sv|txt|tab|xls[xmb]?|ods|msp|mztab|mwtab|maf|gz|smi)$",
    re.I,
)
_LABEL_HEADER = re.compile(r"(?:^| )(?:ids?|name|feature|sample|compound|batch|lot)$")
_OTHER_TEXT = re.compile(
    r'\s*(?:(?i:<(?:\?xml|!doctype|html|table))|\{\s*"|\[\s*\{|\{\\rtf)|.*^BEGIN IONS', re.S | re.M
)


@dataclass(frozen=True)
class Origin:
    """The file that a table was read from."""

    layout: Layout
    encoding: str
    """"" for a workbook."""
    checksum: int
    content: bytes | None
    """Kept only where there is no path to read it from again."""

    def read_again(self, path: Path | None, source: str) -> bytes:
        data = self.content if path is None or self.content is not None else _read_file(path)
        if data is None or zlib.crc32(data) != self.checksum:
            raise LipidpropError(f"{source} has changed since it was read. Read it again.")
        return gunzip(data, source)


@dataclass
class Loaded:
    source: str
    frame: pd.DataFrame
    headers: list[str]
    """As the input has them: maybe repeated, or "" for none."""
    rows: np.ndarray | None = None
    path: Path | None = None
    format: str | None = None
    """Set where the layout of the file, not its headers, shows the format."""
    decimal: str | None = None
    preamble: str = ""
    spoiled: dict[int, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    fallbacks: dict[str, str] = field(default_factory=dict)
    peaks: Grid | None = None
    origin: Origin | None = None


@dataclass(frozen=True)
class FileOptions:
    format: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | int | None = None
    encoding: str | None = None
    decimal: str | None = None


def load(source: Any, options: FileOptions) -> Loaded:
    if isinstance(source, str) and "\n" in source.strip():
        return _from_bytes(encodable(source).encode(), "the pasted text", options, encoding="utf-8")
    if isinstance(source, os.PathLike) or (isinstance(source, str) and names_a_file(source)):
        path = Path(source).expanduser()
        return _from_bytes(_read_file(path), path.name, options, path=path)
    if hasattr(source, "read"):
        name = Path(str(getattr(source, "name", "the file"))).name
        # An upload is read again each time that a page is drawn.
        data = source.getvalue() if hasattr(source, "getvalue") else source.read()
        if isinstance(data, str):
            return _from_bytes(encodable(data).encode(), name, options, encoding="utf-8")
        return _from_bytes(data, name, options)
    if isinstance(source, pd.DataFrame):
        return _from_frame(with_encodable_cells(source), "the table")
    if isinstance(source, str):
        source = [source]
    if isinstance(source, Mapping | bytes) or not isinstance(source, Iterable):
        raise LipidpropError(f"Expected a file, a DataFrame or a list of names, not {type(source).__name__}.")
    cells = list(map(encodable, source))
    if cells and all(isinstance(cell, Mapping) for cell in cells):
        return _from_frame(pd.DataFrame(cells), "the list")
    if cells and all(isinstance(cell, tuple | list) for cell in cells):
        loaded = _from_frame(pd.DataFrame(cells).rename(columns=lambda _: ""), "the list")
        _name_headerless(loaded, options.columns)
        return loaded
    return _from_frame(pd.DataFrame({"name": pd.Series(cells, dtype=None if cells else str)}), "the list")


def names_a_file(text: str) -> bool:
    """Whether text is a path rather than a lipid. "PC 16:0/18:1" has a slash too."""
    return _PATH.search(text) is not None or os.path.isfile(text)  # noqa: PTH113 (Path raises on long text)


def _read_file(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        raise LipidpropError(f"There is no file {path}.") from None
    except OSError as error:
        cause = "it is a folder" if path.is_dir() else error.strerror
        raise LipidpropError(f"Cannot read {path}: {cause}.") from None


def _from_frame(frame: pd.DataFrame, source: str) -> Loaded:
    # An index is data if it has a name, or if the lipids are in it.
    keep_index = any(name is not None and name not in frame.columns for name in frame.index.names)
    if (
        not keep_index
        and frame.index.dtype.kind == "O"
        and not name_columns(frame.set_axis(range(frame.shape[1]), axis=1))
    ):
        keep_index = bool(name_columns(pd.DataFrame({"index": frame.index.to_flat_index()})))
    index, frame = frame.index, frame.reset_index(drop=not keep_index, allow_duplicates=True)
    labels = encodable(
        [" ".join(map(str, c)).strip() if isinstance(c, tuple) else str(c) for c in frame.columns]
    )
    if any(map(has_shorthand, labels)):
        # Row labels such as "RT" are in the index, unless it only counts the rows.
        labelled = frame if keep_index or index.dtype.kind != "O" else frame.set_axis(index).reset_index()
        if find_row_of_lipids([list(labelled.columns), *labelled.head(30).to_numpy().tolist()]) == 0:
            grid = read_transposed([list(labelled.columns), *labelled.to_numpy().tolist()], 0)
            return replace(from_grid(grid, source, FileOptions()), rows=None)
    return Loaded(source, frame.set_axis(unique_headers(labels), axis=1), [tidy(label) for label in labels])


def _from_bytes(
    data: bytes, source: str, options: FileOptions, encoding: str | None = None, path: Path | None = None
) -> Loaded:
    checksum, content = zlib.crc32(data), None if path and path.is_file() else data
    data = gunzip(data, source)
    if data.startswith(WORKBOOK_STARTS):
        grid, encoding = read_workbook(data, source, options.sheet, options.columns.values()), ""
    else:
        check_lines(data, source)
        encoding = find_encoding(data, source, encoding or options.encoding)
        grid = _from_text(data, encoding, source, options)
        if not encoding.lower().startswith("utf"):
            guessed = "" if options.encoding else " (a guess: see --encoding)"
            grid.remarks.insert(0, f"{encoding} text{guessed}")
    del data
    origin = Origin(grid.layout, encoding, checksum, content)
    return replace(from_grid(grid, source, options), path=path, origin=origin)


def from_grid(grid: Grid, source: str, options: FileOptions) -> Loaded:
    """Give each column its type. This empties the grid, so that a long table is not held twice."""
    delimiter = grid.layout.dialect.delimiter
    if not grid.columns:
        raise LipidpropError(f"{source} is empty.")
    if len(grid.overfull) > max(1, len(grid.rows) / 2):
        raise LipidpropError(
            f"{source}, row {grid.rows[grid.overfull[0]]}: there are more cells than headers. If names or "
            f"numbers hold a {delimiter!r}, put them in quotes, or save the table as xlsx or with tabs."
        )

    decimal = options.decimal or find_decimal(grid.columns, delimiter)
    spoiled, typed = grid.spoiled_rows(), {}
    for name, header in zip(unique_headers(grid.headers), grid.headers, strict=True):
        is_label = bool(_LABEL_HEADER.search(words(header))) or header == options.columns.get("feature")
        typed[name] = typed_column(grid.columns.pop(0), decimal, is_label=is_label)
    loaded = Loaded(
        source,
        pd.DataFrame(typed, copy=False),
        grid.headers,
        grid.rows,
        format=grid.format,
        decimal=decimal,
        preamble=grid.preamble,
        spoiled=spoiled,
        remarks=grid.remarks + ["decimal commas"] * (decimal == ","),
        fallbacks=grid.fallbacks,
        peaks=grid.peaks,
    )
    if not any(grid.headers):
        _name_headerless(loaded, options.columns)
    return loaded


def _from_text(data: bytes, encoding: str, source: str, options: FileOptions) -> Grid:
    head = open_text(data, encoding).read(20_000)
    if is_mztab(head):
        return read_mztab(open_text(data, encoding), source)
    if is_msp(head) or source.lower().endswith((".msp", ".msp.gz")) or options.format == "msp":
        return read_msp(open_text(data, encoding))
    if is_mwtab(head):
        return read_mwtab(open_text(data, encoding), source)
    if _OTHER_TEXT.match(head):
        raise LipidpropError(
            f"{source} is not a table (it looks like XML, JSON, RTF or MGF). Export it as CSV or xlsx."
        )
    return read_delimited(data, encoding, source, options.columns.values())


def _is_number(text: str) -> bool:
    return bool(NUMBER.fullmatch(text) or TYPED_TIME.fullmatch(text))


def _name_headerless(loaded: Loaded, chosen: Mapping[str, str]) -> None:
    """Give headers to the columns of a headerless table whose cells leave no doubt."""
    frame = loaded.frame
    free = [column for column in frame.columns if column not in chosen.values()]
    cells = {column: sample(frame[column]) for column in free}
    numeric = [column for column in free if share(cells[column], _is_number) > 0.5]
    adducts = [column for column in free if share(cells[column], ADDUCT.match) > 0.5]
    texts = [column for column in free if column not in numeric + adducts]
    found = {"name": texts if len(texts) == 1 else name_columns(frame[texts]), "adduct": adducts}
    if len(numeric) == 1:
        values = to_numbers(
            split_units(without_spread(frame[numeric[0]]))[0], loaded.source, loaded.decimal or ","
        )[0]
        values = np.delete(values, list(loaded.spoiled))
        values = values[~np.isnan(values)]
        # Whole numbers may count the rows, and larger ones may be m/z, CCS or seconds.
        if len(values) and values.min() >= 0 and values.max() <= SHORTEST_RUN_S and (values % 1).any():
            found["rt_min"] = numeric
    names = {columns[0]: name for name, columns in found.items() if len(columns) == 1 and name not in chosen}
    loaded.frame = frame.rename(columns=names)
    loaded.headers = [names.get(column, "") for column in frame.columns]
    loaded.remarks.append("no header")
    if unused := [column for column in numeric if column not in names]:
        warn(
            f"{loaded.source} has no header, so the numbers in {listing(unused)} were not used. "
            f'Add a header, or say what they are, as with --column "rt_min={unused[0]}".'
        )
