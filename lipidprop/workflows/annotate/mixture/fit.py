"""Each feature as a library ion, another feature's ion, or background, by expectation-maximisation.

Each of the three is a Poisson process over m/z, time, CCS and intensity. An explanation's probability is its rate
at the feature over the sum of all rates there. docs/methods.md has the equations.
"""

from dataclasses import dataclass

import numpy as np

from lipidprop.calibration.student_t import t_density, t_scale
from lipidprop.models.prevalence import species_name
from lipidprop.workflows.annotate.mixture.abundance import Abundance
from lipidprop.workflows.annotate.mixture.background import Background
from lipidprop.workflows.annotate.mixture.features import Features
from lipidprop.workflows.annotate.mixture.library import IonLibrary
from lipidprop.workflows.annotate.mixture.masses import MassAccuracy, Matches, fit_accuracy
from lipidprop.workflows.annotate.mixture.relations import WINDOW_OF_RUN, Coelution, Links

_ITERATIONS = 10
# The iteration at which the further ions of the lipids found so far are sought.
_LINKING_ITERATION = 2
LIKELY = 0.5  # Likelier than not.
# Each ion may have an isomer that the library lacks and that elutes like it, as common as this share of reports.
# So however well a series fits, it stays in doubt if nobody has reported its like.
_UNLISTED_SHARE = 5e-7
# A name in the table multiplies that lipid's rate by this, from at least the given rate.
_NAMED_ODDS, _NAMED_RATE = 10.0, 0.1
# Before the run is seen, a parent shows a given related ion this often. The belief is worth this many parents.
_LINK_RATE, _LINK_STRENGTH = 0.05, 4.0
# Intensities are compared in these quantiles, for ions with rates in these ranges: common lipids are more intense.
_INTENSITY_EDGES, _RATE_EDGES = (0.2, 0.4, 0.6, 0.75, 0.87, 0.95), (0.05, 0.2, 0.6)
_INTENSITY_STRENGTH = 15.0
# Anchors are chosen for fitting well, so their fit understates the error. Its scale may grow by up to this.
_MOST_INFLATION = 2.0


@dataclass(frozen=True)
class Expected:
    """Where each match's ion should be, with the Student-t scales. NaN says nothing."""

    rt: np.ndarray
    rt_scale: np.ndarray
    log_ccs: np.ndarray | float = np.nan
    ccs_scale: np.ndarray | float = np.nan


@dataclass(frozen=True)
class Posterior:
    of_match: np.ndarray
    links: Links
    of_link: np.ndarray
    unexplained: np.ndarray  # Each feature's probability of being background.
    accuracy: MassAccuracy


def best_of_each(group: np.ndarray, value: np.ndarray) -> np.ndarray:
    """The index of the highest value in each group that occurs."""
    order = np.lexsort((-value, group))
    return order[np.unique(group[order], return_index=True)[1]]


def by_mass_alone(features: Features, matches: Matches, rates: np.ndarray) -> np.ndarray:
    """Each match's probability before any time is looked at, and before anything is learnt from the sample."""
    rate = rates[matches.ion] * MassAccuracy.assumed(features, matches.offset).density(matches)
    rate *= 2 * features.rank[matches.feature]  # Lipids are among the more intense features.
    total = Background(features).per_ppm(features.is_real * 1.0)[0] + np.bincount(
        matches.feature, rate, len(features)
    )
    return rate / total[matches.feature]


