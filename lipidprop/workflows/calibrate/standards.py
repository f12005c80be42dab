"""A table of standards to the measurements that calibration can use."""

from dataclasses import dataclass
from math import isnan, nan

import pandas as pd

from lipidprop.errors import LipidpropError
from lipidprop.io.tables.table import Table
from lipidprop.messages import listed, warn
from lipidprop.workflows.entries import Entry, read_entries, read_entry

FIELDS = ("name", "smiles", "adduct", "rt_min", "ccs")
MOST_STANDARDS = 6000  # Memory grows with the square: 5,000 take about 2.4 GB.
_FEWEST_REFERENCE_LIPIDS = 3
_UNMEASURED = "it has no retention time and no CCS"
# Singly charged lipids lie well inside this range, and inverse mobilities and drift times below it.
_CCS_RANGE = (80.0, 900.0)


@dataclass(frozen=True)
class Standard:
    """A lipid with its measured RT, CCS or both."""

    entry: Entry
    rt_min: float
    ccs: float
    # As the user gave them. A saved calibration keeps these, and not what was read from them.
    name: str = ""
    smiles: str = ""
    adduct: str = ""
    unread: str = ""  # What was wrong with a cell of its row.
    # "given" by the user; a standard that was "found" among features; or a "feature" that was annotated.
    origin: str = "given"

    @classmethod
    def read(
        cls, name: str, smiles: str, adduct: str, rt_min: float, ccs: float, unread: str = ""
    ) -> "Standard":
        return cls(read_entry(name, smiles, adduct), rt_min, ccs, name, smiles, adduct, unread)

    @property
    def has_rt(self) -> bool:
        return self.rt_min > 0 and self.entry.lipid is not None

    @property
    def has_ccs(self) -> bool:
        return _CCS_RANGE[0] < self.ccs < _CCS_RANGE[1] and self.entry.ion is not None

    @property
    def problem(self) -> str:
        """Why the row, or a part of it, is not used."""
        entry = self.entry
        if self.unread:
            return self.unread
        if entry.lipid is None:
            return entry.error
        if isnan(self.ccs) or self.has_ccs:
            return "" if self.has_rt or self.has_ccs else _UNMEASURED
        if entry.ion is None:
            return f"its CCS is not used, as {entry.error or 'it has no adduct'}"
        return f"its CCS of {self.ccs:g} is not used, as that is no lipid's cross section in Å²"


def has_standards(table: Table) -> bool:
    """Whether rows are marked as standards, as ReTimeML's Train rows are."""
    return bool((table.fields["role"] == "standard").any())


def read_standards(table: Table, *, sought: bool = False) -> tuple[Standard, ...]:
    """Every row, or only those marked as standards if any is. Warns of those that cannot be used.

    Standards that will be `sought` among features need no measurement.
    """
    table.require("name")
    if not sought and "ccs" not in table.columns:
        table.require("rt_min")
    fields = table.fields[table.fields["role"] == ("standard" if has_standards(table) else "")]
    return _usable_rows(table, fields, "standard", sought=sought)


def read_reference(table: Table) -> tuple[Standard, ...]:
    """The times of a library from another method. Its CCS are another instrument's, and are left out."""
    table.require("name", "rt_min")
    rows = _usable_rows(table, table.fields.assign(adduct="", ccs=nan), "reference lipid")
    rows = tuple(row for row in rows if row.has_rt)
    lipids, times = len({row.entry.lipid for row in rows}), len({row.rt_min for row in rows})
    if min(lipids, times) < _FEWEST_REFERENCE_LIPIDS:
        raise LipidpropError(
            f"{table.source} has {lipids} lipids with {times} different times. "
            f"A reference needs at least {_FEWEST_REFERENCE_LIPIDS} of each."
        )
    return rows


def rows_of(table: Table, fields: pd.DataFrame) -> tuple[Standard, ...]:
    """`fields` is the table's, or a part of them."""
    entries, codes = read_entries(fields)
    rows = fields[["rt_min", "ccs", "name", "smiles", "adduct"]].assign(unread=table.problems[fields.index])
    return tuple(
        Standard(entries[code], *row) for code, row in zip(codes, rows.to_numpy().tolist(), strict=True)
    )


def _usable_rows(
    table: Table, fields: pd.DataFrame, kind: str, *, sought: bool = False
) -> tuple[Standard, ...]:
    if (count := len(fields[["name", "smiles"]].drop_duplicates())) > MOST_STANDARDS:
        raise LipidpropError(f"{table.source} has {count:,} {kind}s. At most {MOST_STANDARDS:,} are taken.")
    standards = rows_of(table, fields)
    problems = [
        f"{table.where(row)}: {problem.rstrip('.')}"
        for row, standard in zip(fields.index, standards, strict=True)
        if (problem := standard.problem) and not (sought and problem == _UNMEASURED)
    ]
    cases = listed(problems, "; ", most=5)
    if problems and not any(row.has_rt or row.has_ccs or (sought and row.entry.lipid) for row in standards):
        raise LipidpropError(f"{table.source} has no usable {kind}. {cases}.")
    if problems:
        warn(f"Not every {kind} can be used. {cases}.")
    return standards
