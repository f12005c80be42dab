"""The columns that hold a table's abundances, and one abundance for each row."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from lipidprop.errors import LipidpropError
from lipidprop.io.cells import NUMBER, meaning, share
from lipidprop.io.tables.columns import Found, free_columns
from lipidprop.io.tables.formats import PLAIN, Format, header_key, words
from lipidprop.io.tables.numbers import to_numbers

# Words that show a column of numbers to describe the feature, not its amount in a sample.
_DESCRIPTIVE = re.compile(
    r"\b(?:m ?z|rt|ri|ccs|mass|mw|mzmed|mzmin|mzmax|rtmed|rtmin|rtmax|retention|time|mobility|drift|k0|ppm|mda"
    r"|error|delta|score|rank|charge|fwhm|width|cv|rsd|stdev|std dev|pvalue|qvalue|p value|q value|padj|fdr"
    r"|anova|tstat|fold|log2fc|logfc|ratio|npeaks|pcgroup|ms level|mslevel|carbons?|bonds?|unsaturation|length"
    r"|id|num|index|sortorder|taxid|pubchem|cid|chebi|reliability|version|similarity|dot product|purity|found|count"
    r"|molecular weight|total (?:c|db)|(?:precursor|product) ion|fragmentor"
    r"|probability|pred|calc|conc|concentration|energy|voltage|dwell|window|isotopes?|scans?|logp|ecn)\b"
    r"|^(?:row|no|nr|number|column \d+|unnamed \d+|z|n|p|q|db|ce|sn|s n|sd|min|max|standard|injection)$"
)
_SUMMARY = re.compile(r"(?:mean|average|median|sum|total)$")
_REPEATED = re.compile(r"(.+)\.\d+")
_THOUSANDS = re.compile(r"[ ,.'’](?=\d{3})")
_CELLS_TO_TRY = 20


def find_abundances(frame: pd.DataFrame, format: Format, found: Found) -> list[str]:
    """One column of abundances if there is one, else a column for each sample."""
    free = free_columns(frame, found)
    keys = {header_key(column): column for column in reversed(free)}
    for known in (format, PLAIN):
        own = [keys[key] for key in map(header_key, known.headers.get("intensity", [])) if key in keys]
        if filled := [column for column in own if _holds_numbers(frame[column])]:
            return [column for column in free if filled[0] in (column, _stem(column))]
        for pattern in (re.compile(pattern, re.IGNORECASE) for pattern in known.samples):
            if marked := [c for c in free if pattern.fullmatch(c) and _holds_numbers(frame[c])]:
                return marked
    if anchor := next((keys[key] for key in map(header_key, format.samples_after) if key in keys), None):
        free = free[free.index(anchor) + 1 :]
    elif not format.has_bare_samples or not found.keys() & {"name", "mz"}:
        return []
    # What follows the first repeated header is the samples again, or the statistics of their groups.
    present = set(free)
    repeated = {stem for column in free if (stem := _stem(column)) in present}
    first = [column for column in free if _stem(column) not in repeated]
    samples = [c for c in first if not _DESCRIPTIVE.search(words(c)) and _holds_amounts(frame[c], len(first))]
    own = [c for c in samples if c not in repeated and not _SUMMARY.match(words(c))]
    return own if 2 * len(own) >= len(samples) else samples


def mean_abundance(frame: pd.DataFrame, columns: Sequence[str], decimal: str | None) -> np.ndarray:
    """The mean over the cells that hold an amount; NaN where none does."""
    total, count = np.zeros(len(frame)), np.zeros(len(frame))
    for column in columns:
        try:
            values = to_numbers(frame[column], column, decimal)[0]
        except LipidpropError:  # 1,234 in a file that shows no decimal mark: as an abundance it is 1234
            values = to_numbers(frame[column], column, ".", forced=True)[0]
        known = values >= 0
        np.add(total, values, out=total, where=known)
        count += known
    return np.divide(total, count, out=np.full(len(frame), np.nan), where=count > 0)


def _stem(column: str) -> str:
    """ "Area" for "Area.1", which is what a second "Area" is called."""
    return match[1] if (match := _REPEATED.fullmatch(column)) else ""


def _holds_numbers(column: pd.Series) -> bool:
    if column.dtype.kind in "iuf":
        return not np.isnan(column.to_numpy(dtype=float, na_value=np.nan)).all()
    cells = column.iloc[:: max(1, len(column) // _CELLS_TO_TRY)].tolist()
    return share((_THOUSANDS.sub("", text) for text in map(meaning, cells) if text), NUMBER.fullmatch) > 0.5


def _holds_amounts(column: pd.Series, samples: int) -> bool:
    """Not so a column that numbers the rows, or counts the samples of a group that have the peak."""
    if column.dtype.kind not in "iu":
        return _holds_numbers(column)
    values = column.to_numpy(dtype=float, na_value=0)
    return values.max(initial=0) > samples and not (len(values) > 2 and (np.diff(values) == 1).all())
