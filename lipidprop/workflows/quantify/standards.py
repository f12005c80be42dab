"""The internal standards: the user's table, a commercial mix, or both."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import isclose, isnan, nan

from lipidprop.chem.formula import Formula
from lipidprop.chem.ions.adducts import Adduct
from lipidprop.chem.ions.isotopes import molar_mass
from lipidprop.chem.lipid import Lipid
from lipidprop.chem.mixes import find_mix
from lipidprop.chem.names.reader import parse
from lipidprop.errors import LipidpropError
from lipidprop.io.cells import meaning
from lipidprop.io.tables.columns import listing
from lipidprop.io.tables.formats import words
from lipidprop.io.tables.table import Table
from lipidprop.messages import listed, log, warn, warn_of
from lipidprop.workflows.entries import Entry, read_entries
from lipidprop.workflows.quantify.species import Key, key_of
from lipidprop.workflows.quantify.units import MICROMOLAR, Unit, find_unit, stated_unit

_MOLAR_MASS = [
    f"{name} {unit}" for name in ("molar mass", "molecular weight", "MW") for unit in ("", "g/mol")
]


@dataclass(frozen=True)
class InternalStandard:
    lipid: Lipid
    concentration: float
    unit: Unit
    molar_mass: float  # as it was weighed, so with its salt if the user says so
    ion: Adduct | None = None  # as its row states it
    rt_min: float = nan
    spelling: str = ""  # as its row names it
    from_mix: bool = False

    def converted(self, unit: Unit) -> "InternalStandard":
        try:
            factor = self.unit.factor_to(unit, self.molar_mass)
        except LipidpropError as error:
            raise LipidpropError(
                f"The standard {self.lipid.name}: {error} State each standard's unit in a column 'unit'."
            ) from None
        return replace(self, concentration=self.concentration * factor, unit=unit)


@dataclass(frozen=True)
class Standards:
    members: list[InternalStandard]  # all in `unit.molar`
    unit: Unit  # of the results
    unit_is_chosen: bool  # False if the results simply take over the one molar unit of the user's table


def gather_standards(table: Table | None, mix: str | None, dilution: float, unit: str | None) -> Standards:
    """A row of the table replaces the mix's nominal value for that standard."""
    if table is None and mix is None:
        raise LipidpropError("Give the internal standards: a table with name and concentration, or a mix.")
    nominal = {} if mix is None else {key_of(standard.lipid): standard for standard in _of_mix(mix)}
    own = {} if table is None else _read_table(table, nominal)
    stated = [*own.values(), *(standard for key, standard in nominal.items() if key not in own)]
    units = list(dict.fromkeys(standard.unit for standard in stated))
    if unit is None:
        target = MICROMOLAR if nominal else next((u for u in units if not u.by_weight), units[0])
    elif not (target := find_unit(unit)):  # type: ignore[assignment]
        raise LipidpropError(f"Unknown unit {unit!r}. Write it as in µM, nmol/mL, µg/mL or pmol/mg.")
    diluted = (replace(standard, concentration=standard.concentration / dilution) for standard in stated)
    members = [standard.converted(target.molar) for standard in diluted]
    if target.by_weight:
        log.info("Results are each lipid's own weight, in %s, converted by molar mass", target.text)
    return Standards(members, target, bool(unit or mix) or target.by_weight or len(units) > 1)


def _of_mix(name: str) -> list[InternalStandard]:
    mix = find_mix(name)
    log.info("The concentrations of %s are nominal. Your lot's certificate has the true ones", mix.name)
    lipids = {parse(name): value for name, value in mix.micromolar.items()}
    return [
        InternalStandard(lipid, value, MICROMOLAR, weight_of(lipid), from_mix=True)
        for lipid, value in lipids.items()
    ]


def weight_of(lipid: Lipid) -> float:
    return molar_mass(Formula.parse(lipid.formula))


