"""Standards and a model to the fitted RT and CCS calibrations."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from lipidprop.calibration.gp.points import ElutionPoints, MobilityPoints, elution_points, mobility_points
from lipidprop.calibration.gp.priors import MODE_SHARES
from lipidprop.calibration.mobility import CcsFit, fit_mobility
from lipidprop.calibration.recipes.fit import RECIPES, RecipeFit
from lipidprop.calibration.reference import Reference
from lipidprop.calibration.replicates import Peaks, log_ccs_peaks, rt_peaks
from lipidprop.calibration.retention import ProcessFit, RtFit, fit_published, fit_reference, fit_retention
from lipidprop.errors import LipidpropError
from lipidprop.models.model import LcMethod, Model
from lipidprop.workflows.calibrate.standards import MOST_STANDARDS, Standard
from lipidprop.workflows.entries import Entry

# A training method can be chosen by name if it has this many distinct lipids.
_WELL_POPULATED = 250
# Anchors are chosen for fitting well, so they understate other lipids' errors. On left-out training labs, intervals
# this much wider hold 90% of the lipids that their authors named.
_ANCHOR_WIDENING = 1.3
_MODES = {"auto": tuple(MODE_SHARES), "rp": ("gradient", "isocratic")} | {
    mode: (mode,) for mode in MODE_SHARES
}


@dataclass(frozen=True)
class Choices:
    """How the user asked for retention to be calibrated."""

    mode: str = "auto"
    recipe: str | None = None
    lc_method: str | None = None

    def __post_init__(self) -> None:
        modes_for(self.mode)
        if self.recipe is not None and self.recipe not in RECIPES:
            raise LipidpropError(f"Unknown recipe '{self.recipe}'. Choose from: {', '.join(RECIPES)}.")
        if (self.mode != "auto") + bool(self.recipe) + bool(self.lc_method) > 1:
            raise LipidpropError("Give only one of mode, recipe and lc_method: each settles the others.")


@dataclass(frozen=True)
class Fits:
    rt: RtFit | None
    ccs: CcsFit
    # The standards with their replicates merged, which is what was fitted.
    rt_peaks: Peaks
    log_ccs_peaks: Peaks
    rt_range: tuple[float, float] = (-np.inf, np.inf)  # Of the standards that were not set aside.

    @property
    def rt_fit_index(self) -> np.ndarray:
        """For each standard, its index in the fit's arrays, or -1 if it took no part."""
        return self.rt_peaks.index

    @property
    def ccs_fit_index(self) -> np.ndarray:
        return self.log_ccs_peaks.index


def modes_for(mode: str) -> tuple[str, ...]:
    if mode not in _MODES:
        raise LipidpropError(f"Unknown mode '{mode}'. Choose from: {', '.join(_MODES)}.")
    return _MODES[mode]


def named_methods(model: Model) -> dict[str, LcMethod]:
    return {name: method for name, method in model.lc_methods.items() if method.lipids >= _WELL_POPULATED}


def lipid_points(model: Model, entries: Sequence[Entry]) -> ElutionPoints:
    lipids = [entry.lipid for entry in entries if entry.lipid]
    return elution_points(model, lipids, model.inputs(lipids))


def ion_points(model: Model, entries: Sequence[Entry]) -> MobilityPoints:
    lipids = [entry.lipid for entry in entries if entry.lipid]
    inputs = model.inputs(lipids)
    ions = [ion for entry in entries if (ion := entry.assumed_ion)]
    return mobility_points(model, lipids, ions, inputs, elution_points(model, lipids, inputs))


def fit_standards(
    standards: tuple[Standard, ...], choices: Choices, model: Model, reference: tuple[Standard, ...] = ()
) -> Fits:
    """`reference` holds times from another method."""
    times = _rt_peaks(standards)
    sizes = log_ccs_peaks(
        [s.has_ccs and (s.entry.lipid, s.entry.ion) for s in standards], np.array([s.ccs for s in standards])
    )
    mobility = fit_mobility(ion_points(model, _entries(standards, sizes)), np.exp(sizes.values))
    retention = _fit_rt(_entries(standards, times), times.values, choices, model, reference)
    if retention is None:
        return Fits(None, mobility, _rt_peaks(standards, used=False), sizes)
    if isinstance(retention, ProcessFit) and any(standard.origin == "feature" for standard in standards):
        retention = replace(retention, widening=_ANCHOR_WIDENING)
    sound = times.values[~retention.wrong]
    if choices.lc_method or not len(sound):
        return Fits(retention, mobility, times, sizes)
    return Fits(retention, mobility, times, sizes, (sound.min(), sound.max()))


def _rt_peaks(standards: tuple[Standard, ...], *, used: bool = True) -> Peaks:
    keys = [used and standard.has_rt and standard.entry.lipid for standard in standards]
    return rt_peaks(keys, np.array([standard.rt_min for standard in standards]))


def _entries(standards: tuple[Standard, ...], peaks: Peaks) -> list[Entry]:
    if len(peaks.values) > MOST_STANDARDS:
        raise LipidpropError(
            f"There are {len(peaks.values):,} different peaks to calibrate on. At most {MOST_STANDARDS:,} are taken."
        )
    return [standards[row].entry for row in peaks.first_row]


def _fit_rt(
    entries: list[Entry], times: np.ndarray, choices: Choices, model: Model, reference: tuple[Standard, ...]
) -> RtFit | None:
    lipids = [entry.lipid for entry in entries if entry.lipid]
    if choices.lc_method is None and len(set(lipids)) < 2:
        return None
    if choices.recipe:
        return RecipeFit(choices.recipe, lipids, times)
    points = lipid_points(model, entries)
    if choices.lc_method is not None:
        return fit_published(_named_method(choices.lc_method, model), lipids, points, times)
    library = None
    if reference:
        peaks = _rt_peaks(reference)
        library = _fit_reference(tuple(_entries(reference, peaks)), tuple(peaks.values), model)
    return fit_retention(model, lipids, points, times, modes_for(choices.mode), library)


@lru_cache(
    maxsize=1
)  # One library is often tried with several sets of standards, and takes far longer than they.
def _fit_reference(entries: tuple[Entry, ...], times: tuple[float, ...], model: Model) -> Reference:
    lipids = [entry.lipid for entry in entries if entry.lipid]
    return fit_reference(model, lipids, lipid_points(model, entries), np.array(times))


def _named_method(name: str, model: Model) -> LcMethod:
    methods = {known.lower(): method for known, method in named_methods(model).items()}
    if name.lower() not in methods:
        raise LipidpropError(f"Unknown LC method '{name}'. This model has: {', '.join(methods) or 'none'}.")
    return methods[name.lower()]
