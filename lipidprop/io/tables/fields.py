"""From the columns of a table to clean values of each field."""

import re
import warnings
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from lipidprop.chem.ions.adducts import parse_adduct
from lipidprop.errors import LipidpropError
from lipidprop.io.cells import FEATURE_ID, blank_text, map_text, meaning, tidy
from lipidprop.io.tables.columns import LABELS, ROLES, Found, find_header, per_sample
from lipidprop.io.tables.formats import NUMBER_FIELDS, TEXT_FIELDS, Format, stated_time_unit
from lipidprop.io.tables.numbers import LARGEST_MEASURE, split_feature_ids, to_numbers, without_spread
from lipidprop.io.tables.time_units import LONGEST_RUN_MIN, UNIT_NAMES, decide_unit, split_units
from lipidprop.messages import warn

ASSUMED_PROTON = "a neutral mass, judged as if the ion had gained or lost a proton"
_UNANNOTATED = (
    r"(?:unknown|unidentified|unannotated)(?:[ _#-]*\d+)?$|no match(?:es)?$|#(?:name\?|ref!|value!)$"
)
_ADDUCT_SEPARATOR = re.compile(r"\s*[,;|]\s*")
_POLARITIES = {
    "positive": re.compile(r"\bpos(?:itive)?\b|^(?:esi ?)?\(?\+1?\)?$|^p$"),
    "negative": re.compile(r"\bneg(?:ative)?\b|^(?:esi ?)?\(?[-−–]1?\)?$|^n$"),
}
# Below any ion's CCS in Å², and above any in nm² or as 1/K0.
_SMALLEST_CCS = 20
# Programs write these where they have no value.
_NO_VALUE = (0, -1)
# Wide enough for poor calibration, and far below the 1 Da between the nearest adducts.
_ADDUCT_TOLERANCE_DA = 0.2


