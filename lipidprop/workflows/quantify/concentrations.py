"""What both ways of identifying peaks arrive at: each lipid's concentration in each injection."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntFlag
from math import nan

import numpy as np
import pandas as pd

from lipidprop.chem.lipid import Lipid
from lipidprop.messages import listed, warn
from lipidprop.workflows.quantify.standards import weight_of
from lipidprop.workflows.quantify.units import Unit


class Flag(IntFlag):
    """What happened to one value. The flags fill one byte."""

    NO_STANDARD = 1
    NO_INTENSITY = 2
    NEGATIVE = 4
    FILLED = 8
    AMBIGUOUS = 16
    INTERFERED = 32
    DOUBTFUL_STANDARD = 64
    PARTIAL = 128


DOUBTS = Flag.AMBIGUOUS | Flag.INTERFERED | Flag.DOUBTFUL_STANDARD | Flag.PARTIAL


@dataclass(frozen=True)
class Analyte:
    """What a row of concentrations stands for."""

    label: str  # what messages call it; for a named peak, the name as the table spells it
    lipid: Lipid | None  # None for a name that cannot be read
    lipid_name: str
    match: str  # "unique", "ambiguous" or "near" by m/z, else "name"
    ion: str
    standard: str  # "" if it has none
    notes: Sequence[str]
    mz_calc: float = nan
    mz: float = nan
    is_standard: bool = False


@dataclass(frozen=True)
class Concentrations:
    """A row for each analyte, and a column for each injection."""

    analytes: list[Analyte]
    injections: list[str]
    values: np.ndarray
    flags: np.ndarray

    def take(self, rows: np.ndarray) -> "Concentrations":
        analytes = [self.analytes[row] for row in rows]
        return Concentrations(analytes, self.injections, self.values[rows], self.flags[rows])

    def in_unit(self, unit: Unit) -> "Concentrations":
        """From `unit.molar`. A lipid of unknown mass has no weight."""
        if not unit.by_weight:
            return self
        weights = [weight_of(analyte.lipid) if analyte.lipid else nan for analyte in self.analytes]
        return replace(self, values=self.values * np.array(weights)[:, None])


@dataclass(frozen=True)
class Study:
    """The concentrations, with what the workbook says of how their peaks were identified."""

    concentrations: Concentrations
    settings: Mapping[str, object]
    sheets: Callable[[Concentrations], dict[str, pd.DataFrame]]  # given what is left to be reported
    is_named: bool = False
    has_verdicts: bool = False
    sample_types: Mapping[str, str] = field(default_factory=dict)  # by injection, as the table states them


def ratio_to_standard(
    signal: np.ndarray, standard_signal: np.ndarray, standard_concentration: float
) -> tuple[np.ndarray, np.ndarray]:
    """One analyte's concentrations and flags: c = c_standard · signal / signal_standard."""
    has_standard = standard_signal > 0
    values = signal / np.where(has_standard, standard_signal, np.nan) * standard_concentration
    flags = np.where(has_standard, np.where(np.isnan(signal), Flag.NO_INTENSITY, 0), Flag.NO_STANDARD)
    return values, flags.astype(np.uint8)


def warn_of_gaps(signals: Iterable[tuple[str, np.ndarray]], injections: Sequence[str], advice: str) -> None:
    """Say where each named standard is missing. The `advice` is for those that are missing everywhere."""
    absent = []
    for name, signal in signals:
        missing = np.flatnonzero(~(signal > 0)).tolist()
        if len(missing) == len(injections):
            absent.append(name)
        elif missing:
            samples = listed(injections[column] for column in missing)
            warn(
                f"The standard {name} is missing from {samples}, so its species have no concentration there."
            )
    if absent:
        subject = f"standard {absent[0]} is" if len(absent) == 1 else f"standards {listed(absent)} are"
        whose = "its" if len(absent) == 1 else "their"
        warn(f"The {subject} missing from every sample, so {whose} species have no concentration. {advice}")
