"""Lipids in, a scheduled transition list out."""

from dataclasses import replace
from math import hypot, isnan

import numpy as np
import pandas as pd

from lipidprop.calibration.estimate import DEFAULT_COVERAGE, t_quantile
from lipidprop.chem.ions.adducts import parse_adduct
from lipidprop.chem.ions.tolerance import Tolerance
from lipidprop.chem.ions.transitions import ANIONS, mrm_ion
from lipidprop.chem.names.reader import resolve_adduct
from lipidprop.errors import LipidpropError
from lipidprop.io.tables.table import Table, TableSource, read_table
from lipidprop.messages import join_notes, log, warn
from lipidprop.models.checkpoint import ModelSource, load_model
from lipidprop.workflows.calibrate.result import CalibrationSource, fits_of
from lipidprop.workflows.calibrate.workflow import given_or_own
from lipidprop.workflows.entries import Entry, first_rows, read_entries
from lipidprop.workflows.mrm.interference import Channel, Crosstalk, find_crosstalk
from lipidprop.workflows.mrm.settings import PEAK_WIDTH, UNIT_RESOLUTION, WINDOW_COVERAGE, check_peak_width
from lipidprop.workflows.mrm.targets import Target, make_targets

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
)
_MOST_LISTED = 5
# Keeps a cell readable, and within what a spreadsheet holds.
_MOST_IN_A_CELL = 20


def schedule_mrm(
    lipids: TableSource,
    calibration: CalibrationSource = None,
    *,
    adduct: str | None = None,
    polarity: str | None = None,
    anion: str = "formate",
    window_coverage: float = WINDOW_COVERAGE,
    peak_width: float = PEAK_WIDTH,
    resolution: str = UNIT_RESOLUTION,
    model: ModelSource = "net",
) -> pd.DataFrame:
    """A scheduled transition list: one row for each transition, and one for each lipid that has an error.

    `rt_low` to `rt_high` is the acquisition window. `interferes_with` names the other lipids of the list that
    give a signal in the row's transition, in an overlapping window. `separated_from` names those that would,
    were their windows not apart.

    Args:
        lipids: Names, or a table with `name` and optionally `adduct`.
        calibration: From `calibrate`, or a saved one's path. Without it, rows marked as standards in
            `lipids` are used. With neither, the list has no windows.
        adduct: The ion for rows that give none.
        polarity: "positive" or "negative", for rows that give no adduct. By default each class has its own.
        anion: "formate" or "acetate": the eluent's, which PC and others take up in negative mode.
        window_coverage: The share of peaks that the windows should hold.
        peak_width: At the base, in minutes. Windows are wider by this, and closer peaks are not separated.
        resolution: The difference in m/z that the quadrupoles cannot resolve.
        model: "net", "lasso" or a checkpoint's path.
    """
    check_peak_width(peak_width)
    quantile, tolerance = t_quantile(window_coverage), Tolerance.parse(resolution)
    if adduct and polarity not in (None, parse_adduct(adduct).polarity):
        raise LipidpropError(f"The adduct {adduct} is not {polarity}. Give only one of adduct and polarity.")
    table = read_table(lipids)
    table.require("name")
    loaded = load_model(model)
    calibration = given_or_own(calibration, table, loaded)
    fits = fits_of(calibration, loaded)
    first_rows, names, entries = _distinct(table, adduct, polarity, anion)
    targets = make_targets(names, entries, fits, loaded)
    frame = _transitions(targets, quantile, peak_width, tolerance)
    _report(frame, targets, [table.where(row) for row in first_rows], has_rt=fits.rt is not None)
    return frame


def _distinct(
    table: Table, adduct: str | None, polarity: str | None, anion: str
) -> tuple[list[int], list[str], list[Entry]]:
    """Each lipid and ion once, however it was spelled: its first row, its name there, and its entry."""
    entries, codes = read_entries(table.fields)
    distinct: dict[object, tuple[int, str, Entry]] = {}
    took_anion = set()
    for row, entry in zip(first_rows(codes).tolist(), entries, strict=True):
        lipid, name = entry.lipid, table.fields["name"][row] or table.fields["smiles"][row]
        if lipid and not entry.error and not entry.ion:
            ion = resolve_adduct(lipid, adduct) if adduct else mrm_ion(lipid, polarity, anion)
            entry = replace(entry, ion=ion)
            if not adduct and ion.name == ANIONS[anion]:
                took_anion.add(lipid.lipid_class)
        elif lipid is None and table.problems[row]:
            entry = replace(entry, error=table.problems[row])
        key = row if entry.error else (lipid, entry.ion)
        first, first_name, kept = distinct.setdefault(key, (row, name, entry))
        if name != first_name:
            distinct[key] = (
                first,
                first_name,
                replace(kept, remark=join_notes(kept.remark, f"also listed as {name}")),
            )
    if took_anion:
        log.info(
            "Took %s as %s. If your eluent has no %s, change --anion.",
            ", ".join(sorted(took_anion)),
            ANIONS[anion],
            anion,
        )
    kept_rows = list(distinct.values())
    return [row[0] for row in kept_rows], [row[1] for row in kept_rows], [row[2] for row in kept_rows]


