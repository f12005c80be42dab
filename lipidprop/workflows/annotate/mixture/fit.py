"""Each feature as a library ion, another feature's ion, or background, by expectation-maximisation.

Each of the three is a Poisson process over m/z, time, CCS and intensity. An explanation's probability is its rate
at the feature over the sum of all rates there. docs/methods.md has the equations.
"""

from dataclasses import dataclass, replace

import numpy as np

from lipidprop.calibration.student_t import t_density, t_scale
from lipidprop.workflows.annotate.mixture.abundance import Abundance
from lipidprop.workflows.annotate.mixture.background import Background
from lipidprop.workflows.annotate.mixture.features import Features
from lipidprop.workflows.annotate.mixture.library import IonLibrary
from lipidprop.workflows.annotate.mixture.masses import MassAccuracy, Matches, fit_accuracy
from lipidprop.workflows.annotate.mixture.names import best_trust, named_matches, with_trust
from lipidprop.workflows.annotate.mixture.relations import Coelution, Links

_ITERATIONS = 9
# The iteration at which the further ions of the lipids found so far are sought.
_LINKING_ITERATION = 2
LIKELY = 0.5  # Likelier than not.
# Each ion may have an isomer that the library lacks and that elutes like it, as common as this share of reports.
# So however well a series fits, it stays in doubt if nobody has reported its like.
_UNLISTED_SHARE = 5e-7
# Beside a lipid's features, so many have its very mass and elute anywhere: fragments, carry-over and other isomers.
# Even among trusted names, so many more are wrong.
_MISPLACED, _MISNAMED = 0.02, 0.1
# The first weights of the background's three densities, and how many features' worth of belief they carry.
_BACKGROUND_SHARES, _BACKGROUND_STRENGTH = np.array([[0.8], [0.1], [0.1]]), 10.0
# The scale of the lag between two ions of one compound, as a share of the run.
_FIRST_COELUTION, _LEAST_COELUTION = 0.002, 0.00027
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
    of_background: np.ndarray  # The parts of that from each of the background's three densities.
    accuracy: MassAccuracy


@dataclass(frozen=True)
class _Errors:
    """Of each match."""

    rt: np.ndarray
    rt_scale: np.ndarray
    ccs_odds: np.ndarray


