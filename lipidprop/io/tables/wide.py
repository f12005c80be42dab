"""A quick way in for text files of hundreds of sample columns, which `read_table` examines one by one."""

import csv
import io
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lipidprop.errors import LipidpropError
from lipidprop.io.cells import tidy
from lipidprop.io.tables.columns import name_columns
from lipidprop.io.tables.formats import header_key
from lipidprop.io.tables.table import Table, read_table

_FEWEST_COLUMNS = 100
_HEAD_LINES = 10
# MarkerLynx describes a feature in six columns, some of them text.
_LEADING_COLUMNS = 6


def read_wide(source: Any) -> Table | None:
    """The table, if it is a wide one of bare numbers under a header with m/z; else None."""
    if isinstance(source, str | os.PathLike) and os.path.isfile(source):  # noqa: PTH113 (Path raises on long text)
        path, name, data = Path(source), Path(source).name, Path(source).read_bytes()
    elif isinstance(source, io.BytesIO):
        path, name, data = None, Path(getattr(source, "name", "the file")).name, source.getvalue()
    else:
        return None
    try:
        frame = _parse(data)
    except (ValueError, csv.Error):  # not UTF-8, or rows of unlike length
        return None
    if frame is None:
        return None
    try:
        # Only the leading columns can hold names, and a search would visit them all.
        names = name_columns(frame.iloc[:, :_LEADING_COLUMNS])
        table = read_table(frame, columns={"name": names[0] if names else None})
    except LipidpropError:  # read as any other, it fails with the file's name
        return None
    return replace(table, source=name, path=path, _rows=frame.index.to_numpy())


def _parse(data: bytes) -> pd.DataFrame | None:
    """The filled rows, indexed as a spreadsheet numbers them."""
    lines = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8-sig", newline="")
    for number, line in zip(range(1, _HEAD_LINES), lines, strict=False):
        delimiter = max("\t;,", key=line.count)
        headers = [
            tidy(cell) for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        ]
        keys = [header_key(header) for header in headers[:_LEADING_COLUMNS]]
        if len(headers) < _FEWEST_COLUMNS or "mz" not in keys or not all(headers):
            continue
        body, index = lines.read(), keys.index("mz")
        first_row = next(csv.reader(io.StringIO(body), delimiter=delimiter), [])
        # An m/z shows the decimal mark, which an intensity such as 1.234 does not.
        marks = set("".join(first_row[index : index + 1])) & set(".,")
        if len(marks) != 1 or len(first_row) != len(headers):
            return None
        options: dict[str, Any] = {"header": None, "skip_blank_lines": False, "low_memory": False}
        frame = pd.read_csv(io.StringIO(body), sep=delimiter, decimal=marks.pop(), **options)
        kinds = [dtype.kind for dtype in frame.dtypes]
        if not {kinds[index], *kinds[_LEADING_COLUMNS:]} <= set("iuf"):
            return None
        frame = frame.copy().set_axis(headers, axis=1).set_axis(np.arange(len(frame)) + number + 1)
        return frame.dropna(how="all")
    return None
