"""The examples. Each brings its own standards, so that it never mixes with the user's files."""

from dataclasses import dataclass
from functools import cache

import streamlit as st

from lipidprop.app.calls import say
from lipidprop.resources import shipped_folder

_OPEN = "open example"
_SERUM = (
    "Cer and SM in serum, measured by Allwright et al. 2024 (ReTimeML, CC BY 4.0), and calibrated on 12 of their "
    "standards. Its times hold for their method, not for yours."
)


@dataclass(frozen=True)
class Example:
    about: str
    files: dict[str, str]
    """For each box, its files in examples/, as a pattern."""
    has_standards: bool = True


ANNOTATE = Example(
    "A measured run of human serum in positive mode, with 22,314 features and no standards (from rt-anchor, by "
    "Bowen Yang, MIT licence).",
    {"run": "serum_features.csv"},
    has_standards=False,
)
SCORE = Example(_SERUM, {"candidates": "serum_lipids.csv"})
PREDICT = Example(_SERUM, {"lipids": "serum_lipids.csv"})
LIBRARY = Example(_SERUM, {"library": "serum_lipids.csv"})
MRM = Example(
    "A short list of targets, timed by 12 standards that Allwright et al. 2024 measured (ReTimeML, CC BY 4.0). "
    "Its windows hold for their method, not for yours.",
    {"mrm": "mrm_targets.csv"},
)
MRM_CHECK = Example(
    "Three simulated injections, at times of the serum example. Nothing in them was measured.",
    {"peaks": "simulated_mrm_runs/*.mzML", "transitions": "simulated_mrm_method.csv"},
)
GSL = Example(
    "These spectra and their references are simulated. Nothing in them was measured.",
    {"spectra": "simulated_gsl.mgf", "references": "simulated_gsl_references.mgf"},
    has_standards=False,
)
QUANTIFY = Example(
    "A simulated study: neither its intensities nor its standards were measured.",
    {"features": "simulated_quant_run.csv", "internal": "simulated_quant_standards.csv"},
    has_standards=False,
)
CALIBRATION = Example(_SERUM, {"wanted": "serum_lipids.csv"})
STANDARDS = "serum_standards.csv"


def offer(example: Example, purpose: str) -> bool:
    """The head of a tab: what it is for, and the button. Returns whether the example is open."""
    is_open = st.session_state.get(_OPEN) == example
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(purpose, width="stretch")
        st.button(
            "Close the example" if is_open else "Show an example",
            key=f"{next(iter(example.files))}_example",
            on_click=st.session_state.update,
            args=({_OPEN: None if is_open else example},),
        )
    with st.container():
        if is_open:
            say(f"Example: {example.about} Your own files wait until you close it.", "info")
    return is_open


def pattern_for(box: str) -> str | None:
    """The files that the open example has for `box`."""
    example = st.session_state.get(_OPEN)
    return example and example.files.get(box)


def close() -> None:
    """Called when the user gives a file or leaves the tab, lest an example be taken for their own result."""
    st.session_state[_OPEN] = None


@cache
def contents(pattern: str) -> list[tuple[str, bytes]]:
    return [(path.name, path.read_bytes()) for path in sorted(shipped_folder("examples").glob(pattern))]
