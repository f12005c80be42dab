"""Chromatograms, or the peaks found in them, in; a verdict for each lipid and sample out."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from itertools import count
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from lipidprop.calibration.estimate import DEFAULT_COVERAGE, t_quantile
from lipidprop.chem.ions.tolerance import Tolerance
from lipidprop.errors import LipidpropError
from lipidprop.io.cells import tidy
from lipidprop.io.spectra.chromatograms import chromatogram_files
from lipidprop.io.spectra.files import SpectraSource
from lipidprop.io.tables.table import Table, TableSource, read_table
from lipidprop.messages import warn
from lipidprop.models.checkpoint import ModelSource, load_model
from lipidprop.models.model import Model
from lipidprop.workflows.calibrate.result import Calibration, CalibrationSource, fits_of, opened
from lipidprop.workflows.calibrate.workflow import calibrate
from lipidprop.workflows.entries import Progress
from lipidprop.workflows.mrm.interference import Channel, matches
from lipidprop.workflows.mrm.peaks.assays import Limits, Method, make_method
from lipidprop.workflows.mrm.peaks.batch import Batch
from lipidprop.workflows.mrm.peaks.choice import coeluting
from lipidprop.workflows.mrm.peaks.raw import RawBatch
from lipidprop.workflows.mrm.peaks.refinement import assign, first_expectations
from lipidprop.workflows.mrm.peaks.result import announce, result_table
from lipidprop.workflows.mrm.peaks.tabled import ListedPeak, TabledBatch
from lipidprop.workflows.mrm.peaks.verdicts import Judge
from lipidprop.workflows.mrm.peaks.views import attach_views
from lipidprop.workflows.mrm.rows import CHANNEL, Rows, read_rows
from lipidprop.workflows.mrm.settings import PEAK_WIDTH, UNIT_RESOLUTION, WINDOW_COVERAGE, check_peak_width
from lipidprop.workflows.mrm.targets import make_targets


def check_mrm(
    peaks: TableSource | SpectraSource,
    calibration: CalibrationSource = None,
    *,
    transitions: TableSource | None = None,
    coverage: float = DEFAULT_COVERAGE,
    window_coverage: float = WINDOW_COVERAGE,
    peak_width: float = PEAK_WIDTH,
    resolution: str = UNIT_RESOLUTION,
    model: ModelSource = "net",
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Choose each lipid's peak, the same in every sample: one row for each lipid, ion and sample.

    `verdict` is confirmed, ambiguous, interfered or missing, and `note` gives the reason.

    Args:
        peaks: mzML files with SRM chromatograms, or a folder of them. Or a Skyline report, a MassHunter export,
            or a table with a row for each peak: `name`, `product_mz`, `rt_min`, and optionally `precursor_mz`,
            `adduct`, `area` and `sample`. A row without a time means no peak.
        calibration: From `calibrate`, or a saved one's path. Without it, the times in `transitions` make one.
        transitions: The method's list, as from `schedule_mrm`. It says which lipids and transitions were
            measured. mzML files need it; a table of peaks then needs only the two m/z and the time.
        coverage: The share of true peaks that the interval holds. A peak outside it is not confirmed.
        window_coverage: Likewise for the window. A peak outside it is not considered.
        peak_width: At the base, in minutes. In a table, apexes within half of it coincide. In chromatograms
            the width is measured.
        resolution: The difference in m/z that the quadrupoles cannot resolve.
        model: "net", "lasso" or a checkpoint's path.
        progress: Called now and then with the number of steps done and their total.
    """
    check_peak_width(peak_width)
    quantiles, tolerance = (t_quantile(coverage), t_quantile(window_coverage)), Tolerance.parse(resolution)
    peaks = _unpacked(peaks)
    loaded, files = load_model(model), chromatogram_files(peaks)
    listed = None if transitions is None else _read_method(read_table(transitions))
    calibrated = _calibration(calibration, listed, loaded)
    found = None if files else _read_peaks(read_table(peaks), needs_names=listed is None)
    rows = listed or found
    if rows is None:
        raise LipidpropError(
            "Chromatograms do not name their lipids. Give the method's list as --transitions."
        )
    if not rows.entries:
        raise LipidpropError(
            "No row names a lipid. Add the names, or give the method's list as --transitions."
        )

    fits = fits_of(calibrated, loaded)
    targets = make_targets(list(map(rows.spelled, rows.names)), rows.entries, fits, loaded)
    times = _by_target(listed, "rt_min") if listed else np.full(len(targets), np.nan)
    expected = first_expectations(targets, times, fits, loaded, peak_width)
    limits = Limits(quantiles[0], max(quantiles), peak_width / 2)
    method = make_method(targets, expected, rows, limits, tolerance, is_whole=listed is not None)
    # A step for each file, one for the choice of peaks, and one for the verdicts.
    steps = count(1)

    def step() -> None:
        if progress:
            progress(next(steps), len(files) + 2)

    with ExitStack() as stack:
        batch: Batch
        if found:
            batch = _tabled(found, method, tolerance, peak_width)
        else:
            spool = stack.enter_context(tempfile.TemporaryFile())
            batch = RawBatch(files, method.channels, method.links, tolerance, peak_width, spool, step)
        method = method.acquired(np.any(batch.acquired, axis=0))
        groups = {i: coeluting(one, batch.peaks, allow_unseen=not found) for i, one in method.assays.items()}
        assignment = assign(method.assays, groups, batch.spans, calibrated, loaded)
        step()
        judge = Judge(batch, method.channels, assignment, groups)

    frame = result_table(targets, batch, judge, assignment, _spoiled(found, rows))
    if (rows.frame["standard"] != "").any():
        named = (
            rows.frame[rows.frame["standard"] != ""].groupby("index")["standard"].first().map(rows.spelled)
        )
        frame["internal_standard"] = named.reindex(frame.index % len(targets), fill_value="").to_numpy()
    frame = frame.reset_index(drop=True)
    announce(frame, len(targets), batch, [not assignment.candidates[i] for i in groups if groups[i]])
    if isinstance(batch, RawBatch):
        attach_views(frame, batch, method.channels, assignment.assays, judge)
    step()
    return frame


