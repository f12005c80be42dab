"""A row's formula or m/z, set against its name. Either may settle what the name leaves open, and nothing else."""

from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from lipidprop.chem.classes import HEADS
from lipidprop.chem.data_files import load
from lipidprop.chem.formula import Formula
from lipidprop.chem.ions.adducts import Adduct
from lipidprop.chem.ions.ion_choice import likely_adducts
from lipidprop.chem.lipid import Labels, Lipid, label_change, label_text
from lipidprop.chem.names.grammar import read_labels
from lipidprop.chem.names.open_readings import open_readings, with_label
from lipidprop.chem.names.reader import Reading, parse, resolve_adduct
from lipidprop.messages import join_notes

_ISOTOPES = ("13C", "15N", "18O", "D")
# What a vendor's formula has beyond the neutral lipid: a sodium, ammonium or chloride salt.
_SALTS = [Formula({"Na": n, "H": -n}) for n in (1, 2)] + [
    Formula.parse(text) for text in ("NH3", "N2H6", "N3H9", "HCl")
]
_USUAL_LABELS = ("D3", "D4", "D5", "D7", "D8", "D9", "D11", "D31")
# How near an m/z must be to settle anything, by how many decimals it has. 0.3 still tells d7 from d8.
_TOLERANCES_DA = {1: 0.3, 2: 0.03}
_ACCURATE_DA, _ACCURATE_PPM = 0.01, 20


def fits_formula(lipid: Lipid, formula: Formula, ion: Adduct | None) -> bool:
    """Whether it is the lipid's formula, that of an ion or a salt of it, or one of these without the label."""
    own = Formula.parse(lipid.formula)
    if own == formula:
        return True
    if not _labels_of(formula):
        own -= label_change(lipid.labels)
    ions = [*likely_adducts(lipid.lipid_class), *filter(None, [ion])]
    return own == formula or formula - own in [*_SALTS, *(ion.change for ion in ions)]


def settle_by_formula(name: str, formula: Formula, ion: Adduct | None) -> Reading | None:
    """The reading of the name that has this formula, if there is one."""
    options, labels = open_readings(name), _labels_of(formula)
    readings = options.readings
    if labels:
        readings = [_labelled(reading, labels) or reading for reading in readings]
    elif options.needs_label:
        return None
    exact = [reading for reading in readings if reading.lipid.formula == str(formula)]
    return next(iter(exact or [r for r in readings if fits_formula(r.lipid, formula, ion or r.adduct)]), None)


def mz_tolerance(mz: np.ndarray) -> np.ndarray:
    rounded = [mz == mz.round(decimals) for decimals in _TOLERANCES_DA]
    accurate = np.maximum(_ACCURATE_DA, mz * _ACCURATE_PPM * 1e-6)
    return np.select(rounded, list(_TOLERANCES_DA.values()), accurate)


class _Option(NamedTuple):
    reading: Reading
    labels: Labels  # to be added to it
    ion: Adduct | None  # None for the neutral mass
    is_stated: bool  # whether the row names this ion

    @property
    def mz(self) -> float:
        mass = self.reading.lipid.mass + _label_mass(self.labels)
        return self.ion.mz(mass) if self.ion else mass


def settle_by_mz(name: str, ions: Sequence[Adduct], mz: np.ndarray) -> list[tuple[Reading, np.ndarray]]:
    """The readings of the name that explain some of these m/z, each with those that it alone explains.

    `ions` are the adducts that the row states. A reading's adduct is the stated one that fits, or None.
    """
    options = _options(name, ions)
    if not options:
        return []
    expected = np.array([option.mz for option in options])
    fits = np.abs(mz[:, None] - expected) < mz_tolerance(mz)[:, None]
    settled = []
    for index in np.unique(fits.argmax(axis=1)[fits.any(axis=1)]):
        option = options[index]
        rivals = [other.ion == option.ion for other in options] & (expected != expected[index])
        reading = _labelled(option.reading, option.labels) if option.labels else option.reading
        if reading:
            rows = fits[:, index] & (fits.argmax(axis=1) == index) & ~fits[:, rivals].any(axis=1)
            settled.append((reading._replace(adduct=option.ion if option.is_stated else None), rows))
    return settled


def _options(name: str, ions: Sequence[Adduct]) -> list[_Option]:
    found = open_readings(name)
    options = []
    for reading in found.readings:
        lipid = reading.lipid
        stated = [resolve_adduct(lipid, ion) for ion in (*ions, reading.adduct) if ion]
        labels = [] if lipid.labelled else _likely_labels(lipid, found.is_standard)
        if lipid.labelled or not found.needs_label:
            labels = [(), *labels]
        possible: Sequence[Adduct | None] = stated or (*likely_adducts(lipid.lipid_class), None)
        for ion in possible:
            options += [_Option(reading, label, ion, bool(stated)) for label in labels]
    return sorted(options, key=lambda option: bool(option.labels))


def _likely_labels(lipid: Lipid, is_standard: bool) -> list[Labels]:
    """A name that is not marked as a standard may be one only if that standard is sold."""
    if is_standard:
        own = [label for label in HEADS[lipid.head].labels if label[0] == "D"] if lipid.head else []
        return [read_labels(label) for label in dict.fromkeys([*_USUAL_LABELS, *own])]
    sold = _sold_standards().get(lipid.sum_name, [])
    return [s.labels for s in sold if not lipid.chains_known or _counts(s) == _counts(lipid)]


def _counts(lipid: Lipid) -> list[tuple[int, int]]:
    return sorted((chain.carbons, chain.double_bonds) for chain in lipid.chains)


@cache
def _sold_standards() -> dict[str, list[Lipid]]:
    """The labelled standards of the mixes, by the sum name of their unlabelled form."""
    sold: dict[str, list[Lipid]] = {}
    for lipid in dict.fromkeys(parse(name) for mix in load("mixes").values() for name in mix["micromolar"]):
        if lipid.labelled:
            sold.setdefault(lipid.sum_name.removesuffix(label_text(lipid.labels)), []).append(lipid)
    return sold


def _labelled(reading: Reading, labels: Labels) -> Reading | None:
    labelled = None if reading.lipid.labelled else with_label(reading.lipid, labels)
    return labelled and Reading(labelled.lipid, reading.adduct, join_notes(reading.note, labelled.note))


def _labels_of(formula: Formula) -> Labels:
    return tuple((isotope, formula[isotope]) for isotope in _ISOTOPES if formula[isotope])


@lru_cache(maxsize=64)
def _label_mass(labels: Labels) -> float:
    return label_change(labels).mass
