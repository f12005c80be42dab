"""Lipids in, a scheduled transition list out."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lipidprop.chem.ions.adducts import parse_adduct
from lipidprop.chem.ions.tolerance import Tolerance
from lipidprop.errors import LipidpropError
from lipidprop.io.areas.headers import named_standards
from lipidprop.io.tables.table import TableSource, read_table
from lipidprop.messages import join_notes, log, warn, warn_of
from lipidprop.models.checkpoint import ModelSource, load_model
from lipidprop.workflows.calibrate.result import CalibrationSource, fits_of
from lipidprop.workflows.calibrate.workflow import given_or_own
from lipidprop.workflows.mrm import settings
from lipidprop.workflows.mrm.feasibility import Demand, Timing, plan
from lipidprop.workflows.mrm.listing import list_transitions
from lipidprop.workflows.mrm.requests import carried_columns, read_requests, stated_energies
from lipidprop.workflows.mrm.standards import internal_standards
from lipidprop.workflows.mrm.targets import Target, make_targets
from lipidprop.workflows.mrm.windows import Windows, make_windows
from lipidprop.workflows.results import beside_input

COLUMNS = (
    *("name", "lipid", "lipid_class", "formula", "ion", "precursor_mz", "product_mz", "product"),
    *(
        "product_charge",
        "rt_pred",
        "rt_low",
        "rt_high",
        "interferes_with",
        "separated_from",
        "status",
        "note",
    ),
    *("polarity", "quantifier", "internal_standard", "collision_energy", "collision_energy_from"),
    *("rt_centre", "window_from"),
)
_TEXTS = ("product", "interferes_with", "separated_from", "polarity", "collision_energy_from")
_MOST_LISTED = 5


def schedule_mrm(
    lipids: TableSource,
    calibration: CalibrationSource = None,
    *,
    adduct: str | None = None,
    polarity: str | None = None,
    anion: str = "formate",
    window_coverage: float = settings.WINDOW_COVERAGE,
    peak_width: float = settings.PEAK_WIDTH,
    resolution: str = settings.UNIT_RESOLUTION,
    measured_times: bool = True,
    drift_min: float = settings.DRIFT_MIN,
    max_window_min: float | None = None,
    min_dwell_ms: float | None = None,
    drop_qualifiers: bool = False,
    cycle_time_s: float = settings.CYCLE_TIME_S,
    pause_ms: float = settings.PAUSE_MS,
    switch_ms: float = settings.SWITCH_MS,
    model: ModelSource = "net",
) -> pd.DataFrame:
    """A scheduled transition list: one row for each transition, and one for each lipid that has an error.

    `rt_low` to `rt_high` is the acquisition window. `interferes_with` names the other lipids of the list that
    give a signal in the row's transition and that RT may not separate, and `separated_from` the others.
    The input's own columns follow the list's.

    Args:
        lipids: Names, or a table with `name` and optionally `adduct`, `polarity`, `rt_min`, `collision_energy`,
            `internal_standard`, and transitions of its own in `precursor_mz` and `product_mz`.
        calibration: From `calibrate`, or a saved one's path. Without it, rows marked as standards in
            `lipids` are used. With neither, only rows with a time have windows.
        adduct: The ion for rows that give none.
        polarity: "positive" or "negative", for rows that give no adduct. By default each class has its own.
        anion: "formate" or "acetate": the eluent's, which PC and others take up in negative mode.
        window_coverage: The share of peaks that the windows should hold.
        peak_width: At the base, in minutes. Windows are wider by this, and closer peaks are not separated.
        resolution: The difference in m/z that the quadrupoles cannot resolve.
        measured_times: Centre a window on its row's own time, where there is one.
        drift_min: How far a peak may drift from a measured time, to each side.
        max_window_min: No window is wider than this, in all.
        min_dwell_ms: Narrow the windows and split the list until every transition gets this dwell time.
            Adds the column `injection`, from 1. Internal standards come once in each injection.
        drop_qualifiers: Let `min_dwell_ms` keep only the quantifiers where that saves an injection.
        cycle_time_s: The time in which every transition is measured once.
        pause_ms: The instrument's pause after each transition.
        switch_ms: Its time to change polarity, spent twice in a cycle that has both.
        model: "net", "lasso" or a checkpoint's path.
    """
    settings.check_peak_width(peak_width)
    tolerance = Tolerance.parse(resolution)
    if adduct and polarity not in (None, parse_adduct(adduct).polarity):
        raise LipidpropError(f"The adduct {adduct} is not {polarity}. Give only one of adduct and polarity.")
    if max_window_min is not None and max_window_min < peak_width:
        raise LipidpropError(
            f"max_window_min is {max_window_min:g}, less than a peak's width of {peak_width:g} min."
        )
    if drop_qualifiers and min_dwell_ms is None:
        raise LipidpropError("drop_qualifiers needs min_dwell_ms: qualifiers go only to reach a dwell time.")
    table = read_table(lipids)
    table.require("name")
    loaded = load_model(model)
    fits = fits_of(given_or_own(calibration, table, loaded), loaded)
    requests = read_requests(table, adduct, polarity, anion)
    targets = make_targets([one.name for one in requests], [one.entry for one in requests], fits, loaded)

    times = table.fields["rt_min"].to_numpy()
    named = named_standards(table, ticked=table.fields["name"]).to_numpy()
    measured = np.array([_time(times[one.rows]) if measured_times else np.nan for one in requests])
    windows = make_windows(targets, measured, window_coverage, peak_width, drift_min)
    named_first = [next(filter(None, named[one.rows]), "") for one in requests]
    standards = np.array(internal_standards(targets, named_first, windows.centre.tolist()), object)
    rows = list_transitions(targets, requests, stated_energies(table), windows, peak_width, tolerance)
    rows = rows.reindex(columns=[*COLUMNS, "target", "row"])
    rows["internal_standard"] = standards[rows["target"].to_numpy(int)]
    _report(rows, targets, [table.where(one.rows[0]) for one in requests], windows)

    half = np.minimum(windows.half, (max_window_min or np.inf) / 2)
    if min_dwell_ms is not None:
        timing = Timing(cycle_time_s, pause_ms, switch_ms)
        rows, half = _in_injections(
            rows, targets, windows._replace(half=half), timing, min_dwell_ms, drop_qualifiers
        )
    _report_narrowing(windows, half, peak_width)
    frame = _with_windows(rows, windows, half)
    carried = carried_columns(table, COLUMNS).iloc[rows["row"].to_numpy(int)]
    joined = beside_input(carried, frame)
    return joined[[*frame.columns, *joined.columns[: carried.shape[1]]]]


def _time(times: np.ndarray) -> float:
    """The median of a lipid's rows, and always one of them: two peaks have no peak between them."""
    known = np.sort(times[times > 0])
    return float(known[(len(known) - 1) // 2]) if len(known) else np.nan


def _in_injections(
    rows: pd.DataFrame,
    targets: Sequence[Target],
    windows: Windows,
    timing: Timing,
    dwell_ms: float,
    drop_qualifiers: bool,
) -> tuple[pd.DataFrame, np.ndarray]:
    """The rows with their injections, and each window's half-width."""
    owner = rows["target"].to_numpy(int)
    usable = np.array([target.status != "error" for target in targets], bool)
    if not usable.any():
        return rows.assign(injection=pd.array([None] * len(rows), "Int64")), windows.half
    # A lipid without a time is measured throughout.
    is_timed, end = np.isfinite(windows.centre), np.nanmax(windows.centre + windows.half, initial=1.0)
    standards = set(rows["internal_standard"])
    wanted = Demand(
        centre=np.where(is_timed, windows.centre, 0.0),
        half=np.where(is_timed, windows.half, end),
        least_half=np.where(is_timed, windows.least_half, end),
        transitions=np.bincount(owner),
        negative=np.bincount(owner, rows["polarity"] == "negative") > 0,
        is_standard=np.array([target.name in standards for target in targets]),
    ).take(usable)
    granted, injections = plan(wanted, timing, dwell_ms, drop_qualifiers=drop_qualifiers)
    half, is_bare = windows.half.copy(), np.zeros(len(targets), bool)
    half[usable], is_bare[usable] = granted.half, granted.transitions < wanted.transitions
    places = np.zeros((len(injections), len(targets)), bool)
    places[:, usable] = injections

    is_kept = ~is_bare[owner] | rows["quantifier"].eq(True).to_numpy()
    notes = [
        join_notes(note, "its qualifiers were dropped for dwell time" * bool(bare))
        for note, bare in zip(rows["note"], is_bare[owner], strict=True)
    ]
    rows = rows.assign(note=notes)
    parts = [rows[is_kept & has[owner]].assign(injection=number) for number, has in enumerate(places, 1)]
    if len(parts) == 1:
        log.info("The list fits into one injection with a dwell time of %g ms.", dwell_ms)
    else:
        sizes = ", ".join(str(len(part)) for part in parts)
        shared = " Each has its internal standards." * bool(wanted.is_standard.any())
        warn(
            f"A dwell time of {dwell_ms:g} ms takes {len(parts)} injections, of {sizes} transitions.{shared}"
        )
    if is_bare.any():
        warn(
            f"Dropped {(~is_kept).sum()} qualifier transitions of {is_bare.sum()} lipids. Their peaks cannot be "
            "cross-checked, and isomers that share the quantifier are told apart by RT alone."
        )
    together = pd.concat([*parts, rows[~usable[owner]]]).sort_index(kind="stable")
    return together.astype({"injection": "Int64"}), half


def _with_windows(rows: pd.DataFrame, windows: Windows, half: np.ndarray) -> pd.DataFrame:
    owner = rows["target"].to_numpy(int)
    centre = np.where(rows["precursor_mz"].notna(), windows.centre[owner], np.nan)
    kinds = np.select([np.isnan(centre), windows.is_measured[owner]], ["", "measured"], "predicted")
    frame = rows.drop(columns=["target", "row"]).assign(
        rt_low=(centre - half[owner]).clip(0).round(3),
        rt_high=(centre + half[owner]).round(3),
        rt_centre=centre.round(3),
        window_from=kinds,
        quantifier=rows["quantifier"].eq(True),
        **{
            column: rows[column].astype(object).where(rows[column].notna(), "").astype(str)
            for column in _TEXTS
        },
    )
    return frame.astype({"product_charge": "Int64"}).reset_index(drop=True)


def _report_narrowing(windows: Windows, half: np.ndarray, peak_width: float) -> None:
    if (narrowed := half < windows.half).any():
        before, after = (windows.expected_losses(one, peak_width) for one in (windows.half, half))
        warn(
            f"Narrowed {narrowed.sum()} windows, from a median {2 * np.median(windows.half[narrowed]):.2f} to "
            f"{2 * np.median(half[narrowed]):.2f} min. Expect about {after:.0f} predicted peaks to be cut or lost, "
            f"in place of {before:.0f}. More standards, or measured times, narrow windows at no cost."
        )


def _report(rows: pd.DataFrame, targets: Sequence[Target], places: list[str], windows: Windows) -> None:
    failed = [
        (place, target) for place, target in zip(places, targets, strict=True) if target.status == "error"
    ]
    usable = rows[rows["status"] != "error"]
    log.info(
        "Listed %d transitions for %d of %d lipids.", len(usable), len(targets) - len(failed), len(targets)
    )
    for place, target in failed[:_MOST_LISTED]:
        log.info("%s: %s", place, target.note)
    if (usable["collision_energy_from"] == "starting value").any():
        log.info("Collision energies that the input does not give are starting values. Optimise them.")
    if np.isnan(windows.centre).all():
        warn("The list is not scheduled: windows need standards from your LC method.")
    else:
        untimed = usable["name"][np.isnan(windows.centre[usable["target"].to_numpy(int)])].unique()
        warn_of(
            untimed, "These lipids have no time, and so no window", "Give standards to predict it.", most=5
        )
    if len(disturbed := usable[usable["interferes_with"] != ""]):
        first = disturbed.iloc[0]
        warn(
            f"Another lipid of the list shows in {len(disturbed)} of {len(usable)} transitions; see "
            f"interferes_with. The first is {first['name']}, {first['precursor_mz']:.1f} > "
            f"{first['product_mz']:.1f}, from {first['interferes_with'].split(' | ')[0]}."
        )
