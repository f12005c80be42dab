"""The script that Streamlit runs, from top to bottom at every click."""

from contextlib import suppress

import streamlit as st

from lipidprop.app import example, method
from lipidprop.app.calls import Refused
from lipidprop.app.tabs import annotate, calibration, gsl, library, mrm, mrm_check, predict, quantify, score

_TABS = {
    "Annotate my run": annotate,
    "Check my annotations": score,
    "Predict RT and CCS": predict,
    "Build a library": library,
    "Build an MRM method": mrm,
    "Check MRM peaks": mrm_check,
    "Identify glycosphingolipids": gsl,
    "Quantify": quantify,
    method.CALIBRATION_TAB: calibration,
}
# The tabs are buttons that wrap, so that every question is in sight on a small screen.
_STYLE = """
.stMainBlockContainer { padding: 2.2rem 2.5rem 4rem; max-width: 1400px; }
[role=tablist] { flex-wrap: wrap; gap: 0.4rem; overflow: visible; padding-bottom: 0.8rem; }
[role=tab] { height: auto; padding: 0.4rem 0.8rem; border: 1px solid #c4c7cb; border-radius: 0.5rem; }
[role=tab][aria-selected=true] { background: #0072b2; border-color: #0072b2; color: white; }
[role=tab] > :not([data-testid=stMarkdownContainer]) { display: none; }
[data-testid=stSidebarHeader] { height: 2rem; margin: 0; }
[data-testid=stMetricValue] { font-size: 1.7rem; }
"""


def main() -> None:
    st.set_page_config("lipidprop", layout="wide", initial_sidebar_state=340)
    st.html(f"<style>{_STYLE}</style>")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.header("lipidprop: what do you want to do?", anchor=False, width="content")
        st.caption("Your data stay on this computer.", width="content")
    with st.sidebar:
        st.header("Calibrate to your method", anchor=False)
        state = st.container()  # on top, where it is seen without scrolling
        own = method.ask()

    # Every tab draws its inputs, or Streamlit would forget them. Only the open one works out its answer.
    answers = []
    for place, tab in zip(
        st.tabs(list(_TABS), key="tab", on_change=example.close), _TABS.values(), strict=True
    ):
        with place:
            is_example = example.offer(tab.EXAMPLE, tab.PURPOSE)
            used = method.of_example(own, tab.EXAMPLE) if is_example else own
            answers.append((place, used, tab.ask(used)))
    with state:
        method.settle(own)
    for place, used, answer in answers:
        if place.open:
            with place, suppress(Refused):
                if used.is_example:
                    method.settle(used)
                answer()


if __name__ == "__main__":
    main()
