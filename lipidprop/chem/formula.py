"""Elemental formulas, with stable-isotope labels, and their monoisotopic masses."""

import re
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from typing import Any

from lipidprop.chem.text import plain
from lipidprop.errors import LipidpropError

ELECTRON_MASS = 0.000548579909

_PART = re.compile(r"(?:\[(\d{1,3}[A-Z][a-z]?)\]|([A-Z][a-z]?))(\d{0,4})")
_FIRST = {"C": "0", "13C": "1", "H": "2", "D": "3"}


class Formula(Mapping[str, int]):
    """Counts by element. Isotopes are elements of their own: "D", "13C", "15N".

    An absent element counts 0. Counts may be negative, as in the change that an adduct makes.

    >>> str(Formula.parse("C16H32O2") - Formula.parse("H2O"))
    'C16H30O'
    """

    __slots__ = ("_counts",)

    def __init__(self, counts: Mapping[str, int] | None = None) -> None:
        self._counts = {element: n for element, n in counts.items() if n} if counts else {}

    @classmethod
    def parse(cls, text: str) -> "Formula":
        """Read text such as "C41H73D7NO8P", "CH3COO" or "C24[13C]3H50O6"."""
        text = "".join(text.split())
        if _PART.sub("", text):
            raise LipidpropError(f"{text!r} is not a formula such as C42H82NO8P")
        counts: dict[str, int] = {}
        for isotope, element, count in _PART.findall(text):
            symbol = "D" if isotope == "2H" else isotope or element
            atomic_mass(symbol)
            counts[symbol] = counts.get(symbol, 0) + int(count or 1)
        return cls(counts)

    @classmethod
    def of_molecule(cls, molecule: Any) -> "Formula":
        """The formula of an RDKit molecule."""
        counts = {"H": 0}
        for atom in molecule.GetAtoms():
            symbol = f"{atom.GetIsotope() or ''}{atom.GetSymbol()}"
            symbol = "D" if symbol == "2H" else symbol
            counts[symbol] = counts.get(symbol, 0) + 1
            counts["H"] += atom.GetTotalNumHs()
        return cls(counts)

    @property
    def counts(self) -> dict[str, int]:
        return dict(self._counts)

    @property
    def mass(self) -> float:
        """Monoisotopic mass in Da."""
        # Rounded, so that the order in which the parts were added leaves no trace.
        return round(sum([atomic_mass(element) * n for element, n in self._counts.items()]), 8)

    def __getitem__(self, element: str) -> int:
        return self._counts.get(element, 0)

    def __contains__(self, element: object) -> bool:
        return element in self._counts

    def __iter__(self) -> Iterator[str]:
        return iter(self._counts)

    def __len__(self) -> int:
        return len(self._counts)

    def __add__(self, other: "Formula") -> "Formula":
        counts = self._counts.copy()
        for element, n in other._counts.items():
            counts[element] = counts.get(element, 0) + n
        return Formula(counts)

    def __sub__(self, other: "Formula") -> "Formula":
        return self + -other

    def __neg__(self) -> "Formula":
        return self * -1

    def __mul__(self, times: int) -> "Formula":
        return Formula({element: n * times for element, n in self._counts.items()})

    __rmul__ = __mul__

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formula) and self._counts == other._counts

    def __hash__(self) -> int:
        return hash(frozenset(self._counts.items()))

    def __str__(self) -> str:
        counts = self._counts
        return "".join(
            [text if counts[e] == 1 else f"{text}{counts[e]}" for e, text in _hill_order(tuple(counts))]
        )

    def __repr__(self) -> str:
        return f"Formula({str(self)!r})"


@lru_cache(maxsize=65536)
def written_formula(text: str) -> Formula | None:
    """A cell's formula as programs write it, without its charge or adduct. None if it is no organic formula.

    >>> str(written_formula("[C41 H74 [2]H7 N O8 P]+")), str(written_formula("C41H73H'7NO8P[M+H]"))
    ('C41H74D7NO8P', 'C41H73D7NO8P')
    """
    text = re.sub(r"(?<=\w) ?\[\d?M[^a-z].*", "", plain(text[:200]))
    text = re.sub(r"^[\[(](.+)[\])]\d?[+-]\d?$|^(.+?) ?[+-]\d?$", r"\1\2", text)
    text = re.sub(r"(?:[\[(](2|13|15|18)[\])]|[\^ ](2|13|15|18))([HCNO])", r"[\1\2\3]", text)
    text = re.sub(r"\((2H|13C|15N|18O)\)", r"[\1]", text)
    for primed, isotope in (("H'", "D"), ("C'", "[13C]"), ("N'", "[15N]"), ("O'", "[18O]")):
        text = text.replace(primed, isotope)
    try:
        formula = Formula.parse(text)
    except LipidpropError:
        return None
    return formula if formula["H"] + formula["D"] > 1 and formula["C"] + formula["13C"] > 1 else None


@cache
def _hill_order(elements: tuple[str, ...]) -> list[tuple[str, str]]:
    ordered = sorted(elements, key=lambda e: (_FIRST.get(e, e.lstrip("0123456789")), len(e), e))
    return [(e, f"[{e}]" if e[0].isdigit() else e) for e in ordered]


@cache
def atomic_mass(symbol: str) -> float:
    """The mass of an element's most abundant isotope, or of an isotope such as "D" or "13C"."""
    from rdkit import Chem

    table = Chem.GetPeriodicTable()
    isotope = "2H" if symbol == "D" else symbol
    element = isotope.lstrip("0123456789")
    number = isotope.removesuffix(element)
    if element in {table.GetElementSymbol(z) for z in range(1, 104)}:
        mass = table.GetMassForIsotope(element, int(number or table.GetMostCommonIsotope(element)))
        if mass:
            return mass
    raise LipidpropError(f"{symbol!r} is not an element or a known isotope")


H2 = Formula.parse("H2")  # what one more double bond takes away
