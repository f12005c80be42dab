"""The product ions of a lipid, from the `fragments` of its class in data/classes.toml."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache

from lipidprop.chem.classes import HEADS, POLARITIES, LipidClass
from lipidprop.chem.data_files import load
from lipidprop.chem.formula import ELECTRON_MASS, Formula
from lipidprop.chem.ions.adducts import Adduct, parse_adduct
from lipidprop.chem.lipid import Chain, Lipid, label_change, label_text, labelled_element
from lipidprop.chem.names.reader import resolve_adduct
from lipidprop.errors import LipidpropError

ANIONS = {"formate": "[M+HCOO]-", "acetate": "[M+CH3COO]-"}
PRECURSOR = "precursor"

_PIECES = load("fragments")["pieces"]
_CHAIN_LINKS = {
    "acyl": ("acyl",),
    "amide": ("amide",),
    "base": ("base",),
    "ether": ("ether", "vinyl"),
    "vinyl": ("vinyl",),
}
# The charge of an ion with any other element in its adduct stays on that metal, so it breaks in its own way.
_NONMETALS = {"C", "H", "N", "O", "F", "Cl", "Br"}
_PLACED_LABEL = re.compile(r"\[(?:D|13C|15N)\d+\]")
# Low enough for a precursor that is its own product to pass the cell whole.
_SURVIVING_ENERGY = 10.0
_TERM = re.compile(r"(?:^|([+-]) )(\d*)(\S+)")


@dataclass(frozen=True)
class Product:
    name: str  # such as "FA 16:0 - H"
    formula: Formula  # of the ion
    charge: int
    names_a_chain: bool = False

    @property
    def mz(self) -> float:
        return (self.formula.mass - self.charge * ELECTRON_MASS) / abs(self.charge)


@dataclass(frozen=True)
class Fragmentation:
    """How one ion of one lipid breaks."""

    precursor: Product
    monitored: tuple[Product, ...]  # one for each transition
    formed: tuple[Product, ...]  # those, and the others on record, which can disturb another lipid
    note: str


def mrm_ion(lipid: Lipid, polarity: str | None = None, anion: str = "formate") -> Adduct:
    """The ion to monitor. Without a polarity, that of the first fragments in the class's row."""
    if not polarity and lipid.lipid_class:
        first = next(iter(HEADS[lipid.head or lipid.lipid_class].fragments), None)
        polarity = first if first in (None, *POLARITIES) else parse_adduct(first).polarity
    ion = resolve_adduct(lipid, polarity=polarity)
    return parse_adduct(ANIONS[anion]) if ion.name in ANIONS.values() else ion


@lru_cache(maxsize=65_536)
def fragmentation(lipid: Lipid, ion: Adduct) -> Fragmentation:
    """Raises LipidpropError if a label's place, which the name leaves open, decides every product's mass.

    >>> from lipidprop.chem.names.reader import parse
    >>> [round(p.mz, 2) for p in fragmentation(parse("PE 16:0_18:1"), parse_adduct("[M-H]-")).monitored]
    [255.23, 281.25]
    """
    precursor = Product(PRECURSOR, Formula.parse(lipid.formula) * ion.molecules + ion.change, ion.charge)
    monitored: dict[Formula, Product] = {}
    formed: dict[Formula, Product] = {}
    unplaced = False
    for rule in _rules(lipid, ion):
        taken = False
        for expression in _alternatives(rule):
            try:
                products = [p for p in _products(expression, lipid, precursor) if _can_form(p, precursor)]
            except _UnplacedLabel:
                unplaced = unplaced or not taken
                continue
            for product in products:
                formed.setdefault(product.formula, product)
                if not taken:
                    monitored.setdefault(product.formula, product)
            taken = taken or bool(products)

    notes = []
    if unplaced:
        doubt = (
            f"the name does not say where on the head group the label {label_text(lipid.head_labels)} sits"
        )
        if not monitored:
            raise LipidpropError(f"{doubt}, so the product's mass is not known")
        notes.append(f"{doubt}, so head-group transitions are left out")
    if not monitored:
        monitored = formed = {precursor.formula: precursor}
        notes.append(
            f"no product ion is on record for this lipid as {ion.name}, "
            "so the precursor is its own product, which is not selective"
        )
    elif not lipid.chains_known and not any(product.names_a_chain for product in monitored.values()):
        notes.append("a sum composition gets no chain-specific transition: name the chains to get them")
    if not lipid.chains_known and any(chain.labels for chain in lipid.chains) and not _is_off_its_site(lipid):
        notes.append("the label was taken to be on a chain")
    return Fragmentation(precursor, tuple(monitored.values()), tuple(formed.values()), "; ".join(notes))


