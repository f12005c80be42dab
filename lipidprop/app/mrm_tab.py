"""MRM list: targets or a panel in, scheduled transitions and their load out; and then the check of their peaks."""

from contextlib import suppress
from typing import Any

import pandas as pd
import streamlit as st

import lipidprop
from lipidprop.app import example, mrm_check, views
from lipidprop.app.calls import Refused, attempt, default, run, shown
from lipidprop.app.method import Method
from lipidprop.workflows.export import export_bytes

_SOURCES = ["The lipids of the Predict tab", "A panel of whole classes"]
_LEVELS = {"species": "Sums, as PC 34:1", "molecular": "Chains, as PC 16:0_18:1"}
_FIRST = [
    "name",
    "injection",
    "ion",
    "precursor_mz",
    "product_mz",
    "product",
    "rt_pred",
    "rt_low",
    "rt_high",
    "interferes_with",
]


_PROGRAMS = {
    "skyline": "Skyline",
    "agilent": "Agilent",
    "sciex": "SCIEX",
    "thermo": "Thermo",
    "waters": "Waters",
    "shimadzu": "Shimadzu",
}


def show(method: Method, lipids: lipidprop.Table | None, *, is_open: bool) -> None:
    listing, checking = st.container(), st.container()
    with listing, suppress(Refused):
        _show_list(method, lipids, is_open=is_open)
    with checking:
        mrm_check.show(method, is_open=is_open)


def _show_list(method: Method, lipids: lipidprop.Table | None, *, is_open: bool) -> None:
    is_panel = st.radio("Targets", _SOURCES, horizontal=True, key="mrm_source") == _SOURCES[1]
    panel = _panel() if is_panel else {}
    options, timing = _options()
    if not is_open:
        return
    method.require()
    targets: Any = lipids
    if is_panel:
        targets = run("panel", lipidprop.enumerate_panel, **panel) if panel["lipid_class"] else None
    if targets is None:
        st.info(
            "Name the panel's classes." if is_panel else "Give lipids in the Predict tab, or choose a panel."
        )
        return
    result = run(
        "transitions",
        lipidprop.schedule_mrm,
        targets,
        method.calibration,
        model=method.model,
        **options,
        **timing,
    )
    example.warn_if_mixed(None if is_panel else "lipids")
    usable = result[result["status"] != "error"]
    views.metrics(
        {
            "Lipids": usable["name"].nunique(),
            "Transitions": len(usable),
            "With interference": (usable["interferes_with"] != "").sum(),
            "Lipids left out": len(result) - len(usable),
            **({"Injections": usable["injection"].nunique()} if "injection" in usable else {}),
        }
    )
    views.table(result, _FIRST)
    with st.container(horizontal=True):
        views.table_downloads(result, "transitions")
        if len(usable):
            _method_downloads(usable)
    if usable["rt_low"].notna().any():
        st.subheader("Load on the instrument")
        _show_load(run("load", lipidprop.mrm_load, result, **timing))


def _method_downloads(usable: pd.DataFrame) -> None:
    """A file for each injection. Only Skyline, Agilent and SCIEX take a list without windows."""
    programs = list(_PROGRAMS)[: None if usable["rt_low"].notna().any() else 3]
    to = st.selectbox(
        "Program",
        programs,
        format_func=_PROGRAMS.__getitem__,
        key="mrm_to",
        label_visibility="collapsed",
        width=140,
    )
    parts = [part for _, part in usable.groupby("injection")] if "injection" in usable else [usable]
    for number, part in enumerate(parts, 1):
        label = f"For {_PROGRAMS[to]}" + f", injection {number}" * (len(parts) > 1)
        views.download(label, f"{to}{f'_{number}' * (len(parts) > 1)}.csv", export_bytes, part, to=to)
    # A download cannot speak, so what the table leaves out is said here.
    if to != "skyline":
        shown(attempt(export_bytes, parts[0], to=to))