@dataclass(frozen=True)
class _Parameters:
    accuracy: MassAccuracy
    rates: np.ndarray  # Of each library ion.
    intensity_odds: np.ndarray  # Of each match.
    inflation: float  # Of the predicted times' scales.
    unexplained: np.ndarray
    background_shares: np.ndarray
    links: Links
    link_rate: np.ndarray
    coelution: float  # In minutes.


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
        self._is_named = named_matches(features, library, matches)
        self._unlisted = np.where(
            library.is_standard[self._lipid], 0.0, _UNLISTED_SHARE / library.prior[matches.ion]
        )
        self._ccs_density = self._background.per_log_ccs()[matches.feature]
        self._intensity_bin = np.digitize(features.rank, _INTENSITY_EDGES)

    def fit(self, expected: Expected) -> Posterior:
        features, matches = self._features, self._matches
        ccs_error = np.log(features.ccs[matches.feature]) - expected.log_ccs
        errors = _Errors(
            features.rt[matches.feature] - expected.rt,
            expected.rt_scale,
            np.nan_to_num(t_density(ccs_error, expected.ccs_scale) / self._ccs_density, nan=1.0),
        )
        fitted = _Parameters(
            accuracy=MassAccuracy.assumed(features, matches.offset),
            rates=self._abundance.first,
            intensity_odds=np.ones(len(matches.ion)),
            inflation=1.0,
            unexplained=features.is_real * 1.0,
            background_shares=_BACKGROUND_SHARES,
            links=self._isotopes,
            link_rate=np.full(len(self._isotopes), _LINK_RATE),
            coelution=_FIRST_COELUTION * features.span,
        )
        for iteration in range(_ITERATIONS):
            posterior = self._expect(fitted, errors)
            fitted = self._maximise(posterior, fitted, errors)
            if iteration == _LINKING_ITERATION:
                further = self._further_ions(posterior.of_match * self._is_real, fitted.rates)
                link_rate = np.append(fitted.link_rate, np.full(len(further), _LINK_RATE))
                fitted = replace(fitted, links=self._isotopes.followed_by(further), link_rate=link_rate)
        return self._expect(fitted, errors)

    def _expect(self, fitted: _Parameters, errors: _Errors) -> Posterior:
        """Every rate is per ppm, and relative to the background's density in time."""
        features, matches, links = self._features, self._matches, fitted.links

        def by_feature(values: np.ndarray) -> np.ndarray:
            return np.bincount(matches.feature, values, len(features))

        per_minute = self._background.per_minute(fitted.unexplained)
        parts = fitted.background_shares * self._background.per_ppm(fitted.unexplained)
        rt_odds = t_density(errors.rt, fitted.inflation * errors.rt_scale) / per_minute[matches.feature]
        separation_odds = np.nan_to_num(rt_odds, nan=1.0) * errors.ccs_odds
        density = fitted.accuracy.density(matches) * fitted.intensity_odds

        def by_mass(trust: float) -> tuple[np.ndarray, np.ndarray]:
            """Each match's rate before its time is seen, and the background with their misplaced share."""
            own = self._is_named * trust
            rate = with_trust(fitted.rates[matches.ion], own) * density
            return rate, parts.sum(axis=0) + by_feature(rate * (_MISPLACED + own * _MISNAMED))

        def log_likelihood(trust: float) -> float:
            rate, rest = by_mass(trust)
            odds = (by_feature(rate * separation_odds) + rest) / (by_feature(rate) + rest)
            return float(np.log(odds[matches.feature[self._is_named]]).sum())

        trust = best_trust(log_likelihood) if self._is_named.any() else 0.0
        at_mass, background = by_mass(trust)
        lipid = at_mass * separation_odds

        linked = (
            fitted.link_rate * links.ratio_odds * t_density(links.ppm, fitted.accuracy.scale[links.child])
        )
        linked *= t_density(self._lag(links), fitted.coelution) / per_minute[links.child]
        related = np.bincount(links.child, linked, len(features))

        lipid = self._one_feature_for_a_standard(lipid, background + related)
        background += by_feature(lipid * self._unlisted * (1 - self._is_named * trust))
        total = background + related + by_feature(lipid)
        of_match, of_link = lipid / total[matches.feature], linked / total[links.child]
        return Posterior(of_match, links, of_link, background / total, parts / total, fitted.accuracy)

    def _maximise(self, posterior: Posterior, last: _Parameters, errors: _Errors) -> _Parameters:
        """On the real features alone."""
        features, links = self._features, posterior.links
        weight, link_weight = (
            posterior.of_match * self._is_real,
            posterior.of_link * features.is_real[links.child],
        )
        unexplained = posterior.unexplained * features.is_real
        counts = (
            posterior.of_background @ features.is_real[:, None] + _BACKGROUND_STRENGTH * _BACKGROUND_SHARES
        )
        missed = np.bincount(self._matches.ion, np.log1p(-weight.clip(max=0.999)), len(self._library))
        rates = self._abundance.rates(-np.expm1(missed))
        other_links = np.bincount(links.group, link_weight)[links.group] - link_weight
        inflation = t_scale(errors.rt / errors.rt_scale, weight, last.inflation)
        return _Parameters(
            accuracy=fit_accuracy(features, self._matches, weight, last.accuracy),
            rates=rates,
            intensity_odds=self._intensity_odds(weight, unexplained, rates),
            inflation=min(max(inflation, 1.0), _MOST_INFLATION),
            unexplained=unexplained,
            background_shares=counts / counts.sum(),
            links=links,
            link_rate=(other_links + _LINK_RATE * _LINK_STRENGTH) / (links.tries + _LINK_STRENGTH),
            coelution=max(
                t_scale(self._lag(links), link_weight, last.coelution), _LEAST_COELUTION * features.span
            ),
        )

    def _lag(self, links: Links) -> np.ndarray:
        return self._features.rt[links.child] - self._features.rt[links.parent]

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
