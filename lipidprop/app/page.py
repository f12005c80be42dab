"""The script that Streamlit runs, from top to bottom at every click."""

from contextlib import suppress

import streamlit as st

from lipidprop.app import example, method, mrm_tab, predict_tab, quantify_tab, score_tab
from lipidprop.app.calls import Refused


def main() -> None:
    st.set_page_config("lipidprop", layout="wide", initial_sidebar_state="expanded")
    st.html("<style>.stMainBlockContainer { padding-top: 2.5rem; max-width: 1400px; }</style>")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.title("lipidprop", anchor=False, width="content")
        st.caption("Retention times and CCS of lipids, from their names. Your data stay on this computer.")
        st.button("Load the example", type="primary", on_click=example.load)
    with st.sidebar:
        chosen = method.ask()

    # Every tab draws its inputs, or Streamlit would forget them. Only the open one works out its result.
    predict, score, mrm, quantify = st.tabs(
        ["Predict", "Score", "MRM list", "Quantify"], key="tab", on_change="rerun"
    )
    with predict:
        lipids = predict_tab.settle(chosen)
        if predict.open:
            with suppress(Refused):
                predict_tab.show(chosen, lipids)
    with score, suppress(Refused):
        score_tab.show(chosen, is_open=bool(score.open))
    with mrm, suppress(Refused):
        mrm_tab.show(chosen, lipids, is_open=bool(mrm.open))
    with quantify, suppress(Refused):
        quantify_tab.show(chosen, is_open=bool(quantify.open))


if __name__ == "__main__":
    main()
