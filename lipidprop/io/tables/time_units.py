"""Minutes or seconds."""

import re

import numpy as np
import pandas as pd

from lipidprop.errors import LipidpropError
from lipidprop.io.cells import distinct, tidy
from lipidprop.io.tables.formats import TIME_UNITS

LONGEST_RUN_MIN = 180
"""No lipid separation takes longer, so larger values are not minutes."""
SHORTEST_RUN_S = 60
"""No lipid separation is over sooner, so a column that stays below is not in seconds."""

UNIT_NAMES = {"min": "minutes", "s": "seconds"}
_WITH_UNIT = re.compile(rf"([\d.,]+) ?({'|'.join(TIME_UNITS)})\.?", re.IGNORECASE)
# 15:16, 15:16.5, 0:15:16, and what spreadsheets and pandas make of them: 3:16:00 PM, 1 days 01:30:00.
_CLOCK = re.compile(
    r"(?:(\d) days?,? )?(\d{1,3}):([0-5]\d(?:[.,]\d+)?)(?::([0-5]\d(?:[.,]\d+)?))?(?: ?([AP])M| ?min)?", re.I
)
_SPELLED_OUT = re.compile(r"""(\d+) ?(?:min|m|['′]) ?([0-5]?\d(?:[.,]\d+)?) ?(?:s|sec|["″]|'')?""", re.I)
_OVERRIDE = (
    "Call the column 'RT (min)' or 'RT (s)', or say which with --rt-unit min or --rt-unit s "
    "(rt_unit= in read_table)."
)


def parse_unit(text: str) -> str:
    if text.strip().lower() not in TIME_UNITS:
        raise LipidpropError(f"Unknown retention time unit {text!r}. Use min or s.")
    return TIME_UNITS[text.strip().lower()]


def split_units(column: pd.Series) -> tuple[pd.Series, np.ndarray]:
    """Cells such as "7.5 min" or "7:30" as bare numbers, and each cell's unit or ""."""
    if column.dtype.kind in "iuf":
        return column, np.full(len(column), "", dtype="U3")
    codes, cells = distinct(column)
    texts = list(map(tidy, cells))
    units = np.full(len(cells), "", dtype="U3")
    for index, minutes in _clock_minutes(texts).items():
        cells[index], units[index] = minutes, "min"
    for index, text in enumerate(texts):
        if match := _WITH_UNIT.fullmatch(text):
            cells[index], units[index] = match[1], TIME_UNITS[match[2].lower()]
    return pd.Series(cells, dtype=object).take(codes).reset_index(drop=True), units[codes]


def _clock_minutes(texts: list[str]) -> dict[int, float]:
    """The minutes of the texts that are written as on a clock, by their place.

    Excel takes a typed 15:16 for 15 hours and 16 minutes, and saves it as 15:16:00.
    """
    minutes, clocks = {}, {}
    for index, text in enumerate(texts):
        if match := _SPELLED_OUT.fullmatch(text):
            minutes[index] = int(match[1]) + _decimal(match[2]) / 60
        elif match := _CLOCK.fullmatch(text):
            first = int(match[2]) % 12 + 12 * (match[5].upper() == "P") if match[5] else int(match[2])
            first += 24 * int(match[1] or 0)
            if match[4] is None:
                minutes[index] = first + _decimal(match[3]) / 60
            else:
                clocks[index] = first, _decimal(match[3]), _decimal(match[4])
    whole = [hours for hours, _, seconds in clocks.values() if not seconds]
    were_typed = max(whole, default=0) * 60 >= LONGEST_RUN_MIN or (len(whole) == len(clocks) and any(whole))
    for index, (hours, middle, seconds) in clocks.items():
        is_typed = were_typed and not seconds
        minutes[index] = hours + middle / 60 if is_typed else 60 * hours + middle + seconds / 60
    return minutes


def _decimal(text: str) -> float:
    return float(text.replace(",", "."))


def decide_unit(values: np.ndarray, stated: str, where: str, *, minutes_from: str = "") -> tuple[str, str]:
    """The unit of a column of times, and why, if that is not simply what the file states.

    `minutes_from` names the program that wrote the file, if it is known to put minutes under seconds.
    """
    times = values[values > 0]
    if not len(times):
        return stated or "min", ""
    span = f"{where} runs from {times.min():g} to {times.max():g}"
    too_late = np.mean(times > LONGEST_RUN_MIN)
    mostly_late = np.median(times) > SHORTEST_RUN_S
    if stated == "s":
        if minutes_from and times.max() <= SHORTEST_RUN_S:
            return "min", f"{minutes_from} writes minutes under this header"
        if minutes_from and not too_late:
            raise LipidpropError(
                f"{span}: it could be minutes or seconds, as {minutes_from} has written both there. "
                "Say which with --rt-unit min or --rt-unit s (rt_unit= in read_table)."
            )
        if times.max() <= SHORTEST_RUN_S:
            raise LipidpropError(f"{span}. It should hold seconds, but these look like minutes. {_OVERRIDE}")
        return "s", ""
    if stated == "min":
        # A few late rows are typing errors, and are reported one by one.
        if too_late > 0.5 or (too_late and mostly_late) or (too_late > 0.25 and too_late * len(times) > 1.5):
            raise LipidpropError(f"{span}. It should hold minutes, but these look like seconds. {_OVERRIDE}")
        return "min", ""
    if too_late >= 0.25 and mostly_late:
        return "s", f"no unit is stated, and {times.max():g} is too late for minutes"
    if np.mean(times > SHORTEST_RUN_S) <= 0.1:
        return "min", "no unit is stated, and the times are too early for seconds"
    raise LipidpropError(f"{span} and states no unit: it could be minutes or seconds. {_OVERRIDE}")
