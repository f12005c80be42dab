"""Warnings that list their cases."""

import logging
import warnings
from collections.abc import Iterable

from lipidprop.errors import LipidpropWarning

log = logging.getLogger("lipidprop")

_MOST_LISTED = 10


def listed(cases: Iterable[str], separator: str = ", ") -> str:
    cases = list(cases)
    more = f" and {len(cases) - _MOST_LISTED:,} more" * (len(cases) > _MOST_LISTED)
    return separator.join(cases[:_MOST_LISTED]) + more


def warn(message: str) -> None:
    warnings.warn(message, LipidpropWarning, stacklevel=4)


def warn_of(cases: Iterable[str], summary: str, advice: str = "", *, separator: str = ", ") -> None:
    """Warn once of all the cases, if there is any."""
    if text := listed(cases, separator):
        warn(f"{summary}: {text}. {advice}".rstrip())
