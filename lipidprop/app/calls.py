"""Call the API from the page: remember each result, and show its messages as the command line would."""

import inspect
import logging
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from html import escape
from typing import Any, TypeVar

import numpy as np
import streamlit as st

import lipidprop

T = TypeVar("T")

# Each browser tab is a thread, but warning filters, the logger and matplotlib belong to the whole process.
_ONE_AT_A_TIME = threading.Lock()

_BOX = "padding: 0.6em 0.9em; border-radius: 0.5em;"
_LOOKS = {
    "note": "color: #5f6368; font-size: 0.85em;",
    "info": f"{_BOX} background: #e6f1f8; color: #00456b; font-size: 0.9em;",
    "warning": f"{_BOX} background: #fff3cd; color: #664d03; font-size: 0.9em;",
    "error": f"{_BOX} background: #fde2e1; color: #842029;",
}


class Refused(Exception):
    """The API refused the input, and the page has said why. It ends that part of the page."""


@dataclass
class Outcome:
    value: Any = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    error: str = ""


class _Listener(logging.Handler):
    """Collects what the thread that made it is told."""

    def __init__(self, outcome: Outcome) -> None:
        super().__init__()
        self._outcome, self._thread = outcome, threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if threading.get_ident() == self._thread:
            self._outcome.notes.append(record.getMessage())

    def hear_warning(self, message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        if threading.get_ident() == self._thread and issubclass(category, lipidprop.LipidpropWarning):
            self._outcome.warnings.append(str(message))


def attempt(function: Callable[..., Any], /, *arguments: Any, **options: Any) -> Outcome:
    outcome = Outcome()
    logger, listener = logging.getLogger("lipidprop"), _Listener(outcome)
    with _ONE_AT_A_TIME, warnings.catch_warnings():
        warnings.simplefilter("always", lipidprop.LipidpropWarning)
        warnings.showwarning = listener.hear_warning
        level, handlers = logger.level, logger.handlers
        logger.handlers = [listener]  # in place of the terminal's
        logger.setLevel(logging.INFO)
        try:
            outcome.value = function(*arguments, **options)
        except lipidprop.LipidpropError as error:
            outcome.error = str(error)
        finally:
            logger.handlers = handlers
            logger.setLevel(level)
    return outcome


def remembered(slot: str, function: Callable[..., Any], /, *arguments: Any, **options: Any) -> Outcome:
    """Streamlit runs the page again at every click. A slot is worked out again only if its inputs changed."""
    inputs, key = (function, arguments, options), f"outcome of {slot}"
    last = st.session_state.get(key)
    place = st.empty()  # Held with or without work, so that what follows stays where it is.
    if last is None or not _same(last[0], inputs):
        with place.container(), _waiting(f"Working on the {slot.partition(':')[0]}…") as progress:
            told = {"progress": progress} if "progress" in inspect.signature(function).parameters else {}
            last = st.session_state[key] = inputs, attempt(function, *arguments, **options, **told)
        place.empty()
    return last[1]


@contextmanager
def _waiting(text: str) -> Iterator[Callable[[int, int], None]]:
    """A spinner with the time gone by, and a bar for work that tells how far it has come."""
    with st.spinner(text, show_time=True):
        bar = st.empty()

        def progress(done: int, total: int) -> None:
            share = min(1.0, done / max(total, 1))
            bar.progress(share, f"{share:.0%}")

        yield progress


def run(slot: str, function: Callable[..., T], /, *arguments: Any, **options: Any) -> T:
    """The function's value, with its messages shown. Raises Refused in place of its error."""
    return shown(remembered(slot, function, *arguments, **options))


def shown(outcome: Outcome, *, notes: bool = True) -> Any:
    if notes and outcome.notes:
        say("\n".join(outcome.notes))
    for warning in dict.fromkeys(outcome.warnings):
        say(f"Warning: {warning}", "warning")
    if outcome.error:
        say(f"Error: {outcome.error}", "error")
        raise Refused
    return outcome.value


def say(text: str, kind: str = "note") -> None:
    """Show text as it is. Streamlit's own boxes would read users' names as Markdown."""
    role = ' role="alert"' if kind in ("warning", "error") else ""
    look = f"{_LOOKS[kind]} white-space: pre-wrap; overflow-wrap: anywhere;"
    st.html(f'<div class="lipidprop-{kind}"{role} style="{look}">{escape(text)}</div>')


def default(function: Callable[..., Any], option: str) -> Any:
    """The API's default for an option, so that the page never has another."""
    return inspect.signature(function).parameters[option].default


def _same(one: Any, other: Any) -> bool:
    """Plain values are compared. Tables and calibrations count as the same only if they are one object."""
    if one is other:
        return True
    if type(one) is not type(other):
        return False
    if isinstance(one, np.ndarray):
        return np.array_equal(one, other, equal_nan=True)
    if isinstance(one, dict):
        return _same(list(one.items()), list(other.items()))
    if isinstance(one, tuple | list):
        return len(one) == len(other) and all(map(_same, one, other))
    return isinstance(one, str | bytes | int | float) and one == other
