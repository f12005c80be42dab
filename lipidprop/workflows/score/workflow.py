"""Candidate annotations in, a rank and a verdict for each out."""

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
from lipidprop.workflows import evidence
from lipidprop.workflows.annotate.annotations import DEFAULT_FDR
from lipidprop.workflows.calibrate.result import CalibrationSource, known_from
from lipidprop.workflows.entries import Progress
from lipidprop.workflows.results import beside_input, joined, with_index_of
from lipidprop.workflows.score.candidates import Candidates, read_candidates
from lipidprop.workflows.score.isomers import assign_isomers
from lipidprop.workflows.score.proposals import Proposals, propose, unnamed_rows, with_proposals
from lipidprop.workflows.score.weighing import Weighed, weigh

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
    fdr: float = DEFAULT_FDR,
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
        polarity: "positive" or "negative", for rows without an adduct in a table that does not show it.
        proposals: The most rows that an unnamed feature gets from the generated library. By default
            1 in a table that has names, and all of them in a table that has none.
        fdr: The false discovery rate within which those are accepted.
    """
    windows = evidence.Windows(
        Tolerance.parse(tolerance) if tolerance else None, rt_tolerance_min, ccs_tolerance_percent
    )
    loaded, table = load_model(model), read_table(candidates).in_polarity(polarity)
    known = known_from(calibration, mode, loaded)
    _require_something_to_score(table)
    found = read_candidates(table, polarity, progress)
    if proposals is None:
        proposals = 1 if any(entry.lipid for entry in found.entries) else None
    offered = (
        Proposals.none(table) if proposals == 0 else propose(table, windows.mz, polarity, known, progress)
    )
    found = with_proposals(found, offered)
    weighed = weigh(found, table, offered.calibration or known.calibration, known, coverage, windows)
    result = _results(found, weighed, offered, windows, fdr, loaded)

    rows = found.rows["row"].to_numpy()
    is_searched = (
        unnamed_rows(table)[rows] & ~found.is_proposed & ~offered.is_artefact[rows] & (proposals != 0)
    )
    result["note"] = joined(
        offered.relation_note[rows],
        result["note"].to_numpy(),
        table.problems.to_numpy()[rows],
        weighed.estimates.table["note"].to_numpy(),
        np.where(is_searched, "no lipid of the generated library fits it", ""),
    )
    kept = _rows_to_keep(found, result, proposals)
    _log_tally(result["verdict"][kept], found.rows["feature"][kept])
    return with_index_of(candidates, beside_input(table.original.take(rows[kept]), result[kept]))


def _results(
    found: Candidates,
    weighed: Weighed,
    offered: Proposals,
    windows: evidence.Windows,
    fdr: float,
    model: Model,
) -> pd.DataFrame:
    """`note` holds the verdict's reasons alone."""
    rows, checks = found.rows, (weighed.mass, weighed.rt, weighed.ccs)
    own_score, q_value = (
        np.append(offered.rows[name], np.nan)[rows["proposal"]] for name in ("score", "q_value")
    )
    total = pd.Series(np.where(np.isnan(own_score), weighed.score, own_score))
    verdict, reason = evidence.verdicts(*checks)
    is_filter = windows != evidence.Windows()  # Fixed windows are asked for as a plain filter.
    if not is_filter:
        beaten = evidence.outclassed(total, checks, verdict == "accept", rows["feature"])
        verdict[beaten], reason[beaten] = "reject", f"a rival is over {evidence.RIVAL_ODDS} times as likely"

    is_open, rt_error = (
        (verdict != "reject") & ~found.is_proposed,
        rows["rt_min"].to_numpy() - weighed.estimates.rt,
    )
    shared, isomer_notes = assign_isomers(
        found, is_open, total.to_numpy(), rt_error, weighed.calibration, model
    )
    total = pd.Series(shared).round(3)

    within = (q_value <= fdr) & ~(is_filter & (verdict == "reject"))
    unproven = found.is_proposed & (verdict == "accept") & ~within
    verdict[unproven] = "unknown"
    is_rated = np.isfinite(own_score)
    reason[unproven & is_rated] += f", but it is not within the false discovery rate of {100 * fdr:g}%"
    reason[unproven & ~is_rated] += ", but without an elution pattern its error rate is unknown"
    verdict[within], reason[within] = (
        "accept",
        [f"its q-value is {max(value, 0.001):.3f}" for value in q_value[within]],
    )
    verdict[total.isna()], reason[total.isna()] = "unknown", ""
    is_artefact = offered.is_artefact[rows["row"]]
    verdict[is_artefact], reason[is_artefact] = "reject", ""

    is_far = weighed.mass.fails & (np.abs(rows["mz"].to_numpy() - weighed.mz_calc) > NOMINAL_TOLERANCE_DA)
    return weighed.estimates.table.assign(
        note=joined(reason, isomer_notes, _other_adducts(found, is_far)),
        ppm=(1e6 * (rows["mz"] / weighed.mz_calc - 1)).round(2),
        rt_z=weighed.rt.z.round(2),
        ccs_z=weighed.ccs.z.round(2),
        score=total,
        rank=total.groupby(rows["feature"]).rank(method="min", ascending=False).astype("Int64"),
        verdict=verdict,
    )


def _log_tally(verdicts: pd.Series, feature: pd.Series) -> None:
    accepted, rejected = (
        verdicts.eq("accept").groupby(feature).any(),
        verdicts.eq("reject").groupby(feature).all(),
    )
    counts = len(accepted), accepted.sum(), rejected.sum(), (~accepted & ~rejected).sum()
    log.info("Of %d features, %d accepted, %d rejected, %d unknown.", *counts)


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


def _rows_to_keep(found: Candidates, result: pd.DataFrame, most: int | None) -> np.ndarray:
    """Proposals take the place of their unnamed row. Where their number is limited, rejected ones do not count."""
    row, wanted = found.rows["row"], found.is_proposed
    if most is not None:
        wanted = wanted & (result["verdict"] != "reject").to_numpy()
        place = result["score"][wanted].groupby(row).rank(method="first", ascending=False)
        wanted = (place.reindex(row.index) <= most).to_numpy()
    return wanted | ~(found.is_proposed | row.isin(row[wanted]).to_numpy())
