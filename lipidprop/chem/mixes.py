"""Commercial mixes of labelled standards, read from data/mixes.toml."""

import re
from dataclasses import dataclass

from lipidprop.chem.data_files import load
from lipidprop.errors import LipidpropError


@dataclass(frozen=True)
class Mix:
    name: str
    micromolar: dict[str, float]  # Each standard's nominal concentration, by its name in shorthand.


def find_mix(name: str) -> Mix:
    """By its name in any case, with or without spaces and trade marks.

    >>> find_mix("Ultimate SPLASH™ One").name
    'UltimateSPLASH ONE'
    """
    for known, entry in load("mixes").items():
        if _plain(name) in map(_plain, [known, *entry["aliases"]]):
            return Mix(known, dict(entry["micromolar"]))
    raise LipidpropError(f"Unknown mix '{name}'. Choose from: {', '.join(mix_names())}.")


def mix_names() -> list[str]:
    return list(load("mixes"))


def _plain(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", name.lower())
