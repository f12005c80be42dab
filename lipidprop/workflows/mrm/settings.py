"""Defaults that scheduling and checking share. Light enough for the command line's help."""

from lipidprop.messages import warn

# A peak outside its window is lost for good, so windows hold more than the usual 90%.
WINDOW_COVERAGE = 0.99
# At the base, in minutes: an ordinary UHPLC peak.
PEAK_WIDTH = 0.2
# How far a peak may drift from its measured time: with the peak, a window of half a minute.
DRIFT_MIN = 0.15
# What a quadrupole at unit resolution lets through.
UNIT_RESOLUTION = "0.7 Da"
CYCLE_TIME_S = 1.0
PAUSE_MS = 3.0
SWITCH_MS = 20.0
_WIDEST_PEAK_MIN = 3.0


def check_peak_width(peak_width: float) -> None:
    """Instruments' software asks for seconds here."""
    if peak_width > _WIDEST_PEAK_MIN:
        warn(
            f"The peak width is taken as {peak_width:g} minutes. For {peak_width:g} s, give {peak_width / 60:.2g}."
        )
