"""Numbers as people write them: decimal points or commas, with or without thousands marks."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from lipidprop.errors import LipidpropError
from lipidprop.io.cells import MISSING, as_text, broadcast, distinct, meaning, unguard

LARGEST_MEASURE = 20_000
"""Beyond any lipid's m/z, CCS or time in seconds."""

_OTHER = {".": ",", ",": "."}
_EXPONENT = r"(?:[eE][-+]?\d+)?"
_WRITTEN = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+){_EXPONENT}"
    )
    for mark, other in _OTHER.items()
}
_THOUSANDS = {
    mark: str.maketrans({mark: "."} | dict.fromkeys(f"{other} '’")) for mark, other in _OTHER.items()
}
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")

# These search a whole column at once, one cell a line.
_NOT_BARE = {
    mark: re.compile(rf"^(?![-+]?(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+){_EXPONENT}$).*", re.M | re.A)
    for mark in _OTHER
}
_IDENTIFIER = re.compile(r"^[-+]?(?:0\d|\d{16,}$)", re.M)
_AS_TYPED = str.maketrans("−．，", "-.,")
_WELL = re.compile(r"^\d+[eE]\d+$", re.M)
_SPREAD = re.compile(r"(?<=\d)\s*(?:(?:±|\+/?[-−])\s*[\d.,:]+%?|\(\s*(?:±|\+/?-|SD)?\s*\d+[.,]\d+\s*\))")
_TWO_NUMBERS = re.compile(r"[XM]?(\d+(?:\.\d+)?) ?(?:_+|/|T) ?(\d+(?:\.\d+)?)(?:m[/.]z|_\d+)?", re.IGNORECASE)


def without_spread(column: pd.Series) -> pd.Series:
    """ "15.27" for "15.27 ± 0.02" and for "15.27 (0.02)"."""
    if column.dtype.kind in "iuf":
        return column
    codes, cells = distinct(column)
    bare = [_SPREAD.sub("", cell) if isinstance(cell, str) else cell for cell in cells]
    return pd.Series(bare, dtype=object).take(codes).reset_index(drop=True)


def split_feature_ids(column: pd.Series) -> pd.DataFrame:
    """The `mz` and `rt_min` in ids such as 1.92_496.3398m/z or M496.3398T115. The time is in the id's own unit.

    The m/z is the number that has more decimals, three at least. An id of a neutral mass gives neither.
    """
    matches = [_TWO_NUMBERS.fullmatch(meaning(cell)) for cell in column]
    pairs = [match.groups() if match else ("nan", "nan") for match in matches]
    decimals = np.array([[len(text.partition(".")[2]) for text in pair] for pair in pairs]).reshape(-1, 2)
    values = np.array(pairs, float).reshape(-1, 2)
    is_ion_sized = ~(values < 50).any(axis=0)
    typical = np.where(is_ion_sized, decimals.sum(axis=0) / max(1, np.isfinite(values[:, 0]).sum()), -1)
    mz = int(typical.argmax())
    if typical[mz] < 2.5 or typical[mz] - typical[1 - mz] < 0.5:
        values[:] = np.nan
    return pd.DataFrame({"mz": values[:, mz], "rt_min": values[:, 1 - mz]})


def marks_shown(texts: Iterable[str]) -> set[str]:
    """The decimal marks that cells prove. "1,234" proves none, "0,123" and "1,234.5" do."""
    shown: set[str] = set()
    for text in texts:
        fits = [mark for mark, written in _WRITTEN.items() if written.fullmatch(text)]
        if len(fits) == 1:
            shown.add(fits[0])
    return shown


