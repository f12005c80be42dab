"""The marks by which a method tells apart the peaks of one transition: PC 36:4a, LPC 18:1 [sn2], PS 36:2 Iso1."""

import re
from functools import lru_cache

from lipidprop.workflows.entries import Entry, read_entry

# An e that touches the chain means an ether.
_LETTERS = re.compile(r"(?:(?::\d+|[)\]])(?!e)|[ _(\[])(?=[a-e])(a?b?c?d?e?)(?=$|[ )\]])")
_NUMBER = re.compile(r"(?i)(?:\b(?:iso(?:mer)?|peak|pk)[ _-]?|#|:\d+\)?_(?=\d$))(\d)\b")
_SN = re.compile(r"(?i)(?<![a-z])sn-?([12])\b")


@lru_cache(maxsize=65_536)
def peak_mark(name: str) -> str:
    """Letters or a digit, which rise with the time. An sn-2 lysolipid elutes before its sn-1 isomer.

    >>> [peak_mark(name) for name in ("PC 36:4a", "PC 40:3 (ab)", "LPC 18:1 d7 b [184]", "PS 36:2 Iso3")]
    ['a', 'ab', 'b', '3']
    >>> [peak_mark(name) for name in ("LPC 18:1 [sn2]", "PC 34:1e", "PC aa C34:1", "FA 18:1(9c)", "TG 16:0_36:2")]
    ['a', '', '', '', '']
    """
    chains = name[max(name.find(":"), 0) :]
    if match := _SN.search(chains):
        return "b" if match[1] == "1" else "a"
    match = _LETTERS.search(chains) or _NUMBER.search(chains)
    return match[1] if match else ""


def read_target(name: str, smiles: str = "", adduct: str = "") -> Entry:
    """As `read_entry`, also for a name that ends in letters which the reader does not know: PC 40:3cd."""
    entry, mark = read_entry(name, smiles, adduct), peak_mark(name)
    if entry.lipid is None and mark.isalpha() and name.endswith(mark):
        bare = read_entry(name.removesuffix(mark), smiles, adduct)
        return bare if bare.lipid else entry
    return entry


def are_other_peaks(one: str, other: str) -> bool:
    """Whether two names of one lipid mean different peaks. Peak ab includes peak a."""
    first, second = peak_mark(one), peak_mark(other)
    return first != second and not set(first) & set(second)


def elutes_first(one: str, other: str) -> bool | None:
    """None if the marks give no order."""
    first, second = peak_mark(one), peak_mark(other)
    return first < second if first and second and first.isdigit() == second.isdigit() else None
