"""Named peak areas from any program. `peaks.py` is the way in."""
