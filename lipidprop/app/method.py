"""The sidebar: the one calibration to the user's LC method and instrument, which every tab shares."""

from dataclasses import dataclass, field
from typing import Any

import streamlit as st

import lipidprop
from lipidprop.app import boxes, choices, example
from lipidprop.app.calls import Refused, default, remembered, run, say, shown

CALIBRATION_TAB = "Review my calibration"
STANDARDS, FEATURES, MIX = "Standards", "A run's own features", "A mix of standards in a run"
LIBRARY, PUBLISHED = "An old library", "A published method"
_SOURCES = {
    STANDARDS: "Two or more lipids with their `rt_min`, or with `adduct` and `ccs`. About 15 is a good start. "
    "A saved calibration (.json) goes here too.",
    FEATURES: "A feature table with m/z and RT. The lipids in it serve as standards.",
    MIX: "A feature table with m/z and RT, of a sample that holds the mix. You need not know its times.",
    LIBRARY: "Names and times from another gradient, column or lab, and a few standards run on the new method.",
    PUBLISHED: "If you run one of these, you need no standards. Any that you add correct for your column and pump.",
}
_MODES = {
    "auto": "Find out from the data",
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
    source: str = STANDARDS
    options: dict[str, Any] = field(default_factory=dict)
    """As `calibrate` takes them. The Annotate tab lends its run as the features, if the sidebar has none."""
    standards: lipidprop.Table | None = None
    """As the Predict tab leaves them, where rows can be switched between standard and target."""
    calibration: lipidprop.Calibration | None = None
    refusal: str = ""
    """Why there is no calibration although the user asked for one."""
    is_example: bool = False

    @property
    def common(self) -> dict[str, Any]:
        return {"model": self.model, "coverage": self.coverage}

    @property
    def mode(self) -> str:
        return self.options.get("mode", "auto")

    @property
    def needs_a_run(self) -> bool:
        return self.source in (FEATURES, MIX)

    def use(self, without: str = "") -> lipidprop.Calibration | None:
        """The calibration, with a line that says so. `without` says what the tab does if there is none."""
        if self.refusal:  # Results without it would look as if they were calibrated.
            say(f"There is no calibration: {self.refusal}", "error")
            raise Refused
        if self.calibration and not self.is_example:
            say("The calibration in the sidebar is used.")
        elif not self.calibration and without:
            say(without, "info")
        return self.calibration

    def title(self, subject: str) -> str:
        return f"{subject}, with {100 * self.coverage:g}% intervals"


def ask() -> Method:
    source = st.radio("Calibrate from", list(_SOURCES), key="source")
    st.caption(_SOURCES[source])
    inputs = st.container()
    with st.expander("Separation, model and intervals"):
        model = st.selectbox("Model", ["net", "lasso"], key="model")
        separation = _separation(source)
        usual = round(100 * default(lipidprop.predict, "coverage"))
        coverage = st.slider("Intervals hold (%)", 50, 99, usual, key="coverage") / 100
    method = Method(model, coverage, source, separation)
    with inputs:
        try:
            _ask_sources(method)
        except Refused:
            method.refusal = "see the message in the sidebar."
    return method


def settle(method: Method) -> None:
    """Calibrate, once every tab has had its say."""
    if method.calibration is None and not method.refusal:
        if lacking := _lacking(method):
            method.refusal = (
                f"the sidebar still needs {lacking}. To do without, leave it on {STANDARDS}, with none."
            )
            say(f"Still needed: {lacking}.", "info")
        elif method.standards is not None or method.options.keys() - {"mode"}:
            slot = "example's calibration" if method.is_example else "calibration"
            outcome = remembered(
                slot, lipidprop.calibrate, method.standards, model=method.model, **method.options
            )
            try:
                method.calibration = shown(outcome, notes=False)  # They repeat the summary.
            except Refused:
                method.refusal = "see the message in the sidebar."
    if method.is_example:
        return
    if method.calibration:
        say(
            "\n".join(summary(method.calibration).splitlines()[:2]), "info"
        )  # RT and CCS. The rest can be long.
    elif not method.refusal:
        st.caption("Not done yet. This step gives predictions in minutes on your own method, in every tab.")
    label = "Its errors, and the next standard" if method.calibration else "Which standards should I run?"
    st.button(label, on_click=_review, type="tertiary", icon=":material/arrow_forward:")


def of_example(method: Method, shown_example: example.Example) -> Method:
    """The example's own, with the user's model and intervals."""
    standards = (
        remembered("example's standards", _example_standards).value if shown_example.has_standards else None
    )
    return Method(method.model, method.coverage, standards=standards, is_example=True)


def summary(calibration: lipidprop.Calibration) -> str:
    return run("summary", lipidprop.Calibration.summary, calibration)


def _separation(source: str) -> dict[str, Any]:
    offered = {label: {"mode": mode} for mode, label in _MODES.items()}
    if source == STANDARDS:
        offered |= {label: {"recipe": recipe} for recipe, label in _RECIPES.items()}
    chosen = st.selectbox("Separation", list(offered), key="separation", disabled=source == PUBLISHED)
    return {} if source == PUBLISHED else dict(offered[chosen])


def _ask_sources(method: Method) -> None:
    """Every widget is drawn before any file is read, or a refusal would make Streamlit forget the rest."""
    options, first = method.options, None
    if method.source == PUBLISHED:
        published = run("published methods", lipidprop.lc_methods, model=method.model)
        options["lc_method"] = st.selectbox("Method", published["lc_method"], None, key="lc_method")
    if method.source == MIX:
        options["mix"] = choices.mix(st, "method", "Choose one, or give your own below")
    if method.needs_a_run:
        first = "features", boxes.ask("anchors", "a run", narrow=True)
        options["polarity"] = choices.polarity(st, "method", "Find out from the data")
    if method.source == LIBRARY:
        first = "reference", boxes.ask("reference", "the old library", narrow=True)
    is_optional = method.source not in (STANDARDS, LIBRARY)
    with st.expander("Your own standards, if any") if is_optional else st.container():
        given = boxes.ask("standards", "standards", _SAMPLE, narrow=True)

    if first:
        options[first[0]] = first[1].table()
    if given.files and given.files[0].name.lower().endswith(".json"):
        if method.source != STANDARDS:
            say(f"A saved calibration cannot be added to. Remove it, or choose {STANDARDS} above.", "error")
            raise Refused
        method.calibration = run("saved calibration", _load, given.files[0], method.model)
        say("A saved calibration settles the separation itself.")
    else:
        method.standards = given.table()


def _lacking(method: Method) -> str:
    options, has_standards = method.options, method.standards is not None
    needs = {
        "the mix": method.source == MIX and not (options.get("mix") or has_standards),
        "a run, here or in the Annotate tab": method.needs_a_run and options.get("features") is None,
        "the old library": method.source == LIBRARY and options.get("reference") is None,
        "standards from the new method": method.source == LIBRARY and not has_standards,
        "standards for the recipe": "recipe" in options and not has_standards,
        "the name of the method": method.source == PUBLISHED and not options.get("lc_method"),
    }
    return ", and ".join(need for need, is_lacking in needs.items() if is_lacking)


def _review() -> None:
    example.close()
    st.session_state["tab"] = CALIBRATION_TAB


def _example_standards() -> lipidprop.Table:
    return lipidprop.read_table(boxes.File(*example.contents(example.STANDARDS)[0]).open())


def _load(file: boxes.File, model: str) -> lipidprop.Calibration:
    calibration = lipidprop.load_calibration(file.open(), model=model)
    calibration.summary()  # fits it now, while messages are listened to
    return calibration
