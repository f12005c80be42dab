"""The one way in for every table: a file, an upload, a DataFrame or a list of names."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, Any, TypeAlias

import numpy as np
import pandas as pd

from lipidprop.chem.ions.adducts import parse_adduct
from lipidprop.errors import LipidpropError
from lipidprop.io.cells import blank_text, map_text, tidy
from lipidprop.io.tables.columns import (
    LABELS,
    Found,
    by_field,
    find_header,
    listing,
    match_columns,
)
from lipidprop.io.tables.contents import find_adducts, settle_names, warn_if_no_name_is_read
from lipidprop.io.tables.fields import ASSUMED_PROTON, FieldReader
from lipidprop.io.tables.formats import FIELDS, FORMATS, NUMBER_FIELDS, Format, find_format, recognise
from lipidprop.io.tables.grid import Grid
from lipidprop.io.tables.lookalikes import settle_numbers
from lipidprop.io.tables.numbers import to_numbers
from lipidprop.io.tables.samples import find_abundances, mean_abundance
from lipidprop.io.tables.sources import FileOptions, Loaded, Origin, from_grid, load
from lipidprop.io.tables.time_units import parse_unit
from lipidprop.messages import log

_RUN_SUFFIX = re.compile(r"\.(?:mzml|d|raw|wiff2?)$", re.IGNORECASE)
_DECIMAL_MARKS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """A user's table as it came (`original`), and what lipidprop took from it (`fields`), row for row."""

    source: str
    """What messages call it."""
    format: str
    original: pd.DataFrame
    fields: pd.DataFrame
    """name, smiles, adduct, feature, role, formula and polarity, with "" for missing; mz, rt_min, ccs and
    intensity, with NaN."""
    columns: dict[str, str]
    """The input's column for each field that was found; the first of them if each sample has one.

    Those of the intensity are in `abundances`."""
    problems: pd.Series
    """What could not be read in each row, or ""."""
    path: Path | None = None
    _rows: np.ndarray | None = None
    _decimal: str | None = None
    _decimal_is_forced: bool = False
    _remarks: tuple[str, ...] = ()
    _field_remarks: Mapping[str, str] = field(default_factory=dict)
    abundances: tuple[str, ...] = ()
    """The input's columns whose mean is the intensity."""
    origin: Origin | None = None
    """None for a DataFrame or a list."""
    rt_unit: str = "min"
    """The unit of the input's times, "min" or "s", where a cell does not state its own."""
    _peaks: Grid | None = None
    _told_rt_unit: str | None = None

    def __len__(self) -> int:
        return len(self.original)

    def __repr__(self) -> str:
        return f"<Table {self.describe()}>"

    @property
    def mz_is_measured(self) -> bool:
        """False where the m/z is a setting of the method, often rounded, so that it is no mass error."""
        return FORMATS[self.format].mz_is_measured

    @property
    def places(self) -> np.ndarray | None:
        """The number of each row in its file, or of each column if the lipids are in columns."""
        return self._rows

    @property
    def decimal_mark(self) -> str:
        return self._decimal or "."

    def where(self, index: int) -> str:
        """Where a row is: as a spreadsheet numbers it for a file, and counted from 1 otherwise."""
        line = "column" if self.origin and self.origin.layout.kind == "columns" else "row"
        return f"{self.source}, {line} {index + 1 if self._rows is None else self._rows[index]}"

    def in_polarity(self, polarity: str | None) -> "Table":
        """Neutral masses without an ion are read as [M+H]+. In a negative run they are [M-H]-."""
        if polarity != "negative" or self._field_remarks.get("mz") != ASSUMED_PROTON:
            return self
        fields, rows = self.fields.copy(), self.fields["polarity"] == ""
        fields.loc[rows, "mz"] = parse_adduct("[M-H]-").mz(
            parse_adduct("[M+H]+").neutral_mass(fields["mz"][rows])
        )
        fields.loc[rows, ["adduct", "polarity"]] = "[M-H]-", "negative"
        return replace(self, fields=fields)

    def by_sample(self) -> "Table":
        """The table with one row for each sample and transition, and a column `sample`.

        A MassHunter table gives sample, name, transition ("quantifier" or "qualifier") and those of
        sample_type, precursor_mz, product_mz, polarity, internal_standard, rt_min, area and height that it
        has. An MRMkit table gains the column. Any other table comes back as it is.
        """
        if column := self.find(*FORMATS[self.format].sample_column):
            samples = map_text(self.original[column], lambda cell: _RUN_SUFFIX.sub("", tidy(cell)))
            return (
                self
                if "sample" in self.original
                else replace(self, original=self.original.assign(sample=samples))
            )
        if self._peaks is None:
            return self
        options = FileOptions(decimal=self._decimal if self._decimal_is_forced else None)
        loaded = from_grid(replace(self._peaks, columns=list(self._peaks.columns)), self.source, options)
        return _interpret(replace(loaded, path=self.path, origin=self.origin), options, self._told_rt_unit)

    def require(self, *fields: str) -> None:
        """Raise unless each field has a column. SMILES may stand in for names."""
        present = {*self.columns, *(["name"] if "smiles" in self.columns else [])}
        if missing := [name for name in fields if name not in present]:
            labels = " and no ".join(LABELS.get(name, name) for name in missing)
            raise LipidpropError(
                f"{self.source} has no {labels} column. "
                f"Its columns: {listing(list(self.original.columns))}. "
                f"Call one {missing[0]!r}, or in the main input choose it with --column {missing[0]}=HEADER."
            )

    def find(self, *aliases: str) -> str | None:
        """The column with the first of these headers, in any case, spacing or punctuation."""
        headers = list(self.original.columns)
        return next(filter(None, (find_header(headers, alias) for alias in aliases)), None)

    def numbers(self, column: str, *, limit: float = np.inf) -> pd.Series:
        """A column as floats, read with the file's decimal mark. A cell that is no number gives NaN.

        `limit` is the largest value that makes sense. It settles whether 184,073 is 184.073, and a value
        beyond it gives NaN too.
        """
        if column not in self.original:
            known = listing(list(self.original.columns))
            raise LipidpropError(f"{self.source} has no column {column!r}. Its columns: {known}.")
        where = f"{self.source}, column {column!r}"
        values, _ = to_numbers(
            self.original[column], where, self._decimal, forced=self._decimal_is_forced, limit=limit
        )
        return pd.Series(np.where(values > limit, np.nan, values), name=column)

    def describe(self) -> str:
        """Which format, columns and retention time unit were taken."""
        about = [FORMATS[self.format].title, f"{len(self):,} row{'s' * (len(self) != 1)}", *self._remarks]
        taken = [
            f"{name} = {column!r}"
            + (f" ({self._field_remarks[name]})" if name in self._field_remarks else "")
            for name, column in self.columns.items()
        ]
        if self.abundances:
            first, count = self.abundances[0], len(self.abundances)
            taken.append(f"intensity = {first!r}" + f" (mean of {count:,} columns)" * (count > 1))
        return f"{self.source}: {', '.join(about)}; {', '.join(taken) or 'no known column'}"


