"""Covariance between lipids, as a sum of simple named terms."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

# Named arrays with one row for each lipid or ion: integer group codes, or matrices of coordinates.
Points = dict[str, np.ndarray]


def take(points: Points, rows: np.ndarray | slice) -> Points:
    return {name: values[rows] for name, values in points.items()}


def count(points: Points) -> int:
    return len(next(iter(points.values())))


@dataclass(frozen=True)
class Term:
    """One way in which a setup can depart from the model. Each optional field names an array of the points."""

    family: str  # The standards can make the terms of a family larger or smaller together.
    size: float  # The departure's standard deviation before any standard is seen.
    same: str | None = None  # It is shared only within these groups,
    linear: str | None = None  # grows in proportion to these coordinates,
    smooth: str | None = None  # and fades with distance in these.


def covariance(terms: Iterable[Term], left: Points, right: Points) -> np.ndarray:
    total = np.zeros((count(left), count(right)))
    for term in terms:
        value: np.ndarray | float = term.size**2
        if term.linear:
            value = (value * left[term.linear]) @ right[term.linear].T
        if term.smooth:
            value = value * np.exp(-cdist(left[term.smooth], right[term.smooth]))
        shared = left[term.same][:, None] == right[term.same] if term.same else True
        np.add(total, value, out=total, where=shared)
    return total


def variance(terms: Iterable[Term], points: Points) -> np.ndarray:
    """The diagonal of `covariance(terms, points, points)`."""
    total = np.zeros(count(points))
    for term in terms:
        total += term.size**2 * (np.square(points[term.linear]).sum(axis=1) if term.linear else 1.0)
    return total
