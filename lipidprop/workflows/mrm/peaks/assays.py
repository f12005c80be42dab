"""Each lipid as the method measures it: its channels, who else shows in them, and when it is expected."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import isnan, log, nan
from typing import NamedTuple

import numpy as np

from lipidprop.calibration.student_t import t_density
from lipidprop.chem.ions.tolerance import Tolerance
from lipidprop.workflows.mrm.interference import (
    Channel,
    Crosstalk,
    IsotopeLink,
    find_crosstalk,
    isotope_links,
)
from lipidprop.workflows.mrm.peak_marks import are_other_peaks
from lipidprop.workflows.mrm.peaks.batch import Peak
from lipidprop.workflows.mrm.rows import CHANNEL, Rows
from lipidprop.workflows.mrm.targets import Target

# The sum PC O-36:5 also covers the plasmalogen PC P-36:4, which elutes later. This is the latter's prior share.
_PLASMALOGEN_SHARE = 0.25


class Limits(NamedTuple):
    """The half-widths of the interval and the window in scales, and the minutes added to both."""

    interval: float
    window: float
    margin: float


@dataclass(frozen=True)
class Expected:
    """When a lipid should elute: a Student-t in minutes."""

    rt: float
    scale: float
    plasmalogen_lag: float = nan
    is_listed: bool = False  # the method gives the time
    scheduled: "Expected | None" = None  # what the middle of its acquisition window says besides

    def fit(self, rt: float | np.ndarray) -> np.ndarray:
        """The log density."""
        own = self._density(rt - self.rt)
        if not isnan(self.plasmalogen_lag):
            other = self._density(rt - self.rt - self.plasmalogen_lag)
            own = np.logaddexp(own + log(1 - _PLASMALOGEN_SHARE), other + log(_PLASMALOGEN_SHARE))
        if (
            scheduled := self.scheduled
        ):  # as a share of its top, to stay comparable with lipids that have none
            return own + scheduled.fit(rt) - scheduled.fit(scheduled.rt)
        return own

    def is_plasmalogen(self, rt: float) -> bool:
        lead = self._density(rt - self.rt - self.plasmalogen_lag) - self._density(rt - self.rt)
        return bool(lead > log((1 - _PLASMALOGEN_SHARE) / _PLASMALOGEN_SHARE))

    def span(self, scales: float, margin: float) -> tuple[float, float]:
        half = scales * self.scale + margin
        return round(max(self.rt - half, 0.0), 3), round(self.rt + half, 3)

    def _density(self, gap: float | np.ndarray) -> np.ndarray:
        return np.log(t_density(np.asarray(gap), self.scale))


@dataclass(frozen=True)
class Assay:
    target: Target
    channels: tuple[int, ...]  # places in the method's list
    optional: tuple[bool, ...]  # for each: a qualifier, which may be too weak to see
    crosstalk: tuple[tuple[Crosstalk, ...], ...]  # for each: other lipids' signals that no link accounts for
    unlisted: tuple[float, ...]  # product m/z that it should have, of which nothing is known
    shows_chains: bool  # False if the name says more of the chains than the transitions can
    expected: Expected
    limits: Limits
    window: tuple[float, float] = (np.inf, -np.inf)  # where a peak could be the lipid

    @cached_property
    def interval(self) -> tuple[float, float]:
        """Where a peak agrees with the prediction."""
        return self.expected.span(self.limits.interval, self.limits.margin)

    def agrees(self, rt: float) -> bool:
        return self.interval[0] <= rt <= self.interval[1]

    def expecting(self, expected: Expected) -> "Assay":
        """The window only grows: a sharper prediction weighs the peaks, and rules out none."""
        spans = [
            one.span(self.limits.window, self.limits.margin) for one in (expected, expected.scheduled) if one
        ]
        lows, highs = zip(self.window, *spans, strict=True)
        return replace(self, expected=expected, window=(min(lows), max(highs)))

    def is_covered_by(self, source: int, peaks: Sequence[Peak] = ()) -> bool:
        """Whether the source could pass for this lipid: it shows in every channel, or wherever `peaks` are seen."""
        channels = [talks for k, talks in enumerate(self.crosstalk) if not peaks or peaks[k].is_seen]
        return all(any(talk.source == source for talk in talks) for talks in channels)


@dataclass(frozen=True)
class Method:
    channels: list[Channel]
    links: list[IsotopeLink]
    assays: dict[int, Assay]  # by the target's place; only those that can be judged

    def acquired(self, has: np.ndarray) -> "Method":
        """Each lipid with only the channels that the batch has, if it has any of them."""
        assays = dict(self.assays)
        for index, assay in self.assays.items():
            kept = [k for k, channel in enumerate(assay.channels) if has[channel]]
            if 0 < len(kept) < len(assay.channels):
                assays[index] = replace(
                    assay,
                    channels=tuple(assay.channels[k] for k in kept),
                    optional=(False, *(assay.optional[k] for k in kept[1:])),
                    crosstalk=tuple(assay.crosstalk[k] for k in kept),
                )
        return replace(self, assays=assays)


def make_method(
    targets: Sequence[Target],
    expected: Sequence[Expected],
    rows: Rows,
    limits: Limits,
    tolerance: Tolerance,
    *,
    is_whole: bool,
) -> Method:
    """`is_whole` says that `rows` lists every transition that was measured."""
    channels: list[Channel] = []
    owners: list[int] = []
    places: dict[int, list[int]] = defaultdict(list)
    listed = rows.frame[
        (rows.frame["index"] >= 0) & ((rows.frame["product_mz"] > 0) | (not rows.has_products))
    ]
    for index, *values in listed[["index", *CHANNEL]].drop_duplicates().itertuples(index=False):
        channel, own = Channel(*values), [channels[place] for place in places.get(index, ())]
        is_new = not _is_among(channel.product_mz, own, tolerance) if rows.has_products else not own
        if targets[index].status != "error" and is_new:
            places[index].append(len(channels))
            channels.append(channel)
            owners.append(index)
    sources = [target.ions if index in places else None for index, target in enumerate(targets)]
    crosstalk = _with_twins(find_crosstalk(channels, sources, tolerance), channels, owners)

    def is_unlinked(index: int, talk: Crosstalk) -> bool:
        theirs = [channels[place] for place in places[talk.source]]
        is_linked = talk.isotope and _is_among(talk.product_mz, theirs, tolerance)
        return not is_linked and _are_distinct(index, talk.source, targets, expected)

    assays = {}
    for index, numbers in places.items():
        target, own = targets[index], [channels[place] for place in numbers]
        usual = [product.mz for product in target.ions.monitored] if target.ions else []
        absent = tuple(mz for mz in usual if not _is_among(mz, own, tolerance))
        of_chains = [_names_a_chain(target, channel, tolerance) for channel in own]
        assays[index] = Assay(
            target,
            tuple(numbers),
            # Two chains give ions of like strength, so neither may be absent.
            optional=tuple(k > 0 and not (of_chains[0] and chain) for k, chain in enumerate(of_chains)),
            crosstalk=tuple(
                tuple(talk for talk in crosstalk[place] if is_unlinked(index, talk)) for place in numbers
            ),
            # A method with none of the usual products has chosen its own.
            unlisted=() if is_whole or len(absent) == len(usual) else absent,
            shows_chains=_shows_chains(target, own, tolerance),
            expected=expected[index],
            limits=limits,
        ).expecting(expected[index])
    links = isotope_links(channels, [sources[index] for index in owners], tolerance)
    # A lipid that is monitored at an isotope peak does not interfere with itself.
    lipids = [targets[index].entry.lipid for index in owners]
    return Method(channels, [link for link in links if lipids[link.channel] != lipids[link.source]], assays)


def _with_twins(
    crosstalk: list[list[Crosstalk]], channels: list[Channel], owners: list[int]
) -> list[list[Crosstalk]]:
    """Lipids that the method gives the very same transition share it, be its product on record or not."""
    twins: dict[Channel, dict[int, Crosstalk]] = defaultdict(dict)
    for owner, channel in zip(owners, channels, strict=True):
        if not isnan(channel.product_mz):
            twins[channel][owner] = Crosstalk(owner, 0, 1.0, channel.product_mz)
    return [
        list(({talk.source: talk for talk in talks} | twins[channel]).values())
        for talks, channel in zip(crosstalk, channels, strict=True)
    ]


def _are_distinct(one: int, other: int, targets: Sequence[Target], expected: Sequence[Expected]) -> bool:
    """A sum is no rival to the species that it includes, unless marks or listed times part them."""
    a, b = targets[one].entry.lipid, targets[other].entry.lipid
    if one == other or not a or not b:
        return False
    if are_other_peaks(targets[one].name, targets[other].name):
        return True
    if expected[one].is_listed and expected[other].is_listed and expected[one].rt != expected[other].rt:
        return True
    return a != b and (a.sum_name != b.sum_name or a.sum_name not in (a.name, b.name))


def _names_a_chain(target: Target, channel: Channel, tolerance: Tolerance) -> bool:
    formed = target.ions.formed if target.ions else ()
    return any(product.names_a_chain and _is_among(product.mz, [channel], tolerance) for product in formed)


def _shows_chains(target: Target, channels: Sequence[Channel], tolerance: Tolerance) -> bool:
    lipid, ions = target.entry.lipid, target.ions
    if not lipid or not ions or not lipid.chains_known or len(lipid.chains) < 2:
        return True
    # A product that is not on record may well be specific.
    general = [product.mz for product in ions.formed if not product.names_a_chain]
    return not all(any(_is_among(mz, [channel], tolerance) for mz in general) for channel in channels)


def _is_among(product_mz: float, channels: Sequence[Channel], tolerance: Tolerance) -> bool:
    return any(abs(channel.product_mz - product_mz) <= tolerance.width(product_mz) for channel in channels)
