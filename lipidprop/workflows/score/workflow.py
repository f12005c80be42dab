"""Candidate annotations in, a rank and a verdict for each out."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lipidprop.calibration.estimate import DEFAULT_COVERAGE
from lipidprop.chem.ions.ion_choice import NOMINAL_TOLERANCE_DA, likely_adducts
from lipidprop.chem.ions.tolerance import Tolerance
from lipidprop.errors import LipidpropError
from lipidprop.io.tables.table import Table, TableSource, read_table
from lipidprop.messages import log, warn
from lipidprop.models.checkpoint import ModelSource, load_model
from lipidprop.models.model import Model
from lipidprop.workflows.calibrate.fitting import Choices, Fits
from lipidprop.workflows.calibrate.result import CalibrationSource, fits_of
from lipidprop.workflows.entries import Progress
from lipidprop.workflows.predict.estimates import Estimates, estimate
from lipidprop.workflows.results import beside_input, joined, with_index_of
from lipidprop.workflows.score import evidence
from lipidprop.workflows.score.candidates import Candidates, read_candidates
from lipidprop.workflows.score.cross_fit import FEWEST_LIPIDS, cross_estimate, fields_to_learn
from lipidprop.workflows.score.proposals import SEARCH_TOLERANCE, unnamed_rows, with_proposals

# Another adduct is suggested only if it fits as an accurate mass would.
_OTHER_ADDUCT_DA = 0.015


def score(
    candidates: TableSource,
    calibration: CalibrationSource = None,
    *,
    model: ModelSource = "net",
    coverage: float = DEFAULT_COVERAGE,
    mode: str = "auto",
    tolerance: str | None = None,
    rt_tolerance_min: float | None = None,
    ccs_tolerance_percent: float | None = None,
    polarity: str | None = None,
    proposals: int | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Weigh each candidate's mass error, RT and CCS, rank the candidates of each feature, and give verdicts.

    Args:
        candidates: An export, or a table with any of `feature, name, adduct, mz, rt_min, ccs`.
        calibration: What it leaves uncalibrated is calibrated on the table's own annotations.
        model, coverage, progress: As in `predict`.
        mode: As in `calibrate`, for calibrating on the table's own annotations.
        tolerance: A fixed m/z window, such as "5 ppm" or "0.01 Da".
        rt_tolerance_min: A fixed RT window, in minutes to each side.
        ccs_tolerance_percent: A fixed CCS window, in percent to each side.
        polarity: "positive" or "negative", for unnamed features whose table does not show it.
        proposals: The most rows that an unnamed feature gets from the generated library. By default
            1 in a table that has names, and all of them in a table that has none.
    """
    windows = evidence.Windows(
        Tolerance.parse(tolerance) if tolerance else None, rt_tolerance_min, ccs_tolerance_percent
    )
    choices, loaded, table = Choices(mode.lower()), load_model(model), read_table(candidates)
    _require_something_to_score(table)
    found = read_candidates(table, progress)
    if proposals is None:
        proposals = 1 if any(entry.lipid for entry in found.entries) else None
    if proposals != 0:
        found = with_proposals(found, table, windows.mz or SEARCH_TOLERANCE, polarity, loaded)
    weighed = _weigh(found, table, fits_of(calibration, loaded), choices, loaded, coverage, windows)
    result = _results(found, weighed, table, windows, searched=proposals != 0)
    kept = _rows_to_keep(found.rows, result, proposals)
    _log_tally(result["verdict"][kept])
    return with_index_of(candidates, beside_input(table.original.take(found.rows["row"][kept]), result[kept]))


@dataclass(frozen=True)
class _Weighed:
    """The evidence on each candidate row."""

    estimates: Estimates
    mz_calc: np.ndarray  # NaN where the adduct is unknown.
    mass: evidence.Check
    rt: evidence.Check
    ccs: evidence.Check
    score: pd.Series


