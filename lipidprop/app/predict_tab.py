"""Predict: lipids in, RT and CCS out. The calibration that the other tabs use is settled here."""

from math import isnan

import pandas as pd
import streamlit as st

import lipidprop
from lipidprop.app import boxes, example, roles, views
from lipidprop.app.calls import Refused, remembered, run, shown
from lipidprop.app.method import Method

_SAMPLE = "PC 34:1\nSM d18:1/24:1\nTG(16:0/18:1/18:1)"
_FIRST = [
    "rt_pred",
    "rt_low",
    "rt_high",
    "ion",
    "mz_calc",
    "ccs_pred",
    "ccs_low",
    "ccs_high",
    "status",
    "note",
]


def settle(method: Method) -> lipidprop.Table | None:
    """Ask for the lipids, and give `method` its calibration."""
    given = boxes.ask("lipids", "lipids", _SAMPLE)
    try:
        lipids = given.table()
    except Refused:
        lipids = None
    method.calibration = method.saved
    if method.saved or method.is_refused:
        return lipids
    try:
        chosen = roles.ask(method.standards, lipids)
        lipids = chosen.lipids
        if chosen.standards is not None or "mode" not in method.separation:
            options = {"model": method.model, **method.separation}
            outcome = remembered("calibration", lipidprop.calibrate, chosen.standards, **options)
            method.calibration = shown(outcome, notes=False)  # its summary has a section of its own
    except Refused:
        method.is_refused = True
    return lipids


def show(method: Method, lipids: lipidprop.Table | None) -> None:
    method.require()
    calibration = method.calibration
    if lipids is None:
        st.info(
            "Give lipid names or SMILES: a list, a table, or a ReTimeML Train/Test file. "
            "For retention times, also give standards in the sidebar."
        )
        if calibration:
            views.calibration_section(calibration)
        return
    options = {"model": method.model, "coverage": method.coverage}
    result = run("predictions", lipidprop.predict, lipids, calibration, **options)
    example.warn_if_mixed("lipids")
    views.metrics(_headline(result, calibration))
    own = [lipids.columns.get(field, field) for field in ("name", "role", "rt_min")]
    views.table(result, own + _FIRST[0 if result["rt_pred"].notna().any() else 3 :])
    with st.container(horizontal=True):
        views.table_downloads(result, "predictions")
        title = method.title(f"Predictions for {lipids.source}")
        views.download("Report", "predictions.html", lipidprop.report, result, calibration, title=title)
    views.plot_section("predictions", result, calibration)
    if calibration:
        views.calibration_section(calibration)


def _headline(result: pd.DataFrame, calibration: lipidprop.Calibration | None) -> dict[str, object]:
    status = result["status"]
    rt, ccs = run("expected errors", _expected_errors, calibration)
    headline: dict[str, object] = {
        "Predicted": (status != "error").sum(),
        "Of those, extrapolated": (status == "extrapolated").sum(),
        "Not predicted": (status == "error").sum(),
    }
    if not isnan(rt):
        headline["Typical RT error of standards"] = f"{rt:.2f} min"
    if not isnan(ccs):
        headline["Typical CCS error of standards"] = f"{ccs:.2f}%"
    return headline


def _expected_errors(calibration: lipidprop.Calibration | None) -> tuple[float, float]:
    if calibration is None:
        return float("nan"), float("nan")
    return calibration.expected_rt_error, calibration.expected_ccs_error_percent
