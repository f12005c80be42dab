"""The area of each named peak in each sample, with its transitions summed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import pandas as pd

from lipidprop.io.areas.traces import IDENTITY, read_traces
from lipidprop.io.tables.columns import listing
from lipidprop.io.tables.table import Table
from lipidprop.messages import log


class Verdict(IntEnum):
    """What an earlier check said of a peak, from the best to the worst."""

    CONFIRMED = 0
    AMBIGUOUS = 1
    INTERFERED = 2
    MISSING = 3


VERDICTS = tuple(verdict.name.lower() for verdict in Verdict)
# Those of `check_mrm` and of `score`. Any other word is a doubt.
_MEANINGS = dict(zip(VERDICTS, Verdict, strict=True)) | {
    "": Verdict.CONFIRMED,
    "accept": Verdict.CONFIRMED,
    "reject": Verdict.MISSING,
}


@dataclass(frozen=True)
class NamedPeak:
    name: str
    smiles: str
    adduct: str
    polarity: str  # as a column of its own states it, or ""
    standard: str  # the name of its internal standard, or ""
    mz: float
    rt_min: float
    transitions: int


@dataclass(frozen=True)
class PeakAreas:
    """Each array has a row for each peak, and a column for each sample."""

    peaks: list[NamedPeak]
    samples: list[str]
    areas: np.ndarray  # NaN for none
    is_partial: np.ndarray  # some of the peak's transitions have an area, and some have none
    verdicts: np.ndarray  # of `Verdict`
    has_verdicts: bool
    sample_types: Mapping[str, str]


def read_peak_areas(table: Table, *, samples: str | Sequence[str] | None = None) -> PeakAreas:
    """`samples` are names, or patterns such as "QC*"."""
    traces = read_traces(table, samples)
    by_peak = traces.about.groupby([*(key for key in IDENTITY if key != "product"), "repeat"], sort=False)
    peak = by_peak.ngroup().to_numpy()
    verdicts = np.zeros(traces.areas.shape, np.uint8)
    if traces.verdicts is not None:
        codes, words = pd.factorize(traces.verdicts.ravel())
        meanings = np.array([_MEANINGS.get(word.lower(), Verdict.AMBIGUOUS) for word in words], np.uint8)
        verdicts = meanings[codes].reshape(verdicts.shape)
    areas = np.where(verdicts == Verdict.MISSING, np.nan, traces.areas)

    about = by_peak.agg(
        standard=("standard", "max"), mz=("mz", "first"), rt_min=("rt_min", "median"), count=("row", "size")
    ).reset_index()
    order, sizes = np.argsort(peak, kind="stable"), about["count"].to_numpy()
    starts = np.cumsum(sizes) - sizes
    found = np.add.reduceat(~np.isnan(areas[order]), starts, dtype=np.int32)
    summed = np.where(found > 0, np.add.reduceat(np.nan_to_num(areas[order]), starts), np.nan)
    worst = np.maximum.reduceat(np.where(np.isnan(areas), 0, verdicts)[order], starts)
    fields = ["name", "smiles", "adduct", "polarity", "standard", "mz", "rt_min", "count"]
    peaks = [NamedPeak(*values) for values in about[fields].itertuples(index=False)]
    log.info("%s: %d named peaks in %d samples: %s", table.source, *summed.shape, listing(traces.samples, 6))
    return PeakAreas(
        peaks=peaks,
        samples=traces.samples,
        areas=summed,
        is_partial=(found > 0) & (found < sizes[:, None]),
        verdicts=worst,
        has_verdicts=traces.verdicts is not None,
        sample_types=traces.sample_types,
    )
