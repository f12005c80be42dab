"""MRM list: targets or a panel in, scheduled transitions and their load out."""

from typing import Any

import pandas as pd
import streamlit as st

import lipidprop
from lipidprop.app import example, views
from lipidprop.app.calls import default, run
from lipidprop.app.method import Method
from lipidprop.workflows.export import export_bytes

_SOURCES = ["The lipids of the Predict tab", "A panel of whole classes"]
_LEVELS = {"species": "Sums, as PC 34:1", "molecular": "Chains, as PC 16:0_18:1"}
_FIRST = [
    "name",
    "ion",
    "precursor_mz",
    "product_mz",
    "product",
    "rt_pred",
    "rt_low",
    "rt_high",
    "interferes_with",
]


def show(method: Method, lipids: lipidprop.Table | None, *, is_open: bool) -> None:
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
        "transitions", lipidprop.schedule_mrm, targets, method.calibration, model=method.model, **options
    )
    example.warn_if_mixed(None if is_panel else "lipids")
    usable = result[result["status"] != "error"]
    views.metrics(
        {
            "Lipids": usable["name"].nunique(),
            "Transitions": len(usable),
            "With interference": (usable["interferes_with"] != "").sum(),
            "Lipids left out": len(result) - len(usable),
        }
    )
    views.table(result, _FIRST)
    with st.container(horizontal=True):
        views.table_downloads(result, "transitions")
        if len(usable):
            views.download("For Skyline", "skyline.csv", export_bytes, result, to="skyline")
    if usable["rt_pred"].notna().any():
        st.subheader("Load on the instrument")
        _show_load(run("load", lipidprop.mrm_load, result, **timing))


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
    return options, timing


def _show_load(load: pd.DataFrame) -> None:
    steps = pd.concat([load, load.tail(1).assign(rt_start=load["rt_end"])])
    titles = {"transitions": "Concurrent transitions", "dwell_ms": "Dwell time (ms)"}
    for column, (field, title) in zip(st.columns(2), titles.items(), strict=True):
        chart = {
            "mark": {"type": "line", "interpolate": "step-after", "tooltip": True},
            "encoding": {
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
