"""A cell taken apart: its harmless remarks dropped, and each name that it offers set beside its adduct."""

import re
from typing import NamedTuple

from lipidprop.chem.ions.adducts import Adduct, has_only_listed_parts, parse_adduct
from lipidprop.chem.names.rules import rewrite
from lipidprop.chem.names.trivial import is_listed
from lipidprop.errors import LipidpropError

_CHARGE = r"(?:[+-]\d(?![\d:])|\+\+|--|\d?[+-])?"
_BRACKETED = re.compile(  # PC 34:1 [M+H]+, PC 34:1 (M+H)+
    rf"[;, _-]*(?:ION=)?(\[\d?M(?![a-z]|\[)[^\[\]]*\]{_CHARGE}|\(\d?M ?[+-][^()]*\){_CHARGE})"
)
_BARE = [
    re.compile(r"(?:[;, _]+|(?<=[\d)]))(\d?M[+-][\w+-]+)$"),  # PC 34:1_M+H
    re.compile(
        r"(?<=[\d)\]Oep]) ?((?:[+-]\d?(?:H|N|K|Li|Cl|CH3|Ac|OAc|FA|\(CH3CH2\))\w*)+[+-]?)$"
    ),  # PC(34:1)+H
    re.compile(r"(?<=[\d)\]O])(?:_| (?=\w+[+-]$))((?:H|Na|K|NH4|HCOO|CH3COO|OAc|Cl)[+-]?)$"),  # PC 34:1_Na
]
_ISOTOPE_PEAK = re.compile(r"M\+[1-4]\]?$")


class Offered(NamedTuple):
    name: str
    adduct: Adduct | None


class Cell(NamedTuple):
    offered: list[Offered]
    notes: list[str]
    is_standard: bool  # whether it is marked as an internal standard


def split_cell(text: str) -> Cell:
    notes: list[str] = []
    repaired = text if is_listed(text) else rewrite(text, "repairs", notes)
    unmarked = rewrite(repaired, "standard_marks", notes)
    pieces = rewrite(rewrite(unmarked, "remarks", notes), "separators", notes).split("|")
    # An isotope peak of another lipid is an interference, not an alternative.
    pieces = [piece for piece in pieces if not _ISOTOPE_PEAK.search(piece.strip())] or pieces[:1]
    offered: list[Offered] = []
    last_adduct = None
    for piece in reversed(pieces):  # an adduct at the end of the cell holds for all its names
        text, adduct = _take_adduct(piece.strip())
        last_adduct = adduct or last_adduct
        names = rewrite(_without_peak_marks(text, notes), "either_or", notes).split("|")
        offered[:0] = [Offered(name.strip(), last_adduct) for name in names if name.strip()]
    return Cell(offered, notes, unmarked != repaired)


def _take_adduct(text: str) -> tuple[str, Adduct | None]:
    if (match := _BRACKETED.search(text)) and not _ISOTOPE_PEAK.search(match[1]):
        return f"{text[: match.start()]} {text[match.end() :].lstrip()}".strip(), parse_adduct(match[1])
    for pattern in _BARE:
        match = pattern.search(text.rstrip(";, "))
        if (
            match
            and not _ISOTOPE_PEAK.search(match[1])
            and (pattern is _BARE[0] or has_only_listed_parts(match[1]))
        ):
            try:
                return text[: match.start()].strip(), parse_adduct(match[1])
            except LipidpropError:
                continue  # it may be part of the name, as in FA 12:0-NH2
    return text, None


def _without_peak_marks(name: str, notes: list[str]) -> str:
    while not is_listed(name) and (shorter := rewrite(name, "peak_marks", notes)) != name:
        name = shorter
    return name
