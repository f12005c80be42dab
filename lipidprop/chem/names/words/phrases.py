"""Lipids named after their fatty acids, such as "oleoylcarnitine" or "1-palmitoyl-2-oleoyl-GPC"."""

import re
from functools import cache

from lipidprop.chem.classes import find_head
from lipidprop.chem.data_files import load
from lipidprop.chem.names.words.acyls import Acyl, take_acyls

_VINYL = re.compile(r"^1,1[Z]?enyl")  # Metabolon's 1-(1-enyl-palmitoyl)


def from_phrase(key: str) -> str:
    """The name in shorthand, or "" if it is no such phrase."""
    key, is_vinyl = _VINYL.subn("1", key)
    # The 2 of "2-octenoyl" is a place on the glycerol if it can be, and else that of the double bond.
    for lowest_bond in (4, 2):
        skeleton, acyls = take_acyls(key, lowest_bond)
        for pattern, template in _phrases():
            if found := pattern.fullmatch(skeleton):
                parts = {kind: _meaning(kind, text) for kind, text in found.groupdict().items()}
                return _fill(template, acyls, parts, bool(is_vinyl))
    return ""


@cache
def _phrases() -> list[tuple[re.Pattern[str], str]]:
    phrases = []
    for row in load("names")["phrase"]:
        text = row["match"].replace("<acyl>", "[on]?@yl").replace("<acid>", "@")
        for kind, spellings in load("names")["parts"].items():
            text = text.replace(f"<{kind}>", f"(?P<{kind}>{'|'.join(spellings.values())})")
        phrases.append((re.compile(text), row["to"]))
    return phrases


def _meaning(kind: str, text: str) -> str:
    spellings = load("names")["parts"][kind].items()
    return next(meaning for meaning, spelling in spellings if re.fullmatch(spelling, text))


def _fill(template: str, acyls: list[Acyl], parts: dict[str, str], is_vinyl: bool) -> str:
    row = find_head(template.partition(" ")[0].format(**parts))
    on_glycerol = bool(row and row.sn_slots)
    chains = [f"O-{acyl.chain}" if acyl.may_be_alkyl and on_glycerol else acyl.chain for acyl in acyls]
    if is_vinyl and chains:
        chains[0] = f"P-{acyls[0].chain}"
    return template.format(*chains, **parts)
