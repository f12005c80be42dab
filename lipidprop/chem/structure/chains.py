"""From what a name states about a chain to one definite chain, and its SMILES."""

from functools import lru_cache

from lipidprop.chem.classes import LipidClass
from lipidprop.chem.data_files import load
from lipidprop.chem.limits import MAX_CHAIN_CARBONS
from lipidprop.chem.lipid import Chain
from lipidprop.chem.names.grammar import BASE_OXYGENS, GROUPS, Stated, read_chain
from lipidprop.errors import LipidpropError

_FIRST_DOUBLE_BOND = {"vinyl": 3, "base": 4}
_SHORTEST = {"base": 6, "ether": 1}
_RING_ENDS = {"Ep": (1, "9"), "cy": (2, "8")}  # carbons from the group to the ring's other end; ring number


def is_possible(carbons: int, double_bonds: int, link: str) -> bool:
    """Whether such a chain exists without two double bonds on one carbon."""
    room = max(0, (carbons - _FIRST_DOUBLE_BOND.get(link, 2) + 1) // 2)
    return _SHORTEST.get(link, 2) <= carbons <= MAX_CHAIN_CARBONS and 0 <= double_bonds <= room


@lru_cache(maxsize=65536)
def build_chain(stated: Stated, row: LipidClass, slot: int, host: int | None = None) -> tuple[Chain, bool]:
    """The chain for one slot of a class, and whether the name left nothing about it open."""
    link = _link(stated, row, slot, host)
    if stated.carbons > MAX_CHAIN_CARBONS:
        raise LipidpropError(f"the chain {stated} is longer than the limit of {MAX_CHAIN_CARBONS} carbons")
    if not is_possible(stated.carbons, 0 if stated.bonds else stated.double_bonds, link):
        raise LipidpropError(f"the chain {stated} has too few carbons for its link or its double bonds")
    carries_ester = bool(stated.ester) or (host is None and row.links[slot - 1] == "ester")
    if link == "base":
        stated, written = _settle_base(stated, row)
    else:
        if carries_ester and not stated.oxygens and all(kind != "OH" for _, kind in stated.groups):
            stated = stated._replace(oxygens=1)
        written = stated
    return _settled_chain(stated, written, link, slot, host, row.hydroxyl, carries_ester)


@lru_cache(maxsize=65536)
def _settled_chain(
    stated: Stated,
    written: Stated,
    link: str,
    slot: int,
    host: int | None,
    hydroxyl: int,
    carries_ester: bool,
) -> tuple[Chain, bool]:
    """The part that does not depend on the class, so that all classes share their chains."""
    complete = stated.complete and (not stated.ester or stated.ester.complete)
    if link == "acyl" and not hydroxyl and not carries_ester:
        known = load("chains")["oxidised"].get(str(stated._replace(labels=())))
        stated = read_chain(known)._replace(labels=stated.labels) if known else stated

    first_hydroxyl = hydroxyl or (stated.carbons if carries_ester else 2 if link == "amide" else 0)
    bonds = stated.bonds or tuple((position, "") for position in _likely_positions(stated, link))
    groups = _place_groups(stated, [position for position, _ in bonds], link, first_hydroxyl)
    chain = Chain(
        carbons=stated.carbons + stated.added("carbons"),
        double_bonds=stated.double_bonds,
        oxygens=stated.oxygens + stated.added("oxygens"),
        link=link,
        slot=slot,
        positions=tuple(position for position, _ in bonds),
        trans=tuple(p for p, geometry in bonds if (geometry or likely_geometry(p, link)) == "E"),
        hydroxyls=tuple(position for position, kind in groups if kind == "OH"),
        labels=stated.labels,
        groups=tuple(group for group in groups if group[1] != "OH"),
        other_unsaturation=stated.added("unsaturation"),
        host=host,
        text=str(written),
    )
    chain_smiles(chain)  # refuses positions that the chain does not have
    return chain, complete


def likely_geometry(position: int, link: str) -> str:
    trans = position in (4, 6, 8, 10) if link == "base" else position == 2
    return "E" if trans else "Z"


def _link(stated: Stated, row: LipidClass, slot: int, host: int | None) -> str:
    link = "acyl" if host is not None else row.links[slot]
    if stated.prefix in ("O-", "P-") and (slot in row.sn_slots or (link, stated.prefix) == ("ether", "O-")):
        return "ether" if stated.prefix == "O-" else "vinyl"
    if stated.prefix and not (link == "base" and stated.prefix in BASE_OXYGENS):
        raise LipidpropError(f"{row.head} cannot have the chain {stated} in that place")
    return link


def _settle_base(stated: Stated, row: LipidClass) -> tuple[Stated, Stated]:
    """The base with all its hydroxyls placed, and as a name should write it."""
    placed = {position for position, kind in stated.groups if kind == "OH" and position}
    unplaced = stated.groups.count((0, "OH"))
    others = tuple(group for group in stated.groups if group[1] != "OH")
    on_head = row.base_carbon_1 == "head"
    usual = [3, 4, 6] if row.base_carbon_1 == "no oxygen" else [3, 1, 4, 6]
    if stated.prefix:
        count = max(
            BASE_OXYGENS[stated.prefix], len(placed | set(usual[: min(2, BASE_OXYGENS[stated.prefix])]))
        )
        count += stated.oxygens + unplaced
    elif stated.oxygens:
        count = stated.oxygens + len(placed) + unplaced
    elif placed or unplaced:  # listed hydroxyls leave out the oxygen that holds the head group
        count = len(placed) + unplaced + (on_head and 1 not in placed)
    else:
        count = 1 if row.base_carbon_1 == "no oxygen" else 2
    if on_head:
        if count < 2:
            raise LipidpropError(f"the base of {row.head} needs two oxygens or more, as in 18:1;O2")
        placed.add(1)
    if count > stated.carbons // 2 or (1 in placed and 1 not in usual):
        raise LipidpropError(f"the base {stated} cannot hold these oxygens")

    on_double_bond = {position + end for position, _ in stated.bonds for end in (0, 1)}
    free = [p for p in [*usual, 5, *range(7, stated.carbons + 1)] if p not in on_double_bond]
    hydroxyls = sorted([*placed, *[p for p in free if p not in placed][: count - len(placed)]])
    if len(hydroxyls) < count:
        raise LipidpropError(f"the base {stated} cannot hold these oxygens")
    groups = tuple(sorted([*others, *((position, "OH") for position in hydroxyls)]))
    settled = stated._replace(prefix="", oxygens=0, groups=groups)
    if not stated.bonds and hydroxyls == sorted(free[:count]):
        return settled, settled._replace(oxygens=count, groups=others)
    return settled, settled._replace(groups=tuple(g for g in groups if not (on_head and g == (1, "OH"))))


def _likely_positions(stated: Stated, link: str) -> list[int]:
    carbons, count = stated.carbons, stated.double_bonds
    if not count:
        return []
    taken = {position for position, kind in stated.groups if kind != "Me"}
    first = _FIRST_DOUBLE_BOND.get(link, 2)
    choices = []
    if link == "base":
        usual = [8, 12, 14] if 4 in taken else [4, 14] if (carbons, count) == (18, 2) else [4, 8, 10]
        choices.append(usual[:count])
    else:
        choices.append(load("chains")["positions"].get(f"{carbons}:{count}", []))
        if count == 1:
            choices += [[carbons - 9] if carbons >= 18 else [9] if carbons >= 14 else [carbons - 7], [2]]
    # Methylene-interrupted, as n-6 up to four double bonds and n-3 beyond; else wherever they fit.
    for omega in (6, 3) if count < 5 else (3,):
        choices.append([carbons - omega - 3 * i for i in reversed(range(count))])
    choices += [[carbons - omega - 2 * i for i in reversed(range(count))] for omega in (3, 2, 1)]
    fitting = [c for c in choices if len(c) == count and c[0] >= first and c[-1] < carbons]
    return min(fitting, key=lambda c: sum(p in taken or p + 1 in taken for p in c))


def _place_groups(stated: Stated, bonds: list[int], link: str, first_hydroxyl: int) -> list[tuple[int, str]]:
    """Unplaced groups go on saturated carbons, from the middle of the chain outwards."""
    groups = [group for group in stated.groups if group[0]]
    unplaced = [kind for position, kind in stated.groups if not position] + ["OH"] * stated.oxygens
    carbons = stated.carbons
    on_double_bond = {position + end for position in bonds for end in (0, 1)}
    for kind in unplaced:
        wanted = {"OH": first_hydroxyl, "Me": carbons - 1, "COOH": carbons}.get(kind, 0)
        taken = {p + end for p, other in groups for end in (0, _RING_ENDS.get(other, (0,))[0])}
        ring_span = _RING_ENDS.get(kind, (0,))[0]
        first = 3 if link in ("base", "vinyl") else 2
        free = [p for p in range(first, carbons + 1 - ring_span) if not {p, p + ring_span} & taken]
        if not free:
            raise LipidpropError(f"the chain {stated} has too few carbons for its oxygens")
        ranked = [
            (bool({p, p + ring_span} & on_double_bond), p != wanted, abs(p - carbons // 2), p) for p in free
        ]
        groups.append((min(ranked)[-1], kind))
    return sorted(groups)


def backbone_length(chain: Chain) -> int:
    return chain.carbons - sum(GROUPS[kind]["carbons"] for _, kind in chain.groups)


@lru_cache(maxsize=65536)
def chain_smiles(chain: Chain, ester: str = "") -> str:
    """The chain as a substituent, from carbon 1 (a base: from carbon 3), with `ester` on its last hydroxyl.

    Labels fill the chain from its far end, as they do in commercial standards.
    """
    length, first = backbone_length(chain), 3 if chain.link == "base" else 1
    impossible = LipidpropError(f"the chain {chain.text} cannot have its double bonds or groups there")
    carbons = range(first, length + 1)
    branches, bonds = dict.fromkeys(carbons, ""), dict.fromkeys(range(first, length + 2), "")
    hydrogens = {carbon: 2 + (carbon == length) for carbon in carbons}
    if chain.link in ("acyl", "amide"):
        branches[1], hydrogens[1] = "(=O)", 0

    hydroxyls = [(position, "OH") for position in chain.hydroxyls if (position, first) != (1, 3)]
    for position, kind in [*chain.groups, *hydroxyls]:
        ring_span, ring = _RING_ENDS.get(kind, (0, ""))
        if position < first or position + ring_span > length or (ring_span and branches[position]):
            raise impossible
        on_ester = ester and (position, kind) == hydroxyls[-1]
        branches[position] += f"(O{ester})" if on_ester else GROUPS[kind]["smiles"]
        hydrogens[position] -= 2 if kind == "oxo" else 1
        if ring_span:
            branches[position + ring_span] = ring + branches[position + ring_span]
            hydrogens[position + ring_span] -= 1

    for position in (1, *chain.positions) if chain.link == "vinyl" else chain.positions:
        if not first <= position < length or bonds[position + 1]:
            raise impossible
        hydrogens[position] -= 1
        hydrogens[position + 1] -= 1
        bonds[position + 1] = "="
        cumulated = bonds[position] == "=" or position + 1 in chain.positions
        if position + 1 < length and not cumulated:
            before = bonds[position] = bonds[position] or "/"
            bonds[position + 2] = before if position in chain.trans else {"/": "\\", "\\": "/"}[before]
    if min(hydrogens.values()) < 0:
        raise impossible

    atoms = dict.fromkeys(carbons, "C")
    if chain.labels:
        _label(chain, atoms, branches, hydrogens)
    if first == 3:  # the natural 3R (with a 4-hydroxyl: 3S,4R) base
        for carbon in (3, 4):
            if (atoms.get(carbon), branches.get(carbon), hydrogens.get(carbon)) == ("C", "(O)", 1):
                atoms[carbon] = "[C@H]"
    return "".join(bonds[carbon] + atoms[carbon] + branches[carbon] for carbon in carbons)


def _label(chain: Chain, atoms: dict[int, str], branches: dict[int, str], hydrogens: dict[int, int]) -> None:
    left = dict(chain.labels)
    for carbon in reversed(atoms):
        deuteriums = min(left.get("D", 0), hydrogens[carbon])
        if deuteriums:
            branches[carbon] += "([2H])" * deuteriums
            left["D"] -= deuteriums
        if left.get("13C"):
            atoms[carbon] = f"[13CH{hydrogens[carbon] - deuteriums}]"
            left["13C"] -= 1
    if any(left.values()):
        raise LipidpropError(f"the chain {chain.text} has too few atoms for its label")
