"""A list of lipids to monitor, with what its rows say beyond the name: transitions, times, energies, standards."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from lipidprop.chem.ions.transitions import ANIONS, mrm_ion
from lipidprop.chem.names.reader import resolve_adduct
from lipidprop.io.tables.table import Table
from lipidprop.messages import join_notes, log
from lipidprop.workflows.entries import Entry
from lipidprop.workflows.mrm import rows as tabled
from lipidprop.workflows.mrm.peak_marks import peak_mark, read_target

_ENERGY = (
    *("collision_energy", "CE", "CE (V)", "CE (eV)", "collision energy (V)", "collision energy (eV)"),
    "explicit collision energy",
)
_LARGEST_ENERGY = 300


class OwnTransition(NamedTuple):
    precursor_mz: float
    product_mz: float
    row: int


@dataclass
class Request:
    """One lipid and ion, however often and in whichever spelling it is listed."""

    name: str
    entry: Entry
    rows: list[int] = field(default_factory=list)
    own: list[OwnTransition] = field(default_factory=list)  # those that the input states


def read_requests(table: Table, adduct: str | None, polarity: str | None, anion: str) -> list[Request]:
    fields, polarities = table.fields, table.fields["polarity"].tolist()
    stated = tabled.read_rows(table) if tabled.product_column(table) else None
    entries: dict[tuple[str, str, str], Entry] = {}
    requests: dict[object, Request] = {}
    took_anion = set()
    for row, texts in enumerate(fields[["name", "smiles", "adduct"]].itertuples(index=False, name=None)):
        name, own = texts[0] or texts[1], None
        if stated and stated.frame["index"].get(row, -1) >= 0 and stated.frame["product_mz"][row] > 0:
            index, precursor, product = stated.frame.loc[row, ["index", "precursor_mz", "product_mz"]]
            name, entry = stated.names[int(index)], stated.entries[int(index)]
            own = OwnTransition(precursor, product, row)
        else:
            entry = entries.get(texts) or entries.setdefault(texts, read_target(*texts))
        lipid = entry.lipid
        if lipid and not entry.error and not entry.ion:
            if polarities[row] or not adduct:
                ion = mrm_ion(lipid, polarities[row] or polarity, anion)
                took_anion |= {lipid.lipid_class} if ion.name == ANIONS[anion] else set()
            else:
                ion = resolve_adduct(lipid, adduct)
            entry = replace(entry, ion=ion)
        if problem := table.problems[row]:
            noted = replace(entry, remark=join_notes(entry.remark, f"{problem}, so it was not used"))
            entry = noted if lipid else replace(entry, error=problem)
        # A name that comes with transitions of its own is a result of its own, as is a marked peak.
        key = texts if entry.error else (lipid, entry.ion, name if own else peak_mark(name))
        request = requests.setdefault(key, Request(name, entry))
        request.rows.append(row)
        if own and all(own[:2] != other[:2] for other in request.own):
            request.own.append(own)
        if name != request.name and (remark := f"also listed as {name}") not in request.entry.remark:
            request.entry = replace(request.entry, remark=join_notes(request.entry.remark, remark))
    if took_anion:
        classes = ", ".join(sorted(took_anion))
        log.info("Took %s as %s. If your eluent has no %s, change --anion.", classes, ANIONS[anion], anion)
    return list(requests.values())


def stated_energies(table: Table) -> np.ndarray:
    """Each row's collision energy without its sign, or NaN. A starting value of an earlier list is none."""
    column, origin = table.find(*_ENERGY), table.find("collision_energy_from")
    if not column:
        return np.full(len(table), np.nan)
    energies = table.numbers(column, limit=_LARGEST_ENERGY).abs()
    if origin:
        energies = energies.where(table.original[origin] != "starting value")
    return energies.where(energies > 0).to_numpy()


def carried_columns(table: Table, made: tuple[str, ...]) -> pd.DataFrame:
    """The input's columns, but those that the list states anew."""
    used = {table.columns.get(name) for name in ("name", "adduct")}
    used |= {"polarity", "collision_energy", "internal_standard"}
    if product := tabled.product_column(table):
        used |= {product, table.columns.get("mz"), table.find(*tabled.PRECURSOR)}
    if "interferes_with" in table.original:  # an earlier list
        used |= {*made, "injection"}
    return table.original[[column for column in table.original.columns if column not in used]]
