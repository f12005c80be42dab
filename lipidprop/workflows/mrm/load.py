"""How busy a transition list keeps the instrument."""

import numpy as np
import pandas as pd

from lipidprop.chem.ions.adducts import parse_adduct
from lipidprop.errors import LipidpropError
from lipidprop.io.tables.table import TableSource, read_table
from lipidprop.io.tables.time_units import LONGEST_RUN_MIN
from lipidprop.messages import log, warn
from lipidprop.workflows.mrm.feasibility import Timing
from lipidprop.workflows.mrm.settings import CYCLE_TIME_S, PAUSE_MS, SWITCH_MS

# Below this, counting noise spoils weak signals on most triple quadrupoles.
_SHORT_DWELL_MS = 3.0
_ENDS = ("rt_low", "rt_high")


def mrm_load(
    transitions: TableSource,
    *,
    cycle_time_s: float = CYCLE_TIME_S,
    pause_ms: float = PAUSE_MS,
    switch_ms: float = SWITCH_MS,
) -> pd.DataFrame:
    """The load over the run: `transitions` at once and their `dwell_ms`, from each `rt_start` to `rt_end`.

    `dwell_ms` is 0 where the pauses alone fill the cycle, and NaN where nothing is measured. A list that is split
    has rows for each `injection`.

    Args:
        transitions: What `schedule_mrm` returned, or a file of it.
        cycle_time_s: The time in which every transition is measured once.
        pause_ms: The instrument's pause after each transition.
        switch_ms: Its time to change polarity, spent twice in a cycle that has both.
    """
    windows, timing = _windows(transitions), Timing(cycle_time_s, pause_ms, switch_ms)
    if "injection" in windows:
        parts = [
            _steps(part, timing).assign(injection=int(part["injection"].iloc[0]))
            for _, part in windows.groupby("injection")
        ]
        load = pd.concat(parts, ignore_index=True)
    else:
        load = _steps(windows, timing)
    _report(load, cycle_time_s)
    return load


def _steps(windows: pd.DataFrame, timing: Timing) -> pd.DataFrame:
    low, high, negative = (windows[column].to_numpy() for column in (*_ENDS, "negative"))
    edges = np.unique([low, high])

    def open_windows(rows: np.ndarray) -> np.ndarray:
        opened, closed = (np.searchsorted(np.sort(ends[rows]), edges[:-1], "right") for ends in (low, high))
        return opened - closed

    negatives, positives = open_windows(negative), open_windows(~negative)
    count = negatives + positives
    measuring = timing.free_ms(both_polarities=negatives * positives > 0) - count * timing.pause_ms
    dwell = measuring.clip(0) / np.where(count > 0, count, np.nan)
    return pd.DataFrame(
        {"rt_start": edges[:-1], "rt_end": edges[1:], "transitions": count, "dwell_ms": dwell.round(2)}
    )


def _windows(source: TableSource) -> pd.DataFrame:
    """Each window's start and end, whether its ion is negative, and its injection if the list is split."""
    if isinstance(source, pd.DataFrame):
        frame, name = source, "The table"
    else:
        table = read_table(source)
        found = {header: table.find(header) for header in (*_ENDS, "injection")}
        numbers = {
            key: table.numbers(column, limit=LONGEST_RUN_MIN) for key, column in found.items() if column
        }
        frame, name = pd.DataFrame({"ion": table.fields["adduct"], **numbers}), table.source
    if not set(_ENDS) <= set(frame.columns):
        raise LipidpropError(
            f"{name} has no rt_low and rt_high columns. Give the table that schedule_mrm made."
        )
    numeric = frame[frame.columns.intersection([*_ENDS, "injection"])].apply(pd.to_numeric, errors="coerce")
    windows = numeric.astype(float).reset_index(drop=True)
    if "injection" in windows and windows["injection"].isna().all():
        windows = windows.drop(columns="injection")
    with_rt = (windows["rt_high"] > windows["rt_low"]).to_numpy()
    if not with_rt.any():
        raise LipidpropError("No transition has a window: schedule the list with a calibration first.")
    ions = frame.reindex(columns=["ion"])["ion"].to_numpy()[with_rt]
    negative = [isinstance(ion, str) and ion != "" and parse_adduct(ion).charge < 0 for ion in ions]
    return windows[with_rt].assign(negative=negative)


def _report(load: pd.DataFrame, cycle_time_s: float) -> None:
    most = load.iloc[int(np.argmax(load["transitions"]))]
    shortest = load["dwell_ms"].min()
    log.info(
        "At most %d transitions run at once, at %.2f min. In a cycle of %g s the shortest dwell time is %.1f ms.",
        most["transitions"],
        most["rt_start"],
        cycle_time_s,
        shortest,
    )
    short = load[load["dwell_ms"] < _SHORT_DWELL_MS]
    if len(short):
        warn(
            f"The dwell time falls below {_SHORT_DWELL_MS:g} ms between {short['rt_start'].min():.2f} and "
            f"{short['rt_end'].max():.2f} min. Ask for a dwell time with --min-dwell-ms, lengthen the cycle, "
            "or add standards to narrow the windows."
        )
