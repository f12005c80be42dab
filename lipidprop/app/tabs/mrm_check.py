"""MRM peaks: chromatograms or a table of peaks in, each lipid's peak and its trace out."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

import lipidprop
from lipidprop.app import boxes, example, views
from lipidprop.app.boxes import File
from lipidprop.app.calls import run, say
from lipidprop.app.method import Method
from lipidprop.io.areas.peaks import VERDICTS
from lipidprop.workflows.entries import Progress

EXAMPLE = example.MRM_CHECK
PURPOSE = "Find out which peak of each MRM trace is the lipid, and get its area in every sample."
_SAMPLE = "name,precursor_mz,product_mz\nPC 34:1,760.6,184.1"


def ask(method: Method) -> Callable[[], None]:
    peaks = boxes.ask("peaks", "mzML files, or one table of peaks from Skyline or MassHunter", several=True)
    return partial(_answer, method, peaks, boxes.ask("transitions", "the method's transitions", _SAMPLE))


def _answer(method: Method, peaks: boxes.Given, listed: boxes.Given) -> None:
    files, transitions = peaks.files, listed.table()
    if not files or (transitions is None and _is_raw(files)):
        st.info(
            "Give mzML files together with the method's transitions, which name the lipids; or a table of peaks. "
            "Calibrate in the sidebar, unless the transitions have retention times."
        )
        return
    calibration = method.use("Nothing is calibrated in the sidebar, so the transitions need retention times.")
    result = run("peaks", _check, files, peaks.options, calibration, transitions, **method.common)
    counts = result["verdict"].value_counts()
    views.metrics(
        {"Lipids": result["name"].nunique(), "Samples": result["sample"].nunique()}
        | {f"Peaks {verdict}": counts.get(verdict, 0) for verdict in VERDICTS}
        | ({"With an error": counts[""]} if "" in counts else {})
    )
    views.result_table("peaks", result)
    with st.container(horizontal=True):
        views.report_downloads(result, calibration, "peaks", "MRM peaks")
    say("For concentrations, give the Excel or CSV file to the Quantify tab.")
    views.all_columns(result)
    if result.attrs:
        views.plot_section("peaks", result, None)


def _is_raw(files: list[File]) -> bool:
    return any(".mzml" in file.name.lower() for file in files)


def _check(
    files: list[File],
    reading: dict[str, Any],
    calibration: lipidprop.Calibration | None,
    transitions: lipidprop.Table | None,
    progress: Progress,
    **options: Any,
) -> pd.DataFrame:
    if len(files) > 1 and not _is_raw(files):
        raise lipidprop.LipidpropError("Give either mzML files or one table of peaks.")
    source = boxes.opened(files) if _is_raw(files) else lipidprop.read_table(files[0].open(), **reading)
    return lipidprop.check_mrm(source, calibration, transitions=transitions, progress=progress, **options)
