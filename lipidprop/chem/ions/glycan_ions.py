"""The fragments of a glycosphingolipid, derived from its sugar tree.

Names follow Domon and Costello. B and C keep the non-reducing end and count residues from it; Y and Z keep
the ceramide and count from that. Branches are α, β ... from the heaviest, and a branch's own take primes.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations, product

from lipidprop.chem.formula import Formula
from lipidprop.chem.glycans import Glycan

WATER = Formula.parse("H2O")
FORMALDEHYDE = Formula.parse("CH2O")
SIALIC_ACIDS = frozenset({"NeuAc", "NeuGc"})
ACIDS = SIALIC_ACIDS | {"Sulfate"}

Residues = tuple[str, ...]  # their kinds, sorted


@dataclass(frozen=True)
class Fragment:
    """A neutral piece, which becomes an ion by gaining or losing a proton."""

    label: str  # such as "B1α", "Z0-H2O" or "B2/Y2α"
    series: str  # "B", "C", "Y", "Z", or "M" for the whole molecule
    formula: Formula  # of a ceramide-bearing piece: what it adds to the free ceramide
    residues: Residues
    cleavages: int = 1
    loss: str = ""  # a small molecule lost as well

    @property
    def bears_ceramide(self) -> bool:
        return self.series in ("Y", "Z", "M")

    @property
    def acids(self) -> int:
        return sum(kind in ACIDS for kind in self.residues)

    def losing(self, molecule: str) -> "Fragment":
        formula = self.formula - Formula.parse(molecule)
        return replace(self, label=f"{self.label}-{molecule}", formula=formula, loss=molecule)


@dataclass(frozen=True)
class _Bond:
    """The bond that holds `part` to the rest of the molecule."""

    part: Glycan
    path: tuple[int, ...]  # the branches taken from the root
    branch: str

    def name(self, series: str) -> str:
        number = _height(self.part) if series in "BC" else len(self.path)
        return f"{series}{number}{self.branch}"

    def leaving(self, series: str) -> str:
        """How a label says that `part` has left. A sulfate is no residue, and has no number."""
        if self.part.kind == "Sulfate":
            return "-SO3" if series == "Y" else "-H2SO4"
        return f"/{self.name(series)}"

    def holds(self, other: "_Bond") -> bool:
        return other.path[: len(self.path)] == self.path


@cache
def fragments(glycan: Glycan) -> tuple[Fragment, ...]:
    """Every piece from one or two glycosidic cleavages, and their losses of water.

    Pieces of one formula appear once, under the simplest name.
    """
    bonds = list(_bonds(glycan, (), ""))
    whole = Fragment("M", "M", glycan.formula, residues(glycan), cleavages=0)
    single = [piece for bond in bonds for piece in _single(whole, bond)]
    double = [piece for pair in combinations(bonds, 2) for piece in _double(whole, *pair)]
    dried = [p.losing("H2O") for p in [whole, *single] if p.series in "BZM" and not p.loss]
    ceramide = next(piece for piece in single if piece.label == "Z0")
    decarboxylated = [
        piece.losing("CO2")
        for piece in [whole, *single]
        if piece.series in "BM" and SIALIC_ACIDS.intersection(piece.residues)
    ]
    simplest: dict[tuple[bool, Formula], Fragment] = {}
    for piece in [whole, *single, *dried, ceramide.losing("CH2O"), *double, *decarboxylated]:
        simplest.setdefault((piece.bears_ceramide, piece.formula), piece)
    return tuple(simplest.values())


def residues(glycan: Glycan) -> Residues:
    return tuple(sorted(node.kind for node in glycan.walk()))


def can_form(glycan: Glycan, fragment: Fragment) -> bool:
    """Whether any number of cleavages could cut a piece of this composition from the tree."""
    if fragment.bears_ceramide:
        return not fragment.residues or fragment.residues in _rooted_parts(glycan)
    return any(fragment.residues in _rooted_parts(node) for node in glycan.walk())


@cache
def _rooted_parts(glycan: Glycan) -> frozenset[Residues]:
    choices = [[(), *_rooted_parts(child)] for child in glycan.children]
    return frozenset(tuple(sorted(sum(parts, (glycan.kind,)))) for parts in product(*choices))


def _height(glycan: Glycan) -> int:
    return (glycan.kind != "Sulfate") + max(map(_height, glycan.children), default=0)


def _bonds(glycan: Glycan, path: tuple[int, ...], branch: str) -> Iterator[_Bond]:
    yield _Bond(glycan, path, branch)
    children = sorted(glycan.children, key=lambda child: (child.kind == "Sulfate", -child.formula.mass))
    forks = sum(child.kind != "Sulfate" for child in children) > 1
    for i, child in enumerate(children):
        mark = "" if not forks else "'" * (i + 1) if branch else chr(ord("α") + i)
        yield from _bonds(child, (*path, i), branch + mark)


def _without(piece: Fragment, bond: _Bond, series: str) -> Fragment:
    left = list(piece.residues)
    for kind in residues(bond.part):
        left.remove(kind)
    formula = piece.formula - bond.part.formula - WATER * (series == "Z")
    label = (piece.label + bond.leaving(series)).removeprefix("M/")
    kept = series if piece.series == "M" or (piece.bears_ceramide and series == "Z") else piece.series
    return Fragment(label, kept, formula, tuple(left), piece.cleavages + 1)


def _released(bond: _Bond) -> list[Fragment]:
    formula, kinds = bond.part.formula, residues(bond.part)
    if bond.part.kind == "Sulfate":
        return [Fragment("HSO4", "C", formula + WATER, kinds)]
    return [
        Fragment(bond.name("B"), "B", formula, kinds),
        Fragment(bond.name("C"), "C", formula + WATER, kinds),
    ]


def _single(whole: Fragment, bond: _Bond) -> list[Fragment]:
    return [*_released(bond), _without(whole, bond, "Y"), _without(whole, bond, "Z")]


def _double(whole: Fragment, first: _Bond, second: _Bond) -> list[Fragment]:
    """Bonds come root first, so only the first can hold the second."""
    starts = _released(first) if first.holds(second) else [_without(whole, first, s) for s in "YZ"]
    return [_without(start, second, series) for start in starts for series in "YZ"]


def base_fragments(double_bonds: int, oxygens: int) -> tuple[tuple[str, Formula, float], ...]:
    """What a protonated sphingoid base loses: (label, loss, typical relative intensity), main ion first."""
    if oxygens > 2:
        return (
            ("base-2H2O", WATER * 2, 1.0),
            ("base-H2O", WATER, 0.6),
            ("base-3H2O", WATER * 3, 0.4),
            ("base", Formula(), 0.2),
        )
    if double_bonds:  # the allylic hydroxyl leaves at once
        return (
            ("base-2H2O", WATER * 2, 1.0),
            ("base-H2O", WATER, 0.15),
            ("base-H2O-CH2O", WATER + FORMALDEHYDE, 0.1),
        )
    return (
        ("base-H2O", WATER, 1.0),
        ("base-2H2O", WATER * 2, 0.8),
        ("base-H2O-CH2O", WATER + FORMALDEHYDE, 0.1),
        ("base", Formula(), 0.1),
    )
