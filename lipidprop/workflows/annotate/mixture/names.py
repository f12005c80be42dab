"""How much a table's own names count.

A name from MS/MS is strong evidence, and one from the mass alone is none. Tables seldom say which they hold, so the
trust, from 0 to 1, is whatever best predicts which named features elute where they should.
"""

from collections.abc import Callable

import numpy as np

from lipidprop.models.prevalence import species_name
from lipidprop.workflows.annotate.mixture.features import Features
from lipidprop.workflows.annotate.mixture.library import IonLibrary
from lipidprop.workflows.annotate.mixture.masses import Matches

# A fully trusted name gives its lipid this many expected features, however rare it is.
_TRUSTED_RATE = 5.0
_TRUSTS = np.linspace(0, 1, 6)


def named_matches(features: Features, library: IonLibrary, matches: Matches) -> np.ndarray:
    """Whether each match is the sum composition that the table calls its feature."""
    is_named = features.named.astype(bool)[matches.feature]
    pairs = zip(matches.feature[is_named], library.lipid[matches.ion[is_named]], strict=True)
    is_named[is_named] = [
        species_name(features.named[feature]) == species_name(library.lipids[lipid])
        for feature, lipid in pairs
    ]
    return is_named


def with_trust(rates: np.ndarray, trust: np.ndarray) -> np.ndarray:
    return rates ** (1 - trust) * np.maximum(rates, _TRUSTED_RATE) ** trust


def best_trust(log_likelihood: Callable[[float], float]) -> float:
    """Squared, because names from the mass alone also earn a little, and decoys have no names to check that by."""
    return float(max(_TRUSTS, key=log_likelihood)) ** 2
