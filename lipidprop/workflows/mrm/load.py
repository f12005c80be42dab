"""How busy a transition list keeps the instrument."""

import numpy as np
import pandas as pd

from lipidprop.chem.ions.adducts import parse_adduct
from lipidprop.errors import LipidpropError
from lipidprop.io.tables.table import TableSource, read_table
from lipidprop.io.tables.time_units import LONGEST_RUN_MIN
from lipidprop.messages import log, warn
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

    `dwell_ms` is 0 where the pauses alone fill the cycle, and NaN where nothing is measured.

    Args:
        transitions: What `schedule_mrm` returned, or a file of it.
        cycle_time_s: The time in which every transition is measured once.
        pause_ms: The instrument's pause after each transition.
        switch_ms: Its time to change polarity, spent twice in a cycle that has both.
    """
    low, high, negative = _windows(transitions)
    edges = np.unique([low, high])

    def open_windows(rows: np.ndarray) -> np.ndarray:
        opened, closed = (np.searchsorted(np.sort(ends[rows]), edges[:-1], "right") for ends in (low, high))
        return opened - closed

    negatives, positives = open_windows(negative), open_windows(~negative)
    count = negatives + positives
    measuring = 1000 * cycle_time_s - count * pause_ms - 2 * switch_ms * (negatives * positives > 0)
    dwell = measuring.clip(0) / np.where(count > 0, count, np.nan)
    load = pd.DataFrame(
        {"rt_start": edges[:-1], "rt_end": edges[1:], "transitions": count, "dwell_ms": dwell.round(2)}
    )
    _report(load, cycle_time_s)
    return load


def _windows(source: TableSource) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each window's start and end, and whether its ion is negative."""
    if isinstance(source, pd.DataFrame):
        frame, name = source, "The table"
    else:
        table = read_table(source)
        ends = {
            end: table.numbers(column, limit=LONGEST_RUN_MIN) for end in _ENDS if (column := table.find(end))
        }
        frame, name = pd.DataFrame({"ion": table.fields["adduct"], **ends}), table.source
    if not set(_ENDS) <= set(frame.columns):
        raise LipidpropError(
            f"{name} has no rt_low and rt_high columns. Give the table that schedule_mrm made."
        )
    low, high = (pd.to_numeric(frame[end], errors="coerce").to_numpy(float) for end in _ENDS)
    with_rt = high > low
    if not with_rt.any():
        raise LipidpropError("No transition has a window: schedule the list with a calibration first.")
    ions = frame.reindex(columns=["ion"])["ion"].to_numpy()[with_rt]
    negative = [isinstance(ion, str) and ion != "" and parse_adduct(ion).charge < 0 for ion in ions]
    return low[with_rt], high[with_rt], np.array(negative)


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
            f"{short['rt_end'].max():.2f} min. Lengthen the cycle, split the list, or add standards to narrow "
            "the windows."
        )
