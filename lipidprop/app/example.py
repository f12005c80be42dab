"""The examples. They fill the boxes for pasting, where they also show what an input looks like."""

from functools import cache

import streamlit as st

from lipidprop.app.calls import say
from lipidprop.resources import shipped_folder

CREDIT = (
    "The example: Cer and SM in serum, measured by Allwright et al. 2024 (ReTimeML), CC BY 4.0. "
    "Its times hold for their method, not for yours."
)
SERUM = {"standards": "serum_standards.csv", "lipids": "serum_lipids.csv", "candidates": "serum_lipids.csv"}
SIMULATED = {"features": "simulated_quant_run.csv", "internal": "simulated_quant_standards.csv"}


def load() -> None:
    """The example for the tab that is open."""
    example = SIMULATED if st.session_state.get("tab") == "Quantify" else SERUM
    for box, file in example.items():
        st.session_state[f"{box}_text"] = _text(file)
        # An upload cannot be emptied, only replaced by a widget with another key.
        st.session_state[f"{box}_round"] = st.session_state.get(f"{box}_round", 0) + 1


def is_in(box: str) -> bool:
    file = (SERUM | SIMULATED).get(box)
    text = st.session_state.get(f"{box}_text")
    return bool(file and text and text == _text(file))


def warn_if_mixed(box: str | None = None) -> None:
    """`box` holds the lipids that a result is about, if any does."""
    if is_in("standards") and not (box and is_in(box)):
        say(
            "Warning: the standards in the sidebar are the example's, so these times are not your method's.",
            "warning",
        )


def clear(box: str) -> None:
    """Drop the example that `box` is part of, lest a user's file be calibrated on the example's standards."""
    for example in (SERUM, SIMULATED):
        for other in example if box in example else ():
            if is_in(other):
                st.session_state[f"{other}_text"] = ""


@cache
def _text(file: str) -> str:
    return (shipped_folder("examples") / file).read_text(encoding="utf-8")
