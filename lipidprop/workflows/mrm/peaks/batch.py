"""What is known of a batch of injections, whether it came as chromatograms or as a table of peaks."""

from collections.abc import Sequence
from math import nan
from typing import NamedTuple, Protocol

import numpy as np

from lipidprop.workflows.mrm.interference import IsotopeLink
from lipidprop.workflows.mrm.peaks.drift import Drift


class Peak(NamedTuple):
    """A peak of one channel, as the whole batch has it once drift is taken out."""

    channel: int
    rt: float
    area: float  # the mean over the samples; NaN if a table gives none
    slack: float  # another apex within this many minutes coincides with it
    start: float = nan
    end: float = nan
    isotope_share: float = 0.0  # of the area, that lighter channels' isotopes account for; can exceed 1
    isotope_source: IsotopeLink | None = None  # the one that gives most of that
    is_cut: bool = False  # by the edge of the acquisition window
    is_seen: bool = True  # False for the place in a weak qualifier where the peak should be


class Measured(NamedTuple):
    """Arrays of samples by peaks."""

    rt: np.ndarray  # NaN where the sample does not have the peak
    area: np.ndarray
    isotope_share: np.ndarray


class Batch(Protocol):
    samples: list[str]
    peaks: list[list[Peak]]  # for each channel, by time
    acquired: np.ndarray  # samples by channels
    spans: np.ndarray  # for each channel, when its acquisition starts and ends; NaN if that is not known
    drift: Drift

    def measure(self, peaks: Sequence[Peak]) -> Measured:
        """These peaks as each sample has them, on its own clock."""
