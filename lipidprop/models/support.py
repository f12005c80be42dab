"""A model's applicability domain: what its training data covered."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from operator import attrgetter

import numpy as np

from lipidprop.chem.ions.adducts import Adduct
from lipidprop.chem.lipid import Lipid
from lipidprop.features.chain_table import ChainTable

# How far beyond a class's training range a lipid may lie before it counts as far outside.
_SPARE_CARBONS, _SPARE_DOUBLE_BONDS, _SPARE_OXYGENS = 6, 3, 1


@dataclass(frozen=True)
class ClassSupport:
    rt_lipids: int
    rt_methods: int
    ccs_ions: dict[str, int]  # Distinct lipids measured, by adduct.
    carbons: tuple[float, float, float]  # Lowest, median and highest.
    double_bonds: tuple[float, float, float]
    most_oxygens: int


@dataclass(frozen=True)
class Support:
    classes: dict[str, ClassSupport]
    longest_chain: int
    # For each detail of details.LEARNABLE, and "rt" or "ccs": the isomers that one table measured beside another.
    isomers: dict[str, dict[str, int]] = field(default_factory=dict)

    def structures_out_of_domain(self, lipids: Sequence[Lipid]) -> np.ndarray:
        """`structure_out_of_domain` of each. Lipids that are alike in all that it reads are judged once."""
        chains = ChainTable(lipids)
        counts = [chains.of(attrgetter(name)) for name in ("carbons", "double_bonds", "oxygens")]
        too_long = counts[0].max(axis=1) * (counts[0].max(axis=1) > self.longest_chain)
        numbers = np.column_stack([*(count.sum(axis=1) for count in counts), too_long]).T.tolist()
        kinds = list(
            zip(
                [lipid.lipid_class for lipid in lipids],
                [lipid.level for lipid in lipids],
                *numbers,
                strict=True,
            )
        )
        examples = dict(zip(kinds, lipids, strict=True))
        reasons = {kind: self.structure_out_of_domain(lipid) for kind, lipid in examples.items()}
        return np.array([reasons[kind] for kind in kinds], object)

    def structure_out_of_domain(self, lipid: Lipid) -> str:
        """Why no prediction for this lipid is in the domain, or "" if they are."""
        if not lipid.lipid_class:
            return "the structure is of no known lipid class, so the prediction is a rough guess"
        seen = self.classes.get(lipid.lipid_class)
        if seen is None:
            return f"the model was trained on no {lipid.lipid_class}"
        if not lipid.chains:
            return ""
        for quantity, value, (low, _, high), spare in (
            ("carbons", lipid.carbons, seen.carbons, _SPARE_CARBONS),
            ("double bonds", lipid.double_bonds, seen.double_bonds, _SPARE_DOUBLE_BONDS),
            ("oxygens", lipid.oxygens, (0, 0, seen.most_oxygens), _SPARE_OXYGENS),
        ):
            if not low - spare <= value <= high + spare:
                return (
                    f"{value} {quantity} is far outside the {low:g} to {high:g} "
                    f"that the model saw in {lipid.lipid_class}"
                )
        longest = max(chain.carbons for chain in lipid.chains)
        if lipid.chains_known and longest > self.longest_chain:
            return (
                f"a chain of {longest} carbons is beyond the {self.longest_chain} that the model knows well"
            )
        return ""

    def rt_out_of_domain(self, lipid: Lipid) -> str:
        seen = self.classes.get(lipid.lipid_class)
        if seen is None or seen.rt_lipids:
            return ""
        return f"the model was trained on no retention time of {lipid.lipid_class}"

    def ccs_out_of_domain(self, lipid: Lipid, ion: Adduct) -> str:
        seen = self.classes.get(lipid.lipid_class)
        if seen is None or ion.name in seen.ccs_ions:
            return ""
        what = f"{lipid.lipid_class} as {ion.name}" if seen.ccs_ions else lipid.lipid_class
        return f"CCS is a rough guess, as the model was trained on no CCS of {what}"
