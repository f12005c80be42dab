"""Make room in a trained network for new classes, adducts and methods, and add new data to its statistics."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from lipidprop.chem.ions.adducts import parse_adduct
from lipidprop.chem.lipid import Lipid
from lipidprop.features.featuriser import Featuriser
from lipidprop.models.model import Model, Scaling
from lipidprop.models.prevalence import Prevalence
from lipidprop.models.support import ClassSupport, Support
from lipidprop.training.corpus import Corpus
from lipidprop.training.statistics import measure_prevalence, measure_support

# For each layer that reads a lipid's columns: whether an ion's columns follow them.
_READS_LIPID = {"first": False, "rt_head": False, "ccs_head": True}
_READS_ION = ("ccs_hidden", "ccs_head")


def with_new_inputs(net: Model, new: Featuriser, lipids: list[Lipid]) -> Model:
    """The network with a column of no effect for each category, class and adduct that only `new` has."""
    old = net.featuriser
    featuriser = replace(
        old,
        categories=tuple(dict.fromkeys(old.categories + new.categories)),
        classes=tuple(dict.fromkeys(old.classes + new.classes)),
        adducts=tuple(dict.fromkeys(old.adducts + new.adducts)),
    )
    # The places of the new columns among a lipid's, counted from the end.
    places = [len(old.classes)] * (len(featuriser.categories) - len(old.categories))
    places += [0] * (len(featuriser.classes) - len(old.classes))
    ion_width = old.of_ions(lipids[:1], [parse_adduct("[M+H]+")]).shape[1]

    def widened(values: np.ndarray, fill: float, following: int = 0) -> np.ndarray:
        return np.insert(values, values.shape[-1] - following - np.array(places, int), fill, axis=-1)

    weights = dict(net.weights)
    for layer, ion_follows in _READS_LIPID.items():
        weights[f"{layer}.weight"] = widened(weights[f"{layer}.weight"], 0.0, ion_width * ion_follows)
    for layer in _READS_ION:
        padding = (0, 0), (0, len(featuriser.adducts) - len(old.adducts))
        weights[f"{layer}.weight"] = np.pad(weights[f"{layer}.weight"], padding)

    # A new class may lie beyond the range to which the descriptors were held.
    features = featuriser.of_lipids(lipids)
    scaling = Scaling(
        centre=widened(net.scaling.centre, 0.0),
        scale=widened(net.scaling.scale, 1.0),
        low=np.fmin(widened(net.scaling.low, 0.0), np.fmin.reduce(features)),
        high=np.fmax(widened(net.scaling.high, 1.0), np.fmax.reduce(features)),
    )
    return replace(net, featuriser=featuriser, scaling=scaling, weights=weights)


def with_new_selectivities(net: Model, count: int) -> Model:
    """The added coordinates are 0 for every lipid, and the network's own methods give them no weight."""
    weights = net.weights | {
        "rt_head.weight": np.pad(net.weights["rt_head.weight"], ((0, count), (0, 0))),
        "rt_head.bias": np.pad(net.weights["rt_head.bias"], (0, count)),
    }
    methods = {
        name: replace(method, mix=np.pad(method.mix, (0, count))) for name, method in net.lc_methods.items()
    }
    return replace(net, weights=weights, lc_methods=methods)


def merged_support(model: Model, corpus: Corpus) -> Support:
    old, new = model.support, measure_support(corpus)
    both = {
        name: _merged_class(old.classes[name], seen)
        for name, seen in new.classes.items()
        if name in old.classes
    }
    return replace(
        old, classes=old.classes | new.classes | both, longest_chain=max(old.longest_chain, new.longest_chain)
    )


def _merged_class(old: ClassSupport, new: ClassSupport) -> ClassSupport:
    """The two may have the same lipids, so a count is the larger one and not the sum."""

    def extent(first: tuple[float, ...], second: tuple[float, ...]) -> tuple[float, float, float]:
        return min(first[0], second[0]), first[1], max(first[2], second[2])

    return replace(
        old,
        rt_lipids=max(old.rt_lipids, new.rt_lipids),
        rt_methods=old.rt_methods + new.rt_methods,
        ccs_ions={
            ion: max(old.ccs_ions.get(ion, 0), new.ccs_ions.get(ion, 0))
            for ion in old.ccs_ions | new.ccs_ions
        },
        carbons=extent(old.carbons, new.carbons),
        double_bonds=extent(old.double_bonds, new.double_bonds),
        most_oxygens=max(old.most_oxygens, new.most_oxygens),
    )


def merged_prevalence(model: Model, corpus: Corpus) -> Prevalence:
    """A kind of lipid that the model knew keeps its trend. A new one gets its share of all the rows."""
    old, new = model.prevalence, measure_prevalence(corpus)
    weight = len(corpus.rows) / (len(corpus.rows) + _rows_behind(model.training))
    kinds = {name: replace(kind, share=round(kind.share * weight, 6)) for name, kind in new.kinds.items()}
    adducts = {
        name: new.adducts.get(name, {}) | old.adducts.get(name, {}) for name in old.adducts | new.adducts
    }
    # Without counts, as in checkpoints of release 1.0, the trend speaks alone.
    species = dict(Counter(old.species) + Counter(new.species)) if old.species else {}
    return replace(old, kinds=kinds | old.kinds, adducts=adducts, species=species)


def _rows_behind(record: dict[str, Any]) -> int:
    earlier = record.get("started_from")
    return sum(record["tables"].values()) + (_rows_behind(earlier) if earlier else 0)
