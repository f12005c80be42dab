"""What a lipid's head group shows to the eluent."""

from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np
from rdkit import Chem

from lipidprop.chem.classes import HEADS
from lipidprop.chem.formula import Formula
from lipidprop.chem.lipid import Lipid, labelled_element
from lipidprop.features.chain_table import ChainTable

_LINKING_ATOMS = {"acyl": 2, "amide": 2, "ester": 2, "ether": 1, "vinyl": 1, "base": 0}
_ACID = Chem.MolFromSmarts("[$([C,P,S](=O)[OH,O-])]")
_BASE = Chem.MolFromSmarts("[$([NX4+]),$([NX3;!$(N[C,S]=O);!$(Na)])]")


def net_charges(lipids: Sequence[Lipid]) -> np.ndarray:
    """-1, 0 or 1, in an eluent of ammonium formate or acetate."""
    return np.array(
        [_charge_of(_with_stubs(lipid.head) if lipid.chains else lipid.smiles) for lipid in lipids]
    )


def polar_groups(lipids: Sequence[Lipid]) -> np.ndarray:
    """About -1.5 for TG and CE, -0.5 for DG, 0 for Cer and 1 for phospholipids: the root of the free O and N."""
    atoms = np.array([_polar_atoms(lipid.formula) for lipid in lipids])
    linking = ChainTable(lipids).of(lambda chain: _LINKING_ATOMS[chain.link]).sum(axis=1)
    return np.sqrt(np.maximum(atoms - linking, 0)) - 1.5


@lru_cache(maxsize=50_000)
def _polar_atoms(formula: str) -> int:
    counts = Formula.parse(formula).counts
    return sum(count for isotope, count in counts.items() if labelled_element(isotope) in ("O", "N"))


@cache
def _with_stubs(head: str) -> str:
    row = HEADS[head]
    return row.template.format(*("C" if link in ("base", "ether") else "C(=O)C" for link in row.links))


@lru_cache(maxsize=4096)
def _charge_of(smiles: str) -> int:
    molecule = Chem.MolFromSmiles(smiles)
    charge = len(molecule.GetSubstructMatches(_BASE)) - len(molecule.GetSubstructMatches(_ACID))
    return max(-1, min(1, charge))
