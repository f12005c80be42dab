"""Repeated measurements of one thing, as the single measurement that a fit may count.

Replicates agree far better than any model predicts them. Counted one by one they would vouch for each other, and
a fit would take their agreement for its own accuracy.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

# Values further apart than this are different peaks: a share of the run's length, and of a CCS.
_SAME_RT, _SAME_CCS = 0.02, 0.02
_RUN_QUANTILE = 0.9
# A peak counts if it has this share of the rows of the commonest, and is among the _MOST_PEAKS commonest.
_RIVAL_SHARE, _MOST_PEAKS = 0.5, 3


@dataclass(frozen=True)
class Peaks:
    """Each peak's median, in the order of the rows. Of one key's peaks, the commonest comes first."""

    values: np.ndarray
    first_row: np.ndarray
    # One entry for each row:
    index: np.ndarray  # Its peak, or -1 if it has no key.
    offset: np.ndarray  # Its value less its peak's.
    stray: np.ndarray  # Whether it lies apart from most of its replicates. It then has no say in its peak.


def rt_peaks(keys: Sequence[Hashable], times: np.ndarray) -> Peaks:
    """Rows with the same key are replicates, and a row whose key is false is left out."""
    groups = _grouped(keys)
    medians = [_median(sorted(times[rows].tolist())) for rows in groups]
    return _peaks(groups, times, _SAME_RT * np.quantile(medians or [0.0], _RUN_QUANTILE))


def log_ccs_peaks(keys: Sequence[Hashable], ccs: np.ndarray) -> Peaks:
    return _peaks(_grouped(keys), np.log(np.where(ccs > 0, ccs, np.nan)), _SAME_CCS)


def _grouped(keys: Sequence[Hashable]) -> list[list[int]]:
    groups = defaultdict(list)
    for row, key in enumerate(keys):
        if key:
            groups[key].append(row)
    return list(groups.values())


def _peaks(groups: list[list[int]], measured: np.ndarray, gap: float) -> Peaks:
    values: list[float] = []
    first_row: list[int] = []
    index, stray = np.full(len(measured), -1), np.zeros(len(measured), bool)
    numbers = measured.tolist()
    for rows in groups:
        clusters = _clusters(rows, numbers, gap)
        commonest = len(values)
        for rank, cluster in enumerate(clusters):
            if rank < _MOST_PEAKS and len(cluster) >= _RIVAL_SHARE * len(clusters[0]):
                index[cluster] = len(values)
                values.append(_median([numbers[row] for row in cluster]))
                first_row.append(min(cluster))
            else:
                index[cluster], stray[cluster] = commonest, True
    offset = measured - np.array([*values, np.nan])[index]
    return Peaks(np.array(values), np.array(first_row, int), index, offset, stray)


def _clusters(rows: list[int], values: list[float], gap: float) -> list[list[int]]:
    """The rows, sorted by value and cut at each gap. The largest cluster comes first."""
    clusters: list[list[int]] = []
    for row in sorted(rows, key=values.__getitem__):
        if not clusters or values[row] - values[clusters[-1][-1]] > gap:
            clusters.append([])
        clusters[-1].append(row)
    return sorted(clusters, key=len, reverse=True)


def _median(ordered: list[float]) -> float:
    return (ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2
