"""Lipid classes, read from data/classes.toml."""

import difflib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

from lipidprop.chem.data_files import load
from lipidprop.chem.glycans import Glycan
from lipidprop.chem.ions.adducts import Adduct, parse_adduct
from lipidprop.errors import LipidpropError

POLARITIES = ("positive", "negative")
SIGNS = {"positive": 1, "negative": -1, "": 0}


@dataclass(frozen=True, eq=False)
class LipidClass:
    """One row of the class table, or one of its variants. data/classes.toml explains the fields."""

    name: str
    head: str  # how a lipid's name begins: the class's name, or a variant's such as GlcCer
    category: str
    template: str
    links: tuple[str, ...]
    slots: tuple[int, ...]
    adducts: tuple[str, ...]
    aliases: tuple[str, ...] = ()
    carbons: tuple[int, int] = (0, 0)
    double_bonds: tuple[int, int] = (0, 0)
    profile: str = "membrane"
    hydroxyl: int = 0
    joiner: str = " "
    labels: Mapping[str, str] = field(default_factory=dict)
    glycan: Glycan | None = None
    fragments: Any = ()

    def usual_adduct(self, polarity: str | None = None) -> Adduct:
        """The most usual adduct, in one polarity if given; else that polarity's plain ion."""
        if polarity is not None and polarity not in POLARITIES:
            raise LipidpropError(f"polarity must be 'positive' or 'negative', not {polarity!r}")
        adducts = map(parse_adduct, (*self.adducts, "[M+H]+", "[M-H]-"))
        return next(adduct for adduct in adducts if polarity in (None, adduct.polarity))

    @cached_property
    def has_base(self) -> bool:
        return "base" in self.links

    @cached_property
    def base_carbon_1(self) -> str:
        """What carbon 1 of the base holds: a free "hydroxyl", the "head" on its oxygen, or "no oxygen"."""
        if self.template.startswith("C(O)"):
            return "hydroxyl"
        return "head" if self.template.startswith("C(O") else "no oxygen"

    @cached_property
    def sn_slots(self) -> tuple[int, ...]:
        """The places whose chains may be ethers, and whose order a name with "_" leaves open."""
        on_glycerol = self.category.startswith("glycero")
        return tuple(slot for slot, link in enumerate(self.links) if on_glycerol and link == "acyl")


def _make(name: str, row: dict[str, Any]) -> LipidClass:
    row = {"head": name, "slots": list(range(len(row["links"])))} | row
    row.pop("variants", None)
    if "glycan" in row:
        row["glycan"] = Glycan.parse(row["glycan"])
        row["template"] = row["template"].replace("{glycan}", row["glycan"].smiles())
    values: dict[str, Any] = {key: tuple(v) if isinstance(v, list) else v for key, v in row.items()}
    return LipidClass(name=name, **values)


def _key(text: str) -> str:
    return re.sub(r"[\s_-]", "", text).lower()


CLASSES: dict[str, LipidClass] = {name: _make(name, row) for name, row in load("classes").items()}

# The classes and their variants, by the way a lipid's name begins.
HEADS: dict[str, LipidClass] = {row.head: row for row in CLASSES.values()} | {
    head: _make(name, row | {"head": head, "aliases": []} | variant)
    for name, row in load("classes").items()
    for head, variant in row.get("variants", {}).items()
}

_SPELLINGS = {_key(text): row for row in HEADS.values() for text in (row.head, *row.aliases)}


def sibling(row: LipidClass, chains: int) -> LipidClass | None:
    """The class with the same template and this many chains: LPC for PC and 1."""
    same = (other for other in HEADS.values() if other.template == row.template)
    return next((other for other in same if len(other.slots) == chains), None)


@lru_cache(maxsize=4096)
def find_head(text: str) -> LipidClass | None:
    """The class or variant that the start of a name spells, if any."""
    key = _key(text)
    if key in _SPELLINGS:
        return _SPELLINGS[key]
    parent = _SPELLINGS.get(key[4:]) if key.startswith("lyso") else None
    return sibling(parent, len(parent.slots) - 1) if parent and len(parent.slots) > 1 else None


def find_class(text: str) -> LipidClass:
    """The class for a name or alias in any letter case: TG for "tag", HexCer for "GlcCer"."""
    row = CLASSES.get(text.strip().upper()) or find_head(text)
    if row is None:
        raise unknown_class(text)
    return CLASSES[row.name]


def unknown_class(text: str) -> LipidpropError:
    close = difflib.get_close_matches(_key(text), _SPELLINGS, n=3, cutoff=0.65)
    heads = " or ".join(dict.fromkeys(_SPELLINGS[key].head for key in close))
    advice = f"did you mean {heads}?" if heads else "a lipid of another class can be given as SMILES"
    return LipidpropError(f"{text.strip()!r} is not a known lipid class; {advice}")
