"""The peaks found in each transition in, a verdict for each lipid out."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from lipidprop.calibration.estimate import DEFAULT_COVERAGE, t_quantile
from lipidprop.chem.ions.tolerance import Tolerance
from lipidprop.errors import LipidpropError
from lipidprop.io.tables.table import Table, TableSource, read_table
from lipidprop.messages import join_notes, log, warn
from lipidprop.models.checkpoint import ModelSource, load_model
from lipidprop.workflows.calibrate.result import CalibrationSource, fits_of
from lipidprop.workflows.mrm.interference import Channel, find_crosstalk, matches
from lipidprop.workflows.mrm.peaks import Rows, read_rows
from lipidprop.workflows.mrm.settings import PEAK_WIDTH, UNIT_RESOLUTION, WINDOW_COVERAGE, check_peak_width
from lipidprop.workflows.mrm.targets import Target, make_targets
from lipidprop.workflows.mrm.verdicts import Assay, Finding, Peak, Sample, apex

COLUMNS = (
    *("sample", "name", "lipid", "lipid_class", "ion", "rt_min", "area", "rt_pred", "rt_low", "rt_high"),
    *("verdict", "status", "note"),
)
VERDICTS = ("confirmed", "ambiguous", "interfered", "missing")
_CHANNEL = ["precursor_mz", "product_mz", "sign"]


def check_mrm(
    peaks: TableSource,
    calibration: CalibrationSource = None,
    *,
    transitions: TableSource | None = None,
    coverage: float = DEFAULT_COVERAGE,
    window_coverage: float = WINDOW_COVERAGE,
    peak_width: float = PEAK_WIDTH,
    resolution: str = UNIT_RESOLUTION,
    model: ModelSource = "net",
) -> pd.DataFrame:
    """Choose each lipid's peak: one row for each lipid, ion and sample.

    `verdict` is confirmed, ambiguous, interfered or missing, and `note` gives the reason.

    Args:
        peaks: A Skyline report, or a table with a row for each peak: `name`, `product_mz`, `rt_min`, and
            optionally `precursor_mz`, `adduct`, `area` and `sample`. A row without a time means no peak.
        calibration: From `calibrate`, or a saved one's path.
        transitions: The method's list, as from `schedule_mrm`. It then says which lipids and transitions were
            measured, and `peaks` needs only the two m/z and the time.
        coverage: The share of true peaks that the interval holds. A peak outside it is not confirmed.
        window_coverage: Likewise for the window. A peak outside it is not considered.
        peak_width: At the base, in minutes. Apexes within half of it coincide.
        resolution: The difference in m/z that the quadrupoles cannot resolve.
        model: "net", "lasso" or a checkpoint's path.
    """
    check_peak_width(peak_width)
    reaches, tolerance = (t_quantile(coverage), t_quantile(window_coverage)), Tolerance.parse(resolution)
    loaded = load_model(model)
    fits = fits_of(calibration, loaded)
    if fits.rt is None:
        raise LipidpropError("Checking peaks needs retention times: give standards or a calibration.")
    found = _read_peaks(read_table(peaks), needs_names=transitions is None)
    method = found if transitions is None else _read_method(read_table(transitions))
    if not method.entries:
        raise LipidpropError(
            "No row names a lipid. Add the names, or give the method's list as --transitions."
        )
    targets = make_targets(method.names, method.entries, fits, loaded)
    assays = _assays(targets, method, reaches, peak_width / 2, tolerance, is_whole=method is not found)
    spoiled = _spoiled(found, method)

    rows, elsewhere = [], []
    for sample, by_lipid in _by_sample(found.frame, assays, tolerance, peak_width / 4):
        judged = Sample(assays, by_lipid, peak_width / 2)
        elsewhere.append(judged.share_elsewhere())
        for index, target in enumerate(targets):
            problem = spoiled.get((sample, index), spoiled.get((None, index), ""))
            if index not in assays and target.status != "error":
                problem = problem or "none of its rows has a product m/z"
            finding = judged.finding(index) if index in assays and not problem else Finding("", problem)
            rows.append(_row(sample, target, assays.get(index), finding))
    frame = pd.DataFrame(rows, columns=list(COLUMNS))
    if elsewhere and np.mean(elsewhere) > 0.5:
        message = "Most peaks lie outside their windows. Are the standards from the same LC method?"
        warn(message)
    counts = Counter(frame["verdict"])
    tally = [f"{counts[verdict]} {verdict}" for verdict in VERDICTS] + [f"{counts['']} with an error"] * (
        "" in counts
    )
    samples = frame["sample"].nunique()
    log.info(
        "Checked %d lipids%s: %s.", len(targets), f" in {samples} samples" * (samples > 1), ", ".join(tally)
    )
    return frame


def _read_peaks(table: Table, *, needs_names: bool) -> Rows:
    table.require(*["name"] * needs_names, "rt_min")
    if "explicit" in table.columns["rt_min"].lower():
        raise LipidpropError(
            f"{table.source} has only {table.columns['rt_min']!r}, which is a setting of the method. "
            "Export a report with each transition's measured Retention Time."
        )
    rows = read_rows(table)
    frame = rows.frame
    nameless = frame["index"] < 0
    if (lost := nameless & (frame["precursor_mz"].isna() | (frame["problem"] != ""))).any():
        first = int(np.argmax(lost))
        problem = frame["problem"][first] or f"{table.where(first)}: it has no name and no precursor m/z"
        if lost.all():
            raise LipidpropError(f"No peak can be used. {problem}.")
        warn(f"Left out {lost.sum()} of {len(lost)} peaks. {problem}.")
    return rows


def _read_method(table: Table) -> Rows:
    table.require("name")
    return read_rows(table)


def _spoiled(found: Rows, method: Rows) -> dict[tuple[str | None, int], str]:
    """By sample (None for all) and lipid, the first row that could not be read. It may hold the true peak."""
    indices = {
        (entry.lipid, entry.ion): index for index, entry in enumerate(method.entries) if not entry.error
    }
    spoiled: dict[tuple[str | None, int], str] = {}
    for rows in [found] if method is found else [found, method]:
        bad = rows.frame[(rows.frame["problem"] != "") & (rows.frame["index"] >= 0)]
        for sample, index, problem in bad[["sample", "index", "problem"]].itertuples(index=False):
            entry = rows.entries[index]
            if (entry.lipid, entry.ion) in indices:
                spoiled.setdefault(
                    (sample if rows is found else None, indices[entry.lipid, entry.ion]), problem
                )
    return spoiled


def _assays(
    targets: Sequence[Target],
    method: Rows,
    reaches: tuple[float, float],
    margin: float,
    tolerance: Tolerance,
    *,
    is_whole: bool,
) -> dict[int, Assay]:
    """The targets that can be judged. `is_whole` says that `method` lists every transition that was measured."""
    channels: dict[int, list[Channel]] = defaultdict(list)
    listed = method.frame[(method.frame["index"] >= 0) & (method.frame["product_mz"] > 0)]
    for index, *values in listed[["index", *_CHANNEL]].drop_duplicates().itertuples(index=False):
        channel = Channel(*values)
        if targets[index].status != "error" and not _is_among(channel.product_mz, channels[index], tolerance):
            channels[index].append(channel)
    every = [channel for own in channels.values() for channel in own]
    sources = [target.ions if index in channels else None for index, target in enumerate(targets)]
    crosstalk = iter(find_crosstalk(every, sources, tolerance))
    assays = {}
    for index, own in channels.items():
        target = targets[index]
        usual = [product.mz for product in target.ions.monitored] if target.ions else []
        absent = tuple(mz for mz in usual if not _is_among(mz, own, tolerance))
        assays[index] = Assay(
            target,
            tuple(own),
            tuple(
                tuple(talk for talk in next(crosstalk) if _are_distinct(target, targets[talk.source]))
                for _ in own
            ),
            # A method with none of the usual products has chosen its own.
            unlisted=() if is_whole or len(absent) == len(usual) else absent,
            shows_chains=_shows_chains(target, own, tolerance),
            interval=target.interval(reaches[0], margin),
            window=target.interval(max(reaches), margin),
        )
    return assays


def _are_distinct(one: Target, other: Target) -> bool:
    """A sum composition is no rival to the species that it includes."""
    a, b = one.entry.lipid, other.entry.lipid
    if one is other or not a or not b:
        return False
    return a.sum_name != b.sum_name or a.sum_name not in (a.name, b.name)


def _shows_chains(target: Target, channels: Sequence[Channel], tolerance: Tolerance) -> bool:
    lipid, ions = target.entry.lipid, target.ions
    if not lipid or not ions or not lipid.chains_known or len(lipid.chains) < 2:
        return True
    # A product that is not on record may well be specific.
    general = [product.mz for product in ions.formed if not product.names_a_chain]
    return not all(any(_is_among(mz, [channel], tolerance) for mz in general) for channel in channels)


def _is_among(product_mz: float, channels: Sequence[Channel], tolerance: Tolerance) -> bool:
    return any(abs(channel.product_mz - product_mz) <= tolerance.width(product_mz) for channel in channels)


def _by_sample(
    frame: pd.DataFrame, assays: dict[int, Assay], tolerance: Tolerance, same_peak: float
) -> Iterator[tuple[str, dict[int, list[list[Peak]]]]]:
    """For each sample and lipid, the peaks in each channel, under whichever name the table has them."""
    usable = frame.dropna(subset=[*_CHANNEL, "rt_min"])
    usable = usable.assign(channel=usable.groupby(_CHANNEL, sort=False).ngroup())
    present = [Channel(*values) for values in usable[_CHANNEL].drop_duplicates().itertuples(index=False)]
    wanted = [channel for assay in assays.values() for channel in assay.channels]
    found = iter(matches(wanted, present, tolerance))
    sources = {index: [next(found) for _ in assay.channels] for index, assay in assays.items()}
    peaks: dict[tuple[str, int], list[Peak]] = defaultdict(list)
    for sample, channel, rt, area in usable[["sample", "channel", "rt_min", "area"]].itertuples(index=False):
        peaks[sample, channel].append(Peak(rt, area))
    for sample in frame["sample"].unique():
        yield (
            sample,
            {
                index: [
                    _once([peak for number in numbers for peak in peaks.get((sample, number), ())], same_peak)
                    for numbers in channels
                ]
                for index, channels in sources.items()
            },
        )


def _once(peaks: list[Peak], same_peak: float) -> list[Peak]:
    """Lipids that share a transition list the same peak, each under its own name."""
    kept: list[Peak] = []
    for peak in sorted(peaks, key=lambda peak: -peak.area if peak.area > 0 else 0):
        if all(abs(peak.rt - other.rt) > same_peak for other in kept):
            kept.append(peak)
    return sorted(kept)


def _row(sample: str, target: Target, assay: Assay | None, finding: Finding) -> dict[str, object]:
    low, high = assay.interval if assay else (np.nan, np.nan)
    return {
        "sample": sample,
        **target.identity(),
        "rt_min": round(apex(finding.group), 3) if finding.group else np.nan,
        "area": sum(peak.area for peak in finding.group) if finding.group else np.nan,
        "rt_pred": target.rt_pred,
        "rt_low": low,
        "rt_high": high,
        "verdict": finding.verdict,
        "status": target.status if finding.verdict else "error",
        "note": join_notes(finding.reason, target.note),
    }
