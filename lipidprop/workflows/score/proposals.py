"""Candidates from a generated library, for features that have no name."""

from contextlib import suppress
from functools import lru_cache
from itertools import product

import numpy as np
import pandas as pd

from lipidprop.chem.classes import CLASSES, LipidClass
from lipidprop.chem.ions.adducts import parse_adduct
from lipidprop.chem.ions.tolerance import Tolerance
from lipidprop.chem.names.reader import parse
from lipidprop.chem.species import enumerate_lipids
from lipidprop.errors import LipidpropError
from lipidprop.io.tables.table import Table
from lipidprop.messages import log
from lipidprop.models.model import Model
from lipidprop.models.prevalence import kind_name
from lipidprop.workflows.entries import Entry
from lipidprop.workflows.score.candidates import Candidates

SEARCH_TOLERANCE = Tolerance.parse("10 ppm")
_REMARK = "proposed from the generated library"
# An ether or oxidised form joins the library if it makes up this share of the lipids that labs report.
_COMMON = 0.001
_SIGNS = {"positive": 1, "negative": -1}


def unnamed_rows(table: Table) -> np.ndarray:
    """Whether each row has an m/z to search by, and no name."""
    fields = table.fields
    return ((fields["name"] == "") & (fields["smiles"] == "") & fields["mz"].notna()).to_numpy()


def with_proposals(
    candidates: Candidates, table: Table, tolerance: Tolerance, polarity: str | None, model: Model
) -> Candidates:
    """Add a row for each library ion within `tolerance` of an unnamed row. The unnamed row itself stays."""
    fields = table.fields
    unnamed = np.flatnonzero(unnamed_rows(table))
    if not len(unnamed):
        return candidates
    signs = _signs(candidates, fields["adduct"].iloc[unnamed], polarity)
    entries, library_mz, library_signs = _library(model)
    mz = fields["mz"].to_numpy()[unnamed]
    width = np.array([tolerance.width(value) for value in mz])
    start, stop = np.searchsorted(library_mz, [mz - width, mz + width])
    pairs = [
        (row, index)
        for row, sign, low, high in zip(unnamed, signs, start, stop, strict=True)
        for index in range(low, high)
        if library_signs[index] * sign >= 0
    ]
    rows, indices = np.array(pairs, int).reshape(-1, 2).T
    used, codes = np.unique(indices, return_inverse=True)
    proposed = candidates.rows.iloc[rows].assign(entry=len(candidates.entries) + codes, proposed=True)
    return Candidates(
        [*candidates.entries, *(entries[index] for index in used)],
        pd.concat([candidates.rows, proposed]).sort_values("row", kind="stable", ignore_index=True),
    )


def _signs(candidates: Candidates, adducts: pd.Series, polarity: str | None) -> np.ndarray:
    """+1, -1, or 0 for either. An unnamed row's adduct is often a default, so only its sign is believed."""
    if polarity:
        return np.full(len(adducts), _SIGNS[polarity])
    own = {}
    for text in adducts.unique():
        with suppress(LipidpropError):
            own[text] = int(np.sign(parse_adduct(text).charge))
    elsewhere = {int(np.sign(entry.ion.charge)) for entry in candidates.entries if entry.ion} | set(
        own.values()
    )
    fallback = elsewhere.pop() if len(elsewhere) == 1 else 0
    signs = np.array([own.get(text, fallback) for text in adducts])
    if not signs.all():
        log.info("Unnamed features are searched in both polarities. Set polarity to choose.")
    return signs


@lru_cache(maxsize=2)
def _library(model: Model) -> tuple[list[Entry], np.ndarray, np.ndarray]:
    """Every class's usual sum compositions and adducts, by rising m/z, with their m/z and charge."""
    ions = [
        (ion.mz(lipid.mass), ion.charge, Entry(lipid, ion, remark=_REMARK))
        for known in CLASSES.values()
        for lipid in map(parse, _species(known, model))
        for ion in map(parse_adduct, known.adducts)
    ]
    mz, charges, entries = zip(*sorted(ions, key=lambda ion: ion[0]), strict=True)
    return list(entries), np.array(mz), np.array(charges)


def _species(known: LipidClass, model: Model) -> list[str]:
    names = list(enumerate_lipids(known.name))
    for ether, oxygens in product((False, True), range(5)):
        seen = model.prevalence.kinds.get(kind_name(known.name, ether, oxygens))
        if seen and seen.share >= _COMMON and known.links:
            names += enumerate_lipids(known.name, link="ether" if ether else "acyl", oxygens=oxygens)
    return list(dict.fromkeys(names))
