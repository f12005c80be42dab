"""How likely each library ion is to be in this sample, from what else was found in it.

An ion starts at its share of published reports. That is then scaled, in turn, by how the whole library, its
adduct, its kind, its kind with that adduct, and its neighbours in the homologous series fared:

    rate ← rate · (found + k) / (expected + k)

An ion never counts towards its own rate.
"""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from lipidprop.workflows.annotate.mixture.features import Features
from lipidprop.workflows.annotate.mixture.library import IonLibrary

# Before anything is found: the share of features that are library lipids, and the most lipids that a run shows.
_FIRST_SHARE, _FIRST_MOST = 0.25, 1000
# The k above, in ions. A larger one takes more evidence to move a rate.
_STRENGTH = {"all": 3.0, "adduct": 2.0, "kind": 1.5, "kind and adduct": 1.5, "neighbours": 0.7}
# One step in a homologous series, in carbons and in double bonds, and how many steps count as near.
_STEPS, _NEAR = (2.0, 1.0), 2.3
# Odd and even chains have different sources, so they say less about each other.
_OTHER_PARITY = 0.3
# The odds that a standard shows as its commonest adduct, before the others are seen.
_STANDARD_ODDS = 3.0
# Published shares are flattened by this power, as a sample is unlike the average one.
_POWER = 0.8
# The sample raises an ion's rate by at most this, beyond its adduct's. Without a limit, any series of unknown
# compounds would talk itself into being the rare class that shares its masses.
_MOST_BOOST = 3.0


def first_rates(features: Features, library: IonLibrary) -> np.ndarray:
    """The expected number of features of each ion, before anything is found."""
    is_standard = library.is_standard[library.lipid]
    prior = np.where(is_standard, 0.0, library.prior**_POWER)
    expected = min(_FIRST_SHARE * features.is_real.sum(), _FIRST_MOST)
    return np.where(is_standard, _STANDARD_ODDS * library.prior, expected * prior / prior.sum())


class Abundance:
    def __init__(self, features: Features, library: IonLibrary) -> None:
        real = features.mz[features.is_real]
        self._is_standard = library.is_standard[library.lipid]
        # An ion outside the scanned range is not missing.
        self._scanned = (library.mz > real.min() - 1) & (library.mz < real.max() + 1)
        self.first = first_rates(features, library)

        kind = library.kind[library.lipid]
        adduct = np.unique([ion.name for ion in library.adducts], return_inverse=True)[1]
        series = np.unique(kind * (adduct.max() + 1) + adduct, return_inverse=True)[1]
        self._groups = {
            "all": self._is_standard.astype(int),
            "adduct": adduct,
            "kind": kind,
            "kind and adduct": series,
        }
        self._neighbours = _neighbours(series, library.composition[library.lipid], ~self._is_standard)

    def rates(self, found: np.ndarray) -> np.ndarray:
        """The expected number of features of each ion. `found` is the probability that it has one."""
        rate = ceiling = self.first
        for level, strength in _STRENGTH.items():
            expected = np.where(self._is_standard, rate / (1 + rate), -np.expm1(-rate)) * self._scanned
            rate = rate * (self._others(level, found) + strength) / (self._others(level, expected) + strength)
            if level == "adduct":
                ceiling = _MOST_BOOST * rate
        return np.minimum(rate, ceiling)

    def _others(self, level: str, values: np.ndarray) -> np.ndarray:
        if level == "neighbours":
            return self._neighbours @ values
        group = self._groups[level]
        return np.maximum(np.bincount(group, values)[group] - values, 0.0)


def _neighbours(series: np.ndarray, composition: np.ndarray, natural: np.ndarray) -> sparse.csr_array:
    points = np.column_stack([series * 2 * _NEAR, composition / _STEPS])
    left, right = KDTree(points).query_pairs(_NEAR, output_type="ndarray").T
    weight = (
        np.exp(-0.5 * np.square(points[left] - points[right]).sum(axis=1)) * natural[left] * natural[right]
    )
    weight *= np.where((composition[left, 0] - composition[right, 0]) % 2, _OTHER_PARITY, 1.0)
    half = sparse.csr_array((weight, (left, right)), shape=(len(series),) * 2)
    return half + half.T
