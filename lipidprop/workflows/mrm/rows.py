"""A table of transitions, with or without their peaks, to plain values."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from math import isnan
from typing import Any

import numpy as np
import pandas as pd

from lipidprop.chem.classes import POLARITIES
from lipidprop.chem.ions.adducts import Adduct
from lipidprop.chem.ions.ion_choice import NOMINAL_TOLERANCE_DA, likely_adducts
from lipidprop.chem.ions.isotopes import ISOTOPE_STEP
from lipidprop.chem.ions.transitions import fragmentation, mrm_ion
from lipidprop.chem.lipid import Lipid
from lipidprop.errors import LipidpropError
from lipidprop.io.cells import map_text, meaning, tidy
from lipidprop.io.tables.columns import listing
from lipidprop.io.tables.table import Table
from lipidprop.messages import join_notes
from lipidprop.workflows.entries import Entry, read_entry
from lipidprop.workflows.mrm.peak_marks import read_target

CHANNEL = ["precursor_mz", "product_mz", "sign"]
PRECURSOR = ("precursor_mz", "Q1", "Q1 m/z", "Q1 mass", "precursor ion", "precursor mass", "precursor")
POLARITY = ("polarity", "ion polarity", "ion mode")
STANDARD = (
    "internal_standard",
    "ISTD",
    "IS",
    "ISTD name",
    "ISTD compound name",
    "surrogate external standard",
)
_PRODUCT = ("product_mz", "product ion m/z", "fragment m/z", "fragment mass", "product mass", "daughter m/z")
_PRODUCT_IF_NUMBERS = ("Q3", "Q3 m/z", "Q3 mass", "product ion", "product", "fragment")
_LARGEST_MZ = 20_000
_AREA = ("area", "peak area", "height", "intensity")
_SAMPLE = ("sample", "sample name", "replicate name", "replicate", "sample id", "file name", "file")
_SIGNS = {"+": 1, "pos": 1, "positive": 1, "-": -1, "neg": -1, "negative": -1}
_YES, _NO = ("true", "yes", "y", "x", "1", "istd"), ("false", "no", "n", "0")
# What Skyline calls a molecule that was imported without a name.
_SKYLINE_STAND_IN = r"(?:Molecule|Ion) \[[\d./]+\]"
_ISOTOPE = re.compile(r"\bM ?\+ ?([123])\b")
_DOUBLE_BOND_DA = 2.01565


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
    frame = table.fields[["smiles", "adduct", "rt_min"]].assign(
        name=(names := _names(table)),
        sample=map_text(table.original[sample], tidy) if sample else "",
        precursor_mz=table.numbers(precursors, limit=_LARGEST_MZ) if precursors else table.fields["mz"],
        product_mz=table.numbers(products, limit=_LARGEST_MZ) if products else np.nan,
        sign=stated_signs(table),
        area=table.numbers(area) if area else np.nan,
        standard=named_standards(table, names),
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


def stated_signs(table: Table) -> np.ndarray:
    """Each row's polarity as 1 or -1, or 0 if it states none."""
    column = table.find(*POLARITY)
    cells = table.original[column] if column else [""] * len(table)
    return np.array([_SIGNS.get(tidy(cell).lower(), 0) for cell in cells], int)


def named_standards(table: Table, names: pd.Series) -> pd.Series:
    """Each row's internal standard, or "". A row that is ticked as a standard is its own."""
    column = table.find(*STANDARD)
    if not column:
        return pd.Series("", names.index)
    cells = map_text(table.original[column], meaning)
    return cells.mask(cells.str.lower().isin(_NO), "").mask(cells.str.lower().isin(_YES), names)


