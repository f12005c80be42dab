"""How well each candidate's m/z, RT and CCS agree with what was measured, and the verdict that follows."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lipidprop.calibration.student_t import is_too_wide, rejection_limit, t_density
from lipidprop.chem.classes import CLASSES
from lipidprop.chem.ions.ion_choice import NOMINAL_TOLERANCE_DA
from lipidprop.chem.ions.tolerance import Tolerance
from lipidprop.messages import log, warn
from lipidprop.workflows.predict.estimates import Estimates

# A rival this many times likelier rejects a candidate. With simulated decoys on left-out training labs, that raised
# the false candidates rejected from 42 to 69%, and lowered the true ones kept by half a point.
RIVAL_ODDS = 100
# Mass errors have lighter tails than predictions do, but drift with m/z and intensity.
_MZ_LIMIT_SD = 4.0
_DEFAULT_PPM, _LEAST_PPM, _MOST_PPM = 3.0, 1.5, 10.0
_FEWEST_FOR_MASS = 20
_NOMINAL_DA = 0.2
# The standard deviation of a rounding error, in units of the last decimal: 1/√12.
_ROUNDING_SD = 0.3
# The standard deviation of a normal, in median absolute deviations.
_SD_PER_MAD = 1.48
# Where a false candidate's error could fall. These only set the score's zero, and cancel within a feature.
_FALSE_PPM, _FALSE_RT_MIN, _FALSE_LOG_CCS = 20.0, 10.0, 0.1

# A lysolipid's sn-2 isomer elutes before the usual sn-1, on reversed phase and HILIC, by up to this share.
_SN2_SHARE = 0.1
_LYSO = [
    name for name, row in CLASSES.items() if row.category == "glycerophospholipid" and len(row.slots) == 1
]

_OUTCOMES = _UNMEASURED, _UNJUDGED, _MAYBE_SN2, _AGREES, _LOW, _HIGH = range(6)
_WORDS = {
    "m/z": ("the m/z is too low", "the m/z is too high"),
    "RT": ("it elutes too early", "it elutes too late"),
    "CCS": ("the CCS is too small", "the CCS is too large"),
}


@dataclass(frozen=True)
class Windows:
    """Fixed limits. Each one that is set replaces its measurement's own uncertainty in the verdict."""

    mz: Tolerance | None = None
    rt_min: float | None = None
    ccs_percent: float | None = None


@dataclass(frozen=True)
class Check:
    """One kind of measurement against its prediction, for each row."""

    z: np.ndarray  # The error in scales; NaN where there is no prediction.
    log_odds: np.ndarray  # For a true candidate against a false one; 0 where there is no evidence.
    outcome: np.ndarray

    @property
    def fails(self) -> np.ndarray:
        return self.outcome >= _LOW


def check_mass(rows: pd.DataFrame, mz_calc: np.ndarray, is_measured: bool, window: Tolerance | None) -> Check:
    """`mz_calc` is NaN where the adduct is unknown. The file's own mass errors give their centre and spread."""
    mz = rows["mz"].to_numpy()
    if _is_not_mz(mz - mz_calc, rows):
        warn(
            "The m/z is not judged: for most features it is about 1 or more from that of every candidate. "
            "Check that the column holds m/z and not neutral masses, and that the adducts are right."
        )
        mz = np.full(len(mz), np.nan)
    ppm = 1e6 * (mz / mz_calc - 1)
    decimals = _decimals(mz)
    if is_measured and decimals > 1:
        centre, sd = _mass_accuracy(ppm, rows)
        scale = np.hypot(sd, 1e6 * _ROUNDING_SD * 10.0**-decimals / mz)
        # A calculated mass that was typed to one decimal, among accurate ones.
        scale = np.where(mz == mz_calc.round(1), 1e6 * _NOMINAL_DA / mz, scale)
    else:
        centre, scale = 0.0, 1e6 * _NOMINAL_DA / mz
    beyond = (
        np.abs(mz - mz_calc) > window.width(mz_calc)
        if window
        else np.abs(ppm - centre) > _MZ_LIMIT_SD * scale
    )
    error = ppm if window else ppm - centre
    return _check(mz, error, scale, np.maximum(_FALSE_PPM, 4 * scale), beyond, np.ones(len(mz), bool))


def check_ppm(error: np.ndarray, scale: np.ndarray) -> Check:
    """For mass errors whose Student-t scale is known already."""
    beyond = np.abs(error) > rejection_limit(scale)
    return _check(error, error, scale, _FALSE_PPM, beyond, np.ones(len(error), bool))


def check_rt(rt_min: np.ndarray, predicted: Estimates, window: float | None, run_length: float) -> Check:
    error, scale = rt_min - predicted.rt, predicted.rt_scale
    beyond = np.abs(error) > (window or rejection_limit(scale))
    telling = beyond | ~is_too_wide(scale, run_length) | (window is not None)
    check = _check(rt_min, error, scale, _FALSE_RT_MIN, beyond, predicted.rt_in_domain & telling)
    early = np.flatnonzero((check.outcome == _LOW) & (error > -_SN2_SHARE * predicted.rt) & (window is None))
    names = predicted.table.iloc[early]
    check.outcome[early[names["lipid_class"].isin(_LYSO) & ~names["lipid"].str.contains("/")]] = _MAYBE_SN2
    return check


