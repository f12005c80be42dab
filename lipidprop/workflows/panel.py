"""Target lists made from classes and chain ranges."""

import re
from collections.abc import Iterable
from itertools import islice

from lipidprop.chem.species import Counts, enumerate_lipids
from lipidprop.errors import LipidpropError

MOST_LIPIDS = 200_000
_CLASS = re.compile(r"(?P<head>.+?)(?:[ _-](?P<ether>[OP])-?)?(?:;(?P<oxygens>O\d?))?", re.IGNORECASE)
_LINKS = {"": "acyl", "O": "ether", "P": "vinyl"}


def enumerate_panel(
    lipid_class: str | Iterable[str],
    *,
    carbons: Counts = None,
    double_bonds: Counts = None,
    level: str = "species",
    odd_chains: bool = True,
) -> list[str]:
    """The names of the plausible lipids of some classes.

    Args:
        lipid_class: One class, or several such as ["PC", "PE P-", "Cer;O3"], or the same as one text with commas.
        carbons, double_bonds: Totals over the chains: a number, a (lowest, highest) tuple, or a list.
            By default each class's usual range.
        level: "species" for sums such as PC 34:1, or "molecular" for chains such as PC 16:0_18:1.
        odd_chains: False leaves out odd carbon numbers.
    """
    texts = [
        text.strip() for text in (lipid_class.split(",") if isinstance(lipid_class, str) else lipid_class)
    ]
    names: dict[str, None] = {}
    for match in filter(None, map(_CLASS.fullmatch, texts)):
        found = enumerate_lipids(
            match["head"],
            carbons,
            double_bonds,
            level=level,
            link=_LINKS[(match["ether"] or "").upper()],
            oxygens=int(match["oxygens"][1:] or 1) if match["oxygens"] else None,
            odd_chains=odd_chains,
        )
        names |= dict.fromkeys(islice(found, MOST_LIPIDS + 1 - len(names)))
        if len(names) > MOST_LIPIDS:
            raise LipidpropError(
                f"The panel has over {MOST_LIPIDS:,} lipids. Choose fewer classes or narrower ranges."
            )
    if not names:
        raise LipidpropError(
            f"No lipid of {', '.join(texts) or 'no class'} lies in these ranges. They are totals over all chains."
        )
    return list(names)
