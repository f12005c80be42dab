"""The ceramide forms that are searched, and the sphingoid base that a spectrum shows."""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from lipidprop.chem.classes import CLASSES
from lipidprop.chem.formula import Formula
from lipidprop.chem.ions.adducts import parse_adduct
from lipidprop.chem.ions.glycan_ions import base_fragments
from lipidprop.chem.lipid import Labels, label_change, label_text, oxygen_text
from lipidprop.workflows.gsl.peaks import Peaks

CARBONS = range(20, 51)  # from the acetyl standards to the longest chains outside the skin
DOUBLE_BONDS = range(6)
OXYGENS = range(2, 5)
# The labels of commercial standards, with the most double bonds searched. Three deuteriums and one more
# double bond weigh the same as a carbon-13, so a wider search would call isotope peaks labelled.
LABELS: dict[Labels, int] = {(("D", 3),): 1, (("D", 5),): 2, (("D", 7),): 2, (("D", 9),): 2}
LABELLED_CARBONS = range(30, 43)

BASE_CARBONS = range(14, 23)
BASE_KINDS = ((1, 2), (2, 2), (0, 2), (0, 3))  # double bonds and oxygens
LONE_BASE_ION = 0.05  # of the strongest matched ion: below it, one peak alone may be noise
USUAL_BASES = ("18:1;O2/", "20:1;O2/")  # unless it is of these, which leave noise only two places to hit
RARER = 0.9  # what each unusual feature costs: enough to settle ties, too little to overrule fragments


@dataclass(frozen=True)
class Ceramide:
    carbons: int
    double_bonds: int
    oxygens: int
    labels: Labels = ()

    def __str__(self) -> str:
        return f"{self.carbons}:{self.double_bonds}{oxygen_text(self.oxygens)}{label_text(self.labels)}"

    @cached_property
    def mass(self) -> float:
        hydrogens = 2 * (self.carbons - self.double_bonds) + 1
        formula = Formula({"C": self.carbons, "H": hydrogens, "N": 1, "O": self.oxygens + 1})
        return (formula + label_change(self.labels)).mass

    @cached_property
    def common(self) -> bool:
        """Within the range that the class table gives for ceramides, with at most one extra hydroxyl."""
        row = CLASSES["Cer"]
        in_range = row.carbons[0] <= self.carbons <= row.carbons[1]
        return in_range and self.double_bonds <= row.double_bonds[1] and self.oxygens <= 3

    @cached_property
    def plausibility(self) -> float:
        # Two deuteriums weigh almost the same as two hydrogens, and most standards have one double bond.
        usual_double_bonds = (1,) if self.labels else (1, 2)
        unusual = self.carbons % 2 + (self.oxygens > 2) + (self.double_bonds not in usual_double_bonds)
        return RARER ** (unusual + (not self.common) + bool(self.labels))


@cache
def searched_ceramides() -> frozenset[Ceramide]:
    natural = [Ceramide(*counts) for counts in product(CARBONS, DOUBLE_BONDS, OXYGENS)]
    labelled = [
        Ceramide(carbons, double_bonds, 2, labels)
        for labels, most in LABELS.items()
        for carbons, double_bonds in product(LABELLED_CARBONS, range(most + 1))
    ]
    return frozenset(natural + labelled)


class BaseIon(NamedTuple):
    label: str
    mz: float
    expected: float
    peak: int  # -1 if it was not seen


class Base(NamedTuple):
    chains: str  # base and fatty acid, such as "18:1;O2/16:0"
    ions: tuple[BaseIon, ...]
    strength: float


def find_bases(peaks: Peaks, ceramide: Ceramide, strongest: float) -> list[Base]:
    """The bases that fit into this ceramide and show in a positive spectrum, best first.

    Bases share ions (264 and 282 come from both 18:1;O2 and 18:0;O3), so the whole pattern decides, and a
    further base counts only if its main ion is its own.
    """
    options, main_ions = _base_options(ceramide)
    bases = []
    for option in np.flatnonzero(peaks.find(main_ions) >= 0):
        chains, labels, mz, expected = options[option]
        found = peaks.find(mz)
        seen = np.where(found >= 0, peaks.intensity[found], 0.0)
        if (
            chains.startswith(USUAL_BASES)
            or np.count_nonzero(seen) > 1
            or seen[0] >= LONE_BASE_ION * strongest
        ):
            ions = tuple(map(BaseIon, labels, mz.tolist(), expected.tolist(), found.tolist()))
            bases.append(Base(chains, ions, float(np.sqrt(seen * expected).sum() / np.sqrt(expected.sum()))))
    distinct: list[Base] = []
    for base in sorted(bases, key=lambda base: -base.strength):
        if all(base.ions[0].peak != ion.peak for better in distinct for ion in better.ions):
            distinct.append(base)
    return distinct


_BaseOption = tuple[str, tuple[str, ...], np.ndarray, np.ndarray]


@lru_cache(maxsize=4096)
def _base_options(ceramide: Ceramide) -> tuple[list[_BaseOption], np.ndarray]:
    options: list[_BaseOption] = []
    indices = {(ceramide.labels, ()), ((), ceramide.labels)}
    for carbons, (double_bonds, oxygens), (on_base, on_acid) in product(BASE_CARBONS, BASE_KINDS, indices):
        acid = Ceramide(
            ceramide.carbons - carbons,
            ceramide.double_bonds - double_bonds,
            ceramide.oxygens - oxygens,
            on_acid,
        )
        if acid.carbons >= 2 + 3 * acid.double_bonds and acid.double_bonds >= 0 and 0 <= acid.oxygens <= 1:
            base = Ceramide(carbons, double_bonds, oxygens, on_base)
            options.append((f"{base}/{acid}", *_base_ions(base)))
    return options, np.array([mz[0] for _, _, mz, _ in options])


@cache
def _base_ions(base: Ceramide) -> tuple[tuple[str, ...], np.ndarray, np.ndarray]:
    hydrogens = 2 * (base.carbons - base.double_bonds) + 3
    free = Formula({"C": base.carbons, "H": hydrogens, "N": 1, "O": base.oxygens}) + label_change(base.labels)
    labels, losses, expected = zip(*base_fragments(base.double_bonds, base.oxygens), strict=True)
    masses = np.array([(free - loss).mass for loss in losses])
    return labels, parse_adduct("[M+H]+").mz(masses), np.array(expected)
