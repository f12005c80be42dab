"""Lipids and ions as the coordinates and groups that calibration's terms read."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import lru_cache

import numpy as np
import pandas as pd

from lipidprop.calibration.gp.kernel import Points
from lipidprop.chem.classes import CLASSES
from lipidprop.chem.ions.adducts import Adduct
from lipidprop.chem.lipid import Lipid
from lipidprop.chem.names.reader import parse
from lipidprop.chem.species import enumerate_lipids
from lipidprop.features.chains import LIPID_FEATURES, lipid_features
from lipidprop.features.featuriser import category_of
from lipidprop.features.heads import net_charges, polar_groups
from lipidprop.models.model import Model

# Noise factors by how much of the structure the name leaves open.
_SUM_NOISE_FACTOR, _UNKNOWN_NOISE_FACTOR = 1.35, 6.0
# Features whose effect differs a little between setups, with a typical step of each.
_DETAILS = {
    "odd_total": 2,
    "vinyl_ethers": 1,
    "ethers": 1,
    "acyl_oxygens": 0.25,
    "base_double_bonds": 1,
    "base_extra_oxygens": 0.5,
    "saturated_bases": 1,
    "chains_with_0_double_bonds": 1.5,
    "sn1_free": 1,
    "sn2_free": 1,
    "length_spread": 8,
    "deuterium": 10,
}
# One step of each coordinate, so that the terms' sizes are comparable.
_CARBON_STEP, _DOUBLE_BOND_STEP, _COMPOSITION_STEPS = 4, 3, (8, 4)
_TYPICAL_CCS, _LOG_CCS_STEP = 285.0, 0.15
# The diacyl lipids elute between these values of the index.
_EARLY, _LATE = -0.5, 1.0
# Carbons and double bonds to measure from, for a class that training never saw.
_USUAL_COMPOSITION = (34, 2)
# A class counts as known from at most this many lipids times the square of its methods: one lab is no consensus.
_LIPIDS_PER_METHOD = 5


@dataclass(frozen=True)
class LipidPoints(Points):
    """What follows from the structure alone. Group codes are vectors, and coordinates are matrices."""

    category: np.ndarray
    head: np.ndarray  # A class and its lyso form share one.
    lipid_class: np.ndarray
    subclass: np.ndarray  # The class with its ether links and extra oxygens.
    species: np.ndarray
    lipid: np.ndarray
    chains: np.ndarray  # Their number as a group, and next as a coordinate.
    chain_count: np.ndarray
    carbons: np.ndarray  # This and the next three are measured from the class's median in training.
    carbons_squared: np.ndarray
    double_bonds: np.ndarray
    composition: np.ndarray
    details: np.ndarray  # A column for each of _DETAILS.
    open_isomers: (
        np.ndarray
    )  # How far apart the isomers of a sum composition may lie; 0 if the chains are known.
    out_of_domain: np.ndarray  # 1 outside the model's applicability domain.


@dataclass(frozen=True)
class ElutionPoints(LipidPoints):
    index: np.ndarray  # This and the next two are those of models.model.Elution.
    polarity: np.ndarray
    selectivity: np.ndarray
    class_polarity: np.ndarray
    polar_groups: np.ndarray
    charges: np.ndarray  # Whether it is an anion, and whether a cation. The eluent's pH and salt move those.
    early: np.ndarray  # How far its index lies below _EARLY,
    late: np.ndarray  # and above _LATE.
    rarity: np.ndarray
    # These are 0 until calibration.reference fills them in. All are distances on the model's scale.
    reference_shift: np.ndarray  # From the model's position to the reference's.
    reference_doubt: np.ndarray  # The standard deviation of a listed time that may be wrong,
    reference_gap: np.ndarray  # and of one that had to be predicted.


@dataclass(frozen=True)
class MobilityPoints(LipidPoints):
    log_ccs: np.ndarray  # The model's prediction.
    size: np.ndarray
    charge: np.ndarray
    adduct: np.ndarray
    class_ion: np.ndarray
    subclass_ion: np.ndarray
    species_ion: np.ndarray
    rarity: np.ndarray


def elution_points(model: Model, lipids: Sequence[Lipid], inputs: np.ndarray) -> ElutionPoints:
    """`inputs` is `model.inputs(lipids)`."""
    elution = model.elution(inputs)
    points = _lipid_points(model, lipids)
    of_lipid, classes = pd.factorize(np.array([lipid.lipid_class for lipid in lipids], object))
    by_class = np.array([_class_polarity(model, name) for name in classes])[of_lipid]
    seen = map(model.support.classes.get, classes)
    return ElutionPoints(
        **points.arrays(),
        index=elution.index[:, None],
        polarity=elution.polarity[:, None],
        class_polarity=np.where(np.isnan(by_class), elution.polarity, by_class)[:, None],
        polar_groups=polar_groups(lipids)[:, None],
        charges=(net_charges(lipids)[:, None] == (-1, 1)) * 1.0,
        early=np.maximum(_EARLY - elution.index, 0.0)[:, None],
        late=np.maximum(elution.index - _LATE, 0.0)[:, None],
        selectivity=elution.selectivity,
        reference_shift=np.zeros((len(lipids), 1)),
        reference_doubt=np.zeros((len(lipids), 1)),
        reference_gap=np.zeros((len(lipids), 1)),
        rarity=_rarity(
            [min(entry.rt_lipids, _LIPIDS_PER_METHOD * entry.rt_methods**2) if entry else 0 for entry in seen]
        )[of_lipid],
    )


def mobility_points(
    model: Model, lipids: Sequence[Lipid], ions: Sequence[Adduct], inputs: np.ndarray, points: LipidPoints
) -> MobilityPoints:
    """One point for each lipid and ion, from the lipids' `inputs` and their elution `points`."""
    log_ccs = model.log_ccs(inputs, lipids, ions)
    adduct = _codes([ion.name for ion in ions])
    seen = [model.support.classes.get(lipid.lipid_class) for lipid in lipids]
    return MobilityPoints(
        **{field.name: getattr(points, field.name) for field in fields(LipidPoints)},
        log_ccs=log_ccs,
        size=(log_ccs[:, None] - np.log(_TYPICAL_CCS)) / _LOG_CCS_STEP,
        charge=np.array([ion.charge for ion in ions], int),
        adduct=adduct,
        # The codes are hashes, so XOR pairs them.
        class_ion=points.lipid_class ^ adduct,
        subclass_ion=points.subclass ^ adduct,
        species_ion=points.species ^ adduct,
        rarity=_rarity(
            [entry.ccs_ions.get(ion.name, 0) if entry else 0 for entry, ion in zip(seen, ions, strict=True)]
        ),
    )


