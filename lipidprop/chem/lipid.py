"""A lipid and its chains."""

from dataclasses import dataclass, field
from functools import cached_property

from lipidprop.chem.classes import HEADS
from lipidprop.chem.formula import Formula

# Stable-isotope labels as (isotope, count) pairs, such as (("D", 7),).
Labels = tuple[tuple[str, int], ...]

LINK_PREFIXES = {"ether": "O-", "vinyl": "P-"}


@dataclass(frozen=True)
class Chain:
    """One chain as built, with every position settled. Carbons are numbered from the link."""

    carbons: int  # branches included
    double_bonds: int  # C=C bonds, without a vinyl ether's own
    oxygens: int  # beyond the link; 2 for a d base
    link: str  # "acyl", "ether", "vinyl", "base" or "amide"
    slot: int  # place in the class's template: 0 for sn-1, and for a base
    positions: tuple[int, ...] = ()
    trans: tuple[int, ...] = ()
    hydroxyls: tuple[int, ...] = ()
    labels: Labels = ()
    groups: tuple[tuple[int, str], ...] = ()  # other than hydroxyls, such as (15, "Me") or (9, "oxo")
    other_unsaturation: int = 0  # the rings and C=O bonds of those groups
    host: int | None = None  # for a fatty acid esterified to another chain, that chain's slot
    text: str = field(default="", compare=False)  # as the lipid's name writes it

    @cached_property
    def atoms(self) -> tuple[int, int, int]:
        """The C, H and O of the free fatty acid, alcohol or base."""
        hydrogens = 2 * (self.carbons - self.double_bonds - self.other_unsaturation)
        hydrogens += {"ether": 2, "base": 3}.get(self.link, 0)
        oxygens = self.oxygens + {"ether": 1, "vinyl": 1, "base": 0}.get(self.link, 2)
        return self.carbons, hydrogens, oxygens

    @cached_property
    def formula(self) -> Formula:
        """The free fatty acid, alcohol or base, labels included."""
        counts = dict(zip("CHO", self.atoms, strict=True), N=int(self.link == "base"))
        return Formula(counts) + label_change(self.labels)

    @cached_property
    def _hash(self) -> int:
        return hash((self.carbons, self.slot, len(self.link), self.positions, self.hydroxyls))

    def __hash__(self) -> int:  # chains are the keys of every cache on the way to a structure
        return self._hash


@dataclass(frozen=True)
class Lipid:
    """A lipid with one definite structure. `level` tells how much of it the name gave.

    "species" gave the sum of the chains, "molecular" each chain, "sn" also their places, and "full" also
    every double bond and group. The rest is the most likely choice.
    """

    name: str
    lipid_class: str  # "" for a SMILES of no known class
    level: str
    formula: str
    mass: float
    smiles: str
    chains: tuple[Chain, ...] = field(default=(), repr=False)
    head: str = field(default="", repr=False)  # the class or its variant, such as GlcCer
    head_labels: Labels = field(default=(), repr=False)
    species: str = field(default="", repr=False)  # the sum name, where it does not follow from the chains

    def __hash__(self) -> int:
        return hash(self.name)

    def __str__(self) -> str:
        return self.name

    @property
    def carbons(self) -> int:
        return sum([chain.carbons for chain in self.chains])

    @property
    def double_bonds(self) -> int:
        return sum([chain.double_bonds for chain in self.chains])

    @property
    def oxygens(self) -> int:
        return sum([chain.oxygens for chain in self.chains])

    @property
    def ethers(self) -> list[str]:
        """The links, "ether" or "vinyl", of the chains that have one of them."""
        return [chain.link for chain in self.chains if chain.link in LINK_PREFIXES]

    @property
    def chains_known(self) -> bool:
        """False when the chains were guessed from a sum."""
        return self.level != "species"

    @property
    def labels(self) -> Labels:
        """All stable-isotope labels, wherever they sit."""
        return merge_labels(self.head_labels, *(chain.labels for chain in self.chains))

    @property
    def labelled(self) -> bool:
        return bool(self.head_labels) or any(chain.labels for chain in self.chains)

    @cached_property
    def sum_name(self) -> str:
        """The name at species level, label kept: "PC 33:1[D7]" for PC 15:0/18:1[D7]."""
        if not self.chains:
            return self.species or self.name
        row = HEADS[self.head]
        # An ester on a chain counts as one more double bond and oxygen, unless it is part of the class.
        esters = sum(chain.slot >= len(row.links) for chain in self.chains)
        unsaturation = self.double_bonds + esters + sum(chain.other_unsaturation for chain in self.chains)
        links = [chain.link for chain in self.chains if chain.slot in row.sn_slots]
        ethers = [link for link in links if link in LINK_PREFIXES]
        prefix = LINK_PREFIXES[ethers[0]] if ethers else ""
        if len(ethers) > 1:
            prefix = "dO-" if len(ethers) == 2 else "tO-"
            unsaturation += ethers.count("vinyl")
        total = f"{prefix}{self.carbons}:{unsaturation}{oxygen_text(self.oxygens + esters)}"
        return f"{self.head}{row.joiner}{total}{label_text(self.labels)}"


def oxygen_text(count: int) -> str:
    return "" if not count else ";O" if count == 1 else f";O{count}"


def label_text(labels: Labels) -> str:
    return f"[{','.join(f'{isotope}{count}' for isotope, count in labels)}]" if labels else ""


def merge_labels(*sets: Labels) -> Labels:
    counts: dict[str, int] = {}
    for labels in sets:
        for isotope, count in labels:
            counts[isotope] = counts.get(isotope, 0) + count
    return tuple(sorted(counts.items()))


def labelled_element(isotope: str) -> str:
    return "H" if isotope == "D" else isotope.lstrip("0123456789")


def label_change(labels: Labels) -> Formula:
    """What the labels do to a formula."""
    return sum((Formula({isotope: n, labelled_element(isotope): -n}) for isotope, n in labels), Formula())