def _weigh(
    found: Candidates,
    table: Table,
    fits: Fits,
    choices: Choices,
    model: Model,
    coverage: float,
    windows: evidence.Windows,
) -> _Weighed:
    mz_calc = found.by_row(lambda lipid, ion: ion.mz(lipid.mass) if ion else np.nan)
    mass = evidence.check_mass(found.rows, mz_calc, table.mz_is_measured, windows.mz)
    before = mass.log_odds + found.by_row(model.prevalence.log_odds)
    estimates = _estimates(found, mass, before, fits, choices, model, coverage)
    rt, ccs = _check_separations(found, estimates, windows)
    _warn_if_most_fail(rt, ccs, mass, found.rows)
    total = pd.Series(before + rt.log_odds + ccs.log_odds).round(3)
    return _Weighed(estimates.take(found.rows["entry"].to_numpy()), mz_calc, mass, rt, ccs, total)


def _results(
    found: Candidates, weighed: _Weighed, table: Table, windows: evidence.Windows, *, searched: bool
) -> pd.DataFrame:
    rows, checks = found.rows, (weighed.mass, weighed.rt, weighed.ccs)
    verdict, reason = evidence.verdicts(*checks)
    if windows == evidence.Windows():  # Fixed windows are asked for as a plain filter.
        beaten = evidence.outclassed(weighed.score, checks, verdict == "accept", rows["feature"])
        verdict[beaten], reason[beaten] = "reject", f"a rival is over {evidence.RIVAL_ODDS} times as likely"
    readable = weighed.score.notna().to_numpy()
    is_searched = unnamed_rows(table)[rows["row"]] & ~rows["proposed"].to_numpy() & searched
    is_far = weighed.mass.fails & (np.abs(rows["mz"].to_numpy() - weighed.mz_calc) > NOMINAL_TOLERANCE_DA)
    return weighed.estimates.table.assign(
        note=joined(
            np.where(readable, reason, ""),
            _other_adducts(found, is_far),
            table.problems.to_numpy()[rows["row"]],
            weighed.estimates.table["note"].to_numpy(),
            np.where(is_searched, "no lipid of the generated library fits it", ""),
        ),
        ppm=(1e6 * (rows["mz"] / weighed.mz_calc - 1)).round(2),
        rt_z=weighed.rt.z.round(2),
        ccs_z=weighed.ccs.z.round(2),
        score=weighed.score,
        rank=weighed.score.groupby(rows["feature"]).rank(method="min", ascending=False).astype("Int64"),
        verdict=np.where(readable, verdict, "unknown"),
    )


def _log_tally(verdicts: pd.Series) -> None:
    counts = verdicts.value_counts()
    log.info(
        "%d accepted, %d rejected, %d unknown.",
        *(counts.get(name, 0) for name in ("accept", "reject", "unknown")),
    )


def _require_something_to_score(table: Table) -> None:
    if "mz" not in table.columns:
        table.require("name")
    if not {"mz", "rt_min", "ccs"} & table.columns.keys():
        raise LipidpropError(
            f"{table.source} has no m/z, retention time or CCS column, so there is nothing to score against. "
            "Call one mz, rt_min or ccs, or choose it with --column."
        )
    if not table.mz_is_measured and table.fields[["rt_min", "ccs"]].isna().all(axis=None):
        warn(
            f"{table.source} holds no measurement: its m/z values are settings of the method. "
            "The verdicts say only whether these fit the names."
        )


def _warn_if_most_fail(
    rt: evidence.Check, ccs: evidence.Check, mass: evidence.Check, rows: pd.DataFrame
) -> None:
    """Standards from another setup reject good annotations wholesale. Rivals are counted as one feature."""
    for check, name, setup in ((rt, "RT", "LC method"), (ccs, "CCS", "instrument")):
        judged = np.isfinite(check.z) & ~mass.fails & ~rows["proposed"].to_numpy()
        failed = pd.Series(check.fails)[judged].groupby(rows["feature"]).all()
        if len(failed) >= FEWEST_LIPIDS and failed.mean() > 0.5:
            warn(
                f"The {name} rejects every candidate of {failed.sum()} of {len(failed)} features. "
                f"Check that the calibration is from the same {setup}, and any fixed window wide enough."
            )


