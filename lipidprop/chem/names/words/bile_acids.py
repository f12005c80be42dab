"""Bile acids by their systematic names, such as "3α-hydroxy-12-oxo-5β-cholan-24-oic acid"."""

import re
from typing import NamedTuple

_SKELETON = "{24}C(=O)CC[C@@H](C)[C@H]1CC[C@H]2[C@@H]3{7}{6}{5}4C{3}CC[C@]4(C)[C@H]3C{12}[C@]12C"
_CARBONS = {"alpha": "[C@H](O)", "beta": "[C@@H](O)", "": "C(O)", "oxo": "C(=O)"}
_RING_FUSIONS = {"alpha": "[C@H]", "beta": "[C@@H]"}
_CONJUGATES = {"": "O", "glyco": "OC(=O)CN", "tauro": "OS(=O)(=O)CCN"}
_MULTIPLIERS = ["", "di", "tri", "tetra"]

_PLACE = r"(?:3|6|7|12)(?:alpha|beta|a|b)?"
_GROUP = re.compile(rf"((?:{_PLACE},?)+?)(|di|tri|tetra)(hydroxy|oxo|keto|ol|one)")
_NAME = re.compile(r"(glyco|tauro|)(.*?),?(?:5(alpha|beta|a|b))?cholan(?:24o|o)?ate(.*)")
_FACES = {"a": "alpha", "b": "beta"}


class BileAcid(NamedTuple):
    name: str
    smiles: str
    species: str


def from_systematic(key: str) -> BileAcid | None:
    found = _NAME.fullmatch(key)
    if not found or _GROUP.sub("", found[2]) or _GROUP.sub("", found[4]):
        return None
    groups: dict[int, str] = {}
    for text, multiplier, kind in _GROUP.findall(found[2] + found[4]):
        places = re.findall(r"(\d+)([a-z]*)", text)
        if len(places) != _MULTIPLIERS.index(multiplier) + 1 or any(int(p) in groups for p, _ in places):
            return None
        for place, face in places:
            groups[int(place)] = _FACES.get(face, face) if kind in ("hydroxy", "ol") else "oxo"
    if not groups.keys() <= {3, 6, 7, 12}:
        return None
    return _build(found[1], _FACES.get(found[3], found[3]) or "beta", groups)


def _build(conjugate: str, fusion: str, groups: dict[int, str]) -> BileAcid:
    atoms = ["C"] * 25
    atoms[5], atoms[24] = _RING_FUSIONS[fusion], _CONJUGATES[conjugate]
    for place, group in groups.items():
        atoms[place] = _CARBONS[group]
    hydroxyls = [f"{place}{group}" for place, group in sorted(groups.items()) if group != "oxo"]
    ketones = [str(place) for place, group in sorted(groups.items()) if group == "oxo"]
    prefixes = [
        f"{','.join(places)}-{_MULTIPLIERS[len(places) - 1]}{kind}"
        for places, kind in ((hydroxyls, "hydroxy"), (ketones, "oxo"))
        if places
    ]
    name = "-".join(filter(None, [conjugate.title(), *prefixes, f"5{fusion}-cholan-24-oic acid"]))
    species = f"ST 24:{1 + len(ketones)};O{2 + len(groups)}{f';{conjugate[0].upper()}' if conjugate else ''}"
    return BileAcid(name, _SKELETON.format(*atoms), species)
