"""Score: an export in, a verdict on each annotation out."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

import lipidprop
from lipidprop.app import boxes, choices, example, views
from lipidprop.app.calls import run
from lipidprop.app.method import Method

EXAMPLE = example.SCORE
PURPOSE = (
    "Find the names in an export that do not fit their m/z, retention time or CCS. It needs no standards."
)
_SAMPLE = "name,adduct,mz,rt_min\nPC 34:1,[M+H]+,760.5851,9.4\nPE 37:1,[M+H]+,760.5851,9.4"


def ask(method: Method) -> Callable[[], None]:
    given = boxes.ask("candidates", "an export", _SAMPLE)
    with st.expander("Options"):
        st.caption("Left empty, each window follows the uncertainty of the prediction.")
        first, second, third = st.columns(3)
        options = {
            "tolerance": choices.text(first, "Fixed m/z window", "score_mz", "Such as 5 ppm"),
            "rt_tolerance_min": second.number_input(
                "Fixed RT window (± min)", 0.01, value=None, step=0.1, key="score_rt"
            ),
            "ccs_tolerance_percent": third.number_input(
                "Fixed CCS window (± %)", 0.01, value=None, step=0.5, key="score_ccs"
            ),
            "polarity": choices.polarity(first, "score", "Find out from the data"),
            "fdr": choices.fdr(second, "score"),
            "proposals": None
            if st.checkbox("Propose lipids for unnamed features", True, "score_propose")
            else 0,
        }
        use_calibration = st.checkbox(
            "Use the sidebar's calibration",
            True,
            key="score_standards",
            help="Without one, the export is calibrated on its own annotations.",
        )
    return partial(_answer, method, given, options, use_calibration)


def _answer(method: Method, given: boxes.Given, options: dict[str, Any], use_calibration: bool) -> None:
    if (candidates := given.table()) is None:
        st.info(
            "Give an export of MS-DIAL, LipidSearch, Skyline, mzmine, MetaboScape or Progenesis as it is, or any "
            "table with names and their m/z, RT or CCS."
        )
        return
    calibration = method.use() if use_calibration else None
    result = run(
        "verdicts", lipidprop.score, candidates, calibration, mode=method.mode, **options, **method.common
    )
    labels = {"accept": "Rows accepted", "reject": "Rows rejected", "unknown": "Rows left unknown"}
    views.metrics({label: (result["verdict"] == verdict).sum() for verdict, label in labels.items()})
    views.result_table("verdicts", result)
    with st.container(horizontal=True):
        views.report_downloads(result, calibration, "scores", method.title(f"Scores for {candidates.source}"))
        views.own_layout_downloads(result, candidates)
    views.all_columns(result)
    views.plot_section("verdicts", result, calibration)
