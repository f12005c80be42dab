"""The evidence on each candidate: its mass error, RT and CCS, and how often such a lipid is reported."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lipidprop.io.tables.table import Table
from lipidprop.messages import warn
from lipidprop.workflows import evidence
from lipidprop.workflows.calibrate.cross_fit import FEWEST_LIPIDS, CrossFit
from lipidprop.workflows.calibrate.fitting import Choices
from lipidprop.workflows.calibrate.known import Known
from lipidprop.workflows.predict.estimates import Estimates
from lipidprop.workflows.score.candidates import Candidates
from lipidprop.workflows.score.self_calibration import fields_to_learn, self_calibrated

# The log odds of a candidate whose measured m/z no likely adduct explains.
_NO_ADDUCT = -5.0
# Where RT and CCS overturn this share of the first choices, the second choices make better standards.
_OVERTURNED = 0.05
# The rank correlation must lie this many standard errors above 0. A short table cannot, and needs a clear one.
_STANDARD_ERRORS, _CLEAR_CORRELATION = 3.5, 0.4


@dataclass(frozen=True)
class Weighed:
    """Everything has one element for each candidate row."""

    calibration: CrossFit
    estimates: Estimates
    mz_calc: np.ndarray  # NaN where the adduct is unknown.
    mass: evidence.Check
    rt: evidence.Check
    ccs: evidence.Check
    score: np.ndarray


def weigh(
    found: Candidates, table: Table, given: CrossFit, known: Known, coverage: float, windows: evidence.Windows
) -> Weighed:
    """What `given` leaves uncalibrated is calibrated on the best named candidate of each feature."""
    rows = found.rows
    mz_calc = found.by_row(lambda lipid, ion: ion.mz(lipid.mass) if ion else np.nan)
    mass = evidence.check_mass(
        rows.assign(proposed=found.is_proposed), mz_calc, table.mz_is_measured, windows.mz
    )
    before = mass.log_odds + found.by_row(known.model.prevalence.log_odds)
    before += _NO_ADDUCT * (rows["mz"].notna().to_numpy() & ~found.has_ion)
    eligible = np.isfinite(before) & ~mass.fails & ~found.is_proposed

    def best_of_each_feature(odds: np.ndarray) -> np.ndarray:
        """With its replicates, which are rows of the same feature and entry."""
        entry, best = rows["entry"].to_numpy(), np.zeros(len(rows), bool)
        first = pd.Series(odds)[eligible].groupby(rows["feature"]).transform("idxmax").to_numpy(int)
        best[eligible] = entry[eligible] == entry[first]
        return best

    def under(calibration: CrossFit) -> Weighed:
        estimates = calibration.estimate(found.entries, known.model, coverage).take(rows["entry"].to_numpy())
        times = rows["rt_min"].to_numpy()
        rt = evidence.check_rt(times, estimates, windows.rt_min, calibration.run_length(times))
        ccs = evidence.check_ccs(rows["ccs"].to_numpy(), estimates, found.has_ion, windows.ccs_percent)
        return Weighed(calibration, estimates, mz_calc, mass, rt, ccs, before + rt.log_odds + ccs.log_odds)

    trusted = best_of_each_feature(before)
    fields = fields_to_learn(found, given, trusted)
    if (
        not given.has_rt
        and "rt_min" not in fields
        and rows["rt_min"].notna().any()
        and not found.is_proposed.any()
    ):
        warn(f"RT is not judged: that takes standards, or {FEWEST_LIPIDS} different lipids in the table.")
    weighed = under(self_calibrated(found, trusted, fields, given, known) if fields else given)
    better = best_of_each_feature(weighed.score)
    if fields and (better & ~trusted).sum() > _OVERTURNED * trusted.sum():
        retention = weighed.calibration.fits[0].rt
        known = replace(known, choices=Choices(retention.mode)) if retention else known
        weighed = under(self_calibrated(found, better, fields, given, known))
    if "rt_min" in fields and not _beats_chance(
        rows["rt_min"].to_numpy()[better], weighed.estimates.rt[better]
    ):
        warn(
            "RT is not judged: the table's names show no elution pattern beyond chance. "
            "Check that names and times are in the same rows, and that all come from one method."
        )
        weighed = under(CrossFit(tuple(replace(fits, rt=None) for fits in weighed.calibration.fits)))
    _warn_if_most_fail(weighed, found)
    return weighed


def _beats_chance(measured: np.ndarray, predicted: np.ndarray) -> bool:
    """Whether the left-out predictions put the rows in order. Ranks give a few wild times no say."""
    known = np.isfinite(measured - predicted)
    correlation = pd.Series(measured[known]).rank().corr(pd.Series(predicted[known]).rank())
    return bool(correlation > min(_STANDARD_ERRORS / np.sqrt(known.sum()), _CLEAR_CORRELATION))


def _warn_if_most_fail(weighed: Weighed, found: Candidates) -> None:
    """Standards from another setup reject good annotations wholesale. Rivals are counted as one feature."""
    for check, name, setup in ((weighed.rt, "RT", "LC method"), (weighed.ccs, "CCS", "instrument")):
        judged = np.isfinite(check.z) & ~weighed.mass.fails & ~found.is_proposed
        failed = pd.Series(check.fails)[judged].groupby(found.rows["feature"]).all()
        if len(failed) >= FEWEST_LIPIDS and failed.mean() > 0.5:
            warn(
                f"The {name} rejects every candidate of {failed.sum()} of {len(failed)} features. "
                f"Check that the calibration is from the same {setup}, and any fixed window wide enough."
            )
