"""Lipid features: what the chains say that whole-molecule descriptors blur.

They tell one split of carbons and double bonds over the chains from another, an ether from a
plasmalogen, and one lyso form from the other. isomers.py has the finer differences.
"""

from collections.abc import Sequence
from functools import lru_cache
from operator import attrgetter

import numpy as np

from lipidprop.chem.lipid import Chain, Lipid
from lipidprop.features.chain_table import ChainTable

_MOST_DOUBLE_BONDS = 6
_LINKS = ("acyl", "ether", "vinyl", "base", "amide", "ester")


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


def deuterium(lipids: Sequence[Lipid]) -> np.ndarray:
    return np.array(
        [dict(lipid.labels).get("D", 0) if "D" in lipid.formula else 0 for lipid in lipids], float
    )


def _arrangement(lipids: Sequence[Lipid], chains: ChainTable) -> dict[str, np.ndarray]:
    """The features that depend on how the chains stand to each other."""
    lengths, bonds = chains.of(attrgetter("carbons")), chains.of(attrgetter("double_bonds"))
    levels = np.array([lipid.level for lipid in lipids], object)
    slots = np.where(((levels == "sn") | (levels == "full"))[:, None], chains.of(attrgetter("slot"), -1), -1)
    first, second, third = ((slots == slot).any(axis=1) for slot in range(3))
    sn2_less_sn1 = (slots == 1).astype(int) - (slots == 0)
    links = chains.of(lambda chain: _LINKS.index(chain.link))
    swappable = first & second & ((sn2_less_sn1 * links).sum(axis=1) == 0)
    return {
        "chains_known": levels != "species",
        "length_spread": lengths.max(axis=1) - np.where(chains.present, lengths, lengths[:, :1]).min(axis=1),
        "odd_total": lengths.sum(axis=1) % 2,
        "sn1_free": second & ~first,
        "sn2_free": third & ~second,
        "sn2_extra_carbons": swappable * (sn2_less_sn1 * lengths).sum(axis=1),
        "sn2_extra_double_bonds": swappable * (sn2_less_sn1 * bonds).sum(axis=1),
        "deuterium": deuterium(lipids),
    }


_SUMMED = tuple(_chain_features(Chain(16, 0, 0, "acyl", 0)))
LIPID_FEATURES = (*_SUMMED, *_arrangement([], ChainTable([])))
# Only checkpoints of format 1 read these. Isomer features have taken their place.
_RETIRED = ("trans_bonds", "sn2_extra_carbons", "sn2_extra_double_bonds")
TRAINED_FEATURES = tuple(name for name in LIPID_FEATURES if name not in _RETIRED)


def lipid_features(lipids: Sequence[Lipid]) -> np.ndarray:
    """One row for each lipid, in the order of LIPID_FEATURES."""
    chains = ChainTable(lipids)
    return np.column_stack(
        [chains.total(_chain_vector, len(_SUMMED)), *_arrangement(lipids, chains).values()]
    )
