"""How far off a calibration's predictions should be, from the same variances that set their intervals.

The standards' own leave-one-out errors will not do: standards resemble each other more than they do the targets,
and a few of them give an unsteady median.
"""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from scipy.optimize import brentq
from scipy.special import stdtr

from lipidprop.calibration.estimate import DEGREES_OF_FREEDOM
from lipidprop.chem.ions.adducts import Adduct
from lipidprop.chem.lipid import Lipid
from lipidprop.chem.names.reader import parse
from lipidprop.chem.species import enumerate_lipids
from lipidprop.models.model import Model
from lipidprop.workflows.calibrate.fitting import Fits, ion_points, lipid_points
from lipidprop.workflows.calibrate.standards import Standard
from lipidprop.workflows.entries import Entry

# A class is represented by this many of its most often reported lipids.
_COMMON = 30


def median_error(scales: np.ndarray, weights: np.ndarray | None = None) -> float:
    """The median size of Student-t errors with these scales: Σ w · P(|t| < e / scale) = ½. NaN if there is none."""
    known = scales > 0
    if not known.any():
        return np.nan
    shares = None if weights is None else weights[known]

    def excess(error: float) -> float:
        return float(np.average(stdtr(DEGREES_OF_FREEDOM, error / scales[known]), weights=shares)) - 0.75

    return float(brentq(excess, 0.0, scales[known].max()))


def expected_rt_error(standards: Iterable[Standard], fits: Fits, model: Model) -> float:
    """In minutes, for the common lipids of the standards' classes."""
    entries = _targets([(s.entry.lipid, None) for s in standards if s.has_rt and s.entry.lipid], model)
    if fits.rt is None or not entries:
        return np.nan
    lipids = [entry.lipid for entry in entries if entry.lipid]
    return median_error(fits.rt.predict(lipids, lipid_points(model, entries)).scale, _weights(entries, model))


def expected_ccs_error_percent(standards: Iterable[Standard], fits: Fits, model: Model) -> float:
    """For the common lipids of the standards' classes, as the standards' ions."""
    entries = _targets(
        [(s.entry.lipid, s.entry.ion) for s in standards if s.has_ccs and s.entry.lipid], model
    )
    if not entries:
        return np.nan
    return 100 * median_error(fits.ccs.predict(ion_points(model, entries)).scale, _weights(entries, model))


def _targets(standards: list[tuple[Lipid, Adduct | None]], model: Model) -> list[Entry]:
    """A standard of no known class stands for itself."""
    kinds = {(lipid.lipid_class or lipid.name, ion): lipid for lipid, ion in standards}
    return [
        Entry(target, ion)
        for (_, ion), lipid in kinds.items()
        for target in (lipid.lipid_class and _common_lipids(model, lipid.lipid_class)) or [lipid]
    ]


def _weights(entries: list[Entry], model: Model) -> np.ndarray:
    return np.exp([model.prevalence.log_odds(entry.lipid, None) for entry in entries if entry.lipid])


@lru_cache(maxsize=1000)
def _common_lipids(model: Model, lipid_class: str) -> list[Lipid]:
    lipids = map(parse, enumerate_lipids(lipid_class))
    return sorted(lipids, key=lambda lipid: -model.prevalence.log_odds(lipid, None))[:_COMMON]
