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
_OVERRIDE = (
    "Call the column 'RT (min)' or 'RT (s)', or say which with --rt-unit min or --rt-unit s "
    "(rt_unit= in read_table)."
)


def parse_unit(text: str) -> str:
    if text.strip().lower() not in TIME_UNITS:
        raise LipidpropError(f"Unknown retention time unit {text!r}. Use min or s.")
    return TIME_UNITS[text.strip().lower()]


def split_units(column: pd.Series) -> tuple[pd.Series, np.ndarray]:
    """Cells such as "7.5 min" without their unit, and each cell's unit or ""."""
    if column.dtype.kind in "iuf":
        return column, np.full(len(column), "", dtype="U3")
    codes, cells = distinct(column)
    matches = [_WITH_UNIT.fullmatch(tidy(cell)) for cell in cells]
    bare = pd.Series(
        [match[1] if match else cell for match, cell in zip(matches, cells, strict=True)], dtype=object
    )
    units = np.array([TIME_UNITS[match[2].lower()] if match else "" for match in matches], dtype="U3")
    return bare.take(codes).reset_index(drop=True), units[codes]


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
        if minutes_from and not too_late:
            return "min", f"{minutes_from} writes minutes under this header"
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
