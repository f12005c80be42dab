"""A transition list made to fit the instrument's cycle, in the fewest injections and with the least given up.

dwell = (cycle - n · pause - 2 · switch · [both polarities]) / n        for n transitions at once
"""

from dataclasses import dataclass, replace
from itertools import count
from math import floor
from typing import NamedTuple

import numpy as np

from lipidprop.errors import LipidpropError

# Halvings in the search for the widest cap that fits: to a 250th of the widest window.
_HALVINGS = 8


class Timing(NamedTuple):
    cycle_time_s: float
    pause_ms: float
    switch_ms: float

    def free_ms(self, *, both_polarities: bool | np.ndarray) -> np.ndarray:
        return 1000 * self.cycle_time_s - 2 * self.switch_ms * np.asarray(both_polarities)

    def capacity(self, dwell_ms: float, *, both_polarities: bool) -> int:
        """The most transitions at once."""
        free = float(self.free_ms(both_polarities=both_polarities))
        return max(floor(free / (dwell_ms + self.pause_ms) + 1e-9), 0)


@dataclass(frozen=True)
class Demand:
    """What the lipids ask of the instrument. Each array has an entry for each lipid."""

    centre: np.ndarray
    half: np.ndarray  # of the window
    least_half: np.ndarray  # the narrowest that it may become
    transitions: np.ndarray
    negative: np.ndarray
    is_standard: np.ndarray

    @property
    def low(self) -> np.ndarray:
        return (self.centre - self.half).clip(0).round(3)

    @property
    def high(self) -> np.ndarray:
        return (self.centre + self.half).round(3)

    def take(self, rows: np.ndarray) -> "Demand":
        return Demand(*(values[rows] for values in vars(self).values()))


class Plan(NamedTuple):
    demand: Demand  # what is granted
    injections: np.ndarray  # injections by lipids: True where the lipid is measured


def plan(wanted: Demand, timing: Timing, dwell_ms: float, *, drop_qualifiers: bool) -> Plan:
    """Find the fewest injections with everything given up that may be, and then take back what still fits."""
    limits = [timing.capacity(dwell_ms, both_polarities=both) for both in (False, True)]
    every = np.ones(len(wanted.centre), bool)
    barest = _reduced(wanted, 0.0, every, every & drop_qualifiers)
    fewest = _pack(barest, limits, most=len(every))
    if fewest is None:
        raise LipidpropError(
            f"No number of injections gives a dwell time of {dwell_ms:g} ms in a cycle of {timing.cycle_time_s:g} s: "
            f"that allows {limits[0]} transitions at once, too few for one lipid beside the internal standards. "
            "Lengthen the cycle, or ask for a shorter dwell time."
        )

    def fitted(demand: Demand) -> Plan | None:
        injections = _pack(demand, limits, most=len(fewest))
        return None if injections is None else Plan(demand, injections)

    # A lost qualifier is lost for certain, and a narrower window only risks the peak. Quiet stretches keep both.
    crowded = _is_crowded(wanted, min(limits) * len(fewest))
    still_crowded = _is_crowded(_reduced(wanted, 0.0, every, ~every), min(limits) * len(fewest))
    for dropped in [~every, still_crowded, crowded, every] if drop_qualifiers else [~every]:
        for capped in (crowded, every):
            if not (best := fitted(_reduced(wanted, 0.0, capped, dropped))):
                continue
            fits, fails = 0.0, float(wanted.half.max())
            if uncapped := fitted(_reduced(wanted, fails, capped, dropped)):
                return uncapped
            for _ in range(_HALVINGS):
                cap = (fits + fails) / 2
                found = fitted(_reduced(wanted, cap, capped, dropped))
                best, fits, fails = (found, cap, fails) if found else (best, fits, cap)
            return best
    return Plan(barest, fewest)


def _reduced(demand: Demand, cap: float, capped: np.ndarray, dropped: np.ndarray) -> Demand:
    half = np.where(capped, np.minimum(demand.half, np.maximum(demand.least_half, cap)), demand.half)
    return replace(demand, half=half, transitions=np.where(dropped, 1, demand.transitions))


def _spans(demand: Demand) -> tuple[np.ndarray, np.ndarray]:
    """The load peaks where a window opens. Of those times, each lipid's first, and the one after its last."""
    times = np.unique(demand.low)
    return np.searchsorted(times, demand.low), np.searchsorted(times, demand.high, "right")


def _load(demand: Demand, weights: np.ndarray) -> np.ndarray:
    first, after = _spans(demand)
    size = after.max() + 1
    return np.cumsum(np.bincount(first, weights, size) - np.bincount(after, weights, size)).astype(int)


def _is_crowded(demand: Demand, capacity: int) -> np.ndarray:
    """Whether a lipid's window reaches into a stretch that is nearly full. Packing never uses the last places."""
    over = np.append(0, np.cumsum(_load(demand, demand.transitions) > 0.9 * capacity))
    first, after = _spans(demand)
    return over[after] > over[first]


def _pack(demand: Demand, limits: list[int], most: int) -> np.ndarray | None:
    """The fewest injections found, or None if `most` are too few. The polarities run apart if that saves one."""
    mixed = _mixed(demand, limits, most)
    if demand.negative.all() or not demand.negative.any():
        return mixed
    left, parts = most if mixed is None else len(mixed) - 1, []
    for rows in (~demand.negative, demand.negative):
        own = _mixed(demand.take(rows), limits, left)
        if own is None:
            return mixed
        left -= len(own)
        parts.append(np.zeros((len(own), len(rows)), bool))
        parts[-1][:, rows] = own
    return np.concatenate(parts)


def _mixed(demand: Demand, limits: list[int], most: int) -> np.ndarray | None:
    """In order of opening, each lipid joins the injection with the most room. Standards are in all of them."""
    first, after = _spans(demand)
    sides = (~demand.negative, demand.negative)
    base = np.array([_load(demand, demand.transitions * (demand.is_standard & side)) for side in sides])

    def room(load: np.ndarray) -> np.ndarray:
        return np.where(load.all(axis=-2), limits[1], limits[0]) - load.sum(axis=-2)

    if room(base).min() < 0:
        return None
    others = _load(demand, demand.transitions * ~demand.is_standard)
    least = int(np.ceil(others / room(base).clip(1)).max())
    order = [k for k in np.lexsort((-demand.transitions, first)).tolist() if not demand.is_standard[k]]
    for number in count(max(least, 1)):
        if number > most:
            break
        load = np.tile(base, (number, 1, 1))
        injections = np.tile(demand.is_standard, (number, 1))
        for lipid in order:
            span, side = slice(first[lipid], after[lipid]), int(demand.negative[lipid])
            tried = load[:, :, span].copy()
            tried[:, side] += demand.transitions[lipid]
            spare = room(tried).min(axis=1)
            if spare.max() < 0:
                if not (injections & ~demand.is_standard).any(axis=1).all():
                    return None  # not even an empty injection takes it
                break
            best = spare.argmax()
            load[best, :, span], injections[best, lipid] = tried[best], True
        else:
            return injections
    return None
