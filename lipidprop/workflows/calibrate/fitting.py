"""Standards and a model to the fitted RT and CCS calibrations."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from lipidprop.calibration.gp.points import ElutionPoints, MobilityPoints, elution_points, mobility_points
from lipidprop.calibration.gp.priors import MODE_SHARES
from lipidprop.calibration.mobility import CcsFit, fit_mobility
from lipidprop.calibration.recipes.fit import RECIPES, RecipeFit
from lipidprop.calibration.retention import RtFit, fit_published, fit_retention
from lipidprop.errors import LipidpropError
from lipidprop.models.model import LcMethod, Model
from lipidprop.workflows.calibrate.standards import Standard
from lipidprop.workflows.entries import Entry

# A training method can be chosen by name if it has this many distinct lipids.
_WELL_POPULATED = 250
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
    # For each standard, its index in the fit's arrays, or -1 if it took no part.
    rt_fit_index: np.ndarray
    ccs_fit_index: np.ndarray
    rt_range: tuple[float, float] = (-np.inf, np.inf)  # Of the standards that were not set aside.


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


def fit_standards(standards: tuple[Standard, ...], choices: Choices, model: Model) -> Fits:
    with_ccs, ccs_fit_index = _distinct(
        standards, [s.has_ccs and (s.entry.lipid, s.entry.ion, s.ccs) for s in standards]
    )
    with_rt, rt_fit_index = _distinct(standards, [s.has_rt and (s.entry.lipid, s.rt_min) for s in standards])
    mobility = fit_mobility(
        ion_points(model, [s.entry for s in with_ccs]), np.array([s.ccs for s in with_ccs])
    )
    retention = _fit_rt(with_rt, choices, model)
    if retention is None:
        return Fits(None, mobility, np.full_like(rt_fit_index, -1), ccs_fit_index)
    sound = [s.rt_min for s, wrong in zip(with_rt, retention.wrong, strict=True) if not wrong]
    if choices.lc_method or not sound:
        return Fits(retention, mobility, rt_fit_index, ccs_fit_index)
    return Fits(retention, mobility, rt_fit_index, ccs_fit_index, (min(sound), max(sound)))


def _distinct(standards: tuple[Standard, ...], keys: Sequence[Hashable]) -> tuple[list[Standard], np.ndarray]:
    """One standard for each key that is not False, and every standard's index among those, or -1.

    A row entered twice is no second measurement, and must not vouch for its twin.
    """
    kept = {key: standard for key, standard in zip(keys, standards, strict=True) if key}
    index = {key: number for number, key in enumerate(kept)}
    return list(kept.values()), np.array([index.get(key, -1) for key in keys], int)


def _fit_rt(standards: list[Standard], choices: Choices, model: Model) -> RtFit | None:
    lipids = [standard.entry.lipid for standard in standards if standard.entry.lipid]
    times = np.array([standard.rt_min for standard in standards])
    if choices.lc_method is None and len(set(lipids)) < 2:
        return None
    if choices.recipe:
        return RecipeFit(choices.recipe, lipids, times)
    points = lipid_points(model, [standard.entry for standard in standards])
    if choices.lc_method is not None:
        return fit_published(_named_method(choices.lc_method, model), lipids, points, times)
    return fit_retention(model, lipids, points, times, modes_for(choices.mode))


def _named_method(name: str, model: Model) -> LcMethod:
    methods = {known.lower(): method for known, method in named_methods(model).items()}
    if name.lower() not in methods:
        raise LipidpropError(f"Unknown LC method '{name}'. This model has: {', '.join(methods) or 'none'}.")
    return methods[name.lower()]
