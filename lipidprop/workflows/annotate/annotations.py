"""What a search found, as one annotation for each feature with its error rate."""

from dataclasses import dataclass

import numpy as np

from lipidprop.chem.ions.adducts import parse_adduct
from lipidprop.models.prevalence import species_name
from lipidprop.workflows.annotate.mixture.error_rate import q_values
from lipidprop.workflows.annotate.mixture.masses import WINDOW_PPM
from lipidprop.workflows.annotate.search import Found
from lipidprop.workflows.entries import Entry

DEFAULT_FDR = 0.05
# A runner-up is named if it is at least this likely, beside the best lipid.
_CLOSE = 0.1
_LOWEST_SCORE = -30.0


@dataclass(frozen=True)
class Annotations:
    """Arrays with one element for each real feature."""

    entry: np.ndarray  # Its best lipid and ion. The lipid is None without one.
    probability: np.ndarray  # This and the next two are NaN without a lipid.
    q_value: np.ndarray  # Also NaN where the lipid's time is too vague to judge by, or too far off.
    score: np.ndarray
    runner_up: np.ndarray
    parent: np.ndarray  # The feature that it belongs to, or -1.
    relation: np.ndarray  # "isotope", "adduct", "dimer", "fragment" or ""
    related_as: np.ndarray  # Such as "M+1" or "[M+Na]+".

    @property
    def is_artefact(self) -> np.ndarray:
        """Whether it belongs to another feature, and is not that lipid's further adduct."""
        return (self.relation != "") & np.isnan(self.probability)


def annotations_of(found: Found) -> Annotations:
    run, best, links = found.run, found.assignment, found.posterior.links
    features = run.features
    child = np.flatnonzero(best.link >= 0)
    parent = np.full(len(features), -1)
    relation, related_as, runner_up = np.full((3, len(features)), "", object)
    parent[child], relation[child] = links.parent[best.link[child]], links.relation[best.link[child]]
    related_as[child] = links.name[best.link[child]]

    _to_monoisotopic_peaks(parent, relation == "isotope", related_as)

    # The further ions of an adduct are those of its parent. Each parent stands higher than its adduct, so this ends.
    while len(
        rows := np.flatnonzero((relation != "isotope") & (parent >= 0) & (relation[parent] == "adduct"))
    ):
        parent[rows] = parent[parent[rows]]

    own = (best.match >= 0) & (parent < 0)
    entry = np.full(len(features), Entry(None), object)
    entry[own & features.is_real] = run.entries(best.match[own & features.is_real])
    probability = np.where(own, best.probability, np.nan)
    q_value = _q_values(found, own)
    close = (
        own
        & features.is_real
        & (best.runner_up >= 0)
        & (best.probability > _CLOSE)
        & (best.runner_up_probability > _CLOSE * best.probability)
    )
    runner_up[close] = [
        f"{species_name(e.lipid)} {e.ion}" for e in run.entries(best.runner_up[close]) if e.lipid
    ]

    # A further adduct is the same lipid, and stands or falls with its parent.
    further = np.flatnonzero((relation == "adduct") & own[parent])
    entry[further] = [Entry(entry[parent[row]].lipid, parse_adduct(related_as[row])) for row in further]
    # The parent may since have been taken for another lipid, whose adduct this is not.
    error = features.mz[further] / [one.ion.mz(one.lipid.mass) for one in entry[further]] - 1
    fits = np.abs(1e6 * error - run.matches.offset) < WINDOW_PPM
    entry[further[~fits]], further = Entry(None), further[fits]
    probability[further], q_value[further] = probability[parent[further]], q_value[parent[further]]
    score = scores(probability, found.posterior.unexplained)
    arrays = entry, probability, q_value, score, runner_up, parent, relation, related_as
    return Annotations(*(values[features.is_real] for values in arrays))


def _to_monoisotopic_peaks(parent: np.ndarray, is_isotope: np.ndarray, related_as: np.ndarray) -> None:
    """The M+1 of an M+1 peak is the M+2 of that one's parent. Parents are lighter, so this ends."""
    while len(rows := np.flatnonzero(is_isotope & is_isotope[parent])):
        steps = zip(related_as[rows], related_as[parent[rows]], strict=True)
        related_as[rows] = [f"M+{int(own[2:]) + int(above[2:])}" for own, above in steps]
        parent[rows] = parent[parent[rows]]


def scores(probability: np.ndarray, unexplained: np.ndarray) -> np.ndarray:
    """The log odds of an explanation against the background."""
    tiny = np.finfo(float).tiny
    return np.maximum(np.log(np.maximum(probability, tiny) / np.maximum(unexplained, tiny)), _LOWEST_SCORE)


def _q_values(found: Found, own: np.ndarray) -> np.ndarray:
    features, best = found.run.features, found.assignment
    judged = own.copy()
    judged[own] = found.is_judged[best.match[own]]
    real, decoys = judged & features.is_real, judged & ~features.is_real
    # Only background features can be false by chance, so a decoy counts as far as its source is one.
    weight = found.posterior.unexplained[features.source[decoys]] * features.features_per_decoy
    q_value = np.full(len(features), np.nan)
    q_value[real] = q_values(best.probability[real], best.probability[decoys], weight)
    return q_value
