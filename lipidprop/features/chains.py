"""Lipid features: what the chains say that whole-molecule descriptors blur.

They tell one split of carbons and double bonds over the chains from another, an ether from a
plasmalogen, and one lyso form from the other. isomers.py has the finer differences.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from lipidprop.chem.lipid import Chain, Lipid

_MOST_DOUBLE_BONDS = 6


def _chain_features(chain: Chain) -> dict[str, float]:
    """One chain's share of the features that add up over a lipid."""
    is_base = chain.link == "base"
    carbons, double_bonds = chain.carbons, chain.double_bonds
    omega = carbons - max(chain.positions) if chain.positions and not is_base else 0
    return {
        "chains": 1,
        "carbons": carbons,
        "log_carbons": np.log(max(carbons, 1)),
        "short_by": max(14 - carbons, 0),
        "long_by": max(carbons - 22, 0),
        "odd_chains": carbons % 2,
        "double_bonds": double_bonds,
        "double_bonds_per_carbon": double_bonds / max(carbons, 8),
        **{
            f"chains_with_{count}_double_bonds": not is_base
            and min(double_bonds, _MOST_DOUBLE_BONDS) == count
            for count in range(_MOST_DOUBLE_BONDS + 1)
        },
        "trans_bonds": 0 if is_base else len(chain.trans),
        "omega": omega,
        "omega_3_chains": omega == 3,
        "ethers": chain.link == "ether",
        "vinyl_ethers": chain.link == "vinyl",
        "amides": chain.link == "amide",
        "acyl_oxygens": 0 if is_base else chain.oxygens,
        "alpha_hydroxyls": not is_base and 2 in chain.hydroxyls,
        "base_extra_carbons": carbons - 18 if is_base else 0,
        "base_double_bonds": double_bonds if is_base else 0,
        "saturated_bases": is_base and double_bonds == 0,
        "base_extra_oxygens": chain.oxygens - 2 if is_base else 0,
    }


@lru_cache(maxsize=50_000)
def _chain_vector(chain: Chain) -> np.ndarray:
    return np.array(list(_chain_features(chain).values()), float)


def _arrangement(lipid: Lipid) -> dict[str, float]:
    """The features that depend on how the chains stand to each other."""
    lengths = [chain.carbons for chain in lipid.chains] or [0]
    placed = {chain.slot: chain for chain in lipid.chains} if lipid.level in ("sn", "full") else {}
    first, second = placed.get(0), placed.get(1)
    swappable = first is not None and second is not None and first.link == second.link
    return {
        "chains_known": lipid.chains_known,
        "length_spread": max(lengths) - min(lengths),
        "odd_total": sum(lengths) % 2,
        "sn1_free": second is not None and first is None,
        "sn2_free": second is None and 2 in placed,
        "sn2_extra_carbons": second.carbons - first.carbons if swappable and first and second else 0,
        "sn2_extra_double_bonds": second.double_bonds - first.double_bonds
        if swappable and first and second
        else 0,
        "deuterium": dict(lipid.labels).get("D", 0) if "D" in lipid.formula else 0,
    }


_SUMMED = tuple(_chain_features(Chain(16, 0, 0, "acyl", 0)))
LIPID_FEATURES = (*_SUMMED, *_arrangement(Lipid("", "", "full", "", 0.0, "")))
# Only checkpoints of format 1 read these. Isomer features have taken their place.
_RETIRED = ("trans_bonds", "sn2_extra_carbons", "sn2_extra_double_bonds")
TRAINED_FEATURES = tuple(name for name in LIPID_FEATURES if name not in _RETIRED)


def lipid_features(lipids: Sequence[Lipid]) -> np.ndarray:
    """One row for each lipid, in the order of LIPID_FEATURES."""
    return np.array([_lipid_vector(lipid) for lipid in lipids]).reshape(len(lipids), len(LIPID_FEATURES))


@lru_cache(maxsize=50_000)
def _lipid_vector(lipid: Lipid) -> np.ndarray:
    summed = sum(map(_chain_vector, lipid.chains), np.zeros(len(_SUMMED)))
    return np.concatenate([summed, list(_arrangement(lipid).values())])