def _panel() -> dict[str, Any]:
    classes, level, carbons, double_bonds = st.columns([3, 3, 3, 3])
    return {
        "lipid_class": classes.text_input("Classes", key="mrm_classes", placeholder="PC, PE, PE P-").strip(),
        "level": level.selectbox("Detail", list(_LEVELS), format_func=_LEVELS.__getitem__, key="mrm_level"),
        "carbons": _range(carbons, "Carbons"),
        "double_bonds": _range(double_bonds, "Double bonds"),
        "odd_chains": st.checkbox("Odd chains too", default(lipidprop.enumerate_panel, "odd_chains")),
    }


def _range(place: Any, label: str) -> tuple[int, int] | None:
    """A total over the chains. One end alone means just that number."""
    ends = [
        column.number_input(text, 0, value=None, key=f"mrm {label} {text}", placeholder="usual")
        for column, text in zip(place.columns(2), (f"{label} from", "to"), strict=True)
    ]
    given = [end for end in ends if end is not None]
    return (given[0], given[-1]) if given else None


def _options() -> tuple[dict[str, Any], dict[str, Any]]:
    def number(place: Any, label: str, function: Any, option: str, step: float) -> float:
        return place.number_input(label, 0.0, value=default(function, option), step=step, key=f"mrm_{option}")

    schedule, load = lipidprop.schedule_mrm, lipidprop.mrm_load
    first, second, third, fourth = st.columns(4)
    polarity = first.selectbox(
        "Polarity", ["positive", "negative"], None, key="mrm_polarity", placeholder="Each class's usual"
    )
    anion = second.selectbox("The eluent's anion", ["formate", "acetate"], key="mrm_anion")
    share = third.number_input(
        "Windows hold (% of peaks)", 50.0, 99.9, 100 * default(schedule, "window_coverage"), 0.5, "%.1f"
    )
    options = {
        "polarity": polarity,
        "anion": anion,
        "window_coverage": share / 100,
        "peak_width": number(fourth, "Peak width at the base (min)", schedule, "peak_width", 0.05),
    }
    timing = {
        "cycle_time_s": number(first, "Cycle time (s)", load, "cycle_time_s", 0.1),
        "pause_ms": number(second, "Pause between transitions (ms)", load, "pause_ms", 1.0),
        "switch_ms": number(third, "Polarity switch (ms)", load, "switch_ms", 5.0),
    }
    dwell = fourth.number_input(
        "Least dwell time (ms)", 0.1, None, None, 1.0, key="mrm_dwell", placeholder="any"
    )
    options |= {
        "min_dwell_ms": dwell,
        "max_window_min": first.number_input(
            "Widest window (min)", 0.05, None, None, 0.1, key="mrm_max_window", placeholder="any"
        ),
        "measured_times": second.checkbox("Use the list's own times", True, key="mrm_measured"),
        "drop_qualifiers": third.checkbox("Qualifiers may go, to save an injection", key="mrm_drop")
        and bool(dwell),
    }
    return options, timing


def _show_load(load: pd.DataFrame) -> None:
    is_split = "injection" in load
    ends = load.groupby("injection").tail(1) if is_split else load.tail(1)
    steps = pd.concat([load, ends.assign(rt_start=ends["rt_end"])])
    titles = {"transitions": "Concurrent transitions", "dwell_ms": "Dwell time (ms)"}
    for column, (field, title) in zip(st.columns(2), titles.items(), strict=True):
        chart = {
            "mark": {"type": "line", "interpolate": "step-after", "tooltip": True},
            "encoding": {
                **({"color": {"field": "injection", "type": "nominal"}} if is_split else {}),
                "x": {
                    "field": "rt_start",
                    "type": "quantitative",
                    "title": "Retention time (min)",
                    "scale": {"zero": False},
                },
                "y": {
                    "field": field,
                    "type": "quantitative",
                    "title": title,
                    # The short dwell times matter, and those of a lone transition would flatten them.
                    "scale": {"type": "log"} if field == "dwell_ms" and load[field].min() > 0 else {},
                },
            },
        }
        column.vega_lite_chart(steps, chart, height=280)
