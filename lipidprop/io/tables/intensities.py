"""Tables of features by samples: LipidQuant's, MarkerLynx reports and other programs' feature tables."""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import partial

import numpy as np
import pandas as pd

from lipidprop.errors import LipidpropError
from lipidprop.io.cells import NUMBER, meaning, sample, share, tidy
from lipidprop.io.tables.columns import listing, without_results
from lipidprop.io.tables.formats import FORMATS, header_key, words
from lipidprop.io.tables.table import Table, TableSource, read_table
from lipidprop.io.tables.wide import read_wide
from lipidprop.messages import log, warn_of

# Headers that mark a sample's own column, best first. Group 1 is the sample.
_SAMPLE_HEADERS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"datafile:(.+):area",  # mzmine
        r"datafile:(.+):height",
        r"(.+) peak area",
        r"(.+) peak height",
        r"abundance_(assay\[\d+\])",  # mzTab-M
        r"area\[(.+)\]",  # LipidSearch
    )
]
# The last of the columns that a program writes before its samples: MetaboScape, MS-DIAL.
_BEFORE_SAMPLES = ("MaxIntensity", "MS/MS spectrum", "MS1 isotopic spectrum", "Spectrum reference file name")
# Columns that describe a feature, as `header_key` spells them.
_NOT_A_SAMPLE = re.compile(
    r"(?:row|peak|feature)?(?:id|no|nr|number|index)|row|column1|unnamed\d+|x|z|charge|npeaks|mslevel|pcgroup"
    r"|(?:mz|rt)(?:max|med|start|end|calc|error|width)?|mzmin|(?:neutral|exact)?mass|(?:error)?ppm|score"
    r"|fwhm|sn|cv|rsd|sd|stdev|mean|average|median|sum|total|min|max|pvalue|qvalue|fold(?:change)?"
    r"|(?:calc)?mw|mol(?:ecular)?weight(?:gmol|da)?|(?:molar|monoisotopic)mass(?:gmol|da)?|total(?:c|db|carbons|doublebonds)"
    r"|biotransformationsadducts|included|saturated"  # MarkerLynx
)
# Those of them that a sample may be called too.
_ALSO_A_NAME = re.compile(r"x|z|no|nr|sn|cv|rsd|sd|min|max|sum|mean|average|median|total")
_REPEATED = re.compile(r"(.+)\.\d+")


@dataclass(frozen=True)
class Intensities:
    """The usable features of one table. Each array has a row for each."""

    table: Table
    rows: np.ndarray  # their places in the table
    mz: np.ndarray
    rt_min: np.ndarray  # NaN where there is none
    saturated: np.ndarray
    samples: list[str]
    values: np.ndarray  # one column for each sample; NaN for an empty cell

    @property
    def has_times(self) -> bool:
        """False also for spectra summed over a class's peak, whose features all carry one time."""
        return len(np.unique(self.rt_min[~np.isnan(self.rt_min)])) > 1


def read_study_table(source: TableSource) -> Table:
    """Read a table that has samples by the hundred, and that may or may not name its rows."""
    if isinstance(source, Table):
        return source
    if hasattr(source, "read") and not hasattr(source, "getvalue"):  # it may have to be read twice
        data, name = source.read(), getattr(source, "name", "the file")
        source = io.BytesIO(data.encode() if isinstance(data, str) else data)
        source.name = str(name)
    if (table := read_wide(source)) is not None:
        return table
    without_names = partial(read_table, source, columns={"name": None})
    if isinstance(source, pd.DataFrame) and _is_bare_features(source):
        return without_names()  # the search for names would visit every column
    try:
        table = read_table(source)
    except LipidpropError:  # features with an m/z need no names, so several columns of them do no harm
        if "mz" not in (table := without_names()).columns:
            raise
    if {"mz", "name"} <= set(table.columns) and table.original[table.columns["name"]].dtype.kind in "iuf":
        return without_names()  # it is a sample, called "Standards" or "Lipids"
    return table


def _is_bare_features(frame: pd.DataFrame) -> bool:
    has_mz = any(header_key(str(header)) == "mz" for header in frame.columns)
    return has_mz and all(dtype.kind in "iuf" for dtype in [frame.index.dtype, *frame.dtypes])


def read_intensities(source: TableSource, *, samples: str | Sequence[str] | None = None) -> Intensities:
    """Read features by samples. `samples` are headers, or patterns such as "QC*", and override detection."""
    table = read_study_table(source)
    table.require("mz")
    columns = (
        _chosen_samples(table, samples) if samples is not None and len(samples) else detected_samples(table)
    )
    if not columns:
        raise LipidpropError(
            f"{table.source} has no column of intensities: it needs one for each sample, after m/z. "
            f"Its columns: {listing(list(table.original.columns))}."
        )
    log.info("%s: %d sample columns: %s", table.source, len(columns), listing(list(columns.values()), 6))
    values, unreadable = column_values(table, list(columns))
    mz = table.fields["mz"].to_numpy()
    lost = np.isnan(mz) & ~np.isnan(values).all(axis=1)
    massless = (
        f"{table.where(row)}: {table.problems[row] or 'it is empty'}" for row in np.flatnonzero(lost).tolist()
    )
    warn_of(massless, "Rows without a usable m/z were left out", separator="; ", most=3)
    warn_of(unreadable, "Intensities that are no numbers count as empty", separator="; ", most=3)
    excluded = _says(table, "Included", "no")
    if excluded.any():
        log.info("%s: left out %d rows whose Included is No", table.source, excluded.sum())
    rows = np.flatnonzero(~np.isnan(mz) & ~excluded)
    if not len(rows):
        raise LipidpropError(f"{table.source} has no feature with an m/z.")
    rt_min, saturated = table.fields["rt_min"].to_numpy(), _says(table, "Saturated", "yes")
    return Intensities(
        table, rows, mz[rows], rt_min[rows], saturated[rows], [*columns.values()], values[rows]
    )


