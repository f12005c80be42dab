"""Standards and a model to the fitted RT and CCS calibrations."""

from dataclasses import dataclass

import numpy as np

from lipidprop.calibration.mobility import CcsFit, fit_mobility
from lipidprop.calibration.points import elution_points, mobility_points
from lipidprop.calibration.priors import MODE_SHARES
from lipidprop.calibration.recipes import RECIPES, RecipeFit
from lipidprop.calibration.retention import RtFit, fit_published, fit_retention
from lipidprop.errors import LipidpropError
from lipidprop.models.model import LcMethod, Model
from lipidprop.workflows.standards import Standard, without_repeats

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
    # For each standard, its place in the fit's arrays, or -1 if it took no part.
    rt_place: np.ndarray
    ccs_place: np.ndarray
    rt_range: tuple[float, float]  # Of the standards that were not set aside; infinite where none apply.


def modes_for(mode: str) -> tuple[str, ...]:
    if mode not in _MODES:
        raise LipidpropError(f"Unknown mode '{mode}'. Choose from: {', '.join(_MODES)}.")
    return _MODES[mode]


def named_methods(model: Model) -> dict[str, LcMethod]:
    return {name: method for name, method in model.lc_methods.items() if method.lipids >= _WELL_POPULATED}


def fit_standards(standards: tuple[Standard, ...], choices: Choices, model: Model) -> Fits:
    rt_place, ccs_place = np.full((2, len(standards)), -1)

    rows = [row for row, standard in enumerate(standards) if standard.has_ccs]
    ions = [
        (entry.lipid, entry.ion)
        for entry in (standards[row].entry for row in rows)
        if entry.lipid and entry.ion
    ]
    ccs = np.array([standards[row].ccs for row in rows])
    first, ccs_place[rows] = without_repeats([(*ion, value) for ion, value in zip(ions, ccs, strict=True)])
    lipids = [ions[i][0] for i in first]
    inputs = model.inputs(lipids)
    points = mobility_points(
        model, lipids, [ions[i][1] for i in first], inputs, elution_points(model, lipids, inputs)
    )
    mobility = fit_mobility(points, ccs[first])

    rows = [row for row, standard in enumerate(standards) if standard.has_rt]
    lipids = [lipid for row in rows if (lipid := standards[row].entry.lipid)]
    times = np.array([standards[row].rt_min for row in rows])
    if choices.lc_method is None and len(set(lipids)) < 2:
        return Fits(None, mobility, rt_place, ccs_place, (-np.inf, np.inf))
    first, rt_place[rows] = without_repeats(list(zip(lipids, times, strict=True)))
    lipids, times = [lipids[i] for i in first], times[first]
    points = elution_points(model, lipids, model.inputs(lipids))
    retention: RtFit
    if choices.lc_method is not None:
        retention = fit_published(_named_method(choices.lc_method, model), lipids, points, times)
        return Fits(retention, mobility, rt_place, ccs_place, (-np.inf, np.inf))
    if choices.recipe:
        retention = RecipeFit(choices.recipe, lipids, times)
    else:
        retention = fit_retention(model, lipids, points, times, modes_for(choices.mode))
    sound = times if retention.wrong.all() else times[~retention.wrong]
    return Fits(retention, mobility, rt_place, ccs_place, (sound.min(), sound.max()))


def _named_method(name: str, model: Model) -> LcMethod:
    methods = {known.lower(): method for known, method in named_methods(model).items()}
    if name.lower() not in methods:
        raise LipidpropError(f"Unknown LC method '{name}'. This model has: {', '.join(methods) or 'none'}.")
    return methods[name.lower()]
