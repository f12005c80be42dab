"""The distinct lipids and ions of a table, so that a repeated name is worked out once.

A row's formula and m/z are checked against its name, and settle what the name leaves open. A formula that
contradicts the name is an error. An m/z that does gets only a remark: it may be a wrong candidate's, which
`score` is there to reject.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
import pandas as pd

from lipidprop.chem.formula import written_formula
from lipidprop.chem.ions.adducts import Adduct, listed_adducts, split_label
from lipidprop.chem.ions.ion_choice import NOMINAL_TOLERANCE_DA, likely_adducts
from lipidprop.chem.lipid import Labels, Lipid, label_text
from lipidprop.chem.names.open_readings import with_label
from lipidprop.chem.names.reader import Reading, read_name, resolve_adduct
from lipidprop.chem.names.settling import fits_formula, mz_tolerance, settle_by_formula, settle_by_mz
from lipidprop.errors import LipidpropError
from lipidprop.messages import join_notes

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


class _Cells(NamedTuple):
    """What the text cells of a row give, before its m/z is looked at."""

    name: str
    entry: Entry
    ions: tuple[Adduct, ...] = ()  # Every adduct that the row states.
    is_certain: bool = False  # The formula agrees, so the m/z cannot change the lipid.
    doubt: str = ""  # How the formula disagrees.


def read_entry(
    name: str, smiles: str = "", adduct: str = "", formula: str = "", mz: float = math.nan
) -> Entry:
    cells = _read_cells(name, smiles, adduct, formula)
    if not mz > 0:
        return cells.entry
    entries, codes = _checked_by_mz([cells], np.zeros(1, int), np.array([mz], float))
    return entries[codes[0]]


def read_entries(fields: pd.DataFrame, progress: Progress | None = None) -> tuple[list[Entry], np.ndarray]:
    """The distinct entries, and each row's place among them."""
    identity = [field for field in ("name", "smiles", "adduct", "formula") if field in fields]
    codes = fields.groupby(identity, sort=False).ngroup().to_numpy(int)
    distinct = fields[identity].iloc[first_rows(codes)].to_numpy().tolist()
    cells = []
    for done, texts in enumerate(distinct):
        cells.append(_read_cells(*texts))
        if progress and done % 500 == 0:
            progress(done, len(distinct))
    if "mz" in fields and (fields["mz"] > 0).any():
        return _checked_by_mz(cells, codes, fields["mz"].to_numpy(float))
    return [row.entry for row in cells], codes


def first_rows(codes: np.ndarray) -> np.ndarray:
    """For each entry, the first row that has it."""
    return np.unique(codes, return_index=True)[1]


def _read_cells(name: str, smiles: str, adduct: str, formula: str = "") -> _Cells:
    entry = _read_structure(name)
    # The name comes first, because the SMILES in an export is often a library's stand-in.
    if entry.lipid is None and smiles:
        from_smiles = _read_structure(smiles)
        if from_smiles.lipid or not name:
            remark = "the name was not read, so the SMILES was used" if name else ""
            entry = replace(from_smiles, remark=remark)
    cells = _Cells(name, entry, (entry.ion,) if entry.ion else ())
    if adduct:
        try:
            cells = _with_adduct(cells, adduct)
        except LipidpropError as error:
            unread = replace(entry, ion=None, error=str(error)) if entry.lipid else entry
            return _Cells(name, unread, is_certain=True)
    return _checked_by_formula(cells, formula) if formula else cells


def _read_structure(text: str) -> Entry:
    if not text:
        return Entry(None, error="the row has no lipid name")
    try:
        reading = read_name(text)
    except LipidpropError as error:
        return Entry(None, error=str(error))
    return Entry(reading.lipid, reading.adduct, remark=reading.note)


def _with_adduct(cells: _Cells, adduct: str) -> _Cells:
    adduct, labels = split_label(adduct)
    listed, lipid, remark = listed_adducts(adduct), cells.entry.lipid, cells.entry.remark
    if lipid is None:
        return cells._replace(ions=tuple(listed))
    if labels and labels != lipid.labels:
        lipid, remark = _labelled_by_adduct(lipid, labels, remark)
    ions = tuple([resolve_adduct(lipid, ion) for ion in listed])
    if len(ions) > 1 or cells.ions:
        ions = tuple(dict.fromkeys(ions + cells.ions))
    return _Cells(
        cells.name, Entry(lipid, ions[0], remark=join_notes(remark, _choice_note(ions, ions[0]))), ions
    )


def _labelled_by_adduct(lipid: Lipid, labels: Labels, remark: str) -> tuple[Lipid, str]:
    reading = None if lipid.labelled else with_label(lipid, labels)
    if reading is None:
        raise LipidpropError(f"the adduct's label {label_text(labels)} does not fit {lipid.name}")
    return reading.lipid, join_notes(remark, "the label was taken from the adduct", reading.note)


