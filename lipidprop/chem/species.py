"""The plausible lipids of a class, by name."""

from collections.abc import Iterable, Iterator
from itertools import combinations_with_replacement, product

from lipidprop.chem.classes import CLASSES, LipidClass, find_class, find_head
from lipidprop.chem.lipid import LINK_PREFIXES, oxygen_text
from lipidprop.chem.names.reader import parse
from lipidprop.chem.names.sums import chain_costs, slot_profile
from lipidprop.chem.names.trivial import compounds
from lipidprop.errors import LipidpropError

Counts = int | Iterable[int] | None

_ETHER_PREFIXES = {"acyl": "", **LINK_PREFIXES}
_RAREST_CHAIN = 34  # the highest cost in data/chains.toml that molecular species are made from


def enumerate_lipids(
    lipid_class: str,
    carbons: Counts = None,
    double_bonds: Counts = None,
    *,
    level: str = "species",
    link: str = "acyl",
    oxygens: int | None = None,
    odd_chains: bool = True,
) -> Iterator[str]:
    """The normal names of a class's plausible lipids, each once.

    `carbons` and `double_bonds` are totals over the chains: a number, a (lowest, highest) tuple, or a list or
    range of values; by default the class's usual range. Sums with more double bonds than natural chains
    of that length hold are left out. Molecular species are made of the common chains. `link` may be "ether"
    or "vinyl". `oxygens` is 2 for sphingolipids unless given. A class without chains gives its compounds.

    >>> list(enumerate_lipids("PC", 34, (1, 2)))
    ['PC 34:1', 'PC 34:2']
    """
    row = find_head(lipid_class) or find_class(lipid_class)
    if level not in ("species", "molecular"):
        raise LipidpropError(f"level must be 'species' or 'molecular', not {level!r}")
    if link not in _ETHER_PREFIXES or (link != "acyl" and not row.sn_slots):
        raise LipidpropError(f"{row.name} has no {link!r} form")
    if not row.links:
        return (name for name, compound in compounds().items() if CLASSES[compound["class"]] is row)
    if oxygens is None:
        oxygens = 1 + (row.base_carbon_1 != "no oxygen") if row.has_base else int("ester" in row.links)
    totals = [
        (c, d)
        for c in _values(carbons, row.carbons)
        for d in _values(double_bonds, row.double_bonds)
        if odd_chains or c % 2 == 0
    ]
    if level == "species" or len(row.slots) == 1:
        texts: Iterable[str] = (
            f"{_ETHER_PREFIXES[link]}{c}:{d}{oxygen_text(oxygens)}"
            for c, d in totals
            if _is_natural(row, c, d)
        )
    else:
        texts = _molecular(row, set(totals), link, oxygens, odd_chains)
    return _normal_names(f"{row.head}{row.joiner}{text}" for text in texts)


def _values(counts: Counts, default: tuple[int, int]) -> list[int]:
    counts = default if counts is None else counts
    if not isinstance(counts, Iterable):
        return [counts]
    if isinstance(counts, tuple) and len(counts) == 2:
        counts = range(max(counts[0], 0), min(counts[1], 999) + 1)
    return sorted(set(counts))


def _is_natural(row: LipidClass, carbons: int, double_bonds: int) -> bool:
    """Chains hold up to one double bond at 14 carbons, 4 at 18, 5 at 20 and 6 at 22."""
    chains = len(row.slots)
    if row.has_base:
        return double_bonds <= 2 + max(0, carbons - 30) // 2 if chains > 1 else double_bonds <= 3
    return double_bonds <= max(chains * (carbons >= 4 * chains), (carbons - 10 * chains) // 2)


def _molecular(
    row: LipidClass, totals: set[tuple[int, int]], link: str, oxygens: int, odd: bool
) -> Iterator[str]:
    def common(profile: str) -> list[tuple[int, int]]:
        costs = chain_costs(profile).items()
        return sorted(chain for chain, cost in costs if cost <= _RAREST_CHAIN and (odd or chain[0] % 2 == 0))

    profiles = [slot_profile(row, slot) for slot in row.slots]
    if link != "acyl":
        profiles[0] = link
    on_glycerol = sum(slot in row.sn_slots for slot in row.slots)
    alike = range(int(link != "acyl"), on_glycerol)
    choices: list[list[tuple[tuple[int, int], ...]]] = [
        [(chain,) for chain in common(profile)] for profile in profiles
    ]
    if alike:
        choices[alike.start : alike.stop] = [
            list(combinations_with_replacement(common(row.profile), len(alike)))
        ]
    on_base = min(oxygens, 1 + (row.base_carbon_1 != "no oxygen")) if row.has_base else 0
    for groups in product(*choices):
        chains = [chain for group in groups for chain in group]
        if (sum(c for c, _ in chains), sum(d for _, d in chains)) in totals:
            texts = [f"{c}:{d}" for c, d in chains]
            texts[0] = _ETHER_PREFIXES[link] + texts[0] + oxygen_text(on_base)
            texts[1 if row.has_base else -1] += oxygen_text(oxygens - on_base)
            yield "_".join(texts)


def _normal_names(names: Iterable[str]) -> Iterator[str]:
    for name in names:
        try:
            yield parse(name).name
        except LipidpropError:
            continue  # no chains add up to it
