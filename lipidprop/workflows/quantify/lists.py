"""The user's lists: species, and overrides of what would be chosen."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isnan, nan

from lipidprop.chem.lipid import Lipid
from lipidprop.errors import LipidpropError
from lipidprop.io.cells import meaning
from lipidprop.io.tables.table import Table
from lipidprop.messages import listed, warn_of
from lipidprop.workflows.entries import read_entry
from lipidprop.workflows.quantify.species import Key, key_of
from lipidprop.workflows.quantify.standards import InternalStandard, entry_problem, row_entries

DROP = "drop"


@dataclass(frozen=True)
class Override:
    lipid: Lipid
    where: str
    mz: float = nan  # of the feature to take
    rt_min: float = nan  # tells features of one m/z apart
    drop: bool = False
    standard: InternalStandard | None = None


def read_species(table: Table) -> list[Lipid]:
    table.require("name")
    entries = row_entries(table)
    problems = [
        f"{table.where(row)}: {text}" for row, entry in enumerate(entries) if (text := entry_problem(entry))
    ]
    lipids = [entry.lipid for entry in entries if entry.lipid and not entry_problem(entry)]
    if not lipids:
        raise LipidpropError(f"{table.source} names no species. {listed(problems, '; ')}".rstrip())
    warn_of(problems, "Some species are not sought", separator="; ")
    return lipids


def read_overrides(table: Table, standards: Sequence[InternalStandard]) -> list[Override]:
    """Any fault stops the run: to go on would give the very result that the user meant to change."""
    table.require("name")
    mz_column, standard_column = table.columns.get("mz"), table.find("standard", "internal standard", "IS")
    if not mz_column and not standard_column:
        raise LipidpropError(f"{table.source} needs a column 'mz' or 'standard' beside the names.")
    overrides: dict[str, Override] = {}
    for row, entry in enumerate(row_entries(table)):
        where = table.where(row)
        mz_text, name = (meaning(table.original[c][row]) if c else "" for c in (mz_column, standard_column))
        mz, drop = table.fields["mz"][row], mz_text.lower() == DROP
        if entry.lipid is None or entry_problem(entry):
            raise LipidpropError(f"{where}: {entry_problem(entry)}.")
        if mz_text and isnan(mz) and not drop:
            raise LipidpropError(f"{where}: mz must be the m/z of a feature, or {DROP!r}, not {mz_text!r}.")
        if entry.lipid.name in overrides:
            raise LipidpropError(f"{where}: {entry.lipid.name} has a row already. Keep one.")
        standard = _named_standard(name, standards, where) if name else None
        overrides[entry.lipid.name] = Override(
            entry.lipid, where, mz, table.fields["rt_min"][row], drop, standard
        )
    return list(overrides.values())


def by_species(overrides: Sequence[Override]) -> dict[Key, Override]:
    """For matching by m/z, where isomers are one species."""
    found: dict[Key, Override] = {}
    for override in overrides:
        if found.setdefault(key_of(override.lipid), override) is not override:
            raise LipidpropError(f"{override.where}: {override.lipid.sum_name} has a row already. Keep one.")
    return found


def _named_standard(name: str, standards: Sequence[InternalStandard], where: str) -> InternalStandard:
    lipid = read_entry(name).lipid
    for standard in standards:
        if lipid and key_of(lipid) == key_of(standard.lipid):
            return standard
    raise LipidpropError(
        f"{where}: {name!r} is none of the standards: {listed(s.lipid.name for s in standards)}."
    )
