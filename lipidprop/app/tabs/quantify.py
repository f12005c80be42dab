"""Quantify: intensities and internal standards in, concentrations out."""

import io
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

import lipidprop
from lipidprop.app import boxes, choices, example, views
from lipidprop.app.calls import default, run, say
from lipidprop.app.method import Method
from lipidprop.workflows.export import export_bytes

EXAMPLE = example.QUANTIFY
PURPOSE = "Turn peak areas or intensities into concentrations, by internal standards."
_FEATURES = "m/z,sample 1,sample 2\n678.5068,512000,498000\n760.5851,2310000,1870000"
_STANDARDS = "name,concentration\nPC 14:0/14:0,124"
_SWITCHES = {
    "isotope_correction": "Correct the M+2 overlap",
    "monoisotopic_correction": "Correct for the monoisotopic fraction",
    "drop_sparse": "Drop species missing from over 20% of the samples",
    "fill_zeros": "Replace zeros by 80% of the species' minimum",
}
_LISTS = {
    "species": ("Only these species", "PC 34:1\nPC 36:2"),
    "extra_species": ("These species too", "PC 46:2"),
    "overrides": ("Overrides", "name,mz,standard\nPC 34:1,760.5851,\nPC 36:2,drop,"),
}
_MOST_SAMPLES_SHOWN = 200


def ask(method: Method) -> Callable[[], None]:
    given = boxes.ask("features", "areas or intensities", _FEATURES, several=True)
    given_standards = boxes.ask("internal", "internal standards", _STANDARDS)
    return partial(_answer, method, given, given_standards, *_options())


def _answer(
    method: Method,
    given: boxes.Given,
    given_standards: boxes.Given,
    options: dict[str, Any],
    lists: dict[str, boxes.Given],
    use_calibration: bool,
) -> None:
    features, standards = given.tables(), given_standards.table()
    if not features:
        st.info(
            "Give named peak areas, such as a Skyline report. Or, for HILIC or SFC, give one table of `m/z` and "
            "samples for each class, with the class in the file's name, or one of the whole run with retention times."
        )
        return
    if standards is None and options["mix"] is None:
        st.info("Now give the internal standards with `name` and `concentration`, or choose a mix.")
        return
    options = options | {name: box.table() for name, box in lists.items()}
    options |= method.common
    if use_calibration:
        options["calibration"] = method.use()
    result = run("concentrations", lipidprop.quantify, features, standards, **options)

    species = _species(result)
    kinds = () if "name" in result else ("unique", "ambiguous", "near")
    counts = {f"Match: {kind}": (species["match"] == kind).sum() for kind in kinds}
    views.metrics({"Species": len(species), "Samples": result["sample"].nunique(), **counts})
    unit = result["unit"].iloc[0] if "unit" in result else ""
    say(f"Concentrations, in {unit or 'the same unit as those of the internal standards'}.", "note")
    if result["sample"].nunique() > _MOST_SAMPLES_SHOWN:
        say(f"The first {_MOST_SAMPLES_SHOWN} samples are shown. The downloads hold all.")
    views.table(run("table by sample", _by_sample, result))
    with st.container(horizontal=True):
        views.download("Tidy CSV", "concentrations.csv", export_bytes, result)
        views.download("Excel workbook", "concentrations.xlsx", _workbook, features, standards, **options)
    if len(doubtful := species[species["match"].isin(["ambiguous", "near"])]):
        st.subheader("Matches settled by rule", anchor=False)
        st.caption("To choose otherwise, change the rule or give overrides, under More options.")
        views.brief_table("matches by rule", doubtful, "match", ["ion", "mz", "mz_calc"])
    if "name" in result and len(noted := run("notes", _noted, result)):
        st.subheader("Lipids with a note", anchor=False)
        views.brief_table("notes", noted, "status", ["samples"])
    views.all_columns(result, "One row for each lipid and sample, with notes")


