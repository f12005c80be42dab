"""RDKit and Mordred descriptors of a SMILES."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd
from rdkit import Chem
from rdkit.Chem import Descriptors

from lipidprop.errors import LipidpropError
from lipidprop.features.descriptor_set import DescriptorSet
from lipidprop.resources import shipped_folder

# Calculating a block takes as long as predicting fifty lipids. scripts/tabulate_blocks.py writes this table.
BLOCKS_FILE = "blocks.csv.gz"


def rdkit_pool() -> dict[str, Callable[[Any], float]]:
    return dict(Descriptors.descList)


@cache
def mordred_pool() -> dict[str, Any]:
    """Every 2D descriptor of Mordred, by name."""
    calculator = import_module("mordred").Calculator(import_module("mordred.descriptors"), ignore_3D=True)
    return {str(descriptor): descriptor for descriptor in calculator.descriptors}


def look_up(names: tuple[str, ...], pool: dict[str, Any], library: str) -> list[Any]:
    if unknown := [name for name in names if name not in pool]:
        raise LipidpropError(f"{library} has no descriptor named {', '.join(unknown)}.")
    return [pool[name] for name in names]


@cache
def _calculators(descriptors: DescriptorSet) -> tuple[list[Callable[[Any], float]], Any]:
    functions = look_up(descriptors.rdkit, rdkit_pool(), "RDKit")
    if not descriptors.mordred:
        return functions, lambda molecule: ()
    return functions, import_module("mordred").Calculator(
        look_up(descriptors.mordred, mordred_pool(), "Mordred")
    )


def _attempt(function: Callable[[Any], float], molecule: Any) -> float:
    try:
        return function(molecule)
    except (ValueError, RuntimeError):  # RDKit has no parameters for some elements.
        return np.nan


@cache
def tabulated(descriptors: DescriptorSet) -> dict[str, np.ndarray]:
    """The shipped values of common building blocks, by SMILES. Empty for a set with other descriptors."""
    table = pd.read_csv(shipped_folder("descriptors") / BLOCKS_FILE, index_col="smiles")
    wanted = list(replace(descriptors, conformer=()).names)
    return (
        dict(zip(table.index, table[wanted].to_numpy(float), strict=True))
        if set(wanted) <= set(table)
        else {}
    )


def describe(smiles: str, descriptors: DescriptorSet) -> np.ndarray:
    """The set's RDKit values, then its Mordred values; NaN where one is undefined."""
    known = tabulated(descriptors).get(smiles)
    return calculate(smiles, descriptors) if known is None else known


@lru_cache(maxsize=50_000)
def calculate(smiles: str, descriptors: DescriptorSet) -> np.ndarray:
    molecule = Chem.MolFromSmiles(smiles)
    # Labels are a lipid feature. Here they would only disturb the mass-weighted descriptors.
    for atom in molecule.GetAtoms():
        atom.SetIsotope(0)
    molecule = Chem.RemoveHs(molecule)
    functions, mordred = _calculators(descriptors)
    values = [_attempt(function, molecule) for function in functions] + list(mordred(molecule))
    return np.array(
        [value if isinstance(value, int | float | np.number) else np.nan for value in values], float
    )