@dataclass
class FieldReader:
    """Reads the fields of one table, and keeps what it had to decide and what it could not read."""

    frame: pd.DataFrame
    columns: Found
    chosen: Collection[str]
    """The fields whose columns the user named."""
    format: Format
    source: str
    decimal: str | None
    decimal_is_forced: bool
    rt_unit: str | None
    preamble: str
    spoiled: dict[int, str]
    remarks: dict[str, str] = field(default_factory=dict)
    problems: dict[int, str] = field(default_factory=dict)
    decided_rt_unit: str = "min"

    def read(self) -> pd.DataFrame:
        fields = pd.DataFrame(
            {name: self._text(name) for name in TEXT_FIELDS}
            | {name: self._number(name) for name in NUMBER_FIELDS},
            copy=False,
        )
        if "name" in self.columns and self.columns["name"][0].partition(":")[0] in self.format.sources:
            self._merge_sources(fields)
        if self.format.placeholder and "name" in self.columns:
            self._name_by_group(fields)
        if self.format.unannotated and "name" in self.columns:
            # The structure beside a rejected name is that of the library entry, not of the feature.
            fields.loc[fields["name"] == "", ["smiles", "formula"]] = ""
        if self.format.neutral_mass:
            self._choose_adducts(fields)
        if any(find_header(self.columns.get("mz", []), header) for header in self.format.mass_as_mz):
            self._convert_masses(fields)
        # Half of "Cer 18:1;O2/16:0" would pass for another lipid.
        if self.spoiled:
            fields.loc[list(self.spoiled), list(TEXT_FIELDS)] = ""
        self.problems.update(self.spoiled)
        return fields

    def _text(self, name: str) -> pd.Series:
        return self._cleaned(name, self.columns.get(name, [""])[0])

    def _cleaned(self, name: str, column: str | None) -> pd.Series:
        if not column:
            return blank_text(len(self.frame))
        unannotated = re.compile(
            "|".join(filter(None, [_UNANNOTATED, self.format.unannotated])), re.IGNORECASE
        )

        def lipid_name(cell: Any) -> str:
            text = meaning(cell)
            is_id = "mz" in self.columns and FEATURE_ID.fullmatch(text)
            return "" if is_id or unannotated.match(text) else text

        if name == "polarity":
            return _polarities(self.frame[column])
        cleaners = {"name": lipid_name, "adduct": _adduct, "role": _role}
        return map_text(self.frame[column], cleaners.get(name, meaning))

    def _name_by_group(self, fields: pd.DataFrame) -> None:
        column = _first_of(list(self.frame.columns), self.format.name_of_group)
        if column and (is_made_up := fields["name"].str.match(self.format.placeholder)).any():
            groups = self._cleaned("name", column)
            fields["name"] = fields["name"].mask(is_made_up & (groups != ""), groups)
            self.remarks["name"] = f"or {column!r} where the molecule has none"

    def _merge_sources(self, fields: pd.DataFrame) -> None:
        """Name each row by the first annotator that has, and take its adduct and formula from the same one."""
        own = self.columns["name"][0].partition(":")[0]
        headers = list(self.frame.columns)
        taken = [name for name in self.format.source_headers if name == "name" or name not in self.chosen]
        # What belongs to no annotator, such as the ion identity, serves the rows that have nothing better.
        for name in taken:
            shared = [
                h for h in self.format.headers.get(name, []) if h.partition(":")[0] not in self.format.sources
            ]
            if name != "smiles" and not ("name" in self.chosen and name == "name"):
                fields[name] = self._cleaned(name, _first_of(headers, shared))
        fallback, used = fields[taken].copy(), 0
        for source in [own] if "name" in self.chosen else reversed(self.format.sources):
            columns = {
                name: _first_of(
                    headers, [f"{source}:{header}" for header in self.format.source_headers[name]]
                )
                for name in taken
            }
            if "name" in self.chosen:
                columns["name"] = self.columns["name"][0]
            is_named = self._cleaned("name", columns["name"]) != ""
            used += bool(is_named.any())
            for name in taken:
                cells = self._cleaned(name, columns[name])
                fields[name] = cells.where(cells != "", fallback[name]).where(is_named, fields[name])
        if used > 1:
            self.remarks["name"] = f"row by row from {used} annotation sources"

    def _convert_masses(self, fields: pd.DataFrame) -> None:
        self.remarks["mz"] = "a neutral mass, converted with the adduct"
        if self.format.assumes_a_proton and "adduct" not in self.columns:
            fields["adduct"] = np.where(fields["polarity"] == "negative", "[M-H]-", "[M+H]+")
            self.remarks["mz"] = ASSUMED_PROTON
            if not (fields["polarity"] != "").all():
                warn(
                    f"{self.source} has neutral masses and no ions, so each is read as [M+H]+. For a negative "
                    "run, set polarity to negative, or export m/z and Reference Ion too."
                )
        fields["mz"] = list(map(_mz_of, fields["adduct"], fields["mz"]))

    def _number(self, name: str) -> np.ndarray:
        if name not in self.columns:
            return np.full(len(self.frame), np.nan)
        columns = self.columns[name]
        if len(columns) > 1:
            values, units = self._median_of_samples(name)
            self.remarks[name] = f"median of {len(columns)} samples"
        else:
            values, unreadable, units = self._measures(name, columns[0])
            self._report(unreadable, name, "is not a number")
            values[np.isin(values, _NO_VALUE)] = np.nan
            self._report(values < 0, name, "is negative")
            values[values < 0] = np.nan
            if name == "ccs":
                self._report(values < _SMALLEST_CCS, name, "is too small to be in Å²")
                values[values < _SMALLEST_CCS] = np.nan
        values[list(self.spoiled)] = np.nan
        return self._minutes(values, units) if name == "rt_min" else values

    def _values(self, cells: pd.Series, column: str) -> tuple[np.ndarray, np.ndarray]:
        where = f"{self.source}, column {column!r}"
        return to_numbers(cells, where, self.decimal, forced=self.decimal_is_forced, limit=LARGEST_MEASURE)

    def _measures(self, name: str, column: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The values, the cells that hold no number, and each cell's own unit of time or ""."""
        if [column] == self.columns.get("feature") and self.frame[column].dtype.kind not in "iuf":
            self.remarks[name] = "from the ids"
            cells = split_feature_ids(self.frame[column])[name]
        else:
            cells = without_spread(self.frame[column])
        bare, units = split_units(cells) if name == "rt_min" else (cells, np.full(len(cells), ""))
        return *self._values(bare, column), units

    def _median_of_samples(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        """Samples with no peak hold a filled-in value, which counts only where no sample has one."""
        everywhere, detected = [], []
        headers = {column.casefold(): column for column in self.frame.columns}
        samples = {
            column: sample for sample, column in per_sample(self.format, name, self.columns[name]).items()
        }
        has_unit = np.zeros(len(self.frame), bool)
        for column in self.columns[name]:
            values, _, units = self._measures(name, column)
            values[units == "s"] /= 60
            has_unit |= units != ""
            values[values <= 0] = np.nan
            everywhere.append(values)
            if area := headers.get(self.format.detected.format(sample=samples.get(column)).casefold()):
                values = np.where(
                    to_numbers(self.frame[area], self.source, self.decimal)[0] > 0, values, np.nan
                )
            detected.append(values)
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            median = np.nanmedian(detected, axis=0)
            median = np.where(np.isnan(median), np.nanmedian(everywhere, axis=0), median)
        return median, np.where(has_unit, "min", "")

    def _minutes(self, values: np.ndarray, cell_units: np.ndarray) -> np.ndarray:
        column = self.columns["rt_min"][0]
        unit, reason = self.rt_unit, "as told"
        if not unit:
            unit, reason = decide_unit(
                values[cell_units == ""],
                stated_time_unit(column) or self.format.rt_unit,
                f"{self.source}: column {column!r}",
                minutes_from=next(filter(self._is_from, self.format.minutes_from), ""),
            )
        self.decided_rt_unit = unit
        said = f"{UNIT_NAMES[unit]}: {reason}" if reason else UNIT_NAMES[unit]
        if (cell_units != "").any():
            said = "each cell's own unit" + (f", else {said}" if (values[cell_units == ""] > 0).any() else "")
        self.remarks["rt_min"] = ", ".join(filter(None, [self.remarks.get("rt_min"), said]))
        minutes = np.where((cell_units == "s") | ((cell_units == "") & (unit == "s")), values / 60, values)
        if not self.rt_unit:
            self._report(minutes > LONGEST_RUN_MIN, "rt_min", f"is later than {LONGEST_RUN_MIN} minutes")
            minutes[minutes > LONGEST_RUN_MIN] = np.nan
        return minutes

    def _is_from(self, program: str) -> bool:
        first_rows = " ".join(map(str, self.frame.head(20).to_numpy().ravel()))
        return program.lower() in f"{self.preamble} {first_rows}".lower()

    def _report(self, rows: np.ndarray, name: str, fault: str) -> None:
        indices = np.flatnonzero(rows)
        for row, cell in zip(indices.tolist(), self.frame[self.columns[name][0]].iloc[indices], strict=True):
            problem = f"the {LABELS[name]} {tidy(cell)[:40]!r} {fault}"
            self.problems[row] = f"{self.problems[row]}; {problem}" if row in self.problems else problem

    def _choose_adducts(self, fields: pd.DataFrame) -> None:
        """Where a cell lists all the adducts of a compound, keep the one whose m/z the row gives."""
        several = np.flatnonzero(fields["adduct"].str.contains(_ADDUCT_SEPARATOR.pattern))
        if not len(several):
            return
        column = find_header(list(self.frame.columns), self.format.neutral_mass)
        masses = self._values(self.frame[column], column)[0] if column else np.full(len(fields), np.nan)
        rows = zip(fields["adduct"].iloc[several], masses[several], fields["mz"].iloc[several], strict=True)
        fields.loc[several.tolist(), "adduct"] = [_adduct_at(*row) for row in rows]


def _adduct(cell: Any) -> str:
    return "Na" if tidy(cell) == "Na" else meaning(cell)  # sodium, as against NA


def _role(cell: Any) -> str:
    return ROLES.get(tidy(cell).lower(), "")


def _polarities(cells: pd.Series) -> pd.Series:
    """A bare 1 is positive only beside -1. Beside 0 it is positive in mzR, and negative in LabSolutions."""
    named, texts = map_text(cells, _polarity), map_text(cells, tidy)
    return named.mask(texts == "1", "positive") if texts.isin(["-1", "−1"]).any() else named


def _polarity(cell: Any) -> str:
    text = tidy(cell).lower().replace("_", " ")
    named = [polarity for polarity, pattern in _POLARITIES.items() if pattern.search(text)]
    return named[0] if len(named) == 1 else ""


def _first_of(headers: list[str], wanted: list[str]) -> str | None:
    return next(filter(None, (find_header(headers, header) for header in wanted)), None)


def _mz_of(adduct: str, mass: float) -> float:
    try:
        return round(parse_adduct(adduct).mz(mass), 5)
    except LipidpropError:
        return np.nan


def _adduct_at(cell: str, mass: float, mz: float) -> str:
    """The adduct of a list that puts `mass` at `mz`. If none does, the list stays: none may be assumed."""
    errors = {}
    for text in _ADDUCT_SEPARATOR.split(cell):
        try:
            errors[text] = abs(parse_adduct(text).mz(mass) - mz)
        except LipidpropError:
            continue
    near = [text for text, error in errors.items() if error < _ADDUCT_TOLERANCE_DA]
    return min(near, key=errors.__getitem__, default=cell)
