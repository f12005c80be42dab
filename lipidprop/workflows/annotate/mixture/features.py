"""A table's rows as features, and the decoys that measure how many of them match a lipid by chance."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.stats import rankdata

# More decoys than this add time and no precision.
_MOST_DECOYS = 20_000
# A decoy keeps a feature's time and intensity, and moves its m/z by an odd number of these steps. That leaves it
# in the band of mass defects where lipids lie, and never on a homologue. The jitter breaks exact coincidences.
_DECOY_STEP, _DECOY_STEPS, _DECOY_JITTER = 1.0005, (-15, -13, -5, -3, 3, 5, 13, 15), 0.01
# The run's ends, in quantiles of the features' times.
_RUN_QUANTILES = (0.002, 0.998)
_SHORTEST_RUN_MIN = 1.0
# A long table lists each feature once for each sample. Its rows are merged if they lie this close, in ppm and as
# shares of the run and of the CCS, and if that leaves fewer than this share of them.
_SAME_PPM, _SAME_TIME, _SAME_CCS, _REPLICATED = 4.0, 0.004, 0.01, 0.6


@dataclass(frozen=True)
class Features:
    mz: np.ndarray
    rt: np.ndarray
    ccs: np.ndarray  # This and the next are NaN where the table has none.
    intensity: np.ndarray
    rank: np.ndarray  # Of the intensity, from 0 to 1; 0.5 without one.
    named: np.ndarray  # The Lipid that the table calls it, or None.
    source: np.ndarray  # Its own index, or for a decoy that of the feature that it was made from.

    def __len__(self) -> int:
        return len(self.mz)

    @cached_property
    def is_real(self) -> np.ndarray:
        """Decoys are scored like the others, and nothing is learnt from them."""
        return self.source == np.arange(len(self))

    @property
    def features_per_decoy(self) -> float:
        return float(self.is_real.sum() / (~self.is_real).sum())

    @cached_property
    def start(self) -> float:
        return float(np.quantile(self.rt[self.is_real], _RUN_QUANTILES[0]))

    @cached_property
    def span(self) -> float:
        return max(
            float(np.quantile(self.rt[self.is_real], _RUN_QUANTILES[1])) - self.start, _SHORTEST_RUN_MIN
        )

    def time_bins(self, count: int) -> np.ndarray:
        return np.clip(((self.rt - self.start) / self.span * count).astype(int), 0, count - 1)

    def _decoys(self) -> "Features":
        random = np.random.default_rng(0)
        rows = random.permutation(len(self))[:_MOST_DECOYS]
        shift = _DECOY_STEP * random.choice(_DECOY_STEPS, len(rows))
        shift += random.uniform(-_DECOY_JITTER, _DECOY_JITTER, len(rows))
        kept = self.rt[rows], self.ccs[rows], self.intensity[rows], self.rank[rows]
        return Features(np.abs(self.mz[rows] + shift), *kept, np.full(len(rows), None, object), rows)

    def with_decoys(self) -> "Features":
        decoys = self._decoys()
        return Features(
            *(np.append(getattr(self, part.name), getattr(decoys, part.name)) for part in fields(self))
        )


def distinct_features(rows: pd.DataFrame, named: np.ndarray) -> tuple[Features, np.ndarray]:
    """The features in rows of `Table.fields` that have an m/z and a time, and each row's index among them.

    Replicates are one feature, or they would pass for independent evidence.
    Features are sorted, so the order of the rows changes nothing.
    """
    of_row = rows.groupby(["mz", "rt_min", "ccs"], dropna=False).ngroup().to_numpy()
    merged = _replicates(rows)
    if merged.max() + 1 < _REPLICATED * (of_row.max() + 1):
        of_row = merged
    mz, rt, ccs, intensity = (
        rows[["mz", "rt_min", "ccs", "intensity"]].groupby(of_row).median().to_numpy(float).T
    )
    names, has_name = np.full(len(mz), None, object), named.astype(bool)
    names[of_row[has_name][::-1]] = named[has_name][::-1]  # A feature's first name stands.

    known = intensity > 0
    rank = np.full(len(mz), 0.5)
    rank[known] = (rankdata(intensity[known]) - 0.5) / max(known.sum(), 1)
    ccs, intensity = np.where(ccs > 0, ccs, np.nan), np.where(known, intensity, np.nan)
    return Features(mz, rt, ccs, intensity, rank, names, np.arange(len(mz))), of_row


def _replicates(rows: pd.DataFrame) -> np.ndarray:
    """Number the clusters that are left after cutting at every gap in m/z, time and CCS, twice over."""
    steps = (
        np.log(rows["mz"].to_numpy()) / (_SAME_PPM / 1e6),
        rows["rt_min"].to_numpy() / (_SAME_TIME * max(rows["rt_min"].max(), _SHORTEST_RUN_MIN)),
        np.log(rows["ccs"].where(rows["ccs"] > 0, 1.0).to_numpy()) / _SAME_CCS,
    )
    cluster = np.zeros(len(rows), int)
    for values in 2 * steps:
        order = np.lexsort((values, cluster))
        cluster[order] = np.append(0, ((np.diff(cluster[order]) > 0) | (np.diff(values[order]) > 1)).cumsum())
    return cluster
