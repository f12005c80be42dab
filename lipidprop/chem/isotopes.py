"""The first peaks of a formula's isotope envelope."""

from functools import lru_cache
from typing import NamedTuple

from lipidprop.chem.adducts import Adduct
from lipidprop.chem.formula import Formula
from lipidprop.chem.resources import load
from lipidprop.errors import LipidpropError

# What one 13C adds to the mass. The M+1 and M+2 peaks of a lipid lie about one and two of these steps up.
ISOTOPE_STEP = 1.003355

_ABUNDANCES: dict[str, list[float]] = load("isotopes")


class Envelope(NamedTuple):
    m1: float  # the M+1 peak over the monoisotopic one, all its isotopologues together
    m2: float  # likewise for M+2
    monoisotopic: float  # the share of all molecules that is in the monoisotopic peak


@lru_cache(maxsize=65_536)
def envelope(formula: Formula) -> Envelope:
    """The envelope at natural abundance. Labelled atoms (D, 13C, 15N) count as pure, and add nothing to it.

    >>> round(envelope(Formula.parse("C40H77NO8P")).m2, 3)
    0.115
    """
    m1, m2, monoisotopic = 0.0, 0.0, 1.0
    for element, count in formula.items():
        if count < 0:
            raise LipidpropError(f"{formula} has a negative count of {element}, so it has no isotope pattern")
        if element == "D" or element[0].isdigit():
            continue
        if element not in _ABUNDANCES:
            raise LipidpropError(f"the isotopes of {element} are not known to lipidprop")
        main, plus_1, plus_2 = [*_ABUNDANCES[element], 0.0, 0.0][:3]
        own_m1 = count * plus_1 / main
        own_m2 = count * plus_2 / main + count * (count - 1) / 2 * (plus_1 / main) ** 2
        m1, m2 = m1 + own_m1, m2 + own_m2 + m1 * own_m1
        monoisotopic *= main**count
    return Envelope(m1, m2, monoisotopic)


def ion_envelope(formula: Formula | str, adduct: Adduct) -> Envelope:
    """The envelope of a neutral formula's ion, the adduct's own atoms included."""
    neutral = Formula.parse(formula) if isinstance(formula, str) else formula
    return envelope(neutral * adduct.molecules + adduct.change)
