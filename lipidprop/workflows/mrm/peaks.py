"""A table of transitions, with or without their peaks, to plain values."""

from dataclasses import dataclass, replace
from math import isnan
from typing import Any

import numpy as np
import pandas as pd

from lipidprop.chem.classes import POLARITIES
from lipidprop.chem.ions.adducts import Adduct
from lipidprop.chem.ions.ion_choice import NOMINAL_TOLERANCE_DA, adduct_at
from lipidprop.chem.ions.transitions import fragmentation, mrm_ion
from lipidprop.chem.lipid import Lipid
from lipidprop.errors import LipidpropError
from lipidprop.io.cells import map_text, meaning, tidy
from lipidprop.io.tables.columns import listing
from lipidprop.io.tables.table import Table
from lipidprop.workflows.entries import Entry, read_entry

_PRODUCT = ("product_mz", "product ion m/z", "fragment m/z", "fragment mass", "product mass", "daughter m/z")
_PRODUCT_IF_NUMBERS = ("Q3", "Q3 m/z", "Q3 mass", "product ion", "product", "fragment")
_PRECURSOR = ("precursor_mz", "Q1", "Q1 m/z", "Q1 mass", "precursor ion", "precursor mass", "precursor")
_LARGEST_MZ = 20_000
_AREA = ("area", "peak area", "height", "intensity")
_SAMPLE = ("sample", "sample name", "replicate name", "replicate", "sample id", "file name", "file")


@dataclass(frozen=True)
class Rows:
    """`frame` has sample, name, index, precursor_mz, product_mz, sign, rt_min, area and problem.

    `index` points into `entries`, or is -1 for a row without a name.
    """

    frame: pd.DataFrame
    entries: list[Entry]
    names: list[str]


def read_rows(table: Table) -> Rows:
    products = _product_column(table)
    precursors = None if "mz" in table.columns else table.find(*_PRECURSOR)
    sample, area = table.find(*_SAMPLE), table.find(*_AREA)
    frame = table.fields[["name", "smiles", "adduct", "rt_min"]].assign(
        sample=map_text(table.original[sample], tidy) if sample else "",
        precursor_mz=table.numbers(precursors, limit=_LARGEST_MZ) if precursors else table.fields["mz"],
        product_mz=table.numbers(products, limit=_LARGEST_MZ),
        area=table.numbers(area) if area else np.nan,
        problem=table.problems,
    )
    for row in np.flatnonzero(~(frame["product_mz"] > 0) & (frame["problem"] == "")).tolist():
        cell = meaning(table.original[products][row])
        frame.loc[row, "problem"] = f"the product m/z {cell!r} is no m/z" if cell else "it has no product m/z"
    for row in np.flatnonzero(frame["problem"] != "").tolist():
        frame.loc[row, "problem"] = f"{table.where(row)}: {frame['problem'][row]}"
    # Skyline gives a time even where it integrated nothing.
    frame.loc[frame["area"] <= 0, "rt_min"] = np.nan
    return _identify(frame)


def _product_column(table: Table) -> str:
    for header in (*_PRODUCT, *_PRODUCT_IF_NUMBERS):
        column = table.find(header)
        if column and (header in _PRODUCT or table.numbers(column, limit=_LARGEST_MZ).notna().any()):
            return column
    raise LipidpropError(
        f"{table.source} has no product m/z column. Its columns: {listing(list(table.original.columns))}. "
        "Call one 'product_mz'; from Skyline, export a report with a row for each transition."
    )


def _identify(frame: pd.DataFrame) -> Rows:
    """Give each row its lipid and ion, and the precursor m/z if the table has none."""
    indices: dict[object, int] = {}
    entries: list[Entry] = []
    names = []
    index, sign, precursor = (
        np.full(len(frame), -1),
        np.zeros(len(frame), int),
        frame["precursor_mz"].to_numpy(copy=True),
    )
    products = frame["product_mz"].to_numpy()
    identity = ["name", "smiles", "adduct", "precursor_mz"]
    groups: dict[Any, Any] = frame.groupby(identity, sort=False, dropna=False).indices
    for (name, smiles, adduct, mz), rows in sorted(groups.items(), key=lambda group: group[1][0]):
        if not name and not smiles:
            continue
        entry = _with_ion(read_entry(name, smiles, adduct), mz, np.unique(products[rows]))
        key = name if entry.error else (entry.lipid, entry.ion)
        if key not in indices:
            indices[key] = len(entries)
            entries.append(entry)
            names.append(name or smiles)
        index[rows] = indices[key]
        if entry.lipid and entry.ion and not entry.error:
            sign[rows] = np.sign(entry.ion.charge)
            precursor[rows] = entry.ion.mz(entry.lipid.mass) if isnan(mz) else mz
    return Rows(frame.assign(index=index, sign=sign, precursor_mz=precursor), entries, names)


def _with_ion(entry: Entry, mz: float, products: np.ndarray) -> Entry:
    """The precursor's m/z comes before the adduct, which Skyline often writes as a bare [M+]."""
    lipid = entry.lipid
    if lipid is None:
        return entry
    if isnan(mz):
        return entry if entry.ion or entry.error else replace(entry, ion=_ion_with_products(lipid, products))
    if entry.ion and abs(entry.ion.mz(lipid.mass) - mz) < NOMINAL_TOLERANCE_DA:
        return entry
    if ion := adduct_at(lipid.lipid_class, lipid.mass, mz):
        return replace(entry, ion=ion, error="")
    return replace(entry, error=f"the precursor m/z {mz:g} fits no usual ion of {lipid.name}")


def _ion_with_products(lipid: Lipid, products: np.ndarray) -> Adduct:
    """The default ion, unless that of the other polarity explains more of the products."""

    def explained(ion: Adduct) -> int:
        try:
            formed = fragmentation(lipid, ion).formed
        except LipidpropError:
            return 0
        return sum(bool((np.abs(products - product.mz) < NOMINAL_TOLERANCE_DA).any()) for product in formed)

    return max((mrm_ion(lipid, polarity) for polarity in (None, *POLARITIES)), key=explained)