class Mixture:
    def __init__(self, features: Features, library: IonLibrary, matches: Matches) -> None:
        self._features, self._library, self._matches = features, library, matches
        self._abundance, self._background = Abundance(features, library), Background(features)
        self._coelution = Coelution(features)
        self._isotopes = self._coelution.isotopes()
        self._is_real = features.is_real[matches.feature]
        self._lipid = library.lipid[matches.ion]
        self._is_named = np.zeros(len(matches.ion), bool)
        named = np.flatnonzero(features.named.astype(bool)[matches.feature])
        self._is_named[named] = [
            species_name(features.named[feature]) == species_name(library.lipids[lipid])
            for feature, lipid in zip(matches.feature[named], self._lipid[named], strict=True)
        ]
        is_listed = self._is_named | library.is_standard[self._lipid]
        self._unlisted = np.where(is_listed, 0.0, _UNLISTED_SHARE / library.prior[matches.ion])
        self._ccs_density = self._background.per_log_ccs()[matches.feature]
        self._intensity_bin = np.digitize(features.rank, _INTENSITY_EDGES)

    def fit(self, expected: Expected) -> Posterior:
        features, matches = self._features, self._matches
        accuracy, links = MassAccuracy.assumed(features, matches.offset), self._isotopes
        rates, intensity_odds = self._abundance.first, np.ones(len(matches.ion))
        unexplained, shares = features.is_real * 1.0, np.array([[0.8], [0.1], [0.1]])
        link_rate, coelution = np.full(len(links), _LINK_RATE), WINDOW_OF_RUN * features.span / 4
        rt_error, inflation = features.rt[matches.feature] - expected.rt, 1.0
        ccs_error = np.log(features.ccs[matches.feature]) - expected.log_ccs
        ccs_odds = np.nan_to_num(t_density(ccs_error, expected.ccs_scale) / self._ccs_density, nan=1.0)

        for iteration in range(_ITERATIONS):
            # Expectation. Every rate is per ppm, and relative to the background's density in time.
            per_minute = self._background.per_minute(unexplained)
            parts = shares * self._background.per_ppm(unexplained)
            background = parts.sum(axis=0)
            rt_odds = t_density(rt_error, inflation * expected.rt_scale) / per_minute[matches.feature]
            own = np.where(
                self._is_named, _NAMED_ODDS * np.maximum(rates, _NAMED_RATE)[matches.ion], rates[matches.ion]
            )
            lipid = (
                own * accuracy.density(matches) * np.nan_to_num(rt_odds, nan=1.0) * ccs_odds * intensity_odds
            )
            lag = features.rt[links.child] - features.rt[links.parent]
            linked = link_rate * links.ratio_odds * t_density(links.ppm, accuracy.scale[links.child])
            linked *= t_density(lag, coelution) / per_minute[links.child]
            others = background + np.bincount(links.child, linked, len(features))
            lipid = self._one_feature_for_a_standard(lipid, others)
            background = background + np.bincount(matches.feature, lipid * self._unlisted, len(features))
            total = others + np.bincount(matches.feature, lipid * (1 + self._unlisted), len(features))
            of_match, of_link = lipid / total[matches.feature], linked / total[links.child]
            if iteration == _ITERATIONS - 1:
                break

            # Maximisation, on the real features alone.
            weight, link_weight = of_match * self._is_real, of_link * features.is_real[links.child]
            unexplained = background / total * features.is_real
            counts = (parts / total * features.is_real).sum(axis=1, keepdims=True) + 10 * np.array(
                [[0.8], [0.1], [0.1]]
            )
            shares = counts / counts.sum()
            accuracy = fit_accuracy(features, matches, weight, accuracy)
            missed = np.bincount(matches.ion, np.log1p(-weight.clip(max=0.999)), len(self._library))
            rates = self._abundance.rates(-np.expm1(missed))
            intensity_odds = self._intensity_odds(weight, unexplained, rates)
            inflation = np.clip(
                t_scale(rt_error / expected.rt_scale, weight, inflation), 1.0, _MOST_INFLATION
            )
            coelution = max(t_scale(lag, link_weight, coelution), WINDOW_OF_RUN * features.span / 30)
            seen = np.bincount(links.group, link_weight)[links.group] - link_weight
            link_rate = (seen + _LINK_RATE * _LINK_STRENGTH) / (links.tries + _LINK_STRENGTH)
            if iteration == _LINKING_ITERATION:
                further = self._further_ions(weight, rates)
                links = self._isotopes.followed_by(further)
                link_rate = np.append(link_rate, np.full(len(further), _LINK_RATE))
        return Posterior(of_match, links, of_link, background / total, accuracy)

    def _one_feature_for_a_standard(self, rate: np.ndarray, others: np.ndarray) -> np.ndarray:
        """A standard is one compound, so the features at its m/z are rivals for it. The most intense has the edge."""
        matches, features = self._matches, self._features
        rows = np.flatnonzero(self._library.is_standard[self._lipid])
        ion, feature = matches.ion[rows], matches.feature[rows]
        intensity = np.nan_to_num(features.intensity[feature], nan=1.0)
        highest = np.zeros(len(self._library))
        np.maximum.at(highest, ion, intensity * self._is_real[rows] * (rate[rows] > others[feature]))
        rate = rate.copy()
        rate[rows] *= intensity / np.maximum(highest[ion], intensity)
        rate[rows] *= np.minimum(2 * features.rank[feature], 1.0) ** 2  # A standard is spiked to be seen.
        total = others + np.bincount(matches.feature, rate, len(features))
        odds = rate[rows] / np.maximum(total[feature] - rate[rows], others[feature]) * self._is_real[rows]
        rate[rows] /= 1 + np.maximum(np.bincount(ion, odds)[ion] - odds, 0.0)
        return rate

    def _intensity_odds(self, weight: np.ndarray, unexplained: np.ndarray, rates: np.ndarray) -> np.ndarray:
        bins = len(_INTENSITY_EDGES) + 1
        chance = np.bincount(self._intensity_bin, unexplained + self._features.is_real * 0.05, bins) + 1e-9
        chance /= chance.sum()
        own = self._intensity_bin[self._matches.feature]
        stratum = np.digitize(rates, _RATE_EDGES)[self._matches.ion]
        counts = np.bincount(stratum * bins + own, weight, (len(_RATE_EDGES) + 1) * bins).reshape(-1, bins)
        counts = counts + _INTENSITY_STRENGTH * chance
        return (counts / counts.sum(axis=1, keepdims=True) / chance)[stratum, own]

    def _further_ions(self, weight: np.ndarray, rates: np.ndarray) -> Links:
        features, library, matches = self._features, self._library, self._matches
        best = best_of_each(matches.feature, weight)
        # Without intensities, the adduct that is commoner in this run is the parent.
        standing = np.zeros(len(features))
        standing[matches.feature[best]] = rates[matches.ion[best]] * weight[best]
        if np.isfinite(features.intensity).any():
            standing = features.rank
        best = best[weight[best] > LIKELY]
        lipids = [library.lipids[lipid] for lipid in self._lipid[best]]
        adducts = [library.adducts[ion] for ion in matches.ion[best]]
        return self._coelution.further_ions(matches.feature[best], lipids, adducts, standing)
