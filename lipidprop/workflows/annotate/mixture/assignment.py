"""From the probabilities of all explanations to each feature's best one."""

from dataclasses import dataclass

import numpy as np

from lipidprop.workflows.annotate.mixture.features import Features
from lipidprop.workflows.annotate.mixture.fit import LIKELY, Posterior, best_of_each
from lipidprop.workflows.annotate.mixture.library import IonLibrary
from lipidprop.workflows.annotate.mixture.masses import Matches


@dataclass(frozen=True)
class Assignment:
    """For each feature. Indices are -1 where there is none."""

    match: np.ndarray  # The likeliest lipid's match,
    probability: np.ndarray
    runner_up: np.ndarray  # and that of the next sum composition.
    runner_up_probability: np.ndarray
    link: np.ndarray  # To the feature that it belongs to.


def assign(features: Features, library: IonLibrary, matches: Matches, posterior: Posterior) -> Assignment:
    size = len(features)
    species = library.species[library.lipid[matches.ion]]
    # A standard and its own sum composition are no rivals.
    group = np.unique(matches.feature * (library.species.max() + 1) + species, return_inverse=True)[1]
    leaders = best_of_each(group, posterior.of_match)
    total = np.bincount(group, posterior.of_match)
    first = best_of_each(matches.feature[leaders], total)
    rest = np.delete(np.arange(len(leaders)), first)
    second = rest[best_of_each(matches.feature[leaders[rest]], total[rest])]

    def by_feature(chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        match, probability = np.full(size, -1), np.zeros(size)
        feature = matches.feature[leaders[chosen]]
        match[feature], probability[feature] = leaders[chosen], total[chosen]
        return match, probability

    links, link = posterior.links, np.full(size, -1)
    likeliest = best_of_each(links.child, posterior.of_link)
    likeliest = likeliest[np.bincount(links.child, posterior.of_link)[links.child[likeliest]] > LIKELY]
    link[links.child[likeliest]] = likeliest
    match, probability = by_feature(first)

    # A feature that is its parent's lipid either way has the probability of both ways.
    own, parents = (np.append(species, -1)[match[end]] for end in (links.child, links.parent))
    same = (links.relation == "adduct") & (own == parents) & (own >= 0)
    probability += np.bincount(links.child, same * posterior.of_link * probability[links.parent], size)
    return Assignment(match, probability, *by_feature(second), link)
