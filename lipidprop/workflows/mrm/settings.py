"""Defaults that scheduling and checking share. Light enough for the command line's help."""

from math import isfinite

from lipidprop.errors import LipidpropError

# A peak outside its window is lost for good, so windows hold more than the usual 90%.
WINDOW_COVERAGE = 0.99
# At the base, in minutes: an ordinary UHPLC peak.
PEAK_WIDTH = 0.2
# What a quadrupole at unit resolution lets through.
UNIT_RESOLUTION = "0.7 Da"
CYCLE_TIME_S = 1.0
PAUSE_MS = 3.0
SWITCH_MS = 20.0


def require_size(name: str, value: float, unit: str, *, may_be_zero: bool = False) -> None:
    if not (
        isinstance(value, int | float) and isfinite(value) and (value > 0 or (may_be_zero and value == 0))
    ):
        least = "0 or more" if may_be_zero else "above 0"
        raise LipidpropError(f"{name} must be a number of {unit}, {least}, and not {value!r}.")
