"""Isomer features: how a lipid's double bonds and sn order differ from those of its usual isomer.

Most names leave these open, and are built with stand-ins. Each feature is a difference from the stand-in, so it
is 0 for such names, and only measurements of stated isomers can teach its effect.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache
from operator import attrgetter

import numpy as np

from lipidprop.chem.lipid import Chain, Lipid
from lipidprop.chem.names.reader import parse
from lipidprop.chem.structure.chains import likely_geometry
from lipidprop.errors import LipidpropError
from lipidprop.features.chain_table import ChainTable

# One bond matters less in a larger lipid, as one carbon does. The effects are those in a lipid of
# _TYPICAL_CARBONS, and the head counts as _HEAD_CARBONS more.
_TYPICAL_CARBONS, _HEAD_CARBONS = 36, 10
_OLEIC_OMEGA = 9


def _bond_features(chain: Chain) -> dict[str, float]:
    count, first = len(chain.positions), min(chain.positions, default=chain.carbons)
    omega = chain.carbons - max(chain.positions, default=0)
    return {
        "isolated_trans": len(isolated_trans(chain)),
        "conjugated": sum(position + 2 in chain.positions for position in chain.positions),
        "monoene_omega": omega * (count == 1),
        "monoene_omega_squared": (omega - _OLEIC_OMEGA) ** 2 * (count == 1),
        "diene_omega": omega * (count == 2),
        "polyene_omega": omega * (count > 2),
        "near_head": 1 / first,
        "enoyl": first == 2,
    }


def isolated_trans(chain: Chain) -> list[int]:
    """The trans bonds that are conjugated with no other C=C, and not with the link's C=O or vinyl ether."""
    others = {*chain.positions, {"acyl": 0, "amide": 0, "vinyl": 1}.get(chain.link)}
    return [position for position in chain.trans if not {position - 2, position + 2} & others]


ISOMER_FEATURES = (*_bond_features(Chain(16, 0, 0, "acyl", 0)), "swapped_chains")


@lru_cache(maxsize=50_000)
def usual_chain(chain: Chain) -> Chain | None:
    """The chain as it is built from a name without positions or geometries, or None if it is that already.

    In a base, and beside a group, the bonds stay where they are: there their places are part of the kind of chain.
    """
    positions = chain.positions
    if positions and chain.link != "base" and not chain.groups and set(chain.hydroxyls) <= {2}:
        positions = _usual_positions(chain.carbons, chain.double_bonds) or positions
        if positions[0] == 2 and (chain.link == "vinyl" or chain.hydroxyls):  # That carbon is taken.
            positions = chain.positions
    isolated = isolated_trans(replace(chain, trans=positions, positions=positions))
    kept = chain.trans if positions == chain.positions else ()
    trans = tuple(
        position
        for position in positions
        if likely_geometry(position, chain.link) == "E" or (position in kept and position not in isolated)
    )
    if (positions, trans) == (chain.positions, chain.trans):
        return None
    return replace(chain, positions=positions, trans=trans)


@cache
def _usual_positions(carbons: int, double_bonds: int) -> tuple[int, ...]:
    try:
        return parse(f"FA {carbons}:{double_bonds}").chains[0].positions
    except LipidpropError:  # Allenes have more bonds than a name without positions may.
        return ()


def with_usual_bonds(lipids: Sequence[Lipid]) -> list[Lipid]:
    """Only their chains are changed, which is all that features are made from."""
    unusual = ChainTable(lipids).of(lambda chain: usual_chain(chain) is not None).sum(axis=1)
    return [
        replace(lipid, chains=tuple(usual_chain(chain) or chain for chain in lipid.chains))
        if differs
        else lipid
        for lipid, differs in zip(lipids, unusual.tolist(), strict=True)
    ]


def has_swapped_chains(lipid: Lipid) -> bool:
    """Whether the name puts the more unsaturated, or else the longer, of two acyl chains at sn-1."""
    if lipid.level not in ("sn", "full") or len(lipid.chains) < 2:
        return False
    first, second = lipid.chains[:2]
    return (first.slot, second.slot, first.link) == (0, 1, second.link) and (
        (first.double_bonds, first.carbons) > (second.double_bonds, second.carbons)
    )


@lru_cache(maxsize=50_000)
def _bond_shift(chain: Chain) -> np.ndarray:
    stated, usual = (list(_bond_features(form).values()) for form in (chain, usual_chain(chain) or chain))
    return np.subtract(stated, usual, dtype=float)


def isomer_features(lipids: Sequence[Lipid]) -> np.ndarray:
    """One row for each lipid, in the order of ISOMER_FEATURES."""
    chains = ChainTable(lipids)
    share = (_TYPICAL_CARBONS + _HEAD_CARBONS) / (
        chains.of(attrgetter("carbons")).sum(axis=1) + _HEAD_CARBONS
    )
    shifts = share[:, None] * chains.total(_bond_shift, len(ISOMER_FEATURES) - 1)
    return np.column_stack([shifts, list(map(has_swapped_chains, lipids))])
