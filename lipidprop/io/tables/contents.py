"""Columns of text judged by what they hold: a `species` of organisms is not the names."""

import re
from collections.abc import Collection

import pandas as pd

from lipidprop.chem.lipid import Lipid
from lipidprop.errors import LipidpropError
from lipidprop.io.cells import ADDUCT, FEATURE_ID, NUMBER, has_shorthand, sample, share
from lipidprop.io.tables.columns import Found, either, free_columns, listing, name_columns, text_columns
from lipidprop.io.tables.formats import NUMBER_FIELDS, PLAIN, Format, header_key, words
from lipidprop.messages import warn

# Reading a name takes about a millisecond, so a column is judged on a few.
_NAMES_TO_TRY = 40
_NAMES_TO_TRY_IN_A_SEARCH = 8
_MOST_COLUMNS_TO_SEARCH = 30
_NEARLY_ALL = 0.9
_NUMBERED = re.compile(r"[^\W\d]+(?:[ _.#-]*\d+)+")  # met_001
_OF_NAMES = re.compile(r"\b(?:names?|annotations?|identifications?)\b")
_OF_OTHER_THINGS = re.compile(r"\b(?:product|fragments?|loss|q3|internal|istd|is|comments?|notes?)\b")
_WHOLE_ADDUCT = re.compile(r"\[?\d?M(?:\s*[-+]\s*\w+)+\s*\]?\d?[-+]?\d?|\[M\]\d?[-+]")


def settle_names(frame: pd.DataFrame, found: Found, format: Format, source: str) -> list[str]:
    """Put the name column right in `found`, and return what to say of it."""
    (column,) = found.get("name", [""])
    cells = sample(frame[column]) if column else []
    if any(map(has_shorthand, cells)) or (column and (frame.shape[1] == 1 or frame.empty)):
        return []
    is_formats_own = header_key(column) in map(header_key, format.headers.get("name", []))
    if column and is_formats_own and format is not PLAIN:
        return []  # A program's own column may well name no lipid.
    if column and lipids_among(cells, _NAMES_TO_TRY):
        return []
    if "smiles" in found and sample(frame[found["smiles"][0]]) and not (column and _is_vague(column)):
        return []  # Any text may label a structure.

    are_ids = share(cells, FEATURE_ID.fullmatch) >= _NEARLY_ALL or (
        share(cells, _NUMBERED.fullmatch) == 1 and frame[column].is_unique and "mz" in found
    )
    are_others = max(share(cells, NUMBER.fullmatch), share(cells, ADDUCT.match)) >= _NEARLY_ALL
    better = _search(frame, found, format, source) if cells or not column else []
    if not (better or are_ids or are_others or (cells and _is_vague(column))):
        return []
    found.pop("name", None)
    if better:
        found["name"] = better
    if are_ids:
        found.setdefault("feature", [column])
    return [f"{column!r} holds no lipid names"] if column else []


def warn_if_no_name_is_read(fields: pd.DataFrame, found: Found, source: str) -> None:
    """For a table of measurements. Other tables have names too, such as those of samples."""
    if "name" not in found or found.keys().isdisjoint(NUMBER_FIELDS) or sample(fields["smiles"], 5):
        return
    names = sample(fields["name"], 20_000)
    tried = [*_spread(list(filter(has_shorthand, names)), _NAMES_TO_TRY), *_spread(names, _NAMES_TO_TRY)]
    if tried and not any(map(_lipid, tried)):
        warn(
            f"{source}: none of the names tried in column {found['name'][0]!r} is a lipid that can be read, "
            f"such as {tried[0][:40]!r}. If the names are in another column, choose it with --column name=HEADER."
        )


def find_adducts(frame: pd.DataFrame, found: Found) -> list[str]:
    """The one column of adducts under a header that does not say so."""
    columns = [
        column
        for column in text_columns(frame, free_columns(frame, found))
        if not _OF_OTHER_THINGS.search(words(column))
        and share(sample(frame[column], 30), _WHOLE_ADDUCT.fullmatch) >= _NEARLY_ALL
    ]
    return columns if len(columns) == 1 else []


def lipids_among(texts: Collection[str], most: int) -> dict[str, Lipid]:
    """The lipids that a spread of the texts name."""
    return {text: lipid for text in _spread(texts, most) if (lipid := _lipid(text)) and lipid.lipid_class}


def _spread(texts: Collection[str], most: int) -> list[str]:
    return list(texts)[:: len(texts) // most + 1]


def _lipid(text: str) -> Lipid | None:
    from lipidprop.chem.names.reader import read_name  # slow to import

    try:
        return read_name(text).lipid
    except LipidpropError:
        return None


def _is_vague(header: str) -> bool:
    return header_key(header) == "species"


def _search(frame: pd.DataFrame, found: Found, format: Format, source: str) -> list[str]:
    """The column that holds lipid names, whatever its header."""

    def read_share(column: str) -> float:
        cells = sample(frame[column], _NAMES_TO_TRY_IN_A_SEARCH - 1)
        return len(lipids_among(cells, _NAMES_TO_TRY_IN_A_SEARCH)) / max(1, len(cells))

    free = text_columns(frame, free_columns(frame, found, results_too=True))
    free = [column for column in free if not _OF_OTHER_THINGS.search(words(column))] or free
    columns = name_columns(frame[free])
    if len(columns) > 1 or "name" in found or format is not PLAIN:
        columns = [column for column in columns if read_share(column)]
    if not columns and format is PLAIN and len(free) <= _MOST_COLUMNS_TO_SEARCH:
        columns = [c for c in free if "class" not in words(c) and read_share(c) >= 0.5]
    if len(columns) > 1:
        columns = [column for column in columns if _OF_NAMES.search(words(column))] or columns
    if len(columns) > 1 and format is PLAIN:
        raise LipidpropError(either("name", columns, source))
    if len(columns) > 1:
        warn(f"{source}: took the names from {columns[0]!r}, not {listing(columns[1:])}. See --column.")
    return columns[:1]
