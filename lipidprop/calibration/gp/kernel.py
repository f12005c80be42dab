"""Covariance between lipids, as a sum of simple named terms.

k(a, b) = Σ size² · [same(a) = same(b)] · ⟨linear(a), linear(b)⟩ · exp(-‖smooth(a) - smooth(b)‖ / length)
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from scipy.spatial.distance import cdist


@dataclass(frozen=True)
class Points:
    """Arrays with one row for each lipid or ion. Subclasses add integer group codes and matrices of coordinates."""

    noise_factor: np.ndarray  # Multiplies the nugget, for a name that leaves its structure open.

    def __len__(self) -> int:
        return len(self.noise_factor)

    def arrays(self) -> dict[str, np.ndarray]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def take(self, rows: np.ndarray | slice) -> Self:
        return type(self)(**{name: values[rows] for name, values in self.arrays().items()})

    def followed_by(self, other: Self) -> Self:
        return type(self)(
            **{name: np.concatenate([values, getattr(other, name)]) for name, values in self.arrays().items()}
        )


@dataclass(frozen=True)
class Term:
    """One way in which a setup can depart from the model. Each optional field names an array of the points."""

    family: str  # The standards can make the terms of a family larger or smaller together.
    size: float  # The departure's standard deviation before any standard is seen.
    same: str | None = None  # It is shared only within these groups,
    linear: str | None = None  # grows in proportion to these coordinates,
    smooth: str | None = None  # and fades with distance in these,
    length: float = 1.0  # by a factor of e over this length.


def covariance(terms: Iterable[Term], left: Points, right: Points) -> np.ndarray:
    total = np.zeros((len(left), len(right)))
    # Terms that differ only in their linear factor add up in one matrix product.
    alike = defaultdict(list)
    for term in terms:
        alike[term.same, term.smooth, term.length].append(term)
    for (same, smooth, length), group in alike.items():
        first, second = (np.hstack([_factor(term, points) for term in group]) for points in (left, right))
        value = first @ second.T
        shared = getattr(left, same)[:, None] == getattr(right, same) if same else True
        if smooth:
            fading = cdist(getattr(left, smooth) / length, getattr(right, smooth) / length)
            value *= np.exp(np.negative(fading, out=fading), out=fading, where=shared)
        np.add(total, value, out=total, where=shared)
    return total


def _factor(term: Term, points: Points) -> np.ndarray:
    return term.size * getattr(points, term.linear) if term.linear else np.full((len(points), 1), term.size)


def variance(terms: Iterable[Term], points: Points) -> np.ndarray:
    """The diagonal of `covariance(terms, points, points)`."""
    total = np.zeros(len(points))
    for term in terms:
        total += term.size**2 * (np.square(getattr(points, term.linear)).sum(axis=1) if term.linear else 1.0)
    return total
