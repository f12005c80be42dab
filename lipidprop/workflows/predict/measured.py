"""Measured values in the place of predicted ones."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from lipidprop.calibration.replicates import Peaks, log_ccs_peaks, rt_peaks
from lipidprop.messages import join_notes
from lipidprop.workflows.calibrate.standards import Standard
from lipidprop.workflows.entries import Entry
from lipidprop.workflows.predict.estimates import CCS_COLUMNS, RT_COLUMNS, Estimates


def with_measured(entries: Sequence[Entry], predicted: Estimates, rows: Sequence[Standard]) -> pd.DataFrame:
    """The table of `predicted`, with the values of `rows` where they have any, and `rt_source` and `ccs_source`.

    A time serves every ion of its lipid, and a CCS only the ion that its row states.
    """
    rt_keys = [row.has_rt and row.entry.lipid for row in rows]
    ccs_keys = [row.has_ccs and (row.entry.lipid, row.entry.ion) for row in rows]
    times, sizes = np.array([(row.rt_min, row.ccs) for row in rows]).reshape(-1, 2).T
    rt, several_rt = _look_up([entry.lipid for entry in entries], rt_keys, rt_peaks(rt_keys, times))
    log_ccs, several_ccs = _look_up(
        [(e.lipid, e.ion) for e in entries], ccs_keys, log_ccs_peaks(ccs_keys, sizes)
    )

    table = predicted.table.copy()
    settled = (predicted.rt_in_domain | (rt > 0)) & (predicted.ccs_in_domain | (log_ccs > 0))
    settled &= (table["status"] == "extrapolated") | (
        (rt > 0) & np.array([not e.error for e in entries], bool)
    )
    settled &= table["status"] != "ok"
    table.loc[settled, "status"] = "ok"
    table.loc[settled, "note"] = np.array([entry.remark for entry in entries], object)[settled]
    _replace(table, RT_COLUMNS, "RT", rt.round(3), several_rt)
    _replace(table, CCS_COLUMNS, "CCS", np.exp(log_ccs).round(2), several_ccs)
    return table


def _look_up(
    wanted: Sequence[Hashable], keys: Sequence[Hashable], peaks: Peaks
) -> tuple[np.ndarray, np.ndarray]:
    """For each wanted key, its commonest peak's value or NaN, and whether it has rows apart from that peak."""
    commonest = {keys[row]: peak for peak, row in reversed(list(enumerate(peaks.first_row)))}
    apart = {
        key
        for key, peak, stray in zip(keys, peaks.index, peaks.stray, strict=True)
        if key and (stray or peak != commonest[key])
    }
    values = np.append(peaks.values, np.nan)[[commonest.get(key, -1) for key in wanted]]
    return values, np.array([key in apart for key in wanted], bool)


def _replace(
    table: pd.DataFrame, columns: Sequence[str], quantity: str, measured: np.ndarray, several: np.ndarray
) -> None:
    """An interval moves with its value and keeps its width, so that a window made from it stays centred."""
    value, low, high = (table[column].to_numpy() for column in columns)
    kept, half_width = measured > 0, high - value
    notes = [
        np.where(
            several,
            f"the input has several peaks for it, and the commonest or else the lowest {quantity} was kept",
            "",
        ),
        np.where(
            (measured < low) | (measured > high),
            f"its measured {quantity} is outside the predicted interval",
            "",
        ),
    ]
    source = np.select([kept, value > 0], ["measured", "predicted"], "")
    for column, sign in zip(columns, (0, -1, 1), strict=True):
        moved = (measured + sign * half_width).clip(0).round(3) if sign else measured
        table[column] = np.where(kept, moved, table[column])
    table["note"] = np.array(list(map(join_notes, table["note"], *notes)), object)
    table[f"{quantity.lower()}_source"] = source.astype(object)
