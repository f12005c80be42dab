"""Library: lipids or whole classes in, each ion with its RT and CCS out, for another program."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import streamlit as st

import lipidprop
from lipidprop.app import boxes, choices, example, views
from lipidprop.app.calls import remembered, run, shown
from lipidprop.app.method import Method
from lipidprop.workflows.export import export_bytes

EXAMPLE = example.LIBRARY
PURPOSE = (
    "Write a library with RT and CCS for MS-DIAL, mzmine or Skyline, or add them to an MSP file of spectra."
)
_PROGRAMS = {"msdial": ("MS-DIAL", ".txt"), "mzmine": ("mzmine", ".csv"), "skyline": ("Skyline", ".csv")}


def ask(method: Method) -> Callable[[], None]:
    targets = choices.targets("library", "lipids or an MSP file", "PC 34:1\nSM d18:1/24:1")
    first, second, third = st.columns(3, vertical_alignment="bottom")
    options = {
        "polarity": choices.polarity(first, "library", "Each class's usual"),
        "adduct": choices.text(second, "Or these adducts", "library_ions", "Such as [M+H]+, [M+Na]+"),
        "keep_measured": third.checkbox("Keep the list's own RT and CCS", key="library_keep"),
    }
    return partial(_answer, method, targets, options)


def _answer(method: Method, targets: choices.Targets, options: dict[str, Any]) -> None:
    if (lipids := targets.lipids()) is None:
        st.info("Give a list of lipids or an MSP file, or name whole classes.")
        return
    calibration = method.use("No retention time is predicted. For those, calibrate in the sidebar.")
    result = run("library", lipidprop.build_library, lipids, calibration, **options, **method.common)
    usable = result[result["status"] != "error"]
    views.metrics(
        {
            "Lipids": usable["lipid"].nunique(),
            "Ions": len(usable),
            "Of those, extrapolated": (usable["status"] == "extrapolated").sum(),
            "Left out": len(result) - len(usable),
        }
    )
    views.result_table("library", result)
    with st.container(horizontal=True):
        views.table_downloads(result, "library")
        for to, (program, suffix) in _PROGRAMS.items() if len(usable) else ():
            views.download(f"For {program}", f"library_{to}{suffix}", export_bytes, result, to=to)
    if isinstance(lipids, lipidprop.Table) and lipids.format == "msp":
        file, reading = targets.given.files[0], targets.given.options
        chosen = {"keep_measured": options["keep_measured"], "model": method.model}
        outcome = remembered("MSP file", _filled_msp, file, reading, calibration, **chosen)
        outcome.notes = outcome.notes[-1:]  # The others repeat how the file was read.
        views.download("Your MSP file, with RT and CCS", "library.msp", bytes, shown(outcome))
    views.all_columns(result)
    views.plot_section("library", result, calibration)


def _filled_msp(
    file: boxes.File, reading: dict[str, Any], calibration: lipidprop.Calibration | None, **options: Any
) -> bytes:
    with TemporaryDirectory() as folder:  # `annotate_msp` copies from file to file.
        source, filled = Path(folder, "spectra.msp"), Path(folder, "filled.msp")
        source.write_bytes(file.data)
        lipidprop.annotate_msp(lipidprop.read_table(source, **reading), filled, calibration, **options)
        return filled.read_bytes()
