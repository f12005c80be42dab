"""The sidebar's calibration: how good it is, and which standards to run next."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

import lipidprop
from lipidprop.app import boxes, example, views
from lipidprop.app.calls import remembered, run, say, shown
from lipidprop.app.method import Method, summary

EXAMPLE = example.CALIBRATION
PURPOSE = "See which standards to run next, and how good the calibration is. Save it to use it again."
_COMMON_CLASSES = "LPC, LPE, PC, PE, PG, PI, PS, SM, Cer, HexCer, DG, TG, CE"
_QUANTITIES = {"rt": "Retention times", "ccs": "CCS"}


def ask(method: Method) -> Callable[[], None]:
    quality = st.container()
    st.subheader("Which standards to run next", anchor=False)
    suggestions = st.container()
    with st.expander("For your own lipids, or from your own shelf"):
        wanted = boxes.ask("wanted", "the lipids that matter to you", "PC 34:1\nTG 52:2")
        at_hand = boxes.ask("shelf", "the standards that you have", "PC 15:0/18:1(d7)\nTG 17:0/17:0/17:0")
        first, second = st.columns(2)
        options = {
            "quantity": first.selectbox(
                "To improve", list(_QUANTITIES), 0, _QUANTITIES.__getitem__, "suggest_for"
            ),
            "count": second.number_input("How many", 1, 30, 5, key="suggest_count"),
        }
    return partial(_answer, method, (quality, suggestions), wanted, at_hand, options)


def _answer(
    method: Method,
    places: tuple[Any, Any],
    wanted: boxes.Given,
    at_hand: boxes.Given,
    options: dict[str, Any],
) -> None:
    with places[0]:
        if method.calibration:
            say(summary(method.calibration), "info")
            views.download("Calibration, to use again", "calibration.json", method.calibration.to_json)
        else:
            method.use(
                "Nothing is calibrated yet: that is done in the sidebar. These standards are a good start."
            )
    try:
        with places[1]:
            _suggest(method, wanted.table(), at_hand.table(), options)
    finally:  # A recipe has no suggestions, but it has errors to show.
        if method.calibration:
            st.subheader("How good the calibration is", anchor=False)
            views.calibration_section(method.calibration)


def _suggest(
    method: Method, lipids: lipidprop.Table | None, at_hand: lipidprop.Table | None, options: dict[str, Any]
) -> None:
    targets = (
        lipids if lipids is not None else run("common lipids", lipidprop.enumerate_panel, _COMMON_CLASSES)
    )
    options = options | {"choose_from": at_hand, "mode": method.mode, "model": method.model}
    picks = shown(
        remembered("suggestions", lipidprop.suggest, targets, method.calibration, **options), notes=False
    )
    whose = f"the lipids of {lipids.source}" if lipids is not None else f"lipids of {_COMMON_CLASSES}"
    say(
        f"These narrow the intervals most, in this order, for {whose}. "
        + "They come from a model-labelled list of commercial standards, so check with the vendor."
        * (at_hand is None)
    )
    shown_columns = {
        "Standard": picks["name"],
        "Class": picks["lipid_class"],
        "From": picks["source"],
        "Intervals shrink to": [f"{left:.0%} of their width now" for left in picks["uncertainty_left"]],
    }
    views.table(pd.DataFrame(shown_columns))
