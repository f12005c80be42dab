"""The fatty acids within a name, trivial or systematic, as chains in shorthand."""

import re
from functools import cache
from typing import NamedTuple

from lipidprop.chem.data_files import load
from lipidprop.chem.names.grammar import Stated, read_chain
from lipidprop.chem.names.words.keys import name_key

_MULTIPLIERS = ["", "di", "tri", "tetra", "penta", "hexa"]
_GROUPS = {
    "hydroxy": "OH",
    "hydroperoxy": "OOH",
    "oxo": "oxo",
    "keto": "oxo",
    "methyl": "Me",
    "methoxy": "OMe",
}
_KINDS = "|".join(_GROUPS)
_GROUP = (
    "|".join(rf"\d+(?:,\d+){{{more}}}{word}(?:{_KINDS})" for more, word in enumerate(_MULTIPLIERS[:4]))
    + r"|\d+,\d+epoxy|(?:alpha|beta|omega|di|tri|)hydroxy|carboxy|anteiso|iso"
)
_GEOMETRY = r"(?:all)?(?:cis|trans)+(?:\d+(?:,\d+)*)?|(?:\d+[EZ])+(?:\d+(?:,\d+)*(?![\d,]*[dt]?r?i?hydrox))?"
_LONGEST_ACYL_IN_YL = 11  # acetyl and sebacyl are acyls, but palmityl and stearyl are alkyls


class Acyl(NamedTuple):
    chain: str
    may_be_alkyl: bool  # "hexadecyl" or "palmityl": an ether on a glycerol, and elsewhere a slip of the pen


class _Contradiction(Exception):
    """The positions do not fit the acid."""


def take_acyls(key: str, lowest_bond: int) -> tuple[str, list[Acyl]]:
    """The key with "@" for each acid, and the acids. A bare number below `lowest_bond` is no double bond's.

    >>> take_acyls("1palmitoyl2,9Zoctadecenoylgpc", 4)[0]
    '1@yl2@ylgpc'
    """
    acyls = []

    def take(found: re.Match[str]) -> str:
        acyls.append(_read(found))
        return "@"

    try:
        return _pattern(lowest_bond).sub(take, key).replace(",@", "@"), acyls
    except _Contradiction:
        return key, []


@cache
def _acids() -> dict[str, str]:
    return {name_key(stem): chain for stem, chain in load("names")["acids"].items()}


@cache
def _pattern(lowest_bond: int) -> re.Pattern[str]:
    stems, numerals = (
        "|".join(sorted(words, key=len, reverse=True)) for words in (_acids(), load("names")["numerals"])
    )
    bare = rf"(?:[{lowest_bond}-9]|\d\d)(?:,\d+)*"
    systematic = (
        rf"(?P<numeral>{numerals})(?:an|a?(?P<inner>[\dEZ,]*)(?P<many>{'|'.join(_MULTIPLIERS)})(?P<ene>en)|(?=yl))"
        r"(?P<diacid>e?di(?=o))?"
    )
    return re.compile(
        rf"(?!(?<=\d)\d)(?P<before>(?:{_GROUP}|{_GEOMETRY})*?(?:{bare})?)(?:(?P<stem>{stems})|{systematic})"
        r"(?P<acyl>o)?(?=yl|ate|amide|in|ic$)"
    )


def _read(found: re.Match[str]) -> Acyl:
    before = found["before"]
    if found["stem"]:
        chain = read_chain(_acids()[found["stem"]])
        alkyl = chain.carbons > _LONGEST_ACYL_IN_YL and chain.double_bonds < 2 and found["stem"][-1] != "o"
    else:
        bonds = _MULTIPLIERS.index(found["many"]) + 1 if found["ene"] else 0
        chain, alkyl = Stated(load("names")["numerals"][found["numeral"]], bonds), True
        if found["diacid"]:
            chain = Stated(chain.carbons - 1, bonds, groups=((chain.carbons - 1, "COOH"),))
    for group in re.findall(_GROUP, before):
        chain = _with_group(chain, group)
    chain = _with_bonds(chain, f"{re.sub(_GROUP, ' ', before)} {found['inner'] or ''}")
    return Acyl(str(chain), alkyl and not found["acyl"] and found.string.startswith("yl", found.end()))


def _with_group(chain: Stated, text: str) -> Stated:
    places = [int(place) for place in re.findall(r"\d+", text)]
    if text.endswith("iso"):
        chain = chain._replace(carbons=chain.carbons - 1)
        added = [(chain.carbons - (1 if text == "iso" else 2), "Me")]
    elif text == "carboxy":
        added = [(chain.carbons, "COOH")]
    elif text.endswith("epoxy"):
        added = [(places[0], "Ep")]
    elif places:
        added = [(place, _GROUPS[re.findall(_KINDS, text)[0]]) for place in places]
    elif (word := text.removesuffix("hydroxy")) in _MULTIPLIERS:
        return chain._replace(oxygens=chain.oxygens + _MULTIPLIERS.index(word) + 1)
    else:
        added = [({"alpha": 2, "beta": 3, "omega": chain.carbons}[word], "OH")]
    return chain._replace(groups=tuple(sorted([*chain.groups, *added])))


def _with_bonds(chain: Stated, text: str) -> Stated:
    """From any of "9Z,12Z", "cis,cis-9,12" and "(9Z,12Z)-9,12"."""
    bonds: dict[int, str] = {}
    for place, geometry in re.findall(r"(\d+)([EZ]?)", text):
        bonds[int(place)] = bonds.get(int(place)) or geometry
    words = ["Z" if word == "cis" else "E" for word in re.findall("cis|trans", text)]
    if not bonds and not words:
        return chain
    places = sorted(bonds) or [place for place, _ in chain.bonds]
    if not places and set(words) == {"Z"}:
        return chain  # cis is what is built anyway
    moved = chain.bonds and places != [place for place, _ in chain.bonds]
    if not places or len(places) != chain.double_bonds or moved or len(words) not in (0, 1, len(places)):
        raise _Contradiction
    geometries = words * (len(places) if len(words) == 1 else 1) or [own for _, own in chain.bonds]
    stated = [
        (place, bonds.get(place) or "".join(geometries[index : index + 1]))
        for index, place in enumerate(places)
    ]
    return chain._replace(bonds=tuple(stated))
