"""The most likely chains for a sum composition."""

import math
from collections.abc import Mapping
from functools import cache, lru_cache
from itertools import product

from lipidprop.chem.classes import LipidClass
from lipidprop.chem.data_files import load
from lipidprop.chem.limits import MAX_CHAIN_CARBONS
from lipidprop.chem.lipid import LINK_PREFIXES
from lipidprop.chem.names.grammar import Stated
from lipidprop.chem.structure.chains import is_possible
from lipidprop.errors import LipidpropError

_Split = tuple[tuple[int, int], ...]
_ETHERS = {"O-": ["ether"], "P-": ["vinyl"], "dO-": ["ether"] * 2, "tO-": ["ether"] * 3}
_LINKS = {"ether": "ether", "vinyl": "vinyl", "base": "base", "phytobase": "base"}
_UNLISTED_COST = 50
_SHORTEST_ACYLCERAMIDE = 56


@cache
def chain_costs(profile: str) -> dict[tuple[int, int], int]:
    """(carbons, double bonds) -> cost, which is lowest for the most common chains."""
    row = load("chains")["profiles"][profile]
    costs = dict(chain_costs(row["like"])) if "like" in row else {}
    for cost, chains in row["costs"].items():
        for chain in chains:
            carbons, double_bonds = chain.split(":")
            costs[int(carbons), int(double_bonds)] = int(cost)
    return costs


def slot_profile(row: LipidClass, slot: int) -> str:
    link = row.links[slot]
    if link in ("base", "ether"):
        return link
    return "sphingoid_acyl" if row.has_base and link == "amide" else row.profile


def split_sum(total: Stated, row: LipidClass, slots: tuple[int, ...]) -> list[Stated]:
    """One chain for each of the slots, adding up to the total."""
    profiles = [slot_profile(row, slot) for slot in slots]
    ethers = _ETHERS.get(total.prefix, [])
    if len(ethers) > len(set(slots) & set(row.sn_slots)):
        raise LipidpropError(f"{row.head} cannot have the ether link {total.prefix!r}")
    profiles[: len(ethers)] = ethers
    carbons, double_bonds, oxygens, ester = total.carbons, total.double_bonds, total.oxygens, total.ester
    base_oxygens = 0
    if profiles[0] == "base":
        if (
            len(row.links) == 2
            and not ester
            and carbons >= _SHORTEST_ACYLCERAMIDE
            and oxygens >= 4
            and double_bonds >= 3
        ):
            # Only an omega-O-linoleoyl ceramide is this long. Its ester counts as a C=C and an oxygen.
            carbons, double_bonds, oxygens, ester = carbons - 18, double_bonds - 3, oxygens - 1, Stated(18, 2)
        base_oxygens = _base_oxygens(oxygens, double_bonds, row, bool(ester))
        oxygens -= base_oxygens
        profiles[0] = "phytobase" if base_oxygens == 3 else "base"

    fits = carbons <= MAX_CHAIN_CARBONS * len(slots)
    split = _cheapest(tuple(profiles), carbons, double_bonds)[1] if fits else ()
    if not split:
        raise LipidpropError(f"no {len(slots)} chains of {row.head} add up to {total}")
    chains = [Stated(*counts) for counts in split]
    for i, link in enumerate(ethers):
        chains[i] = chains[i]._replace(prefix=LINK_PREFIXES[link])
    if base_oxygens:
        chains[0] = chains[0]._replace(oxygens=base_oxygens)
    if not oxygens and not ester:
        return chains
    if base_oxygens:
        oxidised = 1 if oxygens or not ester else 0
    elif "ester" in row.links:
        oxidised = 1
    else:  # the most unsaturated acyl chain is the one that oxidises
        oxidised = max(range(len(chains)), key=lambda i: (not chains[i].prefix, split[i][::-1], i))
    chains[oxidised] = chains[oxidised]._replace(oxygens=chains[oxidised].oxygens + oxygens, ester=ester)
    return chains


def _base_oxygens(oxygens: int, double_bonds: int, row: LipidClass, has_ester: bool) -> int:
    if row.base_carbon_1 == "no oxygen":
        return 1
    if oxygens == 3:  # a hydroxy acyl on sphingosine, unless there is no double bond to make sphingosine
        return 2 if double_bonds or has_ester else 3
    return min(oxygens, 3)


def _cost(profile: str, carbons: int, double_bonds: int) -> float:
    listed = chain_costs(profile).get((carbons, double_bonds))
    if listed is not None:
        return listed
    if not is_possible(carbons, double_bonds, _LINKS.get(profile, "acyl")):
        return math.inf
    crowded = max(0, 3 * double_bonds + 4 - carbons) if double_bonds else 0
    unusual_link = 2 if profile in _LINKS else 1
    size = abs(carbons - 18) + 0.05 * (carbons - 18) ** 2
    return _UNLISTED_COST + unusual_link * (size + 2 * double_bonds) + 4 * (carbons % 2) + 10 * crowded


@lru_cache(maxsize=200_000)
def _cheapest(profiles: tuple[str, ...], carbons: int, double_bonds: int) -> tuple[float, _Split]:
    first, rest = profiles[0], profiles[1:]
    if not rest:
        return _cost(first, carbons, double_bonds), ((carbons, double_bonds),)
    best = _best_first(chain_costs(first), rest, carbons, double_bonds, (math.inf, ()))
    if best[0] > _UNLISTED_COST:  # near-even shares find whatever is chemically possible
        share, bonds = carbons // len(profiles), double_bonds // len(profiles)
        shares = product(range(share - 1, share + 4), range(max(bonds - 1, 0), bonds + 2))
        best = _best_first(
            {chain: _cost(first, *chain) for chain in shares}, rest, carbons, double_bonds, best
        )
    return best


def _best_first(
    costs: Mapping[tuple[int, int], float],
    rest: tuple[str, ...],
    carbons: int,
    double_bonds: int,
    best: tuple[float, _Split],
) -> tuple[float, _Split]:
    """The cheapest split that begins with one of these chains, if it beats `best`."""
    lowest, split = best
    for (c, d), cost in costs.items():
        if cost < lowest and c < carbons and d <= double_bonds:
            rest_cost, others = _cheapest(rest, carbons - c, double_bonds - d)
            if cost + rest_cost < lowest:
                lowest, split = cost + rest_cost, ((c, d), *others)
    return lowest, split
