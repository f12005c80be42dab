"""Columns of numbers that look like the m/z, RT or CCS: each is taken, or asked about, or said to be unused."""

import re

import numpy as np
import pandas as pd

from lipidprop.chem.ions.ion_choice import likely_adducts
from lipidprop.errors import LipidpropError
from lipidprop.io.cells import FEATURE_ID, meaning, sample, share
from lipidprop.io.tables.columns import LABELS, Found, either, free_columns, listing, text_columns
from lipidprop.io.tables.contents import lipids_among
from lipidprop.io.tables.formats import PLAIN, Format, header_key, stated_time_unit, words
from lipidprop.io.tables.numbers import LARGEST_MEASURE, split_feature_ids, to_numbers, without_spread
from lipidprop.io.tables.time_units import split_units
from lipidprop.messages import warn

_KEYWORDS = {
    "mz": re.compile(r"\bm ?z\b|^q1\b|^precursor(?: ion| mass)?$"),
    "rt_min": re.compile(r"^rt|\brt(?=\d|\b)|\bret(?:ention)? times?\b|\bretention\b"),
    "ccs": re.compile(r"\bccs(?=\d|\b)|\bcross section\b"),
}
# Words that make it another quantity, or one that was not measured here.
_ANOTHER_QUANTITY = re.compile(
    r"\b(?:pred\w*|calc\w*|theo\w*|exact|monoisotopic|expected|explicit|ref|reference|lib|library|db|database"
    r"|low|high|lower|upper|left|right|start|begin|end|stop|max|from|range|window|width|tol|tolerance|index|z"
    r"|error|err|delta|diff\w*|dev\w*|shift|drift|ppm|mda|sd|std|stdev|sem|rsd|cv|score|similarity|match\w*"
    r"|relative|factor|product|fragments?|daughter|q3|loss|defect|accuracy|input|istd|is|charge|molar)\b|^min |^mz min$"
)
_IN_OTHER_UNITS = re.compile(r"\b(?:h|hours?|ms|nm2)$")
_MASS = re.compile(r"\bmass\b|^(?:prm|pepmass)$")
_NUMBERED = re.compile(r"\d|^[a-z]$")
_SMALLEST = {"mz": 50, "rt_min": 0, "ccs": 20}
# Injections on one method agree far better than this; two methods or two dimensions do not.
_REPLICATES_AGREE = 0.05
# A centroid and an apex differ by less, and then it does not matter which is taken.
_SAME_TIME = 0.005
# More than rounding to one decimal, and less than from an average molecular weight to the ion's m/z.
_MASS_FITS_DA = 0.1
_ROWS_TO_TRY = 200


