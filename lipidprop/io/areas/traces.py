"""A table of named areas as traces by samples, whether it has a column or a row for each sample."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lipidprop.errors import LipidpropError
from lipidprop.io.areas.headers import AREA, SAMPLE, STANDARD, is_total, named_standards, texts
from lipidprop.io.cells import NUMBER, map_text, sample, share, tidy
from lipidprop.io.tables.columns import listing
from lipidprop.io.tables.formats import header_key
from lipidprop.io.tables.intensities import chosen_names, column_values, detected_samples
from lipidprop.io.tables.table import Table
from lipidprop.messages import warn, warn_of

_SAMPLE_TYPE = ("sample type", "qc type", "type")
_PRODUCT = (
    "product m/z",
    "product ion",
    "product ion m/z",
    "fragment m/z",
    "Q3",
    "Q3 m/z",
    "fragment ion",
    "transition",
)
# Headers that mark a sample's column of areas, best first. Group 1 is the sample.
_AREA_HEADERS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"datafile:(.+):area",  # mzmine
        r"(?!.* (?:total|normalized) area$)(.+?)[ _](?:peak[ _])?area",
        r"(.+?) (?:sum )?total area(?: fragment| ms1)?",  # Skyline
        r"(?:main|mean)?area ?\[(.+)\]",  # LipidSearch
        r"area(?::\s*|[ _])(.+)",
    )
]
_STATISTIC = re.compile(
    r"(?:mean|average|median|stdev|sd|cv|rsd|min|max|range|sum|total|peak|is|istd|ratio)( total)?", re.I
)
# Settings of a method and facts about a lipid, as `header_key` spells them.
_DESCRIPTIVE = re.compile(
    r"(?:precursor|product|fragment)(?:mz|ion|mass|charge)?|q[13](?:mz|mass)?|ce|collisionenergy|dwell(?:time)?"
    r"|carbons|doublebonds|rt(?:pred|low|high|window)|polarity"
)


@dataclass(frozen=True)
class Traces:
    """A trace is one transition of one lipid, or its only peak. Each array has a row for each."""

    # Columns: row, name, smiles, adduct, polarity, precursor, product, repeat, standard, mz, rt_min.
    about: pd.DataFrame
    samples: list[str]
    areas: np.ndarray  # one column for each sample; NaN for none
    verdicts: np.ndarray | None  # likewise, if the table has them
    sample_types: Mapping[str, str]


# What tells one trace from another.
IDENTITY = ["name", "smiles", "adduct", "polarity", "precursor", "product"]


def is_long(table: Table) -> bool:
    """Whether each sample has rows of its own."""
    column = table.find(*SAMPLE)
    if column is None or column in table.columns.values():
        return False
    # Numbers under "Sample" may be the areas of the only one.
    return table.find(*AREA) is not None or share(sample(table.original[column]), NUMBER.fullmatch) < 0.5


def has_transitions(table: Table) -> bool:
    return table.find(*_PRODUCT) is not None


def read_traces(table: Table, samples: str | Sequence[str] | None) -> Traces:
    table = table.by_sample()
    table.require("name")
    rows = _described(table)
    return _from_long(table, rows, samples) if is_long(table) else _from_wide(table, rows, samples)


def _described(table: Table) -> pd.DataFrame:
    """The rows that name a peak and count towards its area."""
    is_setting = has_transitions(table) or not table.mz_is_measured
    rows = table.fields[["name", "smiles", "adduct", "polarity", "mz", "rt_min"]].assign(
        row=np.arange(len(table)),
        precursor=table.fields["mz"].round(2).fillna(0) if is_setting else 0.0,
        product=texts(table, *_PRODUCT),
        standard=named_standards(table),
        verdict=texts(table, "verdict"),
    )
    is_qualifier = (texts(table, "quantitative").str.lower() == "false") | (
        texts(table, "transition") == "qualifier"
    )
    is_spoiled = table.problems.str.startswith("the row ")
    spoiled = (f"{table.where(row)}: {table.problems[row]}" for row in np.flatnonzero(is_spoiled).tolist())
    warn_of(spoiled, "Some rows were left out", separator="; ", most=3)
    rows = rows[((rows["name"] != "") | (rows["smiles"] != "")) & ~is_qualifier & ~is_spoiled]
    if rows.empty:
        raise LipidpropError(f"{table.source} has no row that names a lipid.")
    return rows.reset_index(drop=True)


def _areas(table: Table, columns: list[str], rows: pd.DataFrame) -> np.ndarray:
    values, unreadable = column_values(table, columns)
    warn_of(unreadable, "Areas that are no numbers count as empty", separator="; ", most=3)
    negative = (f"{table.where(row)}, column {columns[c]!r}" for row, c in np.argwhere(values < 0))
    warn_of(negative, "Negative areas count as empty", separator="; ", most=3)
    return np.where(values < 0, np.nan, values)[rows["row"].to_numpy()]


def _from_wide(table: Table, rows: pd.DataFrame, patterns: str | Sequence[str] | None) -> Traces:
    columns = _sample_columns(table, is_chosen=bool(patterns))
    if patterns:
        chosen = chosen_names([*columns, *columns.values()], patterns, table.source)
        columns = {header: name for header, name in columns.items() if header in chosen or name in chosen}
    if not columns:
        raise LipidpropError(
            f"{table.source} has no peak areas: it needs a column for each sample, or the columns 'sample' and "
            f"'area'. Its columns: {listing(list(table.original.columns))}."
        )
    areas = _areas(table, list(columns), rows)
    if all(is_total(header) for header in columns):
        rows = rows.assign(product="")
        is_new = ~rows.assign(areas=[row.tobytes() for row in areas]).duplicated([*IDENTITY, "areas"])
        rows, areas = rows[is_new], areas[is_new.to_numpy()]
    verdicts = (
        np.broadcast_to(rows[["verdict"]].to_numpy(object), areas.shape) if table.find("verdict") else None
    )
    about = rows.assign(repeat=rows.groupby(IDENTITY).cumcount())
    if len(columns) == 1 and (about["repeat"] > 0).mean() >= 0.5:
        warn(
            f"{table.source} counts as one sample, but most of its names are repeated. "
            "If a column tells samples apart, call it 'sample'."
        )
    return Traces(about, list(columns.values()), areas, verdicts, {})


def _sample_columns(table: Table, *, is_chosen: bool) -> dict[str, str]:
    """The sample that each column of areas belongs to. A user who chooses may take any column."""
    headers = [header for header in table.original.columns if header not in table.columns.values()]
    for pattern in _AREA_HEADERS:
        found = {header: match[1] for header in headers if (match := pattern.fullmatch(header))}
        if marked := {header: name for header, name in found.items() if not _STATISTIC.fullmatch(name)}:
            return marked
    if is_chosen:
        return {header: header for header in headers}
    if area := table.find(*AREA):
        return {area: area}
    try:
        columns = detected_samples(table)
    except LipidpropError:  # an export whose samples have no mark
        columns = {header: header for header in table.abundances}
    known = {table.find(*STANDARD), table.find("verdict")}
    return {
        h: name for h, name in columns.items() if h not in known and not _DESCRIPTIVE.fullmatch(header_key(h))
    }


def _from_long(table: Table, rows: pd.DataFrame, patterns: str | Sequence[str] | None) -> Traces:
    sample_column = table.find(*SAMPLE)
    chosen = [column for column in table.abundances if column != sample_column]  # also by --column intensity
    area = chosen[0] if len(chosen) == 1 else table.find(*AREA)
    if area is None:
        raise LipidpropError(
            f"{table.source} has a row for each sample, but no column of areas. "
            f"Its columns: {listing(list(table.original.columns))}. Call one 'area'."
        )
    places = rows["row"].to_numpy()
    rows = rows.assign(
        sample=map_text(table.original[sample_column], tidy).array.take(places),
        type=texts(table, *_SAMPLE_TYPE).array.take(places),
        area=_areas(table, [area], rows)[:, 0],
    )
    if patterns:
        rows = rows[rows["sample"].isin(chosen_names(list(rows["sample"].unique()), patterns, table.source))]
    if is_total(area):
        rows = rows.assign(product="").drop_duplicates([*IDENTITY, "sample", "area"])
    elif table.format == "skyline" and not has_transitions(table):
        rows = rows.assign(product=rows.groupby([*IDENTITY, "sample"]).cumcount().astype(str))
    rows = _with_repeats(rows, table.source)

    by_trace = rows.groupby([*IDENTITY, "repeat"], sort=False)
    trace, (column, samples) = by_trace.ngroup().to_numpy(), pd.factorize(rows["sample"])
    about = by_trace.agg(row=("row", "first"), mz=("mz", "median"), rt_min=("rt_min", "median")).reset_index()
    about["standard"] = _one_standard(rows, trace, len(about), table)
    areas = np.full((len(about), len(samples)), np.nan)
    areas[trace, column] = rows["area"]
    verdicts = None
    if table.find("verdict"):
        verdicts = np.full(areas.shape, "", object)
        verdicts[trace, column] = rows["verdict"]
    types = rows.drop_duplicates("sample").set_index("sample")["type"].to_dict()
    return Traces(
        about, list(samples), areas, verdicts, {str(name): kind for name, kind in types.items() if kind}
    )


def _with_repeats(rows: pd.DataFrame, source: str) -> pd.DataFrame:
    """A trace that a sample has twice is a second peak. If it has them all twice, it is two injections."""
    by_cell = rows.groupby([*IDENTITY, "sample"], sort=False)
    repeat = by_cell.cumcount()
    if not repeat.any():
        return rows.assign(repeat=0)
    size = by_cell["row"].transform("size")
    injections = size.groupby(rows["sample"]).transform("min")
    per_injection = -(-size // injections)
    # An export lists one peak in all injections and then the next, or one injection's peaks and then the next's.
    run = (rows["sample"] != rows["sample"].shift()).cumsum()
    is_by_sample = rows.groupby(run)["name"].transform("nunique") > 1
    injection = (repeat // per_injection).where(is_by_sample, repeat % injections)
    repeat = (repeat % per_injection).where(is_by_sample, repeat // injections)
    warn_of(
        rows.loc[injections > 1, "sample"].unique(),
        f"{source}: several injections share a name, and are numbered in their order",
        "--repeats averages injections.",
    )
    numbered = rows["sample"].where(injection == 0, rows["sample"] + " (" + (injection + 1).astype(str) + ")")
    return rows.assign(sample=numbered, repeat=repeat)


def _one_standard(rows: pd.DataFrame, trace: np.ndarray, count: int, table: Table) -> list[str]:
    """Each trace's standard, which any of its rows may state."""
    stated = rows.assign(trace=trace)[rows["standard"] != ""].drop_duplicates(["trace", "standard"])
    if (is_second := stated.duplicated("trace")).any():
        row, name, standard = stated.loc[is_second, ["row", "name", "standard"]].iloc[0]
        raise LipidpropError(
            f"{table.where(row)}: {name} has the standard {standard!r} here, and another above. "
            "Give a lipid one standard, or quantify each batch on its own."
        )
    return stated.set_index("trace")["standard"].reindex(range(count), fill_value="").tolist()