def _options() -> tuple[dict[str, Any], dict[str, boxes.Given], bool]:
    quantify = lipidprop.quantify
    mix, dilution, unit, qc = st.columns(4)
    options: dict[str, Any] = {
        "mix": choices.mix(mix, "quantify"),
        "dilution": dilution.number_input(
            "Their dilution",
            0.0,
            value=default(quantify, "dilution"),
            key="quantify_dilution",
            help="The volume of sample over that of the standards added to it.",
        ),
        "unit": choices.text(unit, "Unit of the results", "quantify_unit", "The standards'"),
        "qc": choices.text(qc, "QC injections", "quantify_qc", "Such as Pool*"),
    }
    with st.expander("More options"):
        for column, (option, label) in zip(2 * list(st.columns(2)), _SWITCHES.items(), strict=True):
            options[option] = column.checkbox(label, default(quantify, option), key=f"quantify_{option}")
        tolerance, polarity, anion, repeats = st.columns(4)
        options |= {
            "tolerance": tolerance.text_input(
                "m/z tolerance", default(quantify, "tolerance"), key="quantify_mz"
            ),
            "polarity": choices.polarity(polarity, "quantify", "The standards', or usual"),
            "anion": choices.anion(anion, "quantify"),
            "repeats": repeats.number_input(
                "Injections of each sample", 1, key="quantify_repeats", help="Their columns must be adjacent."
            ),
        }
        first, second, third = st.columns(3)
        texts = {
            "lipid_class": first.text_input(
                "Class of a single table", key="quantify_class", placeholder="PC"
            ),
            "adduct": second.text_input("Adduct of every class", key="quantify_adduct", placeholder="[M+H]+"),
            "samples": third.text_input("Sample columns", key="quantify_samples", placeholder="Plasma*"),
        }
        options |= {option: text.strip() or None for option, text in texts.items()}
        options["ambiguous"] = first.selectbox(
            "Of several features in the tolerance",
            ["closest", "largest", "sum", "drop"],
            key="quantify_ambiguous",
        )
        options["near"] = second.selectbox(
            "Of features in twice the tolerance", ["closest", "drop"], key="quantify_near"
        )
        options["mode"] = third.selectbox(
            "Separation of a whole run", ["auto", "hilic", "sfc"], key="quantify_mode"
        )
        options["match_by"] = first.selectbox(
            "Identify the peaks by", ["auto", "mz", "name"], key="quantify_match_by"
        )
        options["resolving_power"] = second.number_input(
            "Resolving power",
            0,
            value=None,
            step=5000,
            key="quantify_power",
            placeholder="M+2 is not resolved",
        )
        options["resolving_power_mz"] = third.number_input(
            "On an Orbitrap, stated at m/z", 0, value=None, key="quantify_power_mz", placeholder="Such as 200"
        )
        lists = {}
        for column, (option, (label, sample)) in zip(st.columns(3), _LISTS.items(), strict=True):
            text = column.text_area(label, key=f"quantify_{option}", placeholder=f"For example:\n{sample}")
            files = [boxes.File(label, text.encode(errors="replace"))] if text.strip() else []
            lists[option] = boxes.Given(option, files, {})
        use_calibration = st.checkbox(
            "Find the classes' RT windows with the sidebar's calibration",
            key="quantify_calibration",
            help="For a whole run. Otherwise the internal standards are calibrated on.",
        )
    return options, lists, use_calibration


def _species(result: pd.DataFrame) -> pd.DataFrame:
    """Each species' first row. Named peaks may share a lipid, so it is found by its place."""
    return result.iloc[:: result["sample"].nunique()].reset_index(drop=True)


def _noted(result: pd.DataFrame) -> pd.DataFrame:
    """Each note of each named peak once, with the number of samples that it concerns."""
    about = ["name", "lipid", "lipid_class", "status", "note"]
    return result[result["note"] != ""].groupby(about, sort=False).size().reset_index(name="samples")


def _by_sample(result: pd.DataFrame) -> pd.DataFrame:
    """A row for each species and a column for each of the first samples."""
    samples = result["sample"].unique()
    about = ["name", "ion", "standard"] if "name" in result else ["lipid", "match", "standard"]
    species = _species(result).filter([*about, "qc_cv_percent"]).round(1)
    values = result["concentration"].to_numpy().reshape(-1, len(samples))
    wide = pd.DataFrame(values, columns=list(samples)).iloc[:, :_MOST_SAMPLES_SHOWN]
    wide = wide.map(lambda value: float(f"{value:.4g}"))
    return species.join(wide.rename(columns=lambda name: f"{name} " if name in species else name))


def _workbook(features: list[lipidprop.Table], standards: lipidprop.Table | None, **options: Any) -> bytes:
    file = io.BytesIO()
    lipidprop.quantify(features, standards, workbook=file, **options)
    return file.getvalue()
