"""A table of transitions, with or without their peaks, to plain values."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from math import isnan
from typing import Any

import numpy as np
import pandas as pd

from lipidprop.chem.classes import SIGNS
from lipidprop.errors import LipidpropError
from lipidprop.io.areas.headers import AREA, SAMPLE, is_total, named_standards
from lipidprop.io.cells import map_text, meaning, tidy
from lipidprop.io.tables.columns import listing
from lipidprop.io.tables.table import Table
from lipidprop.workflows.entries import Entry, read_entry
from lipidprop.workflows.mrm.peak_marks import read_target
from lipidprop.workflows.mrm.precursors import with_ion

CHANNEL = ["precursor_mz", "product_mz", "sign"]
PRECURSOR = ("precursor_mz", "Q1", "Q1 m/z", "Q1 mass", "precursor ion", "precursor mass", "precursor")
_PRODUCT = ("product_mz", "product ion m/z", "fragment m/z", "fragment mass", "product mass", "daughter m/z")
_PRODUCT_IF_NUMBERS = ("Q3", "Q3 m/z", "Q3 mass", "product ion", "product", "fragment")
_LARGEST_MZ = 20_000
# In a scheduled list, `injection` is the part of a method that was split.
_SAMPLE = tuple(header for header in SAMPLE if header != "injection")
_AREA = tuple(header for header in AREA if not is_total(header))


@dataclass(frozen=True)
class Rows:
    """`frame` has sample, name, index, precursor_mz, product_mz, sign, rt_min, area, standard and problem.

    `index` points into `entries`, or is -1 for a row without a name. The frame keeps the table's row numbers.
    """

    frame: pd.DataFrame
    entries: list[Entry]
    names: list[str]
    has_products: bool = True
    spellings: Mapping[str, str] = field(default_factory=dict)  # of names that the table spaces its own way

    def spelled(self, name: str) -> str:
        return self.spellings.get(name, name)


def read_rows(table: Table, *, needs_products: bool = True) -> Rows:
    products = product_column(table)
    if needs_products and not products:
        raise LipidpropError(
            f"{table.source} has no product m/z column. Its columns: {listing(list(table.original.columns))}. "
            "Call one 'product_mz'; from Skyline, export a report with a row for each transition."
        )
    precursors = None if "mz" in table.columns else table.find(*PRECURSOR)
    sample, area = table.find(*_SAMPLE), table.find(*_AREA)
    frame = table.fields[["name", "smiles", "adduct", "polarity", "rt_min"]].assign(
        sample=map_text(table.original[sample], tidy) if sample else "",
        precursor_mz=table.numbers(precursors, limit=_LARGEST_MZ) if precursors else table.fields["mz"],
        product_mz=table.numbers(products, limit=_LARGEST_MZ) if products else np.nan,
        area=table.numbers(area) if area else np.nan,
        standard=named_standards(table, ticked=table.fields["name"]),
        problem=table.problems,
    )
    if table.format == "masshunter" and "transition" in table.original:
        frame = _with_qualifiers(frame, (table.original["transition"] == "qualifier").to_numpy())
        products = products if frame["product_mz"].notna().any() else None
    for row in frame.index[~(frame["product_mz"] > 0) & (frame["problem"] == "")] if products else ():
        cell = meaning(table.original[products][row])
        frame.loc[row, "problem"] = f"the product m/z {cell!r} is no m/z" if cell else "it has no product m/z"
    for row in frame.index[frame["problem"] != ""]:
        frame.loc[row, "problem"] = f"{table.where(row)}: {frame['problem'][row]}"
    # Skyline gives a time even where it integrated nothing.
    frame.loc[frame["area"] <= 0, "rt_min"] = np.nan
    cells = table.original[table.columns["name"]].unique() if "name" in table.columns else ()
    spellings = {tidy(cell): cell.strip() for cell in cells[::-1] if isinstance(cell, str) and cell.isascii()}
    return replace(_identify(frame), has_products=bool(products), spellings=spellings)


def product_column(table: Table) -> str | None:
    for header in (*_PRODUCT, *_PRODUCT_IF_NUMBERS):
        column = table.find(header)
        if column and (header in _PRODUCT or table.numbers(column, limit=_LARGEST_MZ).notna().any()):
            return column
    return None


def _with_qualifiers(frame: pd.DataFrame, is_qualifier: np.ndarray) -> pd.DataFrame:
    """MassHunter integrates a qualifier at its quantifier's time, and may export little of it."""
    if frame["product_mz"][~is_qualifier].isna().all():
        return frame[~is_qualifier]
    shared = frame["rt_min"].fillna(-1).mask(is_qualifier).ffill().replace(-1, np.nan)
    frame = frame.assign(rt_min=frame["rt_min"].fillna(shared.where(frame["area"] > 0)))
    is_exported = frame.groupby(["name", "product_mz"])["rt_min"].transform("count") > 0
    return frame[~is_qualifier | is_exported]


def _identify(frame: pd.DataFrame) -> Rows:
    """Give each row its lipid and ion, and the precursor m/z if the table has none."""
    indices: dict[object, int] = {}
    entries: list[Entry] = []
    names = []
    index = np.full(len(frame), -1)
    sign = frame["polarity"].map(SIGNS).to_numpy(int, copy=True)
    precursor = frame["precursor_mz"].to_numpy(copy=True)
    products = frame["product_mz"].to_numpy()
    identity = ["name", "smiles", "adduct", "precursor_mz", "polarity"]
    groups: dict[Any, Any] = frame.groupby(identity, sort=False, dropna=False).indices
    for (name, smiles, adduct, mz, stated), rows in sorted(groups.items(), key=lambda group: group[1][0]):
        if not name and not smiles:
            continue
        entry = with_ion(read_target(name, smiles, adduct), name, mz, np.unique(products[rows]), stated)
        if entry.error and (settled := read_entry(name, smiles, adduct, mz=mz)).lipid not in (
            None,
            entry.lipid,
        ):
            entry = with_ion(settled, name, mz, np.unique(products[rows]), stated)
        # Names that differ by more than punctuation may be one lipid, but they are two results.
        key = name if entry.error else (entry.lipid, entry.ion, re.sub(r"[\W_]", "", name.lower()))
        if key not in indices:
            indices[key] = len(entries)
            entries.append(entry)
            names.append(name or smiles)
        index[rows] = indices[key]
        if entry.lipid and entry.ion and not entry.error:
            sign[rows] = np.sign(entry.ion.charge)
            precursor[rows] = entry.ion.mz(entry.lipid.mass) if isnan(mz) else mz
    return Rows(frame.assign(index=index, sign=sign, precursor_mz=precursor), entries, names)
