"""When each class elutes, for a table of the whole run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from lipidprop.calibration.gp.priors import CLASS_SEPARATIONS
from lipidprop.chem.classes import find_class
from lipidprop.chem.ions.tolerance import Tolerance
from lipidprop.chem.lipid import Lipid
from lipidprop.errors import LipidpropError
from lipidprop.messages import log, warn, warn_of
from lipidprop.models.checkpoint import ModelSource, load_model
from lipidprop.workflows.calibrate.result import CalibrationSource, fits_of
from lipidprop.workflows.calibrate.workflow import calibrate
from lipidprop.workflows.predict.workflow import predict
from lipidprop.workflows.quantify.by_mz.features import Features
from lipidprop.workflows.quantify.species import Species, built_in, key_of
from lipidprop.workflows.quantify.standards import InternalStandard

# The core of a class: these quantiles of its species' predicted times.
_CORE = (0.1, 0.9)
_ADVICE = "Give the standards an rt_min column, a calibration, or windows such as --rt-window PC=5.1-5.6."


class Window(NamedTuple):
    low: float
    high: float
    centre: float


@dataclass(frozen=True)
class Timing:
    """What the user gave to place the classes in time."""

    rt_windows: Mapping[str, tuple[float, float]]
    calibration: CalibrationSource
    mode: str
    model: ModelSource
    coverage: float


def find_windows(
    database: Sequence[Species],
    features: Features,
    standards: Sequence[InternalStandard],
    tolerance: Tolerance,
    timing: Timing,
) -> dict[str, Window]:
    """The window of each class that can be placed: the user's own, else a calibrated one."""
    classes = list(dict.fromkeys(species.lipid.lipid_class for species in database))
    given = {find_class(name).name: _checked(name, times) for name, times in timing.rt_windows.items()}
    windows = {name: given[name] for name in classes if name in given}
    if len(windows) < len(classes):
        calibration = timing.calibration or _calibrate(
            _timed(standards, database, features, tolerance), timing
        )
        if calibration:
            # The classes that are not asked for still bound those that are.
            others = {standard.lipid.lipid_class for standard in standards} - set(classes)
            lipids = [species.lipid for species in database] + [
                x for name in sorted(others) for x in built_in(name)
            ]
            calibrated = _calibrated_windows(lipids, calibration, timing)
            windows = {name: calibrated[name] for name in classes if name in calibrated} | windows
    if not windows and len(classes) == 1:
        warn(
            f"All features, from {np.nanmin(features.rt_min):g} to {np.nanmax(features.rt_min):g} min, are "
            f"taken to be {classes[0]}. Does the table hold other classes too? {_ADVICE}"
        )
        return {classes[0]: Window(-np.inf, np.inf, 0.0)}
    if not windows:
        raise LipidpropError(f"Cannot tell when the classes elute in {features.tables[0].source}. {_ADVICE}")
    unplaced = [name for name in classes if name not in windows]
    warn_of(unplaced, "Classes that no sound standard places in time are not quantified", _ADVICE)
    if untimed := np.isnan(features.rt_min).sum():
        warn(f"{untimed} features have no retention time, so they belong to no class.")
    in_order = sorted(windows.items(), key=lambda item: item[1])
    log.info("RT windows in minutes: %s", ", ".join(f"{n} {w.low:.2f}-{w.high:.2f}" for n, w in in_order))
    return windows


def _checked(name: str, times: tuple[float, float]) -> Window:
    try:
        low, high = map(float, times)
    except (TypeError, ValueError):
        low = high = np.nan
    if not 0 <= low < high < np.inf:
        raise LipidpropError(
            f"The RT window of {name} must be a start and a later end in minutes, not {times!r}."
        )
    return Window(low, high, (low + high) / 2)


def _timed(
    standards: Sequence[InternalStandard],
    database: Sequence[Species],
    features: Features,
    tolerance: Tolerance,
) -> pd.DataFrame:
    """The standards' times: as stated, else that of the only feature at a standard's m/z."""
    mz_of = {species.key: species.mz for species in database}
    rows = []
    for standard in standards:
        rt_min, mz = standard.rt_min, mz_of.get(key_of(standard.lipid), np.nan)
        found = features.rt_min[np.abs(features.mz - mz) <= tolerance.width(mz)]
        if np.isnan(rt_min) and len(found) == 1:
            rt_min = found[0]
            log.info("Found the standard %s by its m/z, at %g min", standard.lipid.name, rt_min)
        rows.append((standard.lipid.name, rt_min))
    return pd.DataFrame(rows, columns=["name", "rt_min"]).dropna()


def _calibrate(with_rt: pd.DataFrame, timing: Timing) -> CalibrationSource:
    if with_rt["rt_min"].nunique() < 2:
        return None
    return calibrate(with_rt, mode=timing.mode, model=timing.model)


def _calibrated_windows(
    lipids: Sequence[Lipid], calibration: CalibrationSource, timing: Timing
) -> dict[str, Window]:
    """From the earliest to the latest time at which any species of the class is expected.

    A window stops short of the core of any class that elutes clearly before or after its own.
    """
    model = load_model(timing.model)
    retention = fits_of(calibration, model).rt
    if retention is None:
        raise LipidpropError("The calibration holds no retention times, so it cannot place the classes.")
    if retention.mode not in CLASS_SEPARATIONS:
        raise LipidpropError(
            f"The retention times were calibrated as a {retention.mode} method, but quantitation needs a "
            "separation by class, or a table that names its peaks. If the method does separate by class, "
            "calibrate with --mode hilic or --mode sfc."
        )
    names = [lipid.name for lipid in lipids if not retention.out_of_domain(lipid)]
    if not names:
        return {}
    times = predict(names, calibration, model=model, coverage=timing.coverage).dropna(subset="rt_pred")
    classes = times.groupby("lipid_class")
    starts, ends = (classes["rt_pred"].quantile(share) for share in _CORE)
    return {
        str(name): Window(
            max([group["rt_low"].min(), *ends[ends < starts[name]]]),
            min([group["rt_high"].max(), *starts[starts > ends[name]]]),
            group["rt_pred"].median(),
        )
        for name, group in classes
    }
