"""The first peaks of a formula's isotope envelope, and the isotopologues within each."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import comb
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polypow

from lipidprop.chem.data_files import load
from lipidprop.chem.formula import Formula, atomic_mass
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
        if not _is_label(element):
            shares = np.convolve(shares, _shares(element, count))[:_PEAKS]
    first, m1, m2, _, m4 = np.pad(shares, (0, _PEAKS - len(shares))).tolist()
    return Envelope(m1 / first, m2 / first, m4 / first, first)


def _is_label(element: str) -> bool:
    return element == "D" or element[0].isdigit()


def _abundances(element: str) -> list[float]:
    if element not in _ABUNDANCES:
        raise LipidpropError(f"the isotopes of {element} are not known to lipidprop")
    return _ABUNDANCES[element]


@lru_cache(maxsize=4096)
def _shares(element: str, count: int) -> np.ndarray:
    return polypow(_abundances(element), count, maxpower=count)[:_PEAKS]


class Isotopologue(NamedTuple):
    shift: float  # its mass above the monoisotopic one, in Da
    abundance: float  # over the monoisotopic peak


class _HeavyIsotope(NamedTuple):
    element: str
    neutrons: int
    shift: float
    ratio: float  # to the element's lightest isotope


def fine_structure(formula: Formula, neutrons: int) -> list[Isotopologue]:
    """The isotopologues of the peak M+`neutrons`, the most abundant first. That of M+2 is 13C2:

    >>> round(fine_structure(Formula.parse("C40H77NO8P"), 2)[0].shift, 4)
    2.0067
    """
    heavy = [isotope for element in formula if not _is_label(element) for isotope in _heavy_isotopes(element)]
    return sorted(_substitutions(formula.counts, heavy, neutrons), key=lambda found: -found.abundance)


@lru_cache
def _heavy_isotopes(element: str) -> list[_HeavyIsotope]:
    lightest, (first, *others) = atomic_mass(element), _abundances(element)
    return [
        _HeavyIsotope(element, n, atomic_mass(f"{round(lightest) + n}{element}") - lightest, share / first)
        for n, share in enumerate(others, start=1)
        if share
    ]


def _substitutions(
    atoms: dict[str, int], heavy: Sequence[_HeavyIsotope], neutrons: int
) -> Iterator[Isotopologue]:
    """Every way to add the neutrons. To make k of n light atoms heavy has the weight C(n, k) ratio^k."""
    if not neutrons:
        yield Isotopologue(0.0, 1.0)
    elif heavy:
        isotope, n = heavy[0], atoms[heavy[0].element]
        for k in range(min(n, neutrons // isotope.neutrons) + 1):
            weight, left = comb(n, k) * isotope.ratio**k, neutrons - k * isotope.neutrons
            for rest in _substitutions(atoms | {isotope.element: n - k}, heavy[1:], left):
                yield Isotopologue(rest.shift + k * isotope.shift, rest.abundance * weight)


def molar_mass(formula: Formula) -> float:
    """In g/mol: the mean over the natural isotopes, with labelled atoms counted as pure.

    >>> round(molar_mass(Formula.parse("C41H73D7NO8P")), 1)
    753.1
    """
    from rdkit import Chem

    weight = Chem.GetPeriodicTable().GetAtomicWeight
    return sum(n * (atomic_mass(e) if _is_label(e) else weight(e)) for e, n in formula.items())


def ion_formula(formula: Formula | str, adduct: Adduct) -> Formula:
    neutral = Formula.parse(formula) if isinstance(formula, str) else formula
    return neutral * adduct.molecules + adduct.change


def ion_envelope(formula: Formula | str, adduct: Adduct) -> Envelope:
    """The envelope of a neutral formula's ion, the adduct's own atoms included."""
    return envelope(ion_formula(formula, adduct))
