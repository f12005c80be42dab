"""What the benchmarks add to the measured tables: seeded draws of standards, and lists of candidates."""

from collections.abc import Mapping
from functools import cache
from hashlib import sha256
from zlib import crc32

import numpy as np
import pandas as pd

from lipidprop.chem.classes import CLASSES
from lipidprop.chem.ions.adducts import Adduct, parse_adduct
from lipidprop.chem.names.reader import parse
from lipidprop.chem.species import enumerate_lipids
from lipidprop.datasets.tidy import lipid_of
from lipidprop.models.prevalence import species_name

SIZES, DRAWS = (5, 15, 50), 10
# The order in which a lab would buy a standard of each class. Other classes follow, the largest first.
_BOUGHT_FIRST = ("PC", "TG", "LPC", "SM", "PE", "Cer", "DG", "PI", "PG", "CE", "LPE", "PS")

# The RT tables that get a list of candidates, and the polarity of their features.
_CANDIDATE_TABLES = {
    "fiehn_pos": "positive",
    "fiehn_neg": "negative",
    "ocean": "positive",
    "stanford": "positive",
}
_WITH_ETHERS = ("PC", "PE", "LPC", "LPE", "DG", "TG")
_CANDIDATE_CLASSES = (
    *_WITH_ETHERS,
    *("PA", "PG", "PI", "PS", "LPS", "MG", "CE", "CAR", "FA", "MGDG", "DGDG", "SQDG", "DGTS"),
    *("Cer", "HexCer", "Hex2Cer", "SM"),
)
_NOISE_PPM, _WINDOW_PPM = 2, 10


def protocol_tables(made: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """The files that follow from the benchmark tables in `made`, by their names in the benchmark folder."""
    files = {}
    for kind in ("rt", "ccs", "transfer"):
        tables = {name.removeprefix(f"{kind}/"): t for name, t in made.items() if name.startswith(f"{kind}/")}
        if tables:
            files[f"{kind}_episodes"] = pd.concat(map(episodes, tables, tables.values()))
    for name, polarity in _CANDIDATE_TABLES.items():
        if (table := made.get(f"rt/{name}")) is not None:
            targets = table.drop(_order_of_standards(name, table, draw=0)[:15])
            files[f"candidates/{name}"] = candidates(name, targets, polarity)
    return files


def episodes(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """For each number of standards and each draw, the rows that serve as standards, counted from 0."""
    orders = [_order_of_standards(name, table, draw) for draw in range(DRAWS)]
    return pd.DataFrame(
        [
            (name, size, draw, " ".join(map(str, order[:size])))
            for size in SIZES
            for draw, order in enumerate(orders)
            if 2 * size <= len(order)
        ],
        columns=["table", "standards", "draw", "rows"],
    )


def _order_of_standards(name: str, table: pd.DataFrame, draw: int) -> list[int]:
    """One lipid of each class, then a second of each, and so on, as in a mix of standards."""
    rows = pd.DataFrame({"class": [lipid and lipid.lipid_class for lipid in map(lipid_of, table["name"])]})
    # By the row's own checksum, so that a draw depends on no generator, and hardly on the other rows.
    rows["luck"] = _luck(name, draw, table)
    rows = rows.dropna().sort_values("luck", kind="stable")
    by_size = rows["class"].value_counts().sort_index().sort_values(ascending=False, kind="stable").index
    places = {
        lipid_class: place for place, lipid_class in enumerate(dict.fromkeys([*_BOUGHT_FIRST, *by_size]))
    }
    rows = rows.assign(turn=rows.groupby("class").cumcount(), place=rows["class"].map(places))
    return list(rows.sort_values(["turn", "place"]).index)


def _luck(name: str, draw: int, table: pd.DataFrame) -> list[bytes]:
    identities = table.filter(["name", "adduct"]).agg(" ".join, axis=1)
    return [sha256(f"{name} {draw} {identity}".encode()).digest() for identity in identities]


def candidates(name: str, table: pd.DataFrame, polarity: str) -> pd.DataFrame:
    """Each lipid as a feature with its measured RT and a simulated m/z, and every ion that could be at that m/z.

    A feature is left out if it has one candidate alone, or if its lipid is not among the candidates' classes.
    """
    library = _library(polarity)
    noise = np.random.default_rng(crc32(name.encode())).normal(0, _NOISE_PPM * 1e-6, len(table))
    lists = []
    for (row, lipid_name, rt_min), error in zip(table[["name", "rt_min"]].itertuples(), noise, strict=True):
        lipid = lipid_of(lipid_name)
        if lipid is None or (true := library[library["name"] == species_name(lipid)][:1]).empty:
            continue
        mz = round(true["mz"].iloc[0] * (1 + error), 4)
        near = library[(library["mz"] / mz - 1).abs() <= _WINDOW_PPM * 1e-6].sort_values(["mz", "name"])
        if len(near) > 1:
            is_true = (near.index == true.index[0]).astype(int)
            lists.append(near.assign(feature=f"F{row}", mz=mz, rt_min=rt_min, is_true=is_true))
    columns = ["feature", "mz", "rt_min", "name", "adduct", "is_true"]
    return pd.concat(lists)[columns] if lists else pd.DataFrame(columns=columns)


@cache
def _library(polarity: str) -> pd.DataFrame:
    """Each sum composition with its class's adducts, the usual one first."""
    kinds = [(name, "acyl") for name in _CANDIDATE_CLASSES] + [(name, "ether") for name in _WITH_ETHERS]
    return pd.DataFrame(
        [
            (name, ion.name, ion.mz(parse(name).mass))
            for lipid_class, link in kinds
            for name in enumerate_lipids(lipid_class, link=link)
            for ion in _ions(lipid_class, polarity)
        ],
        columns=["name", "adduct", "mz"],
    )


def _ions(lipid_class: str, polarity: str) -> list[Adduct]:
    # The one table in negative mode was run with acetate.
    names = (name.replace("HCOO", "CH3COO") for name in CLASSES[lipid_class].adducts)
    return [ion for ion in map(parse_adduct, dict.fromkeys(names)) if ion.polarity == polarity]
