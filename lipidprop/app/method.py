"""The sidebar: the user's LC method and instrument, which every tab shares."""

from dataclasses import dataclass
from typing import Any

import streamlit as st

import lipidprop
from lipidprop.app import boxes, example
from lipidprop.app.calls import Refused, default, run, say

MODES = {
    "auto": "Find out from the standards",
    "gradient": "Reversed phase, gradient",
    "isocratic": "Reversed phase, isocratic",
    "hilic": "HILIC",
    "sfc": "SFC",
}
_RECIPES = {"retimeml": "Recipe: ReTimeML", "ecn": "Recipe: equivalent carbon number"}
_SAMPLE = "name,rt_min\nLPC 18:1,2.6\nPC 16:0_18:1,9.4\nTG 52:2,16.8"


@dataclass
class Method:
    model: str
    coverage: float
    separation: dict[str, Any]  # mode, recipe or lc_method, as `calibrate` takes them
    standards: lipidprop.Table | None = None
    saved: lipidprop.Calibration | None = None
    # Settled in the Predict tab, where rows can be switched between standard and target.
    calibration: lipidprop.Calibration | None = None
    is_refused: bool = False

    def require(self) -> None:
        """Go no further on bad standards: results without them would look as if they were calibrated."""
        if self.is_refused:
            say("The standards cannot be used. See the message in the sidebar or the Predict tab.", "error")
            raise Refused

    def title(self, subject: str) -> str:
        return f"{subject}, with {100 * self.coverage:g}% intervals"


def ask() -> Method:
    st.header("Your method")
    st.caption("Two or more lipids with their `rt_min`, or `adduct` and `ccs`. Or a saved calibration.")
    given = boxes.ask("standards", "standards", _SAMPLE, narrow=True)
    messages = st.container()
    with st.expander("Separation, model and intervals"):
        model = st.selectbox("Model", ["net", "lasso"], key="model")
        separations = run("separations", _separations, model)
        separation = st.selectbox("Separation", list(separations), key="separation")
        usual = round(100 * default(lipidprop.predict, "coverage"))
        coverage = st.slider("Intervals hold (%)", 50, 99, usual, key="coverage") / 100
    method = Method(model, coverage, separations[separation])
    with messages:
        if example.is_in("standards"):
            say(example.CREDIT, "info")
        try:
            if given.files and given.files[0].name.lower().endswith(".json"):
                method.saved = run("saved calibration", _load, given.files[0], model)
                say("A saved calibration settles the separation itself.")
            else:
                method.standards = given.table()
        except Refused:
            method.is_refused = True
    return method


def _separations(model: str) -> dict[str, dict[str, Any]]:
    published = lipidprop.lc_methods(model=model)["lc_method"]
    return (
        {label: {"mode": mode} for mode, label in MODES.items()}
        | {label: {"recipe": recipe} for recipe, label in _RECIPES.items()}
        | {f"Published method: {name}": {"lc_method": name} for name in published}
    )


def _load(file: boxes.File, model: str) -> lipidprop.Calibration:
    calibration = lipidprop.load_calibration(file.open(), model=model)
    calibration.summary()  # fits it now, while messages are listened to
    return calibration