def _other_adducts(found: Candidates, is_far: np.ndarray) -> np.ndarray:
    """A remark for each row whose name may be right and only its adduct wrong, as is common in exports."""
    remarks = np.full(len(is_far), "", object)
    far, mz = np.flatnonzero(is_far), found.rows["mz"].to_numpy()
    entry_of_far = found.rows["entry"].to_numpy()[far]
    for indices in pd.Series(far).groupby(entry_of_far).indices.values():
        lipid, rows = found.entries[entry_of_far[indices[0]]].lipid, far[indices]
        assert lipid
        for ion in reversed(likely_adducts(lipid.lipid_class)):  # the most usual has the last word
            fits = np.abs(mz[rows] - ion.mz(lipid.mass)) < _OTHER_ADDUCT_DA
            remarks[rows[fits]] = f"the m/z would fit {ion.name}, so check the adduct"
    return remarks


def _check_separations(
    found: Candidates, estimates: Estimates, windows: evidence.Windows
) -> tuple[evidence.Check, evidence.Check]:
    entry = found.rows["entry"].to_numpy()
    predicted = estimates.take(entry)
    return (
        evidence.check_rt(found.rows["rt_min"].to_numpy(), predicted, windows.rt_min),
        evidence.check_ccs(found.rows["ccs"].to_numpy(), predicted, found.has_ion, windows.ccs_percent),
    )


def _estimates(
    found: Candidates,
    mass: evidence.Check,
    before: np.ndarray,
    fits: Fits,
    choices: Choices,
    model: Model,
    coverage: float,
) -> Estimates:
    """Predictions for each entry, calibrated on each feature's best candidate where standards are lacking."""
    rows = found.rows
    eligible = np.isfinite(before) & ~mass.fails
    if (eligible & ~rows["proposed"]).sum() >= FEWEST_LIPIDS:
        eligible &= ~rows["proposed"].to_numpy()

    def best_of_each_feature(odds: np.ndarray) -> np.ndarray:
        best = np.zeros(len(rows), bool)
        best[pd.Series(odds)[eligible].groupby(rows["feature"]).idxmax().to_numpy(int)] = True
        return best

    trusted = best_of_each_feature(before)
    fields = fields_to_learn(found, fits, trusted)
    if fits.rt is None and "rt_min" not in fields and rows["rt_min"].notna().any():
        warn(f"RT is not judged: that takes standards, or {FEWEST_LIPIDS} different lipids in the table.")
    if not fields:
        return estimate(found.entries, fits, model, coverage)
    estimates = cross_estimate(found, trusted, fields, fits, choices, model, coverage)
    rt, ccs = _check_separations(found, estimates, evidence.Windows())
    better = best_of_each_feature(before + rt.log_odds + ccs.log_odds)
    # Where RT and CCS overturn many first choices, the second choices make better standards.
    if (better & ~trusted).sum() > 0.05 * trusted.sum():
        return cross_estimate(found, better, fields, fits, choices, model, coverage)
    return estimates


def _rows_to_keep(rows: pd.DataFrame, result: pd.DataFrame, most: int | None) -> np.ndarray:
    """Proposals take the place of their unnamed row. Where their number is limited, rejected ones do not count."""
    wanted = rows["proposed"]
    if most is not None:
        wanted = wanted & (result["verdict"] != "reject")
        index = result["score"][wanted].groupby(rows["row"]).rank(method="first", ascending=False)
        wanted = index.reindex(rows.index) <= most
    return (wanted | ~(rows["proposed"] | rows["row"].isin(rows["row"][wanted]))).to_numpy()
