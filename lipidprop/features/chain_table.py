"""The chains of many lipids, each distinct chain once, so that what follows from a chain is worked out once."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from lipidprop.chem.lipid import Chain, Lipid


class ChainTable:
    def __init__(self, lipids: Sequence[Lipid]) -> None:
        chains = [chain for lipid in lipids for chain in lipid.chains]
        # By identity, which is far quicker than by value. The readers share one object among equal chains.
        _, first, numbers = np.unique(
            np.fromiter(map(id, chains), np.int64, len(chains)), return_index=True, return_inverse=True
        )
        self._distinct = [chains[place] for place in first.tolist()]
        counts = np.fromiter((len(lipid.chains) for lipid in lipids), int, len(lipids))
        self.present = np.arange(max(counts.max(initial=0), 2)) < counts[:, None]
        self._numbers = np.full(self.present.shape, -1)
        self._numbers[self.present] = numbers

    def of(self, value: Callable[[Chain], Any], missing: Any = 0) -> np.ndarray:
        """A row for each lipid, and a column for each of its chains. There are at least two columns."""
        return np.array([*map(value, self._distinct), missing])[self._numbers]

    def total(self, vector: Callable[[Chain], np.ndarray], width: int) -> np.ndarray:
        """For each lipid, the sum over its chains."""
        vectors = np.array([*map(vector, self._distinct), np.zeros(width)])
        total = vectors[self._numbers[:, 0]]
        for column in self._numbers.T[1:]:
            rows = np.flatnonzero(column >= 0)
            total[rows] += vectors[column[rows]]
        return total
