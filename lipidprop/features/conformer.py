"""3D descriptors of one MMFF94 conformer, after Wang et al.'s LASSO model of CCS."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from rdkit import Chem
from rdkit.Chem import AllChem, Descriptors3D

from lipidprop.features.descriptors import look_up

DEBYE_PER_ELECTRON_ANGSTROM = 4.803


def _dipole_moment(molecule: Any) -> float:
    properties = AllChem.MMFFGetMoleculeProperties(molecule)
    charges = np.array([properties.GetMMFFPartialCharge(i) for i in range(molecule.GetNumAtoms())])
    positions = molecule.GetConformer().GetPositions()
    return float(np.linalg.norm(charges @ (positions - positions.mean(axis=0))) * DEBYE_PER_ELECTRON_ANGSTROM)


def _energy(molecule: Any) -> float:
    return AllChem.MMFFGetMoleculeForceField(
        molecule, AllChem.MMFFGetMoleculeProperties(molecule)
    ).CalcEnergy()


POOL: dict[str, Callable[[Any], float]] = {
    "DipoleMoment": _dipole_moment,
    "MMFF94Energy": _energy,
    **dict(Descriptors3D.descList),
}


@lru_cache(maxsize=50_000)
def describe_conformer(smiles: str, names: tuple[str, ...]) -> np.ndarray:
    """The named values for a seeded conformer; NaN if none can be built."""
    functions = look_up(names, POOL, "The conformer set")
    molecule = Chem.AddHs(Chem.MolFromSmiles(smiles))
    settings = AllChem.ETKDGv3()
    settings.randomSeed = 1
    settings.useRandomCoords = True  # Long chains often fail to embed from the distance matrix.
    if not AllChem.MMFFHasAllMoleculeParams(molecule) or AllChem.EmbedMolecule(molecule, settings) < 0:
        return np.full(len(names), np.nan)
    AllChem.MMFFOptimizeMolecule(molecule, maxIters=200)
    return np.array([function(molecule) for function in functions])
