"""Lipids of the kinds that a model knows. Fine-tuning holds the model to what it said of them.

A checkpoint has no training rows, so they are drawn from its applicability domain.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import sqrt

import numpy as np

from lipidprop.chem.classes import CLASSES
from lipidprop.chem.ions.adducts import Adduct, parse_adduct
from lipidprop.chem.lipid import Lipid
from lipidprop.chem.names.reader import parse
from lipidprop.chem.species import enumerate_lipids
from lipidprop.models.model import Model
from lipidprop.models.prevalence import kind_name
from lipidprop.models.support import ClassSupport

# A class gets this many lipids, times the square root of the number that the model was trained on.
_LIPIDS_PER_ROOT = 6
_MOST_OXYGENS = 6
_UNSEEN = ClassSupport(0, 0, {}, (0, 0, 0), (0, 0, 0), 0)


@dataclass(frozen=True)
class Rehearsal:
    lipids: list[Lipid]
    ions: list[Adduct]
    # Whether the model was trained on times of each lipid's class, and on CCS of its class as that ion.
    knows_rt: np.ndarray
    knows_ccs: np.ndarray


def rehearsal(model: Model, measured: list[Lipid], seed: int) -> Rehearsal:
    """The `measured` lipids join in. They bring named chains, where the others are sums."""
    random, support = np.random.default_rng(seed), model.support
    lipids = list(measured)
    for name, seen in support.classes.items():
        names = list(_names(model, name, seen)) if name in CLASSES else []
        count = min(
            len(names), round(_LIPIDS_PER_ROOT * sqrt(max(seen.rt_lipids, *seen.ccs_ions.values(), 1)))
        )
        lipids += [parse(names[number]) for number in random.choice(len(names), count, replace=False)]
    classes = [
        _UNSEEN if support.structure_out_of_domain(lipid) else support.classes[lipid.lipid_class]
        for lipid in lipids
    ]
    return Rehearsal(
        lipids,
        [parse_adduct(str(random.choice(list(seen.ccs_ions) or ["[M+H]+"]))) for seen in classes],
        np.array([seen.rt_lipids > 0 for seen in classes]),
        np.array([bool(seen.ccs_ions) for seen in classes]),
    )


def _names(model: Model, name: str, seen: ClassSupport) -> Iterator[str]:
    """The class's sum compositions within the training range, with the links and oxygens that were reported."""
    row = CLASSES[name]
    if not row.links:
        yield from enumerate_lipids(name)
        return
    carbons, double_bonds = ((int(low), int(high)) for low, _, high in (seen.carbons, seen.double_bonds))
    for link in ("acyl", "ether", "vinyl") if row.sn_slots else ("acyl",):
        for oxygens in range(min(seen.most_oxygens, _MOST_OXYGENS) + 1):
            if kind_name(name, link != "acyl", oxygens) in model.prevalence.kinds:
                yield from enumerate_lipids(name, carbons, double_bonds, link=link, oxygens=oxygens)