def _names(table: Table) -> pd.Series:
    names, lists = table.fields["name"], table.find("Molecule List Name", "Molecule List", "Protein Name")
    if not lists:
        return names
    return names.mask(names.str.fullmatch(_SKYLINE_STAND_IN), map_text(table.original[lists], meaning))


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
    sign, precursor = (frame[column].to_numpy(copy=True) for column in ("sign", "precursor_mz"))
    products = frame["product_mz"].to_numpy()
    identity = ["name", "smiles", "adduct", "precursor_mz", "sign"]
    groups: dict[Any, Any] = frame.groupby(identity, sort=False, dropna=False).indices
    for (name, smiles, adduct, mz, stated), rows in sorted(groups.items(), key=lambda group: group[1][0]):
        if not name and not smiles:
            continue
        entry = _with_ion(read_target(name, smiles, adduct), name, mz, np.unique(products[rows]), stated)
        if entry.error and (settled := read_entry(name, smiles, adduct, mz=mz)).lipid not in (
            None,
            entry.lipid,
        ):
            entry = _with_ion(settled, name, mz, np.unique(products[rows]), stated)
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


def _with_ion(entry: Entry, name: str, mz: float, products: np.ndarray, sign: int) -> Entry:
    """The precursor's m/z comes before the adduct, which Skyline often writes as a bare [M+].

    It does not overrule the polarity: [M-H]- has the mass of [M+H]+ with one more double bond.
    """
    lipid = entry.lipid
    if lipid is None:
        return entry
    polarities = [POLARITIES[sign < 0]] if sign else [None, *POLARITIES]
    usual = max((mrm_ion(lipid, one) for one in polarities), key=lambda ion: _explained(lipid, ion, products))
    if isnan(mz):
        return entry if entry.ion or entry.error else replace(entry, ion=usual)
    if entry.ion and abs(entry.ion.mz(lipid.mass) - mz) < NOMINAL_TOLERANCE_DA:
        return entry
    expected = entry.ion
    if (sign or _explained(lipid, usual, products)) and (not expected or expected.polarity != usual.polarity):
        expected = usual
    # An abundant lipid may be monitored at an isotope peak, and a labelled one at its M+1 to avoid a natural lipid.
    isotope = int(match[1]) if (match := _ISOTOPE.search(name)) else int(lipid.labelled)
    if isotope and expected and abs(expected.mz(lipid.mass + isotope * ISOTOPE_STEP) - mz) < ISOTOPE_STEP / 3:
        remark = join_notes(entry.remark, f"the precursor was taken to be its M+{isotope}")
        return replace(entry, ion=expected, error="", remark=remark)
    for ion in likely_adducts(lipid.lipid_class):
        if abs(ion.mz(lipid.mass) - mz) >= NOMINAL_TOLERANCE_DA:
            continue
        if (
            not expected
            or ion.polarity == expected.polarity
            or (not sign and _explained(lipid, ion, products))
        ):
            return replace(entry, ion=ion, error="")
    error = f"the precursor m/z {mz:g} fits no usual ion of {lipid.name}"
    if expected:
        error = join_notes(f"{error} in {expected.polarity} mode", _whose(lipid, expected, mz))
    return replace(entry, error=error)


def _explained(lipid: Lipid, ion: Adduct, products: np.ndarray) -> int:
    try:
        formed = fragmentation(lipid, ion).formed
    except LipidpropError:
        return 0
    return sum(bool((np.abs(products - product.mz) < NOMINAL_TOLERANCE_DA).any()) for product in formed)


def _whose(lipid: Lipid, ion: Adduct, mz: float) -> str:
    """The neighbour by a double bond that has this m/z, if there is one."""
    more = 1 if mz < ion.mz(lipid.mass) else -1
    if abs(ion.mz(lipid.mass - more * _DOUBLE_BOND_DA) - mz) >= NOMINAL_TOLERANCE_DA:
        return ""
    other = read_entry(re.sub(r"(?<=\d:)\d+(?!.*\d:)", lambda n: str(int(n[0]) + more), lipid.name)).lipid
    return f"that transition belongs to {other.name} as {ion.name}" if other and other != lipid else ""