TableSource: TypeAlias = str | os.PathLike[str] | IO[bytes] | pd.DataFrame | Iterable[Any] | Table


def read_table(
    source: TableSource,
    *,
    format: str | None = None,
    columns: Mapping[str, str | None] | None = None,
    rt_unit: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Table:
    """Read a table of lipids or features. Each option overrides what would be detected.

    Every workflow takes the result in place of a path, which is how to give it these options.

    Args:
        source: A path, an open file, a DataFrame, a list of names, one name, or the text of a table.
        format: The program that wrote it, such as "skyline", or "plain".
        columns: The header of each field's column, such as {"rt_min": "Apex"}. None leaves a field unread.
        rt_unit: "min" or "s".
        sheet: The name of a workbook's sheet, or its number from 1.
        encoding: The encoding of a text file, such as "cp1250".
        decimal: "." or ",".
    """
    if isinstance(source, Table):
        if any(option is not None for option in (format, columns, rt_unit, sheet, encoding, decimal)):
            raise LipidpropError(
                f"{source.source} is already read. Give the options to the first read_table."
            )
        return source
    if decimal is not None and decimal not in _DECIMAL_MARKS:
        raise LipidpropError(f"Unknown decimal mark {decimal!r}. Use . or ,")
    options = FileOptions(
        format=find_format(format).name if format else None,
        columns=by_field(columns or {}),
        sheet=sheet,
        encoding=encoding,
        decimal=_DECIMAL_MARKS.get(decimal or ""),
    )
    rt_unit = parse_unit(rt_unit) if rt_unit else None

    loaded = load(source, options)
    table = _interpret(loaded, options, rt_unit)
    if loaded.rows is not None or list(loaded.frame.columns) != ["name"]:
        log.info("Read %s", table.describe())
    return table


def _interpret(loaded: Loaded, options: FileOptions, rt_unit: str | None) -> Table:
    known = FORMATS[options.format or loaded.format or recognise(loaded.headers).name]
    found = _find_columns(loaded, known, options.columns)
    abundances = found.pop("intensity", [])
    mark, is_forced = options.decimal or loaded.decimal, options.decimal is not None
    reader = FieldReader(
        loaded.frame,
        found,
        options.columns,
        known,
        loaded.source,
        mark,
        is_forced,
        rt_unit,
        loaded.preamble,
        loaded.spoiled,
    )
    fields = reader.read().assign(intensity=mean_abundance(loaded.frame, abundances, mark))
    warn_if_no_name_is_read(fields, found, loaded.source)
    problems = blank_text(len(fields))
    if reader.problems:
        problems.iloc[list(reader.problems)] = list(reader.problems.values())

    return Table(
        source=loaded.source,
        format=known.name,
        original=loaded.frame,
        fields=fields[list(FIELDS)],
        columns={name: columns[0] for name, columns in found.items()},
        problems=problems,
        path=loaded.path,
        _rows=loaded.rows,
        _decimal=mark,
        _decimal_is_forced=is_forced,
        _remarks=tuple(loaded.remarks),
        _field_remarks=reader.remarks,
        abundances=tuple(abundances),
        origin=loaded.origin,
        rt_unit=reader.decided_rt_unit,
        _peaks=loaded.peaks,
        _told_rt_unit=rt_unit,
    )


def _find_columns(loaded: Loaded, format: Format, chosen: Mapping[str, str]) -> Found:
    """By their headers, and then by what they hold. What the user chose stands."""
    frame, source = loaded.frame, loaded.source
    found = match_columns(frame, loaded.headers, format, chosen, source)
    found = {name: [column] for name, column in loaded.fallbacks.items() if name not in chosen} | found
    if "name" not in chosen:
        loaded.remarks += settle_names(frame, found, format, source)
    if "adduct" not in {*found, *chosen}:
        found["adduct"] = find_adducts(frame, found)
    numbers = [name for name in NUMBER_FIELDS if name not in chosen]
    loaded.remarks += settle_numbers(frame, found, numbers, format, source)
    if "intensity" not in chosen:
        found["intensity"] = find_abundances(frame, format, found)
    return {name: found[name] for name in FIELDS if found.get(name)}
