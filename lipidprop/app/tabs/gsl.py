"""Glycosphingolipids: MS/MS spectra in, and out each one's glycan and ceramide, with its mirror plot."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

import lipidprop
from lipidprop.app import boxes, choices, example, views
from lipidprop.app.boxes import File
from lipidprop.app.calls import default, remembered, run, say, shown
from lipidprop.app.method import Method
from lipidprop.workflows.entries import Progress
from lipidprop.workflows.report.spectra import mirror_figure
from lipidprop.workflows.report.widgets import plot_html

EXAMPLE = example.GSL
PURPOSE = "Name the glycan and the ceramide of gangliosides, sulfatides and their kin from MS/MS spectra."
_SHOWN = ["ion", "chains", "score", "mz", "ppm", "rt_min", "rt_check", "spectrum"]


def ask(method: Method) -> Callable[[], None]:
    left, right = st.columns(2)
    spectra = boxes.ask_files(left, "spectra", "MS/MS spectra (MGF, MSP or mzML)")
    references = boxes.ask_files(right, "references", "reference spectra, if you have any")
    first, second, third = st.columns(3)
    options: dict[str, Any] = {
        option: place.text_input(label, default(lipidprop.match_gsl, option), key=f"gsl_{option}")
        for place, option, label in (
            (first, "precursor_tolerance", "Precursor tolerance"),
            (second, "fragment_tolerance", "Fragment tolerance"),
        )
    }
    options["polarity"] = choices.polarity(third, "gsl", "As the file says")
    with st.expander("Further glycans"):
        lines = st.text_area(
            "One a line, in IUPAC condensed notation",
            key="gsl_glycans",
            placeholder="For example:\nLc3=GlcNAc(b1-3)Gal(b1-4)Glc(b1-1)",
        ).splitlines()
    pairs = (line.partition("=") for line in lines if line.strip())
    options["glycans"] = {name.strip(): tree.strip() for name, _, tree in pairs}
    return partial(_answer, method, spectra, references, options)


def _answer(method: Method, spectra: list[File], references: list[File], options: dict[str, Any]) -> None:
    if not spectra:
        st.info(
            "Give spectra. Without references, each glycan's theoretical fragments serve. "
            "With a calibration in the sidebar, the retention times are checked too."
        )
        return
    calibration = method.use()
    if calibration and calibration.mode is None:  # It is for CCS alone.
        calibration = None
    result = run("spectra", _match, spectra, references, calibration, **options, **method.common)
    matches = run("matches", _matches, result)
    views.metrics(
        {
            "Spectra": len(result),
            "Identified": len(matches),
            "Different lipids": matches["lipid"].nunique(),
            "With isomers left open": (matches["isomers"] != "").sum(),
            "Unreadable": (result["status"] == "error").sum(),
        }
    )
    if len(matches):
        say("The best matches come first. The score ranks them from 0 to 1, and is no probability.")
        views.brief_table("matches", matches, "status", [name for name in _SHOWN if name in matches])
    with st.container(horizontal=True):
        views.table_downloads(result, "glycosphingolipids")
    views.all_columns(result, "All spectra and columns")
    if len(matches):
        st.subheader("Mirror plot", anchor=False)
        labels = {
            row.spectrum: f"{row.name} {row.ion}, score {row.score:.2f} (spectrum {row.spectrum})"
            for row in matches.itertuples()
        }
        number = st.selectbox("Spectrum", list(labels), format_func=labels.__getitem__, key="gsl_spectrum")
        outcome = remembered("mirror plot", _mirror, spectra, references, number, **options)
        views.widget("mirror", outcome.value or shown(outcome))  # Its messages were shown with the table.


def _match(
    spectra: list[File],
    references: list[File],
    calibration: lipidprop.Calibration | None,
    progress: Progress,
    **options: Any,
) -> pd.DataFrame:
    return lipidprop.match_gsl(
        boxes.opened(spectra), boxes.opened(references) or None, calibration, progress=progress, **options
    )


def _matches(result: pd.DataFrame) -> pd.DataFrame:
    isomers = result["isomers"].map(lambda text: "".join(f" or {one}" for one in text.split("; ") if one))
    rows = result.assign(name=result["lipid"] + isomers.astype(str), spectrum=range(1, len(result) + 1))
    return rows[rows["lipid"] != ""].sort_values("score", ascending=False, kind="stable")


def _mirror(spectra: list[File], references: list[File], number: int, **options: Any) -> str:
    return plot_html(
        mirror_figure(boxes.opened(spectra), boxes.opened(references) or None, number, **options)
    )
