"""The second half of the MRM tab: chromatograms or a table of peaks in, each lipid's peak and its trace out."""

from functools import cache
from typing import Any

import pandas as pd
import streamlit as st

import lipidprop
from lipidprop.app import boxes, example, views
from lipidprop.app.boxes import File
from lipidprop.app.calls import run, say
from lipidprop.app.method import Method
from lipidprop.resources import shipped_folder

_FIRST = ["sample", "name", "verdict", "rt_min", "area", "rt_pred", "note"]
_SIMULATED = (
    "These three injections are simulated, at times of the serum example. Nothing in them was measured."
)


def show(method: Method, *, is_open: bool) -> None:
    st.subheader("Check the peaks")
    uploads: Any = st.file_uploader(
        "Upload mzML files, or one table of peaks from Skyline or MassHunter",
        accept_multiple_files=True,
        key="mrm_peaks_file",
    )
    listed = boxes.ask(
        "transitions", "the method's transitions", "name,precursor_mz,product_mz\nPC 34:1,760.6,184.1"
    )
    is_example = st.checkbox("Try it on simulated injections", key="mrm_simulated", disabled=bool(uploads))
    if not is_open or not (uploads or is_example):
        return
    if uploads:
        method.require()
        files, transitions = [File(one.name, one.getvalue()) for one in uploads], listed.table()
        calibration = method.calibration
        example.warn_if_mixed()
    else:
        say(_SIMULATED, "info")
        files, transitions, calibration = run("simulated injections", _simulated)
    result = run("peaks", _check, files, calibration, transitions, method.model)
    counts = result["verdict"].replace("", "with an error").value_counts()
    views.metrics({str(verdict).capitalize(): int(count) for verdict, count in counts.items()})
    views.table(result, _FIRST)
    with st.container(horizontal=True):
        views.table_downloads(result, "peaks")
        views.download("Report", "peaks.html", lipidprop.report, result, calibration)
    if result.attrs:
        views.plot_section("peaks", result, None)


def _check(
    files: list[File],
    calibration: lipidprop.Calibration | None,
    transitions: lipidprop.Table | None,
    model: str,
) -> pd.DataFrame:
    is_raw = any(".mzml" in file.name.lower() for file in files)
    if len(files) > 1 and not is_raw:
        raise lipidprop.LipidpropError("Give either mzML files or one table of peaks.")
    source = [file.open() for file in files] if is_raw else files[0].open()
    return lipidprop.check_mrm(source, calibration, transitions=transitions, model=model)


@cache
def _simulated() -> tuple[list[File], lipidprop.Table, lipidprop.Calibration]:
    folder = shipped_folder("examples")
    files = [File(path.name, path.read_bytes()) for path in sorted((folder / "simulated_mrm_runs").iterdir())]
    transitions = lipidprop.read_table(folder / "simulated_mrm_method.csv")
    return files, transitions, lipidprop.calibrate(folder / "serum_standards.csv")
