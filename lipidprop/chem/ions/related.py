"""The further adducts, dimers and in-source fragments of a lipid, from data/related_ions.toml."""

from dataclasses import dataclass
from functools import cache

from lipidprop.chem.classes import CLASSES
from lipidprop.chem.data_files import load
from lipidprop.chem.formula import Formula
from lipidprop.chem.ions.adducts import Adduct, parse_adduct


@dataclass(frozen=True)
class RelatedIon:
    relation: str  # "adduct", "dimer" or "fragment"
    name: str
    ion: Adduct
    follows_mass: bool = True  # False for a piece that is the same in every lipid of the class.
    change: float = 0.0  # Added to the lipid's neutral mass, or in its place.

    def mz(self, mass: float) -> float:
        return float(self.ion.mz(mass * self.follows_mass + self.change))


@cache
def related_ions(lipid_class: str, polarity: str) -> tuple[RelatedIon, ...]:
    """
    >>> [round(ion.mz(650.6), 3) for ion in related_ions("CE", "positive") if ion.relation == "fragment"]
    [369.352]
    """
    data, known = load("related_ions"), CLASSES.get(lipid_class)
    adducts = dict.fromkeys(
        map(parse_adduct, [*(known.adducts if known else ()), *data["adducts"][polarity]])
    )
    ions = [RelatedIon("adduct", ion.name, ion) for ion in adducts]
    ions += [RelatedIon("dimer", ion.name, ion) for ion in map(parse_adduct, data["dimers"][polarity])]
    for row in data["fragments"]:
        if lipid_class in row["classes"]:
            loses = "loses" in row
            ions += [
                RelatedIon("fragment", row["name"], parse_adduct(row["ion"]), loses, -mass if loses else mass)
                for mass in _masses(row["loses" if loses else "keeps"])
            ]
    return tuple(ion for ion in ions if ion.ion.polarity == polarity)


def _masses(piece: str) -> list[float]:
    if piece != "acyl":
        return [Formula.parse(piece).mass]
    counts = (map(int, chain.split(":")) for chain in load("related_ions")["acyls"]["common"])
    return [Formula({"C": carbons, "H": 2 * (carbons - bonds), "O": 2}).mass for carbons, bonds in counts]