def _unpacked(peaks: Any) -> Any:
    """Paths may come from a glob or a column, and a list of one path is that path."""
    if isinstance(peaks, Iterator | pd.Series | np.ndarray) and not hasattr(type(peaks), "read"):
        peaks = list(peaks)
    is_one_path = isinstance(peaks, list | tuple) and len(peaks) == 1 and isinstance(peaks[0], str | PathLike)
    return peaks[0] if is_one_path else peaks


def _calibration(given: CalibrationSource, listed: Rows | None, model: Model) -> Calibration:
    calibration = opened(given, model)
    if calibration is None and listed:
        lipids = [entry.lipid.name if entry.lipid else None for entry in listed.entries]
        own = pd.DataFrame({"name": lipids, "rt_min": _by_target(listed, "rt_min")}).dropna()
        calibration = calibrate(own, model=model) if own["name"].nunique() > 1 else None
    if calibration is None or fits_of(calibration, model).rt is None:
        raise LipidpropError("Checking peaks needs retention times: give standards or a calibration.")
    return calibration


def _by_target(rows: Rows, column: str) -> np.ndarray:
    """The first value that each lipid's rows have."""
    return rows.frame.groupby("index")[column].first().reindex(range(len(rows.entries))).to_numpy()


def _read_peaks(table: Table, *, needs_names: bool) -> Rows:
    table = table.by_sample()
    table.require(*["name"] * needs_names, "rt_min")
    if "explicit" in table.columns["rt_min"].lower():
        raise LipidpropError(
            f"{table.source} has only {table.columns['rt_min']!r}, which is a setting of the method. "
            "Export a report with each transition's measured Retention Time."
        )
    # MassHunter's default export has no m/z, and names stand for transitions wherever the method is given.
    rows = read_rows(table, needs_products=table.format != "masshunter" and needs_names)
    frame = rows.frame
    is_placed = frame["precursor_mz"].notna() & rows.has_products & (frame["problem"] == "")
    if (lost := (frame["index"] < 0) & ~is_placed).any():
        first = int(lost.idxmax())
        problem = frame["problem"][first] or f"{table.where(first)}: it has no name and no precursor m/z"
        if lost.all():
            raise LipidpropError(f"No peak can be used. {problem}.")
        warn(f"Left out {lost.sum()} of {len(lost)} peaks. {problem}.")
    return rows


def _read_method(table: Table) -> Rows:
    table.require("name")
    rows = read_rows(table)
    if (kind := table.find("window_from")) and (centre := table.find("rt_centre")):
        times = table.numbers(centre).where(table.original[kind] == "measured")
        return replace(rows, frame=rows.frame.assign(rt_min=times))
    return rows


def _tabled(found: Rows, method: Method, tolerance: Tolerance, peak_width: float) -> TabledBatch:
    """A peak counts for every lipid that has its transition, under whichever name the table has it."""
    numbers, samples = pd.factorize(found.frame["sample"])
    keys = CHANNEL if found.has_products else ["index"]
    usable = found.frame.assign(sample=numbers).dropna(subset=[*keys, "rt_min"])
    distinct = usable[keys].drop_duplicates().itertuples(index=False)
    if found.has_products:
        places = matches([Channel(*values) for values in distinct], method.channels, tolerance)
    else:
        places = [_quantifiers(found, index, method) if index >= 0 else [] for (index,) in distinct]
    usable = usable.assign(group=usable.groupby(keys, sort=False).ngroup())
    listed = [
        ListedPeak(sample, channel, rt, area)
        for sample, group, rt, area in usable[["sample", "group", "rt_min", "area"]].itertuples(index=False)
        for channel in places[group]
    ]
    exported = np.full(len(method.channels), found.has_products)
    exported[[assay.channels[0] for assay in method.assays.values()]] = True
    return TabledBatch(list(samples), listed, method.links, peak_width, exported)


def _quantifiers(found: Rows, index: int, method: Method) -> list[int]:
    """Without m/z, a peak is that of its name in the method, or else of its lipid."""
    name, lipid, assays = found.names[index], found.entries[index].lipid, method.assays.values()
    own = [assay for assay in assays if tidy(assay.target.name) == name]
    return [assay.channels[0] for assay in own or [a for a in assays if a.target.entry.lipid == lipid]]


def _spoiled(found: Rows | None, method: Rows) -> dict[int, dict[str | None, str]]:
    """By lipid and sample (None for all), the first row that could not be read. It may hold the true peak."""
    indices: dict[object, list[int]] = {}
    for index, entry in enumerate(method.entries):
        if not entry.error:
            indices.setdefault((entry.lipid, entry.ion), []).append(index)
    spoiled: dict[int, dict[str | None, str]] = {}
    for rows in [method] if found is None or found is method else [found, method]:
        bad = rows.frame[(rows.frame["problem"] != "") & (rows.frame["index"] >= 0)]
        for sample, index, problem in bad[["sample", "index", "problem"]].itertuples(index=False):
            for place in indices.get((rows.entries[index].lipid, rows.entries[index].ion), ()):
                spoiled.setdefault(place, {}).setdefault(sample if rows is found else None, problem)
    return spoiled
