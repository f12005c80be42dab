"""Lipids and ions to the rows of numbers that a model reads."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy import sparse

from lipidprop.chem.classes import CLASSES
from lipidprop.chem.ions.adducts import Adduct
from lipidprop.chem.lipid import Lipid
from lipidprop.chem.structure.build import building_blocks
from lipidprop.features.chains import LIPID_FEATURES, TRAINED_FEATURES, deuterium, lipid_features
from lipidprop.features.conformer import describe_conformer
from lipidprop.features.descriptor_set import DescriptorSet
from lipidprop.features.descriptors import describe
from lipidprop.features.isomers import ISOMER_FEATURES, isomer_features, with_usual_bonds

_TYPICAL_MASS = 750.0


@dataclass(frozen=True)
class Featuriser:
    """The columns of a model's input. It is stored with the model, so a user never restates it."""

    descriptors: DescriptorSet
    classes: tuple[str, ...]
    categories: tuple[str, ...]
    adducts: tuple[str, ...]
    lipid_features: tuple[str, ...] = TRAINED_FEATURES
    # With these, all other columns describe the lipid's usual isomer.
    isomer_features: tuple[str, ...] = ISOMER_FEATURES

    @property
    def measured_width(self) -> int:
        """How many leading columns are quantities. The rest are 0 or 1 for a category, then for a class."""
        return len(self.descriptors.names) + len(self.lipid_features) + len(self.isomer_features)

    @property
    def isomer_columns(self) -> slice:
        return slice(self.measured_width - len(self.isomer_features), self.measured_width)

    def of_lipids(self, lipids: Sequence[Lipid]) -> np.ndarray:
        usual = with_usual_bonds(lipids) if self.isomer_features else lipids
        return np.hstack(
            [
                descriptor_matrix(usual, self.descriptors),
                lipid_features(usual)[:, list(map(LIPID_FEATURES.index, self.lipid_features))],
                isomer_features(lipids)[:, list(map(ISOMER_FEATURES.index, self.isomer_features))],
                _one_hot([category_of(lipid) for lipid in lipids], self.categories),
                _one_hot([lipid.lipid_class for lipid in lipids], self.classes),
            ]
        )

    def of_ions(self, lipids: Sequence[Lipid], ions: Sequence[Adduct]) -> np.ndarray:
        """The ion's log mass comes first. Its charge and mass change stand in for an adduct never seen."""
        charge = np.array([ion.charge for ion in ions], float)
        mass = np.array([lipid.mass * ion.molecules for lipid, ion in zip(lipids, ions, strict=True)])
        changes = {name: ion.change.mass for name, ion in {ion.name: ion for ion in ions}.items()}
        change = np.array([changes[ion.name] for ion in ions])
        # Deuterium adds mass and no size.
        size = np.log(np.maximum(mass + change - deuterium(lipids), 1.0) / _TYPICAL_MASS)
        described = np.column_stack([size, charge < 0, np.abs(charge) - 1, np.clip(change / 50, -3, 3)])
        return np.hstack([described, _one_hot([ion.name for ion in ions], self.adducts)])

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_dict(cls, entry: dict[str, Any]) -> "Featuriser":
        lists: dict[str, Any] = {
            name: tuple(values)
            for name, values in ({"isomer_features": ()} | entry).items()  # Format 1 has none.
            if name != "descriptors"
        }
        return cls(DescriptorSet.from_dict(entry["descriptors"]), **lists)


def category_of(lipid: Lipid) -> str:
    return CLASSES[lipid.lipid_class].category if lipid.lipid_class else ""


def descriptor_matrix(lipids: Sequence[Lipid], descriptors: DescriptorSet) -> np.ndarray:
    """One row for each lipid, in the order of `descriptors.names`."""
    if not lipids:
        return np.zeros((0, len(descriptors.names)))
    blocks: dict[str, int] = {}
    rows, columns, counts = [], [], []
    for row, lipid in enumerate(lipids):
        for smiles, times in building_blocks(lipid) if descriptors.additive else ((lipid.smiles, 1),):
            rows.append(row)
            columns.append(blocks.setdefault(smiles, len(blocks)))
            counts.append(times)
    flat = sparse.csr_array((counts, (rows, columns))) @ np.array(
        [describe(smiles, descriptors) for smiles in blocks]
    )
    if not descriptors.conformer:
        return flat
    return np.hstack([flat, [describe_conformer(lipid.smiles, descriptors.conformer) for lipid in lipids]])


def _one_hot(values: Sequence[str], known: tuple[str, ...]) -> np.ndarray:
    index = {name: column for column, name in enumerate(known)}
    return np.array([index.get(value, -1) for value in values], int)[:, None] == np.arange(len(known))
