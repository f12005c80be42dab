"""The distinct lipids and ions of a table, so that a repeated name is worked out once."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lipidprop.chem.ions.adducts import Adduct, parse_adduct
from lipidprop.chem.lipid import Lipid
from lipidprop.chem.names.reader import read_name, resolve_adduct
from lipidprop.errors import LipidpropError

# Called with the number of things done and their total.
Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class Entry:
    lipid: Lipid | None
    ion: Adduct | None = None  # As the row states it.
    error: str = ""  # Why the lipid or the adduct could not be read.
    remark: str = ""

    @property
    def assumed_ion(self) -> Adduct | None:
        """The row's ion, or the class's usual one if it states none."""
        if self.lipid is None or self.error or self.ion:
            return self.ion
        return resolve_adduct(self.lipid)


def read_entry(name: str, smiles: str = "", adduct: str = "") -> Entry:
    entry = _read_structure(name)
    # The name comes first, because the SMILES in an export is often a library's stand-in.
    if entry.lipid is None and smiles:
        from_smiles = _read_structure(smiles)
        if from_smiles.lipid or not name:
            entry = replace(
                from_smiles, remark="the name was not read, so the SMILES was used" if name else ""
            )
    if entry.lipid is None:
        return entry
    try:
        ion = parse_adduct(adduct) if adduct else entry.ion
    except LipidpropError as error:
        return replace(entry, ion=None, error=str(error))
    return replace(entry, ion=ion and resolve_adduct(entry.lipid, ion))


def _read_structure(text: str) -> Entry:
    if not text:
        return Entry(None, error="the row has no lipid name")
    try:
        reading = read_name(text)
    except LipidpropError as error:
        return Entry(None, error=str(error))
    return Entry(reading.lipid, reading.adduct, remark=reading.note)


def read_entries(fields: pd.DataFrame, progress: Progress | None = None) -> tuple[list[Entry], np.ndarray]:
    """The distinct entries, and each row's place among them."""
    identity = ["name", "smiles", "adduct"]
    codes = fields.groupby(identity, sort=False).ngroup().to_numpy(int)
    distinct = fields[identity].iloc[first_rows(codes)].to_numpy().tolist()
    entries = []
    for done, texts in enumerate(distinct):
        entries.append(read_entry(*texts))
        if progress and done % 500 == 0:
            progress(done, len(distinct))
    return entries, codes


def first_rows(codes: np.ndarray) -> np.ndarray:
    """For each entry, the first row that has it."""
    return np.unique(codes, return_index=True)[1]
