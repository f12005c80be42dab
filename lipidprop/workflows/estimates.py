"""Entries to their predicted RT and CCS: the core of every workflow that predicts."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lipidprop.calibration.estimate import half_width
from lipidprop.calibration.kernel import take
from lipidprop.calibration.points import elution_points, mobility_points
from lipidprop.messages import join_notes
from lipidprop.models.model import Model, rt_index
from lipidprop.workflows.entries import Entry
from lipidprop.workflows.fitting import Fits

COLUMNS = (
    *("lipid", "lipid_class", "level", "formula", "structure", "ion", "mz_calc", "rt_index"),
    *("rt_pred", "rt_low", "rt_high", "ccs_pred", "ccs_low", "ccs_high", "status", "note"),
)
_DECIMALS = {"mz_calc": 5, "rt_index": 2} | dict.fromkeys(COLUMNS[8:11], 3) | dict.fromkeys(COLUMNS[11:14], 2)
# A prediction this far beyond the standards, as a share of their range, is remarked on.
_BEYOND = 0.1


def estimate(entries: Sequence[Entry], fits: Fits, model: Model, coverage: float) -> pd.DataFrame:
    """COLUMNS for each entry, then rt_scale, ccs_scale, rt_grounded, ccs_grounded and rt_note.

    `rt_note` is the note without what concerns only the CCS.
    """
    reach = half_width(coverage)
    lipids = list(dict.fromkeys(entry.lipid for entry in entries if entry.lipid))
    place = {lipid: number for number, lipid in enumerate(lipids)}
    # An entry without a lipid points at the spare last element of each per-lipid array.
    of_entry = np.array([place[entry.lipid] if entry.lipid else -1 for entry in entries], int)

    def by_entry(values: Sequence[object] | np.ndarray, missing: object) -> np.ndarray:
        return np.append(np.array(values, object if missing == "" else float), [missing])[of_entry]

    inputs = model.inputs(lipids)
    points = elution_points(model, lipids, inputs)
    structure_gap = by_entry([model.support.structure_gap(lipid) for lipid in lipids], "")
    rt_gap = by_entry([model.support.rt_gap(lipid) for lipid in lipids], "")
    rt = rt_scale = np.full(len(entries), np.nan)
    if fits.rt:
        times = fits.rt.predict(lipids, points)
        rt, rt_scale = by_entry(times.value, np.nan), by_entry(times.scale, np.nan)
        standards_gap = by_entry([fits.rt.gap(lipid) for lipid in lipids], "")
        rt_gap = np.where(standards_gap != "", standards_gap, rt_gap)

    assumed = [entry.assumed_ion for entry in entries]
    rows = np.flatnonzero([ion is not None for ion in assumed])
    ions, their_lipids = [ion for ion in assumed if ion], [lipids[number] for number in of_entry[rows]]
    sizes = fits.ccs.predict(
        mobility_points(model, their_lipids, ions, inputs[of_entry[rows]], take(points, of_entry[rows]))
    )
    mz, log_ccs, ccs_scale = np.full((3, len(entries)), np.nan)
    ccs_gap = np.full(len(entries), "", object)
    mz[rows] = [ion.mz(lipid.mass) for lipid, ion in zip(their_lipids, ions, strict=True)]
    ccs_gap[rows] = [model.support.ccs_gap(lipid, ion) for lipid, ion in zip(their_lipids, ions, strict=True)]
    log_ccs[rows], ccs_scale[rows] = sizes.value, sizes.scale

    error = np.array([entry.error for entry in entries], object)
    failed = (error != "") | (np.isnan(rt) & (fits.rt is not None))
    groundless = (structure_gap != "") | (rt_gap != "") | (ccs_gap != "")
    before, after = (error, structure_gap, rt_gap), ([e.remark for e in entries], _range_notes(rt, fits))
    frame = pd.DataFrame(
        {
            "lipid": by_entry([lipid.name for lipid in lipids], ""),
            "lipid_class": by_entry([lipid.lipid_class for lipid in lipids], ""),
            "level": by_entry([lipid.level for lipid in lipids], ""),
            "formula": by_entry([lipid.formula for lipid in lipids], ""),
            "structure": by_entry([lipid.smiles for lipid in lipids], ""),
            "ion": np.array([ion.name if ion else "" for ion in assumed], object),
            "mz_calc": mz,
            "rt_index": by_entry(rt_index(points["index"][:, 0]), np.nan),
            "rt_pred": rt,
            "rt_low": (rt - reach * rt_scale).clip(0),
            "rt_high": rt + reach * rt_scale,
            "ccs_pred": np.exp(log_ccs),
            "ccs_low": np.exp(log_ccs - reach * ccs_scale),
            "ccs_high": np.exp(log_ccs + reach * ccs_scale),
            "status": np.select([failed, groundless], ["error", "extrapolated"], "ok"),
            "note": np.array(list(map(join_notes, *before, ccs_gap, *after)), object),
            "rt_note": np.array(list(map(join_notes, *before, *after)), object),
            "rt_scale": rt_scale,
            "ccs_scale": np.hypot(ccs_scale, fits.ccs.unknown_offset),
            "rt_grounded": (structure_gap == "") & (rt_gap == ""),
            "ccs_grounded": (structure_gap == "") & (ccs_gap == ""),
        }
    )
    return frame.round(_DECIMALS)


def _range_notes(rt: np.ndarray, fits: Fits) -> list[str]:
    low, high = fits.rt_range
    margin = _BEYOND * (high - low)
    notes = ["it elutes well before the first standard", "it elutes well after the last standard"]
    return np.select([rt < low - margin, rt > high + margin], notes, "").tolist()


def beside_input(original: pd.DataFrame, results: pd.DataFrame) -> pd.DataFrame:
    """The input's columns, then the results. An input column with a result's name gets the suffix `_input`."""
    taken, renamed = {*original.columns, *results.columns}, {}
    for column in original.columns.intersection(results.columns):
        name = column
        while name in taken:
            name += "_input"
        taken.add(name)
        renamed[column] = name
    parts = [original.rename(columns=renamed), results]
    return pd.concat([part.reset_index(drop=True) for part in parts], axis=1)


def with_index_of(source: object, result: pd.DataFrame) -> pd.DataFrame:
    """Keep a pandas input's index, so that assigning a result's column back to it pairs the right rows."""
    if isinstance(source, pd.DataFrame | pd.Series) and len(source) == len(result):
        return result.set_axis(source.index)
    return result


def joined(*texts: np.ndarray) -> np.ndarray:
    """Row by row, the texts that are not empty. Each distinct combination is joined once."""
    if not len(texts[0]):
        return np.zeros(0, object)
    codes, combinations = pd.MultiIndex.from_arrays(texts).factorize()
    return np.array([join_notes(*parts) for parts in combinations], object)[codes]
