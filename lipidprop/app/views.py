"""Results on the page: tables, plots and downloads. The tables and plots are those of the report."""

from collections.abc import Callable
from pathlib import PurePath
from typing import Any

import pandas as pd
import streamlit as st

import lipidprop
from lipidprop.app.calls import attempt, run, say
from lipidprop.io.write.xlsx import XLSX_ROWS
from lipidprop.workflows.export import export_bytes
from lipidprop.workflows.report.figures import calibration_figures, result_figures
from lipidprop.workflows.report.listings import how_to_read, listing, result_listing, standards_listing
from lipidprop.workflows.report.widgets import asset, plot_html

_MOST_CELLS = 1_000_000
_WORKBOOKS = (".xls", ".xlsx", ".xlsm", ".xlsb", ".ods")
_FIGURES_AT_ONCE = 6
# Streamlit calls this at every click. Left alone, a table keeps its filters.
_MOUNT = """
export default function ({ data, parentElement }) {
  const box = parentElement.querySelector(".widget");
  if (box.shown === data.html) return;
  box.innerHTML = box.shown = data.html;
  enliven(box);
}
"""


def widget(key: str, html: str) -> None:
    """Show HTML from `widgets`, in which users' text is escaped."""
    component = st.components.v2.component(
        "lipidprop_widget",
        html='<div class="widget"></div>',
        css=asset("widgets.css"),
        js=asset("widgets.js") + _MOUNT,
    )
    component(key=f"{key} widget", data={"html": html})


def result_table(slot: str, result: pd.DataFrame) -> None:
    """For the results that have a report."""
    say(how_to_read(result))
    widget(slot, run(f"table of {slot}", result_listing, result))


def brief_table(slot: str, rows: pd.DataFrame, outcome: str, shown: list[str]) -> None:
    widget(slot, run(f"table of {slot}", listing, rows, outcome, shown))


def all_columns(frame: pd.DataFrame, label: str = "All columns") -> None:
    with st.expander(label):
        table(frame)


def table(frame: pd.DataFrame) -> None:
    shown = frame.head(_MOST_CELLS // max(1, frame.shape[1])).reset_index(drop=True)
    if len(shown) < len(frame):
        say(f"The first {len(shown):,} of {len(frame):,} rows are shown. The downloads hold all.")
    # The browser takes one type in a column, and a user's column may mix text and numbers.
    shown = shown.astype({name: "string" for name, kind in shown.dtypes.items() if kind == "object"})
    unrounded = {name: st.column_config.NumberColumn(format="plain") for name in shown.select_dtypes(float)}
    height = min(35 * len(shown) + 38, 353)
    st.dataframe(shown, hide_index=True, placeholder="", height=height, column_config=unrounded)


def metrics(values: dict[str, Any]) -> None:
    with st.container(horizontal=True, gap="large"):
        for label, value in values.items():
            st.metric(label, f"{value:,}", width="content")


def download(
    label: str, file_name: str, function: Callable[..., Any], /, *given: Any, **options: Any
) -> None:
    """A button that makes its file only when it is clicked."""

    def content() -> Any:
        outcome = attempt(function, *given, **options)
        if outcome.error:
            raise lipidprop.LipidpropError(outcome.error)
        return outcome.value

    st.download_button(
        label, content, file_name, key=file_name, on_click="ignore", icon=":material/download:"
    )


def table_downloads(result: pd.DataFrame, stem: str) -> None:
    if len(result) <= XLSX_ROWS:
        download("Excel", f"{stem}.xlsx", export_bytes, result, suffix=".xlsx")
    download("CSV", f"{stem}.csv", export_bytes, result)


def report_downloads(
    result: pd.DataFrame, calibration: lipidprop.Calibration | None, stem: str, title: str
) -> None:
    table_downloads(result, stem)
    download("Report", f"{stem}.html", lipidprop.report, result, calibration, title=title)


def own_layout_downloads(result: pd.DataFrame, source: lipidprop.Table) -> None:
    """The user's export as it came, for the scripts and statistics that read it."""
    name = PurePath(source.source.removesuffix(".gz"))
    suffix = ".xlsx" if name.suffix.lower() in _WORKBOOKS else name.suffix.lower() or ".txt"
    for label, tail, drop in (("with verdicts", "verdicts", False), ("without rejected rows", "kept", True)):
        options = {"to": "original", "source": source, "suffix": suffix, "drop_rejected": drop}
        download(f"Your file, {label}", f"{name.stem}_{tail}{suffix}", export_bytes, result, **options)


def calibration_section(calibration: lipidprop.Calibration) -> None:
    widget("calibration plots", "".join(run("calibration's plots", _calibration_plots, calibration)))
    if len(calibration.standards):
        widget("standards", run("table of standards", _standards, calibration))


def plot_section(slot: str, result: pd.DataFrame, calibration: lipidprop.Calibration | None) -> None:
    if (result["status"] == "error").all():
        return
    st.subheader("Plots", anchor=False)
    left, right = st.columns(2, vertical_alignment="bottom")
    # Among annotations, most classes are only chance matches.
    rows = result[result["verdict"] == "accept"] if "q_value" in result else result
    classes, chosen = rows["lipid_class"].value_counts().index.drop("", errors="ignore"), []
    if len(classes) > 1:
        chosen = left.multiselect("Classes to plot", classes, key=f"{slot}_plotted", placeholder="All")
    figures = list(run(f"figures of {slot}", result_figures, result, calibration, chosen or None).values())
    if len(figures) > _FIGURES_AT_ONCE:  # A large MRM method has dozens.
        starts = range(0, len(figures), _FIGURES_AT_ONCE)
        page = right.selectbox(f"Page, of {len(starts)}", range(1, len(starts) + 1), key=f"{slot}_page")
        figures = figures[starts[page - 1] :][:_FIGURES_AT_ONCE]
    say("Point at a dot for its name and numbers.")
    for place, figure in enumerate(figures):
        widget(f"{slot} plot {place}", run(f"plot {place + 1} of {slot}", plot_html, figure))


def _standards(calibration: lipidprop.Calibration) -> str:
    return standards_listing(calibration.standards)


def _calibration_plots(calibration: lipidprop.Calibration) -> list[str]:
    return [plot_html(figure) for figure in calibration_figures(calibration).values()]
