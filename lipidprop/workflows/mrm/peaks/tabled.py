"""A batch whose peaks another program has found and integrated."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from math import isnan, nan
from statistics import median
from typing import NamedTuple

import numpy as np

from lipidprop.workflows.mrm.interference import IsotopeLink
from lipidprop.workflows.mrm.peaks.batch import Measured, Peak
from lipidprop.workflows.mrm.peaks.drift import LANDMARKS, follow_drift


class ListedPeak(NamedTuple):
    sample: int
    channel: int
    rt: float
    area: float


@dataclass
class _Cluster:
    """One peak, as the samples that have it list it."""

    rt: float  # on the batch's clock
    members: dict[int, ListedPeak]


class TabledBatch:
    """Gathers the samples' peaks that elute together, once drift is taken out."""

    def __init__(
        self,
        samples: list[str],
        listed: Sequence[ListedPeak],
        links: Sequence[IsotopeLink],
        peak_width: float,
        exported: np.ndarray,
    ) -> None:
        """`exported` says which channels the table can hold."""
        channels = len(exported)
        self.samples, self._peak_width, self._slack = samples, peak_width, peak_width / 2
        self.acquired = np.tile(exported, (len(samples), 1))
        self.spans = np.full((channels, 2), np.nan)
        own: dict[tuple[int, int], list[ListedPeak]] = defaultdict(list)
        for peak in sorted(listed, key=lambda peak: -peak.area if peak.area > 0 else 0):
            kept = own[peak.sample, peak.channel]
            # Lipids that share a transition list the same peak, each under its own name.
            if all(abs(peak.rt - other.rt) > peak_width / 4 for other in kept):
                kept.append(peak)
        landmarks = np.full((len(samples), channels, LANDMARKS), np.nan)
        for place, peaks in own.items():
            landmarks[place][: len(peaks)] = [peak.rt for peak in peaks[:LANDMARKS]]
        self.drift = follow_drift(landmarks, self._slack / 2)

        by_channel: list[list[ListedPeak]] = [[] for _ in range(channels)]
        for (_, channel), peaks in own.items():
            by_channel[channel] += peaks
        self._clusters = [self._clustered(peaks) for peaks in by_channel]
        self._isotopes: dict[tuple[int, float], np.ndarray] = {}
        self.peaks = [
            [
                Peak(channel, cluster.rt, float(self._areas(cluster).mean()), self._slack)
                for cluster in clusters
            ]
            for channel, clusters in enumerate(self._clusters)
        ]
        self._add_isotopes(links)

    def measure(self, peaks: Sequence[Peak]) -> Measured:
        rt, area, isotopes = np.full((3, len(self.samples), len(peaks)), np.nan)
        for column, peak in enumerate(peaks):
            clusters = sorted(self._clusters[peak.channel], key=lambda cluster: abs(cluster.rt - peak.rt))
            # A peak a little off may be the same one, unless some sample has both.
            same = [
                cluster
                for cluster in clusters
                if abs(cluster.rt - peak.rt) <= self._peak_width
                and (cluster is clusters[0] or not cluster.members.keys() & clusters[0].members.keys())
            ]
            for cluster in reversed(same):
                for sample, member in cluster.members.items():
                    rt[sample, column], area[sample, column] = member.rt, member.area
            foreign = self._isotopes.get((peak.channel, peak.rt), 0.0)
            isotopes[:, column] = np.nan_to_num(foreign / area[:, column], nan=peak.isotope_share)
        return Measured(rt, area, isotopes)

    def _clustered(self, peaks: list[ListedPeak]) -> list[_Cluster]:
        times = np.array([self.drift.removed(peak.sample, np.array(peak.rt)) for peak in peaks])
        free, clusters = np.argsort(times, kind="stable"), []
        while len(free):
            # The densest place first, so that a stray time does not found a cluster that splits a real one.
            left = times[free]
            crowd = np.searchsorted(left, left + self._slack / 2) - np.searchsorted(
                left, left - self._slack / 2
            )
            gaps = np.abs(left - left[crowd.argmax()])
            taken: dict[int, int] = {}
            for place in free[np.argsort(gaps, kind="stable")[: (gaps <= self._slack).sum()]].tolist():
                taken.setdefault(peaks[place].sample, place)
            members = {sample: peaks[place] for sample, place in taken.items()}
            clusters.append(_Cluster(float(median(times[list(taken.values())])), members))
            free = free[~np.isin(free, list(taken.values()))]
        return sorted(clusters, key=lambda cluster: cluster.rt)

    def _areas(self, cluster: _Cluster) -> np.ndarray:
        areas = np.zeros(len(self.samples))
        areas[list(cluster.members)] = [member.area for member in cluster.members.values()]
        return areas

    def _add_isotopes(self, links: Sequence[IsotopeLink]) -> None:
        """Each peak of a source adds to the nearest that coincides. Without areas it may be all of that."""
        largest: dict[tuple[int, float], float] = {}
        for link in links:
            peaks = self.peaks[link.channel]
            for cluster in self._clusters[link.source] if peaks else ():
                place = int(np.argmin([abs(peak.rt - cluster.rt) for peak in peaks]))
                peak = peaks[place]
                if abs(peak.rt - cluster.rt) > self._slack:
                    continue
                own = self._areas(cluster) - self._isotopes.get((link.source, cluster.rt), 0.0)
                given, key = link.share * own.clip(0), (link.channel, peak.rt)
                self._isotopes[key] = self._isotopes.get(key, 0.0) + given
                share = float(self._isotopes[key].mean() / peak.area)
                peak = peak._replace(isotope_share=1.0 if isnan(share) else share)
                if not given.mean() <= largest.get(key, nan):
                    largest[key], peak = given.mean(), peak._replace(isotope_source=link)
                peaks[place] = peak
