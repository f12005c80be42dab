"""The user's lists: internal standards, species, and overrides of what would be chosen."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from math import isnan, nan

from lipidprop.chem.ions.adducts import Adduct
from lipidprop.chem.lipid import Lipid
from lipidprop.errors import LipidpropError
from lipidprop.io.cells import meaning
from lipidprop.io.tables.columns import listing
from lipidprop.io.tables.formats import words
from lipidprop.io.tables.table import Table
from lipidprop.messages import listed, warn, warn_of
from lipidprop.workflows.entries import Entry, read_entry
from lipidprop.workflows.quantify.species import Key, key_of

DROP = "drop"
_BY_WEIGHT = re.compile(r"(?<![^\W_])[munpµμ]?g(?![^\W_])", re.IGNORECASE)
_BY_AMOUNT = re.compile("mol", re.IGNORECASE)


@dataclass(frozen=True)
class InternalStandard:
    lipid: Lipid
    concentration: float
    ion: Adduct | None  # as its row states it
    rt_min: float


@dataclass(frozen=True)
class Override:
    lipid: Lipid
    where: str
    mz: float = nan  # of the feature to take
    rt_min: float = nan  # tells features of one m/z apart
    drop: bool = False
    standard: Lipid | None = None


def read_internal_standards(table: Table) -> list[InternalStandard]:
    table.require("name")
    column = _concentration_column(table)
    if _BY_WEIGHT.search(column) and not _BY_AMOUNT.search(column):
        warn(
            f"{table.source}: {column!r} is by weight, but intensities compare numbers of molecules. Each "
            "result is the weight of as many molecules of the standard, not the lipid's own weight. "
            "Give molar concentrations, such as µmol/L."
        )
    standards: dict[Key, InternalStandard] = {}
    problems = []
    for row, (entry, concentration) in enumerate(zip(_entries(table), table.numbers(column), strict=True)):
        if problem := _problem(entry) or _concentration_problem(concentration, table.original[column][row]):
            problems.append(f"{table.where(row)}: {problem}")
        elif lipid := entry.lipid:
            new = InternalStandard(lipid, concentration, entry.ion, table.fields["rt_min"][row])
            first = standards.setdefault(key_of(lipid), new)
            if first.concentration != concentration:
                raise LipidpropError(
                    f"{table.where(row)}: {lipid.name} is the same species as {first.lipid.name} above, "
                    "but another concentration. Keep one row for them."
                )
    if not standards:
        raise LipidpropError(f"{table.source} has no usable standard. {listed(problems, '; ')}".rstrip())
    warn_of(problems, "Some standards are not used", separator="; ")
    return list(standards.values())


def _concentration_column(table: Table) -> str:
    headers = list(table.original.columns)
    found = [h for h in headers if {"concentration", "conc"} & set(words(h).split())]
    column = table.find("concentration") or (found[0] if len(found) == 1 else None)
    if column is None:
        cause = "several concentration columns" if found else "no concentration column"
        raise LipidpropError(
            f"{table.source} has {cause}. Its columns: {listing(headers)}. Call one 'concentration'."
        )
    return column


def _concentration_problem(value: float, cell: object) -> str:
    if value > 0:
        return ""
    return (
        f"the concentration {meaning(cell)!r} is no positive number"
        if meaning(cell)
        else "it has no concentration"
    )


def read_species(table: Table) -> list[Lipid]:
    table.require("name")
    entries = _entries(table)
    problems = [
        f"{table.where(row)}: {text}" for row, entry in enumerate(entries) if (text := _problem(entry))
    ]
    lipids = [entry.lipid for entry in entries if entry.lipid and not _problem(entry)]
    if not lipids:
        raise LipidpropError(f"{table.source} names no species. {listed(problems, '; ')}".rstrip())
    warn_of(problems, "Some species are not sought", separator="; ")
    return lipids


def read_overrides(table: Table, standards: Sequence[InternalStandard]) -> dict[Key, Override]:
    """Any fault stops the run: to go on would give the very result that the user meant to change."""
    table.require("name")
    mz_column, standard_column = table.columns.get("mz"), table.find("standard", "internal standard", "IS")
    if not mz_column and not standard_column:
        raise LipidpropError(f"{table.source} needs a column 'mz' or 'standard' beside the names.")
    overrides: dict[Key, Override] = {}
    for row, entry in enumerate(_entries(table)):
        where = table.where(row)
        mz_text, name = (meaning(table.original[c][row]) if c else "" for c in (mz_column, standard_column))
        mz, drop = table.fields["mz"][row], mz_text.lower() == DROP
        if entry.lipid is None or _problem(entry):
            raise LipidpropError(f"{where}: {_problem(entry)}.")
        if mz_text and isnan(mz) and not drop:
            raise LipidpropError(f"{where}: mz must be the m/z of a feature, or {DROP!r}, not {mz_text!r}.")
        if key_of(entry.lipid) in overrides:
            raise LipidpropError(f"{where}: {entry.lipid.sum_name} has a row already. Keep one.")
        standard = _named_standard(name, standards, where) if name else None
        overrides[key_of(entry.lipid)] = Override(
            entry.lipid, where, mz, table.fields["rt_min"][row], drop, standard
        )
    return overrides


def _named_standard(name: str, standards: Sequence[InternalStandard], where: str) -> Lipid:
    lipid = read_entry(name).lipid
    for standard in standards:
        if lipid and key_of(lipid) == key_of(standard.lipid):
            return standard.lipid
    raise LipidpropError(
        f"{where}: {name!r} is none of the standards: {listed(s.lipid.name for s in standards)}."
    )


def _entries(table: Table) -> list[Entry]:
    return [read_entry(*texts) for texts in table.fields[["name", "smiles", "adduct"]].to_numpy().tolist()]


def _problem(entry: Entry) -> str:
    return entry.error or ("" if entry.lipid and entry.lipid.lipid_class else "it is of no known lipid class")
