"""Oxylipins by their abbreviations, such as 12-HETE or 14,15-EpETrE, derived from the acid that was oxidised."""

import re

from lipidprop.chem.data_files import load
from lipidprop.chem.names.grammar import Stated, read_chain

_KINDS = {
    "h": "OH",
    "oh": "OH",
    "hp": "OOH",
    "oxo": "oxo",
    "k": "oxo",
    "keto": "oxo",
    "ep": "Ep",
    "dih": "OH",
}


def from_abbreviation(key: str) -> str:
    """The oxylipin in shorthand, or "" if the key names none."""
    table = load("names")["oxylipins"]
    key = re.sub(r"[a-z]\w+", lambda found: table["short"].get(found[0], found[0]), key, count=1)
    for kind in _KINDS:
        found = re.fullmatch(rf"(\d+(?:,\d+)?){kind}(\w+)", key)
        if found and found[2] in table["counts"]:
            places = [int(place) for place in found[1].split(",")]
            if len(places) == (2 if kind in ("ep", "dih") else 1):
                chain = _oxidised(read_chain(table["counts"][found[2]]), places, _KINDS[kind])
                return f"FA {chain}" if chain else ""
    return ""


def _oxidised(counts: Stated, places: list[int], group: str) -> Stated | None:
    """An epoxide, and the diol made from it, take the place of a double bond."""
    across_bond = places[1:] == [places[0] + 1]
    parents = load("names")["oxylipins"]["parents"].get(
        f"{counts.carbons}:{counts.double_bonds + across_bond}", []
    )
    groups = tuple((place, group) for place in (places[:1] if group == "Ep" else places))
    for parent in parents:
        if across_bond:
            bonds = {bond: "Z" for bond in parent if bond != places[0]} if places[0] in parent else None
        else:
            bonds = _conjugated(parent, places) if group != "Ep" else None
        if bonds is not None:
            return counts._replace(bonds=tuple(sorted(bonds.items())), groups=groups)
    return None


def _conjugated(parent: list[int], places: list[int]) -> dict[int, str] | None:
    """Oxygen at one end of a pentadiene moves that double bond inwards, where it is trans and conjugated."""
    bonds = dict.fromkeys(parent, "Z")
    for place in places:
        if place in bonds and place + 3 in parent:
            bonds[place + 1] = "E"
            del bonds[place]
        elif place - 1 in bonds and place - 4 in parent:
            bonds[place - 2] = "E"
            del bonds[place - 1]
        elif place <= max(parent) + 1:  # only the saturated tail is oxidised without a shift
            return None
    return bonds if len(bonds) == len(parent) else None
