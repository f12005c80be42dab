"""Options that several tabs share. `place` is where the widget goes, and `tab` keeps their keys apart."""

from dataclasses import dataclass
from typing import Any

import streamlit as st

import lipidprop
from lipidprop.app import boxes, example
from lipidprop.app.calls import default, run
from lipidprop.chem.mixes import mix_names

_TARGETS = ["A list of lipids", "Whole classes"]
_LEVELS = {"species": "Sums, as PC 34:1", "molecular": "Chains, as PC 16:0_18:1"}


@dataclass(frozen=True)
class Targets:
    """A list of lipids, or the options of a panel."""

    given: boxes.Given
    panel: dict[str, Any] | None

    def lipids(self) -> lipidprop.Table | list[str] | None:
        if self.panel is None:
            return self.given.table()
        return run("panel", lipidprop.enumerate_panel, **self.panel) if self.panel["lipid_class"] else None


def polarity(place: Any, tab: str, otherwise: str, label: str = "Polarity") -> str | None:
    return place.selectbox(
        label, ["positive", "negative"], None, key=f"{tab}_polarity", placeholder=otherwise
    )


def anion(place: Any, tab: str) -> str:
    return place.selectbox("The eluent's anion", ["formate", "acetate"], key=f"{tab}_anion")


def mix(place: Any, tab: str, otherwise: str = "None") -> str | None:
    return place.selectbox("Mix of standards", mix_names(), None, key=f"{tab}_mix", placeholder=otherwise)


def fdr(place: Any, tab: str) -> float:
    usual, meaning = default(lipidprop.annotate, "fdr"), "The share of the accepted names that may be wrong."
    label = "False discovery rate (%)"
    return place.number_input(label, 0.1, 50.0, 100 * usual, 1.0, "%g", key=f"{tab}_fdr", help=meaning) / 100


def text(place: Any, label: str, key: str, placeholder: str) -> str | None:
    return place.text_input(label, key=key, placeholder=placeholder).strip() or None


def targets(tab: str, what: str, sample: str) -> Targets:
    chosen = st.radio(
        "Targets",
        _TARGETS,
        horizontal=True,
        key=f"{tab}_source",
        label_visibility="collapsed",
        on_change=example.close,
    )
    is_panel = chosen == _TARGETS[1] and not example.pattern_for(tab)
    # The box is hidden and not dropped, or Streamlit would forget its upload.
    st.html(f"<style>div:has(> .st-key-{tab}_list) {{ {'display: none;' * is_panel} }}</style>")
    with st.container(key=f"{tab}_list"):
        given = boxes.ask(tab, what, sample)
    return Targets(given, _panel(tab) if is_panel else None)


def _panel(tab: str) -> dict[str, Any]:
    classes, level, carbons, double_bonds = st.columns(4)
    odd_chains = default(lipidprop.enumerate_panel, "odd_chains")
    return {
        "lipid_class": text(classes, "Classes", f"{tab}_classes", "Such as PC, PE, PE P-"),
        "level": level.selectbox(
            "Detail", list(_LEVELS), format_func=_LEVELS.__getitem__, key=f"{tab}_level"
        ),
        "carbons": _range(carbons, tab, "Carbons"),
        "double_bonds": _range(double_bonds, tab, "C=C"),
        "odd_chains": st.checkbox("Odd chains too", odd_chains, key=f"{tab}_odd"),
    }


def _range(place: Any, tab: str, label: str) -> tuple[int, int] | None:
    """A total over the chains. One end alone means just that number."""
    ends = [
        column.number_input(end, 0, value=None, key=f"{tab} {label} {end}", placeholder="usual")
        for column, end in zip(place.columns(2), (f"{label} from", "to"), strict=True)
    ]
    given = [end for end in ends if end is not None]
    return (given[0], given[-1]) if given else None