def _choice_note(ions: tuple[Adduct, ...], taken: Adduct) -> str:
    return f"the row gives {' and '.join(map(str, ions))}; {taken} was used" if len(ions) > 1 else ""


def _checked_by_formula(cells: _Cells, text: str) -> _Cells:
    formula, (name, entry, ions, *_) = written_formula(text), cells
    ion = ions[0] if ions else None
    if formula is None:
        return cells
    if entry.lipid and fits_formula(entry.lipid, formula, ion):
        return cells._replace(is_certain=True)
    if reading := settle_by_formula(name, formula, ion):
        settled = _settled(reading._replace(adduct=ion or reading.adduct), "formula")
        return _Cells(name, settled, ions or tuple(filter(None, [settled.ion])), is_certain=True)
    if entry.lipid is None:
        return cells
    doubt = f"the name reads as {entry.lipid.name}, {entry.lipid.formula}, but the row's formula is {formula}"
    return _Cells(name, Entry(None, error=doubt), ions, doubt=doubt)


def _settled(reading: Reading, evidence: str, doubt: str = "") -> Entry:
    lipid, ion, note = reading
    remark = join_notes(doubt, f"read as {lipid.name}, which fits the row's {evidence}", note)
    return Entry(lipid, ion and resolve_adduct(lipid, ion), remark=remark)


def _checked_by_mz(cells: list[_Cells], codes: np.ndarray, mz: np.ndarray) -> tuple[list[Entry], np.ndarray]:
    """Rows whose m/z fits are passed in one sweep. Only the others are looked at, name by name."""
    entries, codes = [row.entry for row in cells], codes.copy()
    has_ion = np.array([entry.ion is not None for entry in entries])[codes]
    # Without an adduct, some likely ion is often near by chance, so the m/z must be close.
    tolerance = np.where(has_ion, NOMINAL_TOLERANCE_DA, mz_tolerance(mz))
    misfit = mz > 0
    for expected in zip_longest(*map(_expected_mz, entries), fillvalue=math.nan):
        misfit &= ~(np.abs(mz - np.array(expected)[codes]) < tolerance)
    misfits = np.flatnonzero(misfit)
    for code, places in pd.Series(misfits).groupby(codes[misfits]).indices.items():
        rows = misfits[places]
        for entry, explained in _explanations(cells[code], mz[rows]):
            codes[rows[explained]] = len(entries)
            entries.append(entry)
    codes, used = pd.factorize(codes)
    return [entries[code] for code in used], codes


def _expected_mz(entry: Entry) -> list[float]:
    if entry.lipid is None or entry.error:
        return []
    if entry.ion:
        return [entry.ion.mz(entry.lipid.mass)]
    return [entry.lipid.mass, *(ion.mz(entry.lipid.mass) for ion in likely_adducts(entry.lipid.lipid_class))]


def _explanations(cells: _Cells, mz: np.ndarray) -> Iterator[tuple[Entry, np.ndarray]]:
    """Entries for m/z that the first reading misses, each with the rows that it is for."""
    left = np.ones(len(mz), bool)
    for entry, fits in _accounts(cells, mz):
        if (rows := left & fits).any():
            yield entry, rows
            left &= ~rows
            if not left.any():
                return


def _accounts(cells: _Cells, mz: np.ndarray) -> Iterator[tuple[Entry, np.ndarray]]:
    """From the most likely: another stated adduct, another reading, an adduct that is not stated, a wrong row."""
    name, entry, ions, is_certain, doubt = cells
    lipid = None if entry.error else entry.lipid
    if lipid:
        for ion in ions[1:]:
            others_said = entry.remark.removesuffix(_choice_note(ions, ions[0])).removesuffix("; ")
            remark = join_notes(others_said, f"{_choice_note(ions, ion)}, as it fits the m/z")
            yield (
                replace(entry, ion=ion, remark=remark),
                np.abs(mz - ion.mz(lipid.mass)) < NOMINAL_TOLERANCE_DA,
            )
    if name and not is_certain:
        for reading, fits in settle_by_mz(name, ions, mz):
            yield _settled(reading, "m/z", doubt), fits
    if lipid is None:
        return
    others = likely_adducts(lipid.lipid_class)
    near = np.abs(mz[:, None] - [lipid.mass, *(ion.mz(lipid.mass) for ion in others)])
    if entry.ion:
        close = near[:, 1:] < mz_tolerance(mz)[:, None]
        for index in np.flatnonzero(close.any(axis=0)):
            remark = f"the row's m/z is that of {others[index]}, not of {entry.ion}"
            yield replace(entry, remark=join_notes(entry.remark, remark)), close[:, index]
    wrong = np.full(len(mz), True) if entry.ion else near.min(axis=1) >= NOMINAL_TOLERANCE_DA
    yield replace(entry, remark=join_notes(entry.remark, "the row's m/z does not fit this lipid")), wrong
