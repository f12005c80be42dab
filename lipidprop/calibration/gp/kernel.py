"""Covariance between lipids, as a sum of simple named terms.

k(a, b) = Σ size² · [same(a) = same(b)] · ⟨linear(a), linear(b)⟩ · exp(-‖smooth(a) - smooth(b)‖ / length)
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from scipy.spatial.distance import cdist

_CACHED_VALUES = 32_000
# Below this share, the pairs that are in one group are worked out one by one.
_FEW_PAIRS = 0.03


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
        near, far = (getattr(points, smooth) / length if smooth else first[:0] for points in (left, right))
        # A few rows at a time, so that each pass over them finds them in the processor's cache.
        step = max(1, _CACHED_VALUES // max(len(right), 1))
        for rows in (slice(start, start + step) for start in range(0, len(left), step)):
            shared = getattr(left, same)[rows, None] == getattr(right, same) if same else None
            if shared is not None and np.count_nonzero(shared) < _FEW_PAIRS * shared.size:
                row, column = np.divmod(np.flatnonzero(shared), len(right))
                value = np.einsum("ij,ij->i", first[rows][row], second[column])
                if smooth:
                    value *= np.exp(-np.linalg.norm(near[rows][row] - far[column], axis=1))
                total[rows][row, column] += value
                continue
            value = np.dot(first[rows], second.T)
            if smooth:
                fading = cdist(near[rows], far)
                value *= np.exp(np.negative(fading, out=fading), out=fading)
            if shared is not None:
                value *= shared
            total[rows] += value
    return total


def _factor(term: Term, points: Points) -> np.ndarray:
    return term.size * getattr(points, term.linear) if term.linear else np.full((len(points), 1), term.size)


def variance(terms: Iterable[Term], points: Points) -> np.ndarray:
    """The diagonal of `covariance(terms, points, points)`."""
    total = np.zeros(len(points))
    for term in terms:
        total += term.size**2 * (np.square(getattr(points, term.linear)).sum(axis=1) if term.linear else 1.0)
    return total
