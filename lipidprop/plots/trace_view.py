"""What is drawn of an MRM trace, as plain data. It needs no plotting library."""

from dataclasses import dataclass
from typing import NamedTuple


class PeakSpan(NamedTuple):
    start: float
    apex: float
    end: float


@dataclass(frozen=True)
class TraceView:
    """One transition of one lipid: the mean of the aligned samples, above its baseline. Times are in minutes."""

    name: str
    transition: str
    start: float
    step: float
    height: list[float]
    isotopes: list[float]  # what lighter transitions put into it; empty if nothing
    expected: float
    interval: tuple[float, float]
    window: tuple[float, float]
    chosen: PeakSpan | None
    others: list[PeakSpan]
    verdict: str = ""
