"""What the package tells its user: notes on what was decided, and warnings."""

import inspect
import logging
import warnings
from collections.abc import Iterable

from lipidprop.errors import LipidpropWarning

log = logging.getLogger("lipidprop")


def warn(message: str) -> None:
    """Warn from the line of the user's own program, however deep in the package the cause was found."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "lipidprop":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, LipidpropWarning, stacklevel=level)


def listed(cases: Iterable[str], separator: str = ", ", *, most: int = 10) -> str:
    """The first cases, and how many more there are."""
    cases = list(cases)
    more = f" and {len(cases) - most:,} more" * (len(cases) > most)
    return separator.join(cases[:most]) + more


def warn_of(
    cases: Iterable[str], summary: str, advice: str = "", *, separator: str = ", ", most: int = 10
) -> None:
    """Warn once of all the cases, if there is any."""
    if text := listed(cases, separator, most=most):
        warn(f"{summary}: {text}. {advice}".rstrip())


def join_notes(*notes: str) -> str:
    """The text of a `note` cell."""
    return "; ".join(filter(None, notes))
