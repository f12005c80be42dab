"""Annotate: a feature table in, and out each feature's lipid at a known false discovery rate."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

import lipidprop
from lipidprop.app import boxes, choices, example, views
from lipidprop.app.calls import Refused, run, say
from lipidprop.app.method import FEATURES, Method

EXAMPLE = example.ANNOTATE
PURPOSE = "Name the features of an untargeted run from their m/z and retention times. It needs no standards."
_SAMPLE = "mz,rt_min,intensity\n760.5851,9.42,2310000\n496.3398,2.05,870000"


def ask(method: Method) -> Callable[[], None]:
    given = boxes.ask("run", "a feature table", _SAMPLE)
    first, second, third = st.columns(3)
    options = {
        "polarity": choices.polarity(first, "annotate", "Find out from the data"),
        "mix": choices.mix(second, "annotate", "None in the sample"),
        "fdr": choices.fdr(third, "annotate"),
    }
    try:
        features = given.table()
    except Refused:
        return lambda: None
    if method.needs_a_run and method.options.get("features") is None and features is not None:
        # The sidebar and this tab are then about one run, so what either says of it holds for both.
        about = {name: options[name] or method.options.get(name) for name in ("polarity", "mix")}
        options |= about
        method.options |= about | {"features": features}
    return partial(_answer, method, features, options)


def _answer(method: Method, features: lipidprop.Table | None, options: dict[str, Any]) -> None:
    if features is None:
        st.info(
            "Give the whole table, with its isotope peaks and adducts: an export of MS-DIAL, mzmine, MetaboScape "
            "or Progenesis, or any table with accurate m/z and RT."
        )
        return
    is_lent = bool(method.options.get("features") is features)
    calibration = None if is_lent else method.use()
    options = options | {"standards": method.standards if is_lent else None}
    result = run(
        "annotations", lipidprop.annotate, features, calibration, mode=method.mode, **options, **method.common
    )
    is_own = result["relation"] == ""
    accepted = result[is_own & (result["verdict"] == "accept")]
    views.metrics(
        {
            "Features": len(result),
            "Accepted": len(accepted),
            "Different lipids": accepted["lipid"].nunique(),
            "Isotopes, adducts, fragments": (~is_own).sum(),
            "Left unnamed": is_own.sum() - len(accepted),
        }
    )
    if further := ((result["verdict"] == "accept") & ~is_own).sum():
        say(f"{further:,} further adducts of accepted lipids also have the verdict accept.")
    views.result_table("annotations", result)
    with st.container(horizontal=True):
        views.report_downloads(
            result, calibration, "annotations", method.title(f"Annotations for {features.source}")
        )
        views.own_layout_downloads(result, features)
        if len(accepted) and not (is_lent or method.is_example or calibration):
            st.button("Calibrate the other tabs on this run", on_click=_lend)
    views.all_columns(result)
    views.plot_section("annotations", result, calibration)


def _lend() -> None:
    st.session_state["source"] = FEATURES