def _read_table(table: Table, nominal: dict[Key, InternalStandard]) -> dict[Key, InternalStandard]:
    table.require("name")
    column = _concentration_column(table, is_needed=not nominal)
    cells, values = _cells(table, column), _values(table, column)
    units = _units(table, column, MICROMOLAR if nominal else stated_unit(""))
    weights = _values(table, table.find(*_MOLAR_MASS))
    standards: dict[Key, InternalStandard] = {}
    problems = []
    for row, entry in enumerate(row_entries(table)):
        lipid = entry.lipid
        of_mix = nominal.get(key_of(lipid)) if lipid and not cells[row] else None
        problem = entry_problem(entry) or ("" if of_mix else _concentration_problem(values[row], cells[row]))
        if problem or lipid is None:
            problems.append(f"{table.where(row)}: {problem}")
            continue
        weight = weights[row] if weights[row] > 0 else weight_of(lipid)
        new = replace(
            of_mix or InternalStandard(lipid, values[row], units[row], weight),
            ion=entry.ion,
            rt_min=table.fields["rt_min"][row],
            spelling=table.fields["name"][row],
        )
        first = standards.setdefault(key_of(lipid), new)
        if not isclose(first.concentration, new.converted(first.unit).concentration):
            raise LipidpropError(
                f"{table.where(row)}: {lipid.name} is the same species as {first.lipid.name} above, "
                "but another concentration. Keep one row for them."
            )
    if not standards:
        raise LipidpropError(f"{table.source} has no usable standard. {listed(problems, '; ')}".rstrip())
    warn_of(problems, "Some standards are not used", separator="; ")
    return standards


def _concentration_column(table: Table, *, is_needed: bool) -> str | None:
    headers = [header for header in table.original.columns if header != _unit_column(table)]
    found = [h for h in headers if {"concentration", "conc"} & set(words(h).split())]
    column = table.find("concentration") or (found[0] if len(found) == 1 else None)
    if column is None and (found or is_needed):
        cause = "several concentration columns" if found else "no concentration column"
        raise LipidpropError(
            f"{table.source} has {cause}. Its columns: {listing(headers)}. Call one 'concentration'."
        )
    return column


def _unit_column(table: Table) -> str | None:
    return table.find(*(f"{of} {unit}" for of in ("concentration", "conc", "") for unit in ("unit", "units")))


def _units(table: Table, column: str | None, default: Unit) -> list[Unit]:
    """Each row's unit: its cell's, else the header's, else the one that the other rows share."""
    stated = [stated_unit(text) if text else None for text in _cells(table, _unit_column(table))]
    named = list(dict.fromkeys(filter(None, stated)))
    unknown = (unit.text for unit in named if not find_unit(unit.text))
    warn_of(unknown, f"{table.source}: these units are not known, and count as molar")
    usual = find_unit(column or "") or (named[0] if len(named) == 1 else None)
    if usual is None and default.text and any(_cells(table, column)) and not named:
        warn(f"{table.source} states no unit, so its concentrations count as {default.text}, like the mix's.")
    return [unit or usual or (stated_unit("") if named else default) for unit in stated]


def _cells(table: Table, column: str | None) -> list[str]:
    return [meaning(cell) for cell in table.original[column]] if column else [""] * len(table)


def _values(table: Table, column: str | None) -> list[float]:
    return table.numbers(column).tolist() if column else [nan] * len(table)


def _concentration_problem(value: float, cell: str) -> str:
    if value > 0:
        return ""
    if not cell:
        return "it has no concentration"
    advice = "; give the unit in a column 'unit'" if isnan(value) and find_unit(cell) else ""
    return f"the concentration {cell!r} is no positive number{advice}"


def nearest_standard(lipid: Lipid, standards: Sequence[InternalStandard]) -> InternalStandard | None:
    """Of the class's standards, that with the least difference in carbons and double bonds; of equals, the first."""

    def distance(standard: InternalStandard) -> tuple[bool, int]:
        other = standard.lipid
        steps = abs(other.carbons - lipid.carbons) + abs(other.double_bonds - lipid.double_bonds)
        return other.formula != lipid.formula, steps

    return min((s for s in standards if s.lipid.lipid_class == lipid.lipid_class), key=distance, default=None)


def row_entries(table: Table) -> list[Entry]:
    entries, codes = read_entries(table.fields)
    return [entries[code] for code in codes]


def entry_problem(entry: Entry) -> str:
    return entry.error or ("" if entry.lipid and entry.lipid.lipid_class else "it is of no known lipid class")