def _chosen_samples(table: Table, patterns: str | Sequence[str]) -> dict[str, str]:
    headers = [column for column in table.original.columns if column not in table.columns.values()]
    chosen = chosen_names(headers, patterns, table.source)
    return {header: header for header in headers if header in chosen}


def chosen_names(names: Sequence[str], patterns: str | Sequence[str], source: str) -> set[str]:
    """The names that fit any of the patterns, each of which must fit one."""
    chosen: set[str] = set()
    for pattern in [patterns] if isinstance(patterns, str) else map(str, patterns):
        # Square brackets are common in headers, so only * and ? are special.
        found = [name for name in names if fnmatchcase(name, pattern.replace("[", "[[]"))]
        if not found:
            raise LipidpropError(
                f"{source} has no sample {pattern!r}. It has: {listing(list(dict.fromkeys(names)))}."
            )
        chosen.update(found)
    return chosen


def detected_samples(table: Table) -> dict[str, str]:
    """The sample that each column of intensities belongs to."""
    headers = without_results(list(table.original.columns))
    for pattern in _SAMPLE_HEADERS:
        if marked := {header: match[1] for header in headers if (match := pattern.fullmatch(header))}:
            return marked
    anchor = table.find(*_BEFORE_SAMPLES)
    if anchor:
        headers = headers[headers.index(anchor) + 1 :]
    elif table.format != "plain":
        raise LipidpropError(
            f"{table.source}: cannot tell the samples from the other columns of this "
            f'{FORMATS[table.format].title} export. Name them, as with --samples "Plasma*".'
        )
    if table.format == "msdial-alignment":
        headers = _without_summaries(headers)
    headers = [header for header in headers if header not in table.columns.values()]
    filled = set(table.original.select_dtypes("number").dropna(axis=1, how="all").columns)
    taken = {
        header: header
        for header in headers
        if not _NOT_A_SAMPLE.fullmatch(header_key(header))
        and (header in filled or _may_be_sample(table.original[header], header))
    }
    if others := [header for header in headers if header not in taken]:
        log.info("%s: not taken as samples: %s", table.source, listing(others))
    warn_of(
        (repr(header) for header in others if _may_be_meant(table, header)),
        f"{table.source}: by their headers these columns of numbers are no samples, and were left out",
        "If they are samples, rename them, or name all samples with --samples.",
    )
    return taken


def _may_be_meant(table: Table, header: str) -> bool:
    """Whether a column that was passed over may be a sample all the same: SD is also a strain of rat."""
    if not _ALSO_A_NAME.fullmatch(header_key(header)) or not sample(table.original[header]):
        return False
    counts_rows = len(table) > 2 and (np.diff(table.numbers(header)) == 1).all()  # as R's X does
    return _may_be_sample(table.original[header], header) and not counts_rows


def _without_summaries(headers: list[str]) -> list[str]:
    """MS-DIAL ends with the mean and then the deviation of each group, both under the group's name."""
    first = [header for header in headers if not ((m := _REPEATED.fullmatch(header)) and m[1] in headers)]
    groups = len(headers) - len(first)
    has_means = 0 < groups < len(first) and headers[-groups:] == [f"{name}.1" for name in first[-groups:]]
    # Where each sample is a group of its own, the means are among the repeated headers already.
    return first[:-groups] if has_means else first


def _may_be_sample(column: pd.Series, header: str) -> bool:
    cells = [re.sub(r"[ ,.'’](?=\d{3})", "", cell) for cell in sample(column)]
    if not cells:  # a failed injection, unless it is meant for words
        return not re.search(r"\b(?:name|lipid|annotation|comment|note|remark)s?\b", words(header))
    return share(cells, NUMBER.fullmatch) >= 0.3


def column_values(table: Table, columns: list[str]) -> tuple[np.ndarray, list[str]]:
    """The columns as floats, and the cells that are filled but hold no number."""
    cells = table.original[columns]
    is_numeric = np.array([dtype.kind in "iuf" for dtype in cells.dtypes])
    values = np.empty(cells.shape)
    values[:, is_numeric] = cells.loc[:, is_numeric].to_numpy(dtype=float, na_value=np.nan)
    unreadable = [
        f"{table.where(row)}, column {columns[c]!r}: inf"
        for row, c in np.argwhere(np.isinf(values) & is_numeric)
    ]
    for index in np.flatnonzero(~is_numeric).tolist():
        column = columns[index]
        values[:, index] = table.numbers(column)
        gaps = cells[column][np.isnan(values[:, index])].map(meaning)
        unreadable += [
            f"{table.where(row)}, column {column!r}: {text[:40]!r}"
            for row, text in zip(gaps.index, gaps, strict=True)
            if text
        ]
    return np.where(np.isinf(values), np.nan, values), unreadable


def _says(table: Table, header: str, word: str) -> np.ndarray:
    column = table.find(header)
    cells = table.original[column] if column else [""] * len(table)
    return np.array([tidy(cell).lower() == word for cell in cells], bool)
