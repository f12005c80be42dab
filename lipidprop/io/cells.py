"""What the cells of a column mean. Each distinct value is looked at once."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

MISSING = frozenset(
    {
        "",
        "-",
        "--",
        "–",
        "—",
        "?",
        "na",
        "n/a",
        "n.a.",
        "nan",
        "<na>",
        "null",
        "none",
        "nd",
        "n.d.",
        "n/f",
        "#n/a",
    }
)
SHORTHAND = re.compile(
    r"[A-Za-z].*?(?<![\d:])\d{1,2}:\d{1,2}(?![\d:])|\d:\d{1,2}\)?[ -]\(?(?![AaPp][Mm]\b)[A-Za-z]{2}"
)
ADDUCT = re.compile(r"(?:ion=)?\[?\d?M\s*[-+\]]|[-+]\d?[A-Za-z]", re.IGNORECASE)
NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?")
# What programs call a feature: M374T316, FT0012, 1.92_496.3398m/z, 496.3398@1.92.
FEATURE_ID = re.compile(
    r"M\d+(?:\.\d+)?T\d+(?:\.\d+)?(?:_\d+)?|(?:FT|CP|F|feature|peak)[ _]?\d+"
    r"|X?\d+(?:\.\d+)? ?(?:[_@/]|__) ?\d+\.\d+(?:m[/.]z|n)?|X?\d+\.\d+(?:[_@/]|__)\d+",
    re.IGNORECASE,
)

_INVISIBLE = re.compile("[\u200b-\u200f\u2060\ufeff\u00ad\x00\x1a]")
_FORMULA = re.compile(r"'*\s*(?:[=@]|[-+]+[^-+])")
_SURROGATE = re.compile(r"[\ud800-\udfff]")
_CHUNK_CELLS = 500_000


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return "'" + text if _FORMULA.match(text) and not NUMBER.fullmatch(text.strip()) else text


def unguard(text: str) -> str:
    """Undo `guard`, so that an adduct such as +H reads back from our own output."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def as_text(cell: Any) -> str:
    """A cell of any type as a spreadsheet shows it."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, bytes):
        return cell.decode("utf-8", "replace")
    if pd.isna(cell) is True:
        return ""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    return str(cell)


def encodable(value: Any) -> Any:
    """A cell, or a row of cells, with � for each lone surrogate.

    Python keeps undecodable bytes as those, and neither a file nor a column of text can hold one.
    """
    if isinstance(value, str):
        return value if value.isascii() else _SURROGATE.sub("\ufffd", value)
    if isinstance(value, dict):
        return {encodable(key): encodable(cell) for key, cell in value.items()}
    return list(map(encodable, value)) if isinstance(value, list | tuple) else value


def with_encodable_cells(frame: pd.DataFrame) -> pd.DataFrame:
    """Only columns of Python objects can hold a lone surrogate. The caller's frame is left as it is."""
    frame = frame.copy(deep=False)
    for place, kind in enumerate(frame.dtypes):
        if pd.api.types.is_object_dtype(kind) or getattr(kind, "storage", "") == "python":
            cells = frame.iloc[:, place].tolist()
            if _SURROGATE.search("".join([cell for cell in cells if isinstance(cell, str)])):
                frame.isetitem(place, np.fromiter(map(encodable, cells), object))
    return frame


def tidy(cell: Any) -> str:
    """A cell as text, without stray or invisible spaces."""
    text = as_text(cell)
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return unguard(" ".join(text.split()))


def meaning(cell: Any) -> str:
    """As `tidy`, with "" for each way of saying that there is no value."""
    text = tidy(cell)
    return "" if text.lower() in MISSING else text


def distinct(column: pd.Series | np.ndarray) -> tuple[np.ndarray, list[Any]]:
    """The distinct cells of a column, and for each row the place of its cell among them."""
    try:
        codes, values = pd.factorize(column)
    except TypeError:  # cells that hold lists
        codes, values = pd.factorize(np.array([as_text(cell) for cell in column], dtype=object))
    cells = values.tolist()
    if (missing := codes < 0).any():
        codes[missing] = len(cells)
        cells.append("")
    return codes, cells


def broadcast(texts: list[str], codes: np.ndarray) -> pd.Series:
    """The inverse of `distinct`, as a column of text."""
    return pd.Series(pd.Series(texts, dtype=str).array.take(codes), copy=False)


def map_text(column: pd.Series, clean: Callable[[Any], str]) -> pd.Series:
    codes, cells = distinct(column)
    return broadcast([clean(cell) for cell in cells], codes)


def blank_text(length: int) -> pd.Series:
    return broadcast([""], np.zeros(length, dtype=np.intp))


def sample(column: pd.Series, size: int = 300) -> list[str]:
    """Filled cells from all along a column: enough to tell what it holds."""
    cells = column.iloc[:: max(1, len(column) // 20_000)]
    return [text for text in map(meaning, distinct(cells)[1][:size]) if text]


def share(texts: Iterable[str], test: Callable[[str], object]) -> float:
    results = [bool(test(text)) for text in texts]
    return sum(results) / len(results) if results else 0.0


def has_shorthand(text: str) -> bool:
    """Whether text holds carbons:double bonds, as most lipid names do."""
    return ":" in text and SHORTHAND.search(text[:200]) is not None


def chunks(frame: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """A frame in runs of rows, so that writing it takes little memory."""
    size = max(1, _CHUNK_CELLS // max(1, frame.shape[1]))
    return (frame.iloc[start : start + size] for start in range(0, len(frame), size))
