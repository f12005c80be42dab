"""A source's files to one plain table, by the columns and row filters that the manifest gives."""

import io
import re
from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from lipidprop.datasets.adapters import ADAPTERS
from lipidprop.datasets.manifest import NUMBERS, TEXTS, Lookup, PinnedFile, Source, View
from lipidprop.datasets.tidy import as_features, as_measurements
from lipidprop.errors import LipidpropError
from lipidprop.io.tables.table import Table, read_table

# In place of a header: leave the column to the reader of that program's exports.
AS_EXPORTED = "auto"
# Enough for any m/z, and few enough to hide how a machine rounds a median.
_DECIMALS = 5

Fetch = Callable[[PinnedFile], bytes]


def extract(source: Source, fetch: Fetch, made: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The source's table. `made` holds the tables that come before it."""
    lookup = _lookup_table(source.lookup, fetch) if source.lookup else None
    parts = []
    for file in source.files:
        for view in source.views:
            data = _open(file, fetch, view.reader, view.part)
            if source.lookup and lookup is not None:
                frame = data if isinstance(data, pd.DataFrame) else _read_whole(data, source.lookup.on)
                data = frame.join(lookup.drop(columns=frame.columns, errors="ignore"), on=source.lookup.on)
            parts.append(_take(data, view))
    table = pd.concat(parts, ignore_index=True)
    tidied = as_features(table) if "intensity" in table else as_measurements(table, source, made)
    return tidied.reset_index(drop=True).round(_DECIMALS)


def _open(file: PinnedFile, fetch: Fetch, reader: str, part: str | None) -> io.BytesIO | pd.DataFrame:
    content = fetch(file)
    if reader == "table":
        stream = io.BytesIO(content)
        stream.name = file.name
        return stream
    if reader not in ADAPTERS:
        raise LipidpropError(f"there is no reader {reader!r}. Choose from: table, {', '.join(ADAPTERS)}")
    try:
        return ADAPTERS[reader](content, part)
    except (ValueError, LookupError, AttributeError, NotImplementedError) as error:
        raise LipidpropError(f"the reader {reader!r} cannot read {file.name} ({error!r})") from error


def _read_whole(stream: io.BytesIO, key: str) -> pd.DataFrame:
    return read_table(stream, columns=dict.fromkeys(TEXTS + NUMBERS) | {"feature": key}).original


def _lookup_table(lookup: Lookup, fetch: Fetch) -> pd.DataFrame:
    opened = (_open(file, fetch, lookup.reader, None) for file in lookup.files)
    frames = [data if isinstance(data, pd.DataFrame) else _read_whole(data, lookup.key) for data in opened]
    return pd.concat(frames).drop_duplicates(lookup.key).set_index(lookup.key)


def _take(data: io.BytesIO | pd.DataFrame, view: View) -> pd.DataFrame:
    # A field that the manifest does not name stays unread, so that a cleverer reader gives the same table.
    wanted = {name: view.columns.get(name) for name in TEXTS + NUMBERS}
    first = {
        name: header and header.split(" | ")[0] for name, header in wanted.items() if header != AS_EXPORTED
    }
    sheet = None if isinstance(data, pd.DataFrame) else view.part
    table = read_table(data, columns=first, rt_unit=view.rt_unit, sheet=sheet)
    rows = table.fields[TEXTS + NUMBERS].assign(**view.constants)
    for name in TEXTS:
        for header in (wanted[name] or "").split(" | ")[1:]:
            rows[name] = rows[name].where(rows[name] != "", _text(table, header))
    if view.columns.get("intensity") == AS_EXPORTED:
        rows["intensity"] = table.fields["intensity"]
    elif "intensity" in view.columns:
        rows["intensity"] = _intensity(table, view.columns["intensity"])
    rows = rows[_passes(table, view)]
    return rows.assign(name=rows["name"].map(lambda name: _renamed(name, view)))


def _renamed(name: str, view: View) -> str:
    for old, new in view.rename:
        name = re.sub(old, new, name)
    return name.strip() and view.prefix + name.strip()


def _passes(table: Table, view: View) -> pd.Series:
    passes = pd.Series(True, index=table.fields.index)
    for header, pattern in view.keep.items():
        passes &= _found(table, header, pattern)
    for header, pattern in view.drop.items():
        passes &= ~_found(table, header, pattern)
    for header, (lowest, highest) in view.within.items():
        passes &= table.numbers(header).between(lowest, highest)
    return passes


def _headers(table: Table, header: str) -> list[str]:
    """The column of that header, or all that begin alike if it ends in *."""
    stem = header.removesuffix("*")
    found = [name for name in table.original if name == header or (stem != header and name.startswith(stem))]
    if not found:
        raise LipidpropError(f"{table.source} has no column {header!r}")
    return found


def _text(table: Table, header: str) -> pd.Series:
    cells = table.original[_headers(table, header)[0]].astype(object)
    return cells.where(cells.notna(), "").map(lambda cell: str(cell).strip())


def _found(table: Table, header: str, pattern: str) -> np.ndarray:
    search = re.compile(pattern).search
    return np.any(
        [[bool(search(cell)) for cell in _text(table, name)] for name in _headers(table, header)], axis=0
    )


def _intensity(table: Table, header: str) -> pd.Series:
    return pd.concat([table.numbers(name) for name in _headers(table, header)], axis=1).mean(axis=1)
