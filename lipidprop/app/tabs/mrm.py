"""MRM method: targets or a panel in, scheduled transitions and their load out."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

import lipidprop
from lipidprop.app import choices, example, views
from lipidprop.app.calls import attempt, default, run, say, shown
from lipidprop.app.method import Method
from lipidprop.workflows.export import export_bytes

EXAMPLE = example.MRM
PURPOSE = (
    "Make a scheduled transition list for your instrument, and see which lipids interfere with each other."
)
_SHOWN = ["ion", "precursor_mz", "product_mz", "window_interval", "injection"]
_PROGRAMS = {
    "skyline": "Skyline",
    "agilent": "Agilent",
    "sciex": "SCIEX",
    "thermo": "Thermo",
    "waters": "Waters",
    "shimadzu": "Shimadzu",
}


def ask(method: Method) -> Callable[[], None]:
    targets = choices.targets("mrm", "targets", "PC 34:1\nSM d18:1/24:1")
    return partial(_answer, method, targets, *_options())


def _answer(
    method: Method, targets: choices.Targets, options: dict[str, Any], timing: dict[str, Any]
) -> None:
    if (lipids := targets.lipids()) is None:
        st.info("Give a list of lipids or an existing method, or name whole classes.")
        return
    calibration = method.use(
        "Only times in the list itself can give windows. To predict them, calibrate in the sidebar."
    )
    result = run(
        "transitions", lipidprop.schedule_mrm, lipids, calibration, model=method.model, **options, **timing
    )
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
    say(
        "A lipid interferes if it gives a signal in the transition, and retention time may not separate the two."
    )
    rows = run("rows of the list", _rows, result)
    views.brief_table(
        "transitions", rows, "status", [name for name in _SHOWN if name != "injection" or name in rows]
    )
    with st.container(horizontal=True):
        views.table_downloads(result, "transitions")
        if len(usable):
            _method_downloads(usable)
    views.all_columns(result)
    if usable["rt_low"].notna().any():
        st.subheader("Load on the instrument", anchor=False)
        _show_load(run("load", lipidprop.mrm_load, result, **timing))


def _rows(result: pd.DataFrame) -> pd.DataFrame:
    """With the interferences in the status and the note, where they are read first."""
    rivals = result["interferes_with"]
    return result.assign(
        status=result["status"].mask(rivals != "", "interfered"),
        note=(("signal also from " + rivals).where(rivals != "", "") + "; " + result["note"]).str.strip("; "),
        window_low=result["rt_low"],
        window_high=result["rt_high"],
    )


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


def _options() -> tuple[dict[str, Any], dict[str, Any]]:
    def number(place: Any, label: str, option: str, step: float) -> float:
        usual = default(lipidprop.schedule_mrm, option)
        return place.number_input(label, 0.0, value=usual, step=step, key=f"mrm_{option}")

    first, second, third, fourth = st.columns(4)
    options = {
        "polarity": choices.polarity(first, "mrm", "Each class's usual"),
        "anion": choices.anion(second, "mrm"),
        "min_dwell_ms": fourth.number_input(
            "Least dwell time (ms)",
            0.1,
            value=None,
            step=1.0,
            key="mrm_dwell",
            placeholder="any",
            help="The list is split into as many injections as this takes.",
        ),
    }
    timing = {"cycle_time_s": number(third, "Cycle time (s)", "cycle_time_s", 0.1)}
    with st.expander("More options"):
        first, second, third = st.columns(3)
        usual = 100 * default(lipidprop.schedule_mrm, "window_coverage")
        options |= {
            "window_coverage": first.number_input("Windows hold (% of peaks)", 50.0, 99.9, usual, 0.5, "%.1f")
            / 100,
            "peak_width": number(second, "Peak width at the base (min)", "peak_width", 0.05),
            "max_window_min": third.number_input(
                "Widest window (min)", 0.05, None, None, 0.1, key="mrm_max_window", placeholder="any"
            ),
            "measured_times": st.checkbox("Use the list's own times", True, key="mrm_measured"),
            "drop_qualifiers": st.checkbox("Qualifiers may go, to save an injection", key="mrm_drop")
            and bool(options["min_dwell_ms"]),
        }
        timing |= {
            "pause_ms": number(first, "Pause between transitions (ms)", "pause_ms", 1.0),
            "switch_ms": number(second, "Polarity switch (ms)", "switch_ms", 5.0),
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
