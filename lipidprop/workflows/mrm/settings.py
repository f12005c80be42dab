"""Defaults that scheduling and checking share. Light enough for the command line's help."""

# A peak outside its window is lost for good, so windows hold more than the usual 90%.
WINDOW_COVERAGE = 0.99
# At the base, in minutes: an ordinary UHPLC peak.
PEAK_WIDTH = 0.2
# What a quadrupole at unit resolution lets through.
UNIT_RESOLUTION = "0.7 Da"
CYCLE_TIME_S = 1.0
PAUSE_MS = 3.0
SWITCH_MS = 20.0
