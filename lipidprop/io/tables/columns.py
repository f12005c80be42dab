"""Which column holds which field, by its header."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import takewhile

import pandas as pd

from lipidprop.errors import LipidpropError
from lipidprop.io.cells import ADDUCT, has_shorthand, sample, share
from lipidprop.io.tables.formats import FIELDS, PLAIN, Format, header_key, stated_time_unit, words
from lipidprop.messages import listed

ROLES = {
    "standard": "standard",
    "train": "standard",
    "training": "standard",
    "calibrant": "standard",
    "target": "target",
    "test": "target",
    "predict": "target",
}
LABELS = {"name": "lipid name", "smiles": "SMILES", "mz": "m/z", "rt_min": "retention time", "ccs": "CCS"}

# Headers so vague that their cells have to bear them out.
_VAGUE: dict[str, Callable[[str], object]] = {
    "ion": ADDUCT.match,
    "type": lambda text: text.lower() in ROLES,
    "standard": lambda text: len(text) > 3 and text.lower() not in ("true", "false"),
}

# The columns of a result. In an export that was given back, each may have a prefix.
_RESULT = re.compile(
    r"(?:opt_global_)?(?:lipidprop_)?(lipid|lipid_class|level|formula|ion|mz_calc|rt_index|(?:rt|ccs)_(?:pred|low|high|z)"
    r"|status|note|ppm|score|rank|verdict|probability|q_value|runner_up|relation|parent_mz|parent_rt_min)"
)

Found = dict[str, list[str]]
"""For each field that is there, its column, or its columns if each sample or replicate has one."""


def unique_headers(headers: Sequence[str]) -> list[str]:
    """Headers with "column 3" for a missing one and "Area.1" for a second "Area"."""
    taken, unique = set(headers), {}
    for index, header in enumerate(headers, start=1):
        name = stem = header or f"column {index}"
        count = 0
        while name in unique or (name != header and name in taken):
            count += 1
            name = f"{stem}.{count}"
        unique[name] = index
    return list(unique)


def input_columns(headers: list[str]) -> list[str]:
    """All the headers, or in a result of ours, those of the input that it came from."""
    if added := added_columns(headers):
        return [header for header in headers if header not in added]
    is_our_result = {"lipid", "lipid_class", "status"} <= set(headers)
    return headers[: headers.index("lipid")] if is_our_result else headers


def without_results(headers: list[str]) -> list[str]:
    """The headers of a table that has been through lipidprop, less those that it gained there."""
    own = set(input_columns(headers))
    return [header for header in headers if header in own or not _RESULT.fullmatch(header)]


def added_columns(headers: list[str]) -> set[str]:
    """What was added to an export when it was given back. Read again, it is the export that it was."""
    results = [match[1] if (match := _RESULT.fullmatch(header)) else "" for header in headers]
    # A result of its own has the structure before the ion.
    first = ["lipid", "lipid_class", "level", "formula", "ion"]
    starts = [i for i, name in enumerate(results) if name == "lipid" and results[i : i + len(first)] == first]
    return {
        headers[i] for start in starts for i in takewhile(results.__getitem__, range(start, len(headers)))
    }


def listing(headers: Sequence[str], most: int = 20) -> str:
    return listed((repr(header[:40]) for header in headers), most=most)


def find_header(headers: Sequence[str], wanted: str) -> str | None:
    """The header that is spelled as `wanted`, or nearest to it without being another word."""
    for spelling in (str, str.casefold, lambda text: words(text).replace(" ", "")):
        for header in headers:
            if spelling(header) == spelling(wanted.strip()) != "":
                return header
    return None


def by_field(columns: Mapping[str, str | None]) -> dict[str, str]:
    """The user's choice of columns, under the fields' own names. "" means that a field is not to be read."""
    fields = {header_key(field): field for field in FIELDS}
    for field in columns:
        if header_key(field) not in fields:
            raise LipidpropError(f"Unknown field {field!r}. Choose from: {', '.join(FIELDS)}.")
    return {
        fields[header_key(field)]: "" if header is None else str(header) for field, header in columns.items()
    }


def match_columns(
    frame: pd.DataFrame, headers: Sequence[str], format: Format, chosen: Mapping[str, str], source: str
) -> Found:
    """`headers` are the frame's headers as the file has them, repeats included."""
    found: Found = {}
    for field, wanted in chosen.items():
        column = find_header(list(frame.columns), wanted)
        if wanted and column is None:
            raise LipidpropError(
                f"{source} has no column {wanted!r}. Its columns: {listing(list(frame.columns))}."
            )
        found[field] = [column] if column else []

    added = added_columns(list(frame.columns))
    header_of = {c: header for c, header in zip(frame.columns, headers, strict=True) if c not in added}
    own = set(input_columns(list(frame.columns)))
    for known in dict.fromkeys([format.name, PLAIN.name]):
        is_plain = known == PLAIN.name
        for field, aliases in (PLAIN if is_plain else format).headers.items():
            if field in found or field == "intensity":
                continue
            if not aliases:
                found[field] = []
                continue
            taken = {column for columns in found.values() for column in columns}
            free = {column: header for column, header in header_of.items() if column not in taken}
            candidates = _candidates(frame, free, aliases)
            if field == "rt_min" and len(candidates) > 1 and "rtmax" in map(header_key, headers):
                # Beside rtmax, as XCMS writes it, rtmin is where the peak begins.
                candidates = [c for c in candidates if words(header_of[c]).replace(" ", "") != "rtmin"]
            if field == "formula":  # Our own is no statement about a name that the user has changed since.
                candidates = [column for column in candidates if column in own]
            if is_plain and field in ("rt_min", "ccs"):
                candidates = _only_one(field, candidates, header_of, source)
            samples = [] if is_plain else list(per_sample(format, field, list(free)).values())
            if samples and (not candidates or "explicit" in header_key(candidates[0])):
                found[field] = samples
            elif candidates:
                found[field] = [_best(frame, field, candidates)]
    return {field: found[field] for field in FIELDS if found.get(field)}