def starting_energy(lipid: Lipid, ion: Adduct, product: Product | None) -> float:
    """A collision energy in volts to optimise from. It holds for one make of instrument at best."""
    if product and product.name == PRECURSOR:
        return _SURVIVING_ENERGY
    energies = load("fragments")["collision_energy"][ion.polarity]
    own = energies.get(lipid.lipid_class, energies["other"])
    if isinstance(own, dict):
        own = own[product.name if product and product.name in own else "usual"]
    return float(own)


def label_doubt(lipid: Lipid, name: str) -> str:
    """A caution, if `name` leaves a label's place open and the class's standards carry it in different places."""
    if not lipid.labelled or not lipid.lipid_class or _PLACED_LABEL.search(name):
        return ""
    if _is_off_its_site(lipid):
        return "the label's place changes the product: check the certificate"
    site, is_on_a_chain = _usual_site(lipid), any(chain.labels for chain in lipid.chains)
    return (
        f"the label was taken to be on the {site}, and not on a chain" if site and not is_on_a_chain else ""
    )


def _usual_site(lipid: Lipid) -> str | None:
    if not lipid.lipid_class:
        return None
    return HEADS[lipid.head or lipid.lipid_class].labels.get(label_text(lipid.labels)[1:-1])


def _is_off_its_site(lipid: Lipid) -> bool:
    """Whether the label is on an acyl chain, though the class has a site for it. The name's reading notes that."""
    return bool(_usual_site(lipid)) and any(chain.labels and chain.link != "base" for chain in lipid.chains)


class _UnplacedLabel(Exception):
    """A head-group label may or may not be in the piece."""


def _rules(lipid: Lipid, ion: Adduct) -> list[str]:
    if not lipid.lipid_class:
        return []
    fragments = dict(HEADS[lipid.head or lipid.lipid_class].fragments)
    if ion.name in fragments:
        return fragments[ion.name]
    return fragments.get(ion.polarity, []) if set(ion.change) <= _NONMETALS else []


@cache
def _alternatives(rule: str) -> tuple[str, ...]:
    shared = load("fragments")["products"]
    return tuple(text for part in rule.split(" | ") for text in shared.get(part, part).split(" | "))


def _products(expression: str, lipid: Lipid, precursor: Product) -> Iterator[Product]:
    """The expression's ion, once for each chain that it can stand for."""
    if expression == PRECURSOR:
        yield precursor
        return
    row = HEADS[lipid.head or lipid.lipid_class]
    charge = 1 if precursor.charge > 0 else -1
    terms = [(word, int(sign + (count or "1"))) for sign, count, word in _TERM.findall(expression)]
    chain_word, times = next((term for term in terms if term[0] in _CHAIN_LINKS), ("", 0))
    chains = [chain for chain in _stated_chains(lipid) if chain.link in _CHAIN_LINKS.get(chain_word, ())]
    if chain_word and not chains:
        return
    rest = sum((_piece(word, lipid, row) * n for word, n in terms if word != chain_word), Formula())
    if not chain_word:
        yield Product(expression, rest, charge)
    for chain in chains:
        prefix = {"acyl": "FA ", "amide": "FA ", "base": "SPB "}.get(chain.link, "")
        name = re.sub(rf"\b{chain_word}\b", prefix + chain.text.partition("(FA")[0], expression)
        yield Product(name, rest + chain.formula * times, charge, names_a_chain=True)


def _stated_chains(lipid: Lipid) -> list[Chain]:
    """The chains that the name gives: all, none for a sum, or the 18:1 of TG 18:1_34:1."""
    if lipid.chains_known:
        return list(lipid.chains)
    parts = re.split(r"[_/]", lipid.name.rpartition(" ")[2])
    return [chain for chain in lipid.chains if len(parts) > 1 and chain.text in parts]


def _piece(word: str, lipid: Lipid, row: LipidClass) -> Formula:
    if word == "M":
        return Formula.parse(lipid.formula)
    piece = _PIECES.get(word, {"formula": word})
    formula = row.glycan.formula if word == "glycan" and row.glycan else _formula(piece["formula"])
    labels = lipid.head_labels
    if not labels:
        return formula
    site = row.labels.get(label_text(labels)[1:-1])
    if site in (None, "base"):
        # Deuterium is taken to sit on carbon, so that water and protons carry none.
        elements = {"C" if isotope == "D" else labelled_element(isotope) for isotope, _ in labels}
        if elements & set(formula):
            raise _UnplacedLabel
        return formula
    taken, of = piece.get("holds", {}).get(site, (0, 1))
    return formula + label_change(tuple((isotope, count * taken // of) for isotope, count in labels))


_formula = cache(Formula.parse)


def _can_form(product: Product, precursor: Product) -> bool:
    """Whether the precursor has the product's atoms, and some left to lose."""
    lost = precursor.formula - product.formula
    has_atoms = all(count > 0 for count in (*product.formula.values(), *lost.values()))
    return product is precursor or (has_atoms and bool(lost))
