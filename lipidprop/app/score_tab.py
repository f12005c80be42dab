"""Score: an export in, a verdict on each annotation out."""

from typing import Any

import streamlit as st

import lipidprop
from lipidprop.app import boxes, example, views
from lipidprop.app.calls import run, say
from lipidprop.app.method import Method

_SAMPLE = "name,adduct,mz,rt_min\nPC 34:1,[M+H]+,760.5851,9.4\nPE 37:1,[M+H]+,760.5851,9.4"
_FIRST = ["lipid", "ion", "verdict", "rank", "score", "ppm", "rt_pred", "rt_z", "ccs_z", "note"]


def show(method: Method, *, is_open: bool) -> None:
    st.caption("An export of MS-DIAL, LipidSearch, Skyline, mzmine, MetaboScape or Progenesis, or any table.")
    given = boxes.ask("candidates", "an export", _SAMPLE)
    options = _options()
    use_standards = st.checkbox(
        "Calibrate on my standards",
        True,
        key="score_standards",
        help="Without standards, the export is calibrated on its own annotations.",
    )
    if not is_open or (candidates := given.table()) is None:
        return
    calibration = method.calibration if use_standards else None
    if use_standards:
        method.require()
    if calibration:
        example.warn_if_mixed("candidates")
        say(run("score summary", lipidprop.Calibration.summary, calibration))
    options |= {"model": method.model, "coverage": method.coverage}
    mode = method.separation.get("mode", "auto")
    result = run("scores", lipidprop.score, candidates, calibration, mode=mode, **options)

    labels = {"accept": "Accepted", "reject": "Rejected", "unknown": "Unknown"}
    views.metrics({label: (result["verdict"] == verdict).sum() for verdict, label in labels.items()})
    own = [candidates.columns[field] for field in ("name", "mz", "rt_min") if field in candidates.columns]
    views.table(result, own + _FIRST)
    with st.container(horizontal=True):
        views.table_downloads(result, "scores")
        title = method.title(f"Scores for {candidates.source}")
        views.download("Report", "scores.html", lipidprop.report, result, calibration, title=title)
    views.plot_section("scores", result, calibration)


def _options() -> dict[str, Any]:
    with st.expander("Fixed windows and polarity"):
        st.caption("Left empty, each window follows the uncertainty of the prediction.")
        mz, rt, ccs, polarity = st.columns(4)
        return {
            "tolerance": mz.text_input("m/z", key="score_mz", placeholder="5 ppm").strip() or None,
            "rt_tolerance_min": rt.number_input("RT (± min)", 0.01, value=None, step=0.1, key="score_rt"),
            "ccs_tolerance_percent": ccs.number_input(
                "CCS (± %)", 0.01, value=None, step=0.5, key="score_ccs"
            ),
            "polarity": polarity.selectbox(
                "Polarity of unnamed features", ["positive", "negative"], None, key="score_polarity"
            ),
        }
