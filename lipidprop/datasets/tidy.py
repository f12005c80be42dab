"""The steps that a source's rows go through once they are read, as the manifest asks for them."""

from collections.abc import Callable, Mapping
from functools import cache

import numpy as np
import pandas as pd
from rdkit import Chem, rdBase

from lipidprop.chem.ions.adducts import parse_adduct
from lipidprop.chem.lipid import Lipid
from lipidprop.chem.names.reader import parse
from lipidprop.datasets.manifest import NUMBERS, TEXTS, Source
from lipidprop.errors import LipidpropError
from lipidprop.models.prevalence import species_name

# What picks the lipids out of a metabolomics library. Structures decide, so the names' reader has no say.
_LIPID_PATTERNS = {
    "steroid": "[#6]1~[#6]~[#6]~[#6]2~[#6](~[#6]1)~[#6]~[#6]~[#6]1~[#6]2~[#6]~[#6]~[#6]2~[#6]~[#6]~[#6]~[#6]12",
    "acyl chain of eight carbons": "[O,N][CX3](=O)" + "~[C;!R]" * 7,
    "alkyl chain of fourteen carbons": "O" + "~[C;!R]" * 14,
    "sphingoid base": "OCC(N)C(O)" + "~[C;!R]" * 10,
    "acylcarnitine": "C[N+](C)(C)CC(OC=O)CC(=O)O",
}
# Two copies of one measurement differ by their rounding alone.
_ROUNDING = {"mz": 0.002, "ccs": 0.006}


def as_features(table: pd.DataFrame) -> pd.DataFrame:
    """Every feature, named or not. An adduct without a name is only the program's guess."""
    table = table.dropna(subset=["mz", "rt_min"])
    table = table.assign(adduct=table["adduct"].map(_usual_adduct).where(table["name"] != "", ""), standard=0)
    return table[[*NUMBERS, "intensity", "name", "adduct", "standard"]]


def as_measurements(table: pd.DataFrame, source: Source, made: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The rows that have a name or a structure, and an RT or a CCS."""
    table = table[(table["name"] != "") | (table["smiles"] != "")].dropna(subset=["rt_min", "ccs"], how="all")
    if source.as_sums:
        table = table.assign(name=_respelt(table["name"], species_name))
    if source.lipids_only:
        table = table[table["smiles"].map(_is_lipid).astype(bool)]
    if source.not_in:
        table = table[~_is_in(table, _earlier(made, source.not_in))]
    if source.merge:
        groups = table.assign(lipid=_respelt(table["name"])).groupby(
            list(source.merge), sort=False, dropna=False
        )
        merged = groups.agg(dict.fromkeys(TEXTS, "first") | dict.fromkeys(NUMBERS, "median"))
        table = merged[~(groups["rt_min"].max() - groups["rt_min"].min() > source.merge_within_min)]
    if source.reference:
        old = _earlier(made, source.reference)
        times = old["rt_min"].groupby(_respelt(old["name"])).median()
        table = table.assign(reference_min=_respelt(table["name"]).map(times))
        return table[["name", "reference_min", "rt_min"]].dropna()
    if source.pairs_apart_min is not None:
        return _omega_pairs(table, source.pairs_apart_min)
    if source.role == "benchmark":
        table = table.assign(adduct=table["adduct"].map(_usual_adduct))
        return table[
            [name for name in TEXTS + NUMBERS if any(name in v.columns | v.constants for v in source.views)]
        ]
    return table


def lipid_of(name: str) -> Lipid | None:
    try:
        return parse(name)
    except LipidpropError:
        return None


def _respelt(names: pd.Series, spell: Callable[[Lipid], str] = str) -> pd.Series:
    """A name that cannot be read stays as it is."""
    return names.map(lambda name: spell(lipid) if (lipid := lipid_of(name)) else name)


def _usual_adduct(text: str) -> str:
    try:
        return parse_adduct(text).name
    except LipidpropError:
        return text


def _omega_pairs(table: pd.DataFrame, apart_min: float) -> pd.DataFrame:
    """Lipids whose names state as many omega positions, and differ in those alone."""
    peaks = table[["name", "rt_min"]].assign(isomers=table["name"].str.replace(r"\(n-\d+\)", "", regex=True))
    peaks["stated"] = table["name"].str.count("n-")
    pairs = peaks.merge(peaks, on=["isomers", "stated"])
    pairs = pd.DataFrame(
        {
            "earlier": pairs["name_x"],
            "later": pairs["name_y"],
            "gap_min": pairs["rt_min_y"] - pairs["rt_min_x"],
        }
    )
    return pairs[pairs["gap_min"] > apart_min]


def _earlier(made: Mapping[str, pd.DataFrame], table: str) -> pd.DataFrame:
    if table not in made:
        raise LipidpropError(f"it needs the table {table}")
    return made[table]


@cache
def _is_lipid(smiles: str) -> bool:
    with rdBase.BlockLogs():
        molecule = Chem.MolFromSmiles(smiles)
    return bool(molecule) and any(molecule.HasSubstructMatch(pattern) for pattern in _lipid_patterns())


@cache
def _lipid_patterns() -> list[Chem.Mol]:
    return [Chem.MolFromSmarts(smarts) for smarts in _LIPID_PATTERNS.values()]


def _is_in(table: pd.DataFrame, other: pd.DataFrame) -> np.ndarray:
    near = [
        np.abs(table[name].to_numpy()[:, None] - other[name].to_numpy()) <= rounding
        for name, rounding in _ROUNDING.items()
    ]
    return np.all(near, axis=0).any(axis=1)