def per_sample(format: Format, field: str, columns: Sequence[str]) -> dict[str, str]:
    """Each sample's own column of a field."""
    if field not in format.per_sample:
        return {}
    pattern = re.compile(format.per_sample[field], re.IGNORECASE)
    return {match[1]: column for column in columns if (match := pattern.fullmatch(column))}


def name_columns(frame: pd.DataFrame) -> list[str]:
    """The columns that mostly hold lipid shorthand, whatever their headers."""
    texts = text_columns(frame, frame.columns)
    return [column for column in texts if share(sample(frame[column]), has_shorthand) >= 0.5]


def text_columns(frame: pd.DataFrame, columns: Iterable[str]) -> list[str]:
    numeric = {column for column, dtype in frame.dtypes.items() if dtype.kind in "iufb"}
    return [column for column in columns if column not in numeric]


def free_columns(frame: pd.DataFrame, found: Found, *, results_too: bool = False) -> list[str]:
    """The columns that hold no field so far."""
    taken = {column for columns in found.values() for column in columns}
    taken |= added_columns(list(frame.columns))
    columns = list(frame.columns) if results_too else input_columns(list(frame.columns))
    return [column for column in columns if column not in taken]


def _candidates(frame: pd.DataFrame, headers: Mapping[str, str], aliases: Sequence[str]) -> list[str]:
    rank = {key: index for index, key in enumerate(dict.fromkeys(map(header_key, aliases)))}
    keys = {column: header_key(header) for column, header in headers.items() if header_key(header) in rank}
    return [
        column
        for column in sorted(keys, key=lambda column: rank[keys[column]])
        if keys[column] not in _VAGUE or share(sample(frame[column]), _VAGUE[keys[column]]) > 0.5
    ]


def _only_one(field: str, candidates: list[str], header_of: Mapping[str, str], source: str) -> list[str]:
    units = {stated_time_unit(column): column for column in candidates}
    if len(candidates) == 2 and units.keys() == {"min", "s"} and len(set(map(header_key, candidates))) == 1:
        return [units["min"]]
    own = [column for column in candidates if header_of[column].lower() == field]
    if len(own or candidates) > 1:
        raise LipidpropError(either(field, candidates, source))
    return own or candidates


def either(field: str, columns: list[str], source: str) -> str:
    return (
        f"{source}: the columns {listing(columns)} could each be the {LABELS[field]}. "
        f'Call one {field!r}, or in the main input choose it, as with --column "{field}={columns[0]}".'
    )


def _best(frame: pd.DataFrame, field: str, candidates: list[str]) -> str:
    """The first candidate, unless it is empty, or it names samples while another names lipids."""
    if len(candidates) == 1:
        return candidates[0]
    cells = {column: sample(frame[column]) for column in candidates}
    filled = [column for column in candidates if cells[column]] or candidates
    is_our_result = {"lipid", "lipid_class", "status"} <= set(frame.columns)
    if field == "name" and not is_our_result:
        return next((column for column in filled if any(map(has_shorthand, cells[column]))), filled[0])
    return filled[0]