def _lipid_points(model: Model, lipids: Sequence[Lipid]) -> LipidPoints:
    features = dict(zip(LIPID_FEATURES, lipid_features(lipids).T, strict=True))
    typical = {
        name: (entry.carbons[1], entry.double_bonds[1]) for name, entry in model.support.classes.items()
    }
    counts = np.column_stack([features["carbons"], features["double_bonds"]])
    beyond = counts - np.array(
        [typical.get(lipid.lipid_class, _USUAL_COMPOSITION) for lipid in lipids]
    ).reshape(-1, 2)
    beyond[features["chains"] == 0] = 0
    classes = [lipid.lipid_class or lipid.smiles for lipid in lipids]
    lipid_class = _codes(classes)
    links = ("ethers", "vinyl_ethers", "acyl_oxygens", "base_extra_oxygens")
    subclass = _split(lipid_class, *(features[name] for name in links))
    return LipidPoints(
        category=_codes(list(map(category_of, lipids))),
        head=_codes([name[1:] if name[0] == "L" and name[1:] in CLASSES else name for name in classes]),
        lipid_class=lipid_class,
        subclass=subclass,
        species=_split(subclass, *counts.T)
        ^ _codes(["" if lipid.chains else lipid.smiles for lipid in lipids]),
        lipid=_codes([lipid.name for lipid in lipids]),
        chains=features["chains"].astype(int),
        chain_count=features["chains"][:, None] - 2,
        carbons=beyond[:, :1] / _CARBON_STEP,
        carbons_squared=(beyond[:, :1] / _CARBON_STEP) ** 2,
        double_bonds=beyond[:, 1:] / _DOUBLE_BOND_STEP,
        composition=beyond / _COMPOSITION_STEPS,
        details=np.column_stack([features[name] / step for name, step in _DETAILS.items()]),
        # The more double bonds a sum has, the further apart its isomers lie.
        open_isomers=((1 - features["chains_known"]) * np.sqrt(1 + features["double_bonds"] / 2))[:, None],
        out_of_domain=(model.support.structures_out_of_domain(lipids) != "").astype(float)[:, None],
        noise_factor=np.array([_noise_factor(lipid) for lipid in lipids]),
    )


@lru_cache(maxsize=1000)
def _class_polarity(model: Model, lipid_class: str) -> float:
    """That of a typical member. The trend within a class is one training lab's, so it is left to the standards."""
    seen = model.support.classes.get(lipid_class)
    if seen is None or not CLASSES[lipid_class].links:
        return np.nan
    name = next(enumerate_lipids(lipid_class, round(seen.carbons[1]), 1), None)
    return float(model.elution(model.inputs([parse(name)])).polarity[0]) if name else np.nan


def _noise_factor(lipid: Lipid) -> float:
    if not lipid.lipid_class:
        return _UNKNOWN_NOISE_FACTOR
    return _SUM_NOISE_FACTOR if lipid.chains and not lipid.chains_known else 1.0


def _rarity(examples: list[int]) -> np.ndarray:
    """1 for what training never saw, falling towards 0 with more examples."""
    return (1 + np.array(examples, float)[:, None]) ** -0.5


def _codes(keys: list[str]) -> np.ndarray:
    """The same in every process, which Python's own hash is not, so that a pickled fit still knows its groups."""
    return pd.util.hash_array(np.array(keys, object)).view(np.int64)


def _split(codes: np.ndarray, *counts: np.ndarray) -> np.ndarray:
    """The codes of the groups that also agree in each count."""
    for count in counts:
        codes = pd.util.hash_array(codes + count.astype(np.int64)).view(np.int64)
    return codes
