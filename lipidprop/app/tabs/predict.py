"""Predict: lipids in, RT and CCS out. Here rows can be switched between standard and target."""

from collections.abc import Callable
from functools import partial

import streamlit as st

import lipidprop
from lipidprop.app import boxes, example, roles, views
from lipidprop.app.calls import Refused, run
from lipidprop.app.method import Method

EXAMPLE = example.PREDICT
PURPOSE = "Get the retention time and the collision cross section of lipids from their names, with intervals."
_SAMPLE = "PC 34:1\nSM d18:1/24:1\nTG(16:0/18:1/18:1)"


def ask(method: Method) -> Callable[[], None]:
    given = boxes.ask("lipids", "lipids", _SAMPLE)
    try:
        lipids = given.table()
    except Refused:
        return lambda: None
    if not (method.calibration or method.refusal or method.needs_a_run):
        try:
            chosen = roles.ask(method.standards, lipids)
            method.standards, lipids = chosen.standards, chosen.lipids
        except Refused:
            method.refusal = "see the message in the Predict tab."
    return partial(_answer, method, lipids)


def _answer(method: Method, lipids: lipidprop.Table | None) -> None:
    if lipids is None:
        st.info(
            "Give lipid names or SMILES: a list, a table, or a ReTimeML Train/Test file. "
            "For retention times, also calibrate in the sidebar."
        )
        return
    calibration = method.use("Only CCS is predicted. For retention times, calibrate in the sidebar.")
    result = run("predictions", lipidprop.predict, lipids, calibration, **method.common)
    status = result["status"]
    views.metrics(
        {
            "Predicted": (status != "error").sum(),
            "Of those, extrapolated": (status == "extrapolated").sum(),
            "Not predicted": (status == "error").sum(),
        }
    )
    views.result_table("predictions", result)
    with st.container(horizontal=True):
        views.report_downloads(
            result, calibration, "predictions", method.title(f"Predictions for {lipids.source}")
        )
    views.all_columns(result)
    views.plot_section("predictions", result, calibration)
