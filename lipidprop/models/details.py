"""The details that a name can state beyond its chains, and whether a model has learnt their effect."""

import re
from collections.abc import Mapping
from functools import cache, lru_cache

from lipidprop.chem.lipid import Chain, Lipid
from lipidprop.features.isomers import has_swapped_chains, isolated_trans, usual_chain
from lipidprop.messages import join_notes

POSITION, GEOMETRY = "double-bond position", "double-bond geometry"
# These are the details that a model has features for. It has learnt one from this many measured isomers.
LEARNABLE, _FEWEST_ISOMERS = (POSITION, GEOMETRY), 10
_PLACED_GROUP = re.compile(r"(\d+)(?:OH|OOH|oxo|Ep)\b")
_USUAL_BASE_BONDS = {4, 8, 10, 12, 14}


def stated_details(lipid: Lipid) -> tuple[str, ...]:
    """In what the lipid differs from the isomer that a plainer name would give."""
    details = [detail for chain in lipid.chains for detail in _chain_details(chain)]
    if has_swapped_chains(lipid):
        details.append("the chains' sn order")
    if lipid.head == "GalCer":
        details.append("galactose in place of glucose")
    return tuple(dict.fromkeys(details))


@lru_cache(maxsize=50_000)
def _chain_details(chain: Chain) -> tuple[str, ...]:
    usual, kinds = usual_chain(chain) or chain, {kind for _, kind in chain.groups}
    is_base = chain.link == "base"
    found = {
        POSITION: chain.positions != usual.positions,
        GEOMETRY: isolated_trans(chain) != isolated_trans(usual),
        "the place of the base's double bond": is_base and not set(chain.positions) <= _USUAL_BASE_BONDS,
        "a methyl branch": "Me" in kinds,
        "a cyclopropane ring": "cy" in kinds,
        # A 2-hydroxyl is what "hydroxy" usually means, and a feature of its own.
        "the place of an oxygen": not is_base and bool(set(_PLACED_GROUP.findall(chain.text)) - {"2"}),
    }
    return tuple(detail for detail, stated in found.items() if stated)


def details_note(lipid: Lipid, isomers: Mapping[str, Mapping[str, int]], *, reads_index: bool) -> str:
    """`isomers` is `Support.isomers`. `reads_index` is False where RT is not predicted from the elution index."""
    details = stated_details(lipid)
    if not details:
        return ""
    learnt = tuple(
        tuple(isomers.get(detail, {}).get(quantity, 0) >= _FEWEST_ISOMERS for quantity in ("rt", "ccs"))
        for detail in details
    )
    return _note(details, tuple((rt and reads_index, ccs) for rt, ccs in learnt))


@cache
def _note(details: tuple[str, ...], learnt: tuple[tuple[bool, bool], ...]) -> str:
    notes = []
    for flags, quantity in (((False, False), "RT or CCS"), ((False, True), "RT"), ((True, False), "CCS")):
        if named := [detail for detail, known in zip(details, learnt, strict=True) if known == flags]:
            notes.append(f"too few measurements support an effect on {quantity} of {' or '.join(named)}")
    return join_notes(*notes)
