"""Adducts in any usual spelling, and the m/z they give."""

import re
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import Any

from lipidprop.chem.data_files import load
from lipidprop.chem.formula import ELECTRON_MASS, Formula
from lipidprop.chem.text import plain
from lipidprop.errors import LipidpropError

_TERMS = r"(?P<terms>(?:[+-]\d{0,2}[A-Za-z][A-Za-z0-9]*)*)"
_CHARGE = r"(?P<charge>[1-9]?[+-]|[+-][1-9]|\+\+|--)?"
_SPELLINGS = [
    re.compile(rf"[\[(]?(?P<molecules>[1-9]?)M{_TERMS}[\])]\(?{_CHARGE}\)?", re.IGNORECASE),  # [M+2H]2+
    re.compile(rf"[\[(]?(?P<molecules>[1-9]?)M{_TERMS}{_CHARGE}[\])]?", re.IGNORECASE),  # M+H, [M+H+]
    re.compile(rf"(?P<molecules>){_TERMS}{_CHARGE}"),  # +NH4
]
_TERM = re.compile(r"([+-])(\d*)([A-Za-z0-9]+)")
_SKYLINE_ISOTOPES = {"H2": "D", "H'": "D", "D": "D", "C13": "13C", "C'": "13C", "N15": "15N", "N'": "15N"}
_SKYLINE_LABEL = "|".join(_SKYLINE_ISOTOPES)
_PARTS = {
    spelling.lower(): (formula, part["charge"])
    for formula, part in load("adducts")["parts"].items()
    for spelling in [formula, *part.get("aliases", [])]
}


@dataclass(frozen=True)
class Adduct:
    name: str
    charge: int
    molecules: int
    change: Formula

    @property
    def polarity(self) -> str:
        return "positive" if self.charge > 0 else "negative"

    def mz(self, mass: Any) -> Any:
        """The m/z for a neutral monoisotopic mass, which may be a number or an array."""
        return (self.molecules * mass + self._shift) / abs(self.charge)

    def neutral_mass(self, mz: Any) -> Any:
        return (mz * abs(self.charge) - self._shift) / self.molecules

    @cached_property
    def _shift(self) -> float:
        return self.change.mass - self.charge * ELECTRON_MASS

    def __str__(self) -> str:
        return self.name


@lru_cache(maxsize=4096)
def parse_adduct(text: "str | Adduct") -> Adduct:
    """Read an adduct. Spellings of the same ion give equal results.

    >>> parse_adduct("M+FA-H").name
    '[M+HCOO]-'
    """
    if isinstance(text, Adduct):
        return text
    adduct = _read(str(text))
    return _normal_forms().get((adduct.molecules, adduct.change, adduct.charge), adduct)


def listed_adducts(text: str) -> list[Adduct]:
    """The adducts of a cell that may hold several, as "M+H, M+Na" does."""
    try:
        return [parse_adduct(text)]
    except LipidpropError:
        return [parse_adduct(part) for part in re.split(r" ?(?:[,;|/]|---) ?", text.strip(",; ")[:200])]


def split_label(text: str) -> tuple[str, tuple[tuple[str, int], ...]]:
    """Skyline writes a standard's label into its adduct.

    >>> split_label("[M7H2+H]")
    ('[M+H]', (('D', 7),))
    """
    found = re.match(rf"(\[\d?M)((?:\d{{0,2}}?(?:{_SKYLINE_LABEL}))+)(?=[-+\]])", text)
    if not found:
        return text, ()
    parts = re.findall(rf"(\d*?)({_SKYLINE_LABEL})", found[2])
    labels = sorted((_SKYLINE_ISOTOPES[isotope], int(count or 1)) for count, isotope in parts)
    return found[1] + text[found.end() :], tuple(labels)


@cache
def _normal_forms() -> dict[tuple[int, Formula, int], Adduct]:
    adducts = [_read(name) for name in load("adducts")["normal"]]
    return {(a.molecules, a.change, a.charge): a for a in adducts}


def _read(text: str) -> Adduct:
    compact = _compact(text)
    match = next(filter(None, (spelling.fullmatch(compact) for spelling in _SPELLINGS)), None)
    if not match or not (match["terms"] or "M" in compact):
        raise LipidpropError(f"cannot read the adduct {text!r}; write it as in [M+H]+ or [M+HCOO]-")

    counts: dict[tuple[str, int], int] = {}
    for sign, count, spelling in _TERM.findall(match["terms"]):
        part = _part(spelling, text)
        counts[part] = counts.get(part, 0) + int(sign + (count or "1"))
    implied = sum(charge * n for (_, charge), n in counts.items())
    charge = _charge(match["charge"]) if match["charge"] else implied
    if not charge:
        raise LipidpropError(f"the adduct {text!r} has no charge; write it as in [M+H]+ or [M-H]-")
    if implied and charge != implied:
        raise LipidpropError(f"the parts of the adduct {text!r} give charge {implied:+d}, not {charge:+d}")

    molecules = int(match["molecules"] or 1)
    charged_first = sorted(counts.items(), key=lambda item: not item[0][1])
    terms = "".join(f"{'+' if n > 0 else '-'}{_count(n)}{formula}" for (formula, _), n in charged_first if n)
    name = f"[{_count(molecules)}M{terms}]{_count(charge)}{'+' if charge > 0 else '-'}"
    change = sum((Formula.parse(formula) * n for (formula, _), n in counts.items()), Formula())
    return Adduct(name, charge, molecules, change)


def _compact(text: str) -> str:
    compact = re.sub(r"(?i)^ION=|[ .•·]", "", plain(text[:100]))
    compact = load("adducts")["words"].get(compact.lower(), compact)
    compact = compact.replace("(CH3CH2)3NH", "C6H16N")
    compact = re.sub(r"(?<=[+-])H([23])(?![A-Za-z0-9])", r"\1H", compact)  # [M+Na-H2]-
    # Programs mix up the eluent's acid and its anion: [M+Ac-H]- is acetate, and [M+FA]- is formate.
    compact = re.sub(r"(?i)(?<![A-Z])Ac(?=-H\b)|(?<=-H\+)Ac\b", "HAc", compact)
    compact = re.sub(r"(?i)(?<=M\+)(FA|HAc)(?=[\])]?(?:1?-|-1)?$)", r"\1-H", compact)
    first = re.match(r"\d?([A-Za-z0-9]*)", compact)
    # "Na" and "HCOO" are gained. A bare "CH3" or "OH" is as often lost, so it needs its sign.
    if first and _PARTS.get(first[1].lower(), ("OH",))[0] not in ("CH3", "OH"):
        return f"+{compact}"
    return compact


def has_only_listed_parts(text: str) -> bool:
    """False for "+H-NO2", whose formula could as well belong to the name in front of it."""
    return all(spelling.lower() in _PARTS for _, _, spelling in _TERM.findall(_compact(text)))


def _part(spelling: str, adduct: str) -> tuple[str, int]:
    if spelling.lower() in _PARTS:
        return _PARTS[spelling.lower()]
    try:
        Formula.parse(spelling)
    except LipidpropError:
        raise LipidpropError(f"cannot read {spelling!r} in the adduct {adduct!r}") from None
    return spelling, 0


def _charge(text: str) -> int:
    size = int(text.strip("+-") or len(text))
    return size if "+" in text else -size


def _count(n: int) -> str:
    return "" if abs(n) == 1 else str(abs(n))