def _transitions(
    targets: list[Target], quantile: float, peak_width: float, tolerance: Tolerance
) -> pd.DataFrame:
    windows = [target.interval(quantile, peak_width / 2) for target in targets]
    channels = [
        Channel(target.ions.precursor.mz, product.mz, int(np.sign(product.charge)))
        for target in targets
        if target.ions
        for product in target.ions.monitored
    ]
    crosstalk = iter(find_crosstalk(channels, [target.ions for target in targets], tolerance))
    doubt = t_quantile(DEFAULT_COVERAGE)
    rows: list[dict[str, object]] = []
    for index, target in enumerate(targets):
        low, high = windows[index]
        shared = {**target.identity(), "status": target.status, "note": target.note}
        if not target.ions:
            rows.append({**shared, "product": "", "interferes_with": "", "separated_from": ""})
            continue
        for product in target.ions.monitored:
            near: list[str] = []
            apart: list[str] = []
            others = (talk for talk in next(crosstalk) if talk.source != index)
            for talk in sorted(others, key=lambda talk: abs(targets[talk.source].rt_pred - target.rt_pred)):
                source_low, source_high = windows[talk.source]
                is_apart = source_low > high or source_high < low
                text = _describe(talk, targets[talk.source], target, is_apart, peak_width, doubt)
                (apart if is_apart else near).append(text)
            rows.append(
                {
                    **shared,
                    "precursor_mz": round(target.ions.precursor.mz, 5),
                    "product_mz": round(product.mz, 5),
                    "product": product.name,
                    "product_charge": product.charge,
                    "rt_pred": target.rt_pred,
                    "rt_low": low,
                    "rt_high": high,
                    "interferes_with": _cell(near),
                    "separated_from": _cell(apart),
                    "note": join_notes(target.ions.note, target.note),
                }
            )
    return pd.DataFrame(rows, columns=list(COLUMNS)).astype({"product_charge": "Int64"})


def _describe(
    talk: Crosstalk, source: Target, target: Target, is_apart: bool, peak_width: float, doubt: float
) -> str:
    """Such as "HexCer d18:1/18:0 (M+1 at 28%, 0.35 min later, RT may not separate them)"."""
    signal = talk.peak + (f" at {100 * talk.share:.2g}%" if talk.isotope else "")
    gap = source.rt_pred - target.rt_pred
    if isnan(gap):
        return f"{source.name} ({signal}, RT not known)"
    if is_apart or abs(gap) > peak_width + doubt * hypot(source.rt_scale, target.rt_scale):
        outcome = "RT separates them"
    else:
        outcome = "RT may not separate them" if abs(gap) > peak_width else "RT does not separate them"
    return f"{source.name} ({signal}, {abs(gap):.2f} min {'later' if gap > 0 else 'earlier'}, {outcome})"


def _cell(texts: list[str]) -> str:
    """Joined by a bar, since names hold semicolons."""
    more = len(texts) - _MOST_IN_A_CELL
    return " | ".join(texts[:_MOST_IN_A_CELL] + [f"and {more} more"] * (more > 0))


def _report(frame: pd.DataFrame, targets: list[Target], indices: list[str], *, has_rt: bool) -> None:
    failed = [
        (index, target) for index, target in zip(indices, targets, strict=True) if target.status == "error"
    ]
    usable = frame[frame["status"] != "error"]
    log.info(
        "Listed %d transitions for %d of %d lipids.", len(usable), len(targets) - len(failed), len(targets)
    )
    for index, target in failed[:_MOST_LISTED]:
        log.info("%s: %s", index, target.note)
    if not has_rt:
        message = "The list is not scheduled: windows need standards from your LC method."
        warn(message)
    if len(disturbed := usable[usable["interferes_with"] != ""]):
        first = disturbed.iloc[0]
        warn(
            f"Another lipid of the list shows in {len(disturbed)} of {len(usable)} transitions; see "
            f"interferes_with. The first is {first['name']}, {first['precursor_mz']:.1f} > "
            f"{first['product_mz']:.1f}, from {first['interferes_with'].split(' | ')[0]}."
        )