def settle_numbers(
    frame: pd.DataFrame, found: Found, fields: list[str], format: Format, source: str
) -> list[str]:
    """Complete `found` for these fields, and return what to say of the columns that stay unused."""
    rows = frame.iloc[:: len(frame) // _ROWS_TO_TRY + 1].reset_index(drop=True)
    remarks = []
    for field in fields:
        if field in found and format is not PLAIN:
            continue
        alike = _lookalikes(rows, free_columns(frame, found), field)
        if field in found:
            _refuse_rivals(rows, field, found[field][0], alike, source)
        elif format is PLAIN and (taken := _take(rows, field, alike, found, source)):
            found[field] = taken
        elif unused := [*alike, *(_unused_masses(rows, found, format) if field == "mz" else [])]:
            remarks.append(f"{listing(unused, 3)} not taken as the {LABELS[field]} (see --column)")
            warn(
                f"{source}: no {LABELS[field]} was read, though {listing(unused, 3)} may hold it. "
                f'If so, call the column {field!r}, or choose it, as with --column "{field}={unused[0]}".'
            )
    if "mz" in fields and not found.keys() & {"mz", "name", "smiles"}:
        _take_from_ids(rows, found, fields, source)
    return remarks


def _lookalikes(rows: pd.DataFrame, columns: list[str], field: str) -> list[str]:
    return [
        column
        for column in columns
        if _KEYWORDS[field].search(words(column)) and _is_measure(rows, column, field)
    ]


def _is_measure(rows: pd.DataFrame, column: str, field: str) -> bool:
    """Whether neither the header's other words nor the values rule it out."""
    header = words(re.sub(r"(?:±|\+/-)\s*\w+", "", column))
    header = re.sub(r"^rt(?!min$)", "rt ", re.sub(r"\bm z\b", "mz", header))
    if _ANOTHER_QUANTITY.search(header) or header.replace(" ", "") == "rtmin" or re.search("[Δ∆%]", column):
        return False
    values = _values(rows[column])
    values = values[values > 0]
    return bool(len(values)) and _SMALLEST[field] <= np.median(values) <= LARGEST_MEASURE


def _values(column: pd.Series) -> np.ndarray:
    """Never in doubt: with no room for thousands, the mark in 7,125 is a decimal one."""
    return to_numbers(split_units(without_spread(column))[0], "", None, limit=0)[0]


def _label(column: str, field: str) -> str:
    """What tells a replicate from the others: "2" in "RT 2 (min)"."""
    return re.sub(r"\b(?:min|s|sec|a2)\b| ", "", _KEYWORDS[field].sub(" ", words(column)))


def _refuse_rivals(rows: pd.DataFrame, field: str, column: str, alike: list[str], source: str) -> None:
    """ "RT new" is a rival of "RT". Its copies and its replicates are not, nor a sample that was kept at RT."""
    if field == "mz" or column.lower() == field:
        return
    own, rivals = _values(rows[column]), []
    for other in alike:
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = _values(rows[other]) / own
        ratios = ratios[np.isfinite(ratios) & (ratios > 0)]
        if not len(ratios):  # it holds the times that the other lacks
            rivals.append(other)
            continue
        scales = (1,) if stated_time_unit(other) == stated_time_unit(column) else (1, 60, 1 / 60)
        apart = min(np.median(np.abs(np.log(ratios * scale))) for scale in scales)
        is_replicate = len(alike) > 1 and _NUMBERED.search(_label(other, field))
        if (_REPLICATES_AGREE if is_replicate else _SAME_TIME) < apart < np.log(3):
            rivals.append(other)
    if rivals:
        raise LipidpropError(either(field, [column, *rivals], source))


def _take(rows: pd.DataFrame, field: str, alike: list[str], found: Found, source: str) -> list[str]:
    if field != "mz" and any(_IN_OTHER_UNITS.search(words(column)) for column in alike):
        return []
    if len(alike) == 1:
        return alike
    if not alike:
        return _by_values_alone(rows, field, found)
    if field == "mz" or not (len(alike) > 2 or all(_NUMBERED.search(_label(c, field)) for c in alike)):
        return []
    values = pd.DataFrame({column: _values(rows[column]) for column in alike})
    values = values.where(values > 0)
    apart = values.div(values.median(axis=1), axis=0).sub(1).abs().median()
    # Among many samples, a blank's stray peaks are no sign of another method.
    if (apart > _REPLICATES_AGREE / 2).mean() > 0.25:
        raise LipidpropError(f"{either(field, alike, source)} They differ too much to be replicates.")
    return alike


def _by_values_alone(rows: pd.DataFrame, field: str, found: Found) -> list[str]:
    """Headers too vague to go by: "Time" may be a sample's, and "Mass" the molecule's."""
    free = free_columns(rows, found)
    if field == "rt_min":
        times = [c for c in free if header_key(c) == "time" and _is_measure(rows, c, field)]
        return [column for column in times[:1] if (_values(rows[column]) % 1 > 0).mean() > 0.5]
    masses = _masses(rows, free) if field == "mz" else []
    return [column for column in masses if _kind_of_mass(rows, column, found) == "ion"][:1]


def _masses(rows: pd.DataFrame, columns: list[str]) -> list[str]:
    return [column for column in columns if _MASS.search(words(column)) and _is_measure(rows, column, "mz")]


def _unused_masses(rows: pd.DataFrame, found: Found, format: Format) -> list[str]:
    if format is not PLAIN:
        return []  # What a program calls the mass is known not to be the m/z.
    masses = _masses(rows, free_columns(rows, found))
    return [column for column in masses if _kind_of_mass(rows, column, found) != "neutral"]


def _kind_of_mass(rows: pd.DataFrame, column: str, found: Found) -> str:
    """Whether the masses are those of the named lipids ("neutral"), of their ions ("ion"), or neither ("")."""
    if "name" not in found:
        return ""
    masses = dict(zip(map(meaning, rows[found["name"][0]]), _values(rows[column]), strict=True))
    lipids = lipids_among([name for name, mass in masses.items() if name and mass > 0], 20)
    neutral = ions = 0
    for name, lipid in lipids.items():
        neutral += abs(lipid.mass - masses[name]) < _MASS_FITS_DA
        ions += any(
            abs(ion.mz(lipid.mass) - masses[name]) < _MASS_FITS_DA
            for ion in likely_adducts(lipid.lipid_class)
        )
    return "neutral" if 2 * neutral > len(lipids) else "ion" if 2 * ions > len(lipids) else ""


def _take_from_ids(rows: pd.DataFrame, found: Found, fields: list[str], source: str) -> None:
    """Some tables have a feature's m/z and time only in its id."""
    columns = found.get("feature") or text_columns(rows, free_columns(rows, found))[:1]
    if not columns or share(sample(rows[columns[0]]), FEATURE_ID.fullmatch) < 0.9:
        return
    if split_feature_ids(rows[columns[0]])["mz"].notna().any():
        found |= {field: columns for field in ("mz", "rt_min") if field in fields and field not in found}
        found["feature"] = columns
    else:
        warn(f"{source} has no m/z column, and the ids in {columns[0]!r} hold no m/z with decimals.")
