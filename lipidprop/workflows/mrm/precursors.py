"""Which ion of its lipid a listed transition starts from."""

import re
from dataclasses import replace
from math import isnan

import numpy as np

from lipidprop.chem.classes import POLARITIES
from lipidprop.chem.formula import H2
from lipidprop.chem.ions.adducts import Adduct
from lipidprop.chem.ions.ion_choice import NOMINAL_TOLERANCE_DA, likely_adducts
from lipidprop.chem.ions.isotopes import ISOTOPE_STEP
from lipidprop.chem.ions.transitions import fragmentation, mrm_ion
from lipidprop.chem.lipid import Lipid
from lipidprop.errors import LipidpropError
from lipidprop.messages import join_notes
from lipidprop.workflows.entries import Entry, read_entry

_ISOTOPE = re.compile(r"\bM ?\+ ?([123])\b")


def with_ion(entry: Entry, name: str, mz: float, products: np.ndarray, polarity: str) -> Entry:
    """The precursor's m/z comes before the adduct, which Skyline often writes as a bare [M+].

    It does not overrule the polarity: [M-H]- has the mass of [M+H]+ with one more double bond.
    """
    lipid = entry.lipid
    if lipid is None:
        return entry
    polarities = [polarity] if polarity else [None, *POLARITIES]
    usual = max((mrm_ion(lipid, one) for one in polarities), key=lambda ion: _explained(lipid, ion, products))
    if isnan(mz):
        return entry if entry.ion or entry.error else replace(entry, ion=usual)
    if entry.ion and abs(entry.ion.mz(lipid.mass) - mz) < NOMINAL_TOLERANCE_DA:
        return entry
    expected = entry.ion
    if (polarity or _explained(lipid, usual, products)) and (
        not expected or expected.polarity != usual.polarity
    ):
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
            or (not polarity and _explained(lipid, ion, products))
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
    if abs(ion.mz(lipid.mass - more * H2.mass) - mz) >= NOMINAL_TOLERANCE_DA:
        return ""
    other = read_entry(re.sub(r"(?<=\d:)\d+(?!.*\d:)", lambda n: str(int(n[0]) + more), lipid.name)).lipid
    return f"that transition belongs to {other.name} as {ion.name}" if other and other != lipid else ""
