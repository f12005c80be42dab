"""The first peaks of a formula's isotope envelope."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polypow

from lipidprop.chem.data_files import load
from lipidprop.chem.formula import Formula
from lipidprop.chem.ions.adducts import Adduct
from lipidprop.errors import LipidpropError

# What one 13C adds to the mass. The M+1 and M+2 peaks of a lipid lie about one and two of these steps up.
ISOTOPE_STEP = 1.003355

_PEAKS = 5
_ABUNDANCES: dict[str, list[float]] = load("isotopes")


class Envelope(NamedTuple):
    m1: float  # the M+1 peak over the monoisotopic one, all its isotopologues together
    m2: float  # likewise for M+2
    m4: float  # and for M+4
    monoisotopic: float  # the share of all molecules that is in the monoisotopic peak


@lru_cache(maxsize=65_536)
def envelope(formula: Formula) -> Envelope:
    """The envelope at natural abundance. Labelled atoms (D, 13C, 15N) count as pure, and add nothing to it.

    >>> round(envelope(Formula.parse("C40H77NO8P")).m2, 3)
    0.115
    """
    shares = np.ones(1)
    for element, count in formula.items():
        if count < 0:
            raise LipidpropError(f"{formula} has a negative count of {element}, so it has no isotope pattern")
        if element != "D" and not element[0].isdigit():
            shares = np.convolve(shares, _shares(element, count))[:_PEAKS]
    first, m1, m2, _, m4 = np.pad(shares, (0, _PEAKS - len(shares))).tolist()
    return Envelope(m1 / first, m2 / first, m4 / first, first)


@lru_cache(maxsize=4096)
def _shares(element: str, count: int) -> np.ndarray:
    if element not in _ABUNDANCES:
        raise LipidpropError(f"the isotopes of {element} are not known to lipidprop")
    return polypow(_ABUNDANCES[element], count, maxpower=count)[:_PEAKS]


def ion_envelope(formula: Formula | str, adduct: Adduct) -> Envelope:
    """The envelope of a neutral formula's ion, the adduct's own atoms included."""
    neutral = Formula.parse(formula) if isinstance(formula, str) else formula
    return envelope(neutral * adduct.molecules + adduct.change)