def check_ccs(ccs: np.ndarray, predicted: Estimates, has_ion: np.ndarray, window: float | None) -> Check:
    ratio, scale = np.where(has_ion, ccs / predicted.ccs, np.nan), predicted.ccs_scale
    beyond = 100 * np.abs(ratio - 1) > window if window else np.abs(np.log(ratio)) > rejection_limit(scale)
    return _check(ccs, np.log(ratio), scale, _FALSE_LOG_CCS, beyond, predicted.ccs_in_domain)


def verdicts(mass: Check, rt: Check, ccs: Check) -> tuple[np.ndarray, np.ndarray]:
    """Each row's verdict and its reason."""
    shape = (len(_OUTCOMES),) * 3
    combined = np.ravel_multi_index((mass.outcome, rt.outcome, ccs.outcome), shape)
    patterns, codes = np.unique(combined, return_inverse=True)
    texts = np.array(list(map(_verdict, *np.unravel_index(patterns, shape))), object).reshape(-1, 2)
    return texts[codes, 0], texts[codes, 1]


def outclassed(
    total: pd.Series, checks: tuple[Check, Check, Check], accepted: np.ndarray, feature: pd.Series
) -> np.ndarray:
    """Accepted candidates that their feature's best one beats by far, and not merely by being more usual."""
    _, rt, ccs = checks
    judged = accepted & ((rt.outcome == _AGREES) | (ccs.outcome == _AGREES))
    best = total[judged].groupby(feature).transform("idxmax").to_numpy(int)
    misfit = np.nansum([check.z**2 for check in checks], axis=0)
    beaten = np.zeros(len(total), bool)
    beaten[judged] = (total.to_numpy()[best] - total[judged] > np.log(RIVAL_ODDS)) & (
        misfit[best] < misfit[judged]
    )
    return beaten


def _verdict(mass: int, rt: int, ccs: int) -> tuple[str, str]:
    outcomes = dict(zip(_WORDS, (mass, rt, ccs), strict=True))
    if faults := [_WORDS[name][outcome - _LOW] for name, outcome in outcomes.items() if outcome >= _LOW]:
        return "reject", " and ".join(faults)
    if rt == _MAYBE_SN2:
        return "unknown", "it elutes a little early, as its sn-2 isomer would"
    agreeing, unjudged = (
        [name for name in outcomes if outcomes[name] == wanted] for wanted in (_AGREES, _UNJUDGED)
    )
    reasons = [f"{' and '.join(agreeing)} agree{'s' * (len(agreeing) == 1)}"] if agreeing else []
    reasons += [f"{' and '.join(unjudged)} could not be judged"] if unjudged else []
    # Many lipids share a mass, so it accepts a candidate only if nothing else was measured.
    enough = _AGREES in (rt, ccs) or (mass == _AGREES and not unjudged)
    verdict = "accept" if enough and mass != _UNJUDGED else "unknown"
    return verdict, "; ".join(reasons) or "nothing was measured"


def _check(
    measured: np.ndarray,
    error: np.ndarray,
    scale: np.ndarray,
    false_width: np.ndarray | float,
    beyond: np.ndarray,
    in_domain: np.ndarray,
) -> Check:
    z = error / scale
    log_odds = np.log(false_width * t_density(error, scale))
    conditions = [np.isnan(measured), np.isnan(z) | ~in_domain, ~beyond, error < 0]
    outcome = np.select(conditions, [_UNMEASURED, _UNJUDGED, _AGREES, _LOW], _HIGH)
    return Check(z, np.nan_to_num(log_odds), outcome)


def _is_not_mz(error: np.ndarray, rows: pd.DataFrame) -> bool:
    nearest = pd.Series(np.abs(error))[~rows["proposed"]].groupby(rows["feature"]).min().dropna()
    return len(nearest) >= _FEWEST_FOR_MASS and (nearest > NOMINAL_TOLERANCE_DA).mean() > 0.75


def _decimals(mz: np.ndarray) -> int:
    """How many decimals the m/z values were written with, up to 5."""
    known = mz[mz > 0]
    return next((n for n in range(5) if np.allclose(known, known.round(n), rtol=0, atol=1e-7)), 5)


def _mass_accuracy(ppm: np.ndarray, rows: pd.DataFrame) -> tuple[float, float]:
    """From each feature's nearest candidate, preferring the file's own annotations to proposals."""
    near = np.abs(ppm) < 3 * _MOST_PPM
    if (near & ~rows["proposed"]).sum() >= _FEWEST_FOR_MASS:
        near &= ~rows["proposed"].to_numpy()
    errors, features = pd.Series(ppm[near]), rows["feature"].to_numpy()[near]
    if len(np.unique(features)) < _FEWEST_FOR_MASS:
        return 0.0, _DEFAULT_PPM
    centre = float(errors.median())
    for _ in range(3):
        nearest = errors[(errors - centre).abs().groupby(features).idxmin()]
        centre = float(nearest.median())
    sd = float(np.clip(_SD_PER_MAD * (nearest - centre).abs().median(), _LEAST_PPM, _MOST_PPM))
    log.info("Mass error, from the file itself: %+.1f ± %.1f ppm.", centre, sd)
    return centre, sd