def find_decimal(columns: Iterable[np.ndarray], delimiter: str) -> str | None:
    """The decimal mark of most of a file's columns, or None if nothing shows it."""
    votes = {".": 0, ",": 0}
    has_commas = False
    for column in columns:
        cells = column[:: max(1, len(column) // 200)]
        texts = [cell.strip() for cell in cells if isinstance(cell, str) and len(cell) < 30]
        has_commas |= any("," in text and _EITHER_WAY.fullmatch(text) for text in texts)
        for mark in marks_shown(texts):
            votes[mark] += 1
    if votes["."] == votes[","]:
        # Spreadsheets part cells with semicolons because the comma is taken.
        return "," if delimiter == ";" and has_commas and not votes["."] else None
    return max(votes, key=votes.__getitem__)


def typed_column(column: np.ndarray, decimal: str | None, *, is_label: bool = False) -> pd.Series:
    """A column of a file as numbers if that loses nothing, else as it stands.

    Labels are numbers only if they are whole: features 1.1 and 1.10 are not the same.
    """
    codes, cells = distinct(column)
    values = _bare_numbers(cells, decimal or ".")
    if values is not None:
        known = values[~np.isnan(values)]
        is_whole = len(known) and (np.abs(known) < 1e15).all() and not (known % 1).any()
        if is_whole and (is_label or not _has_mark(cells)):
            whole = pd.Series(values[codes])
            return whole.astype("int64" if len(known) == len(values) else "Int64")
        if not is_label and (len(known) or cells == [""]):
            return pd.Series(values[codes])
    if all(isinstance(cell, str) for cell in cells):
        return broadcast([unguard(cell) for cell in cells], codes)
    return pd.Series(column, dtype=object)


def _has_mark(cells: list[Any]) -> bool:
    return any(isinstance(cell, str) and ("." in cell or "," in cell) for cell in cells)


def _bare_numbers(cells: list[Any], mark: str) -> np.ndarray | None:
    """The values of cells that are all plain numbers or missing, and none an id such as 007 or 1E5."""
    texts = [cell.strip() if isinstance(cell, str) else as_text(cell).replace(".", mark) for cell in cells]
    lines = "\n".join(texts)
    if lines.count("\n") != len(texts) - 1:
        return None
    gaps = set()
    for match in _NOT_BARE[mark].finditer(lines):
        if match[0].lower() not in MISSING:
            return None
        gaps.add(match[0])
    if _IDENTIFIER.search(lines) or (mark not in lines and _WELL.search(lines)):
        return None
    numbers = texts if mark == "." else (text.replace(mark, ".") for text in texts)
    if gaps:
        numbers = ("nan" if text in gaps else number for text, number in zip(texts, numbers, strict=True))
    values = np.fromiter(map(float, numbers), dtype=float, count=len(texts))
    return None if np.isinf(values).any() else values


def to_numbers(
    column: pd.Series, where: str, decimal: str | None, *, forced: bool = False, limit: float = np.inf
) -> tuple[np.ndarray, np.ndarray]:
    """The values of a column, and which of its cells are filled but hold no number.

    `decimal` is the file's mark, which a column's own cells overrule unless it is `forced`.
    `limit` is the largest value that makes sense, and settles whether 760,585 is 760.585.
    """
    if column.dtype.kind in "iuf":
        values = column.to_numpy(dtype=float, na_value=np.nan, copy=True)
        unreadable = np.isinf(values)
        values[unreadable] = np.nan
        return values, unreadable
    codes, cells = distinct(column)
    texts = [meaning(cell).translate(_AS_TYPED) for cell in cells]
    typed = [text for cell, text in zip(cells, texts, strict=True) if isinstance(cell, str)]
    marks = [decimal] if forced and decimal else _column_marks(typed, where, decimal, limit)
    values = np.array(
        [
            _value(text, marks if isinstance(cell, str) else ["."])
            for cell, text in zip(cells, texts, strict=True)
        ]
    )
    values[np.isinf(values)] = np.nan
    unreadable = np.isnan(values) & np.array([text != "" for text in texts], dtype=bool)
    return values[codes], unreadable[codes]


def _column_marks(texts: list[str], where: str, decimal: str | None, limit: float) -> list[str]:
    if shown := marks_shown(texts):
        return sorted(shown)
    doubtful = [text for text in texts if _EITHER_WAY.fullmatch(text)]
    if not doubtful:
        return ["."]
    mark = doubtful[0][-4]
    if mark == (decimal or ".") or any(abs(_value(text, [_OTHER[mark]])) > limit for text in doubtful):
        return [mark]
    if decimal and limit == np.inf:
        return [decimal]
    raise LipidpropError(
        f"{where}: {doubtful[0]!r} could be {_value(doubtful[0], [mark]):g} or "
        f"{_value(doubtful[0], [_OTHER[mark]]):g}. Save the table as xlsx, "
        "or name the decimal mark with --decimal . or --decimal ,"
    )


def _value(text: str, marks: list[str]) -> float:
    # Where a column mixes both marks, the last one in the cell is the decimal mark.
    mark = marks[0] if len(marks) == 1 else max(marks, key=text.rfind)
    return float(text.translate(_THOUSANDS[mark])) if _WRITTEN[mark].fullmatch(text) else np.nan
