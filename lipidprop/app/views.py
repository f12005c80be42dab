"""Results on the page: tables, figures and downloads."""

import io
from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

import lipidprop
from lipidprop.app.calls import attempt, run, say
from lipidprop.workflows.export import export_bytes

_MOST_CELLS = 1_000_000
_XLSX_ROWS = 1_048_575
_TINTS = dict.fromkeys(["error", "reject", "suspect", "ambiguous", "interfered"], "#FDE2E1") | dict.fromkeys(
    ["extrapolated", "near"], "#FFF3CD"
)
_MOST_TINTED_CELLS = 50_000


def table(frame: pd.DataFrame, first: list[str] | None = None, *, aligned: bool = True) -> None:
    """Show the columns `first` before the others. Numbers are `aligned` by padding them with zeros."""
    leading = [column for column in dict.fromkeys(first or []) if column in frame]
    shown = frame.head(_MOST_CELLS // max(1, frame.shape[1]))
    if len(shown) < len(frame):
        say(f"The first {len(shown):,} of {len(frame):,} rows are shown. The downloads hold all.")
    shown = shown[[*leading, *shown.columns.drop(leading)]].reset_index(drop=True)
    # The browser takes one type in a column, and a user's column may mix text and numbers.
    shown = shown.astype({name: "string" for name, kind in shown.dtypes.items() if kind == "object"})
    data: Any = shown
    if shown.size <= _MOST_TINTED_CELLS:
        flags = shown.columns.intersection(["status", "verdict", "match"])
        formats: Any = {name: _format(column, aligned) for name, column in shown.items()}
        data = shown.style.map(_tint, subset=flags).format(formats, na_rep="")
    st.dataframe(data, hide_index=True, placeholder="", height=min(35 * len(shown) + 38, 318))


def _tint(value: object) -> str:
    return f"background-color: {_TINTS[value]}" if isinstance(value, str) and value in _TINTS else ""


def _format(column: pd.Series, aligned: bool) -> str:
    """As many decimals in each cell as the column needs, so that the points line up."""
    if column.dtype.kind != "f":
        return "{}"
    values, counts = column.dropna(), range(6) if aligned else ()
    return next((f"{{:.{count}f}}" for count in counts if values.round(count).equals(values)), "{:.10g}")


def metrics(values: dict[str, Any]) -> None:
    for column, (label, value) in zip(st.columns(max(5, len(values))), values.items(), strict=False):
        column.metric(label, value if isinstance(value, str) else f"{value:,}")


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
    download("CSV", f"{stem}.csv", export_bytes, result)
    if len(result) <= _XLSX_ROWS:
        download("Excel", f"{stem}.xlsx", export_bytes, result, suffix=".xlsx")


def calibration_section(calibration: lipidprop.Calibration) -> None:
    st.subheader("How good the calibration is")
    say(run("summary", lipidprop.Calibration.summary, calibration), "info")
    _images(run("calibration figures", _drawn, None, calibration, None))
    with st.expander("Each standard's error"):
        standards = run("standards", _standards, calibration)
        table(standards.dropna(axis=1, how="all"), ["name", "status", "rt_min", "rt_loo", "rt_error"])
    download("Calibration, to use again", "calibration.json", calibration.to_json)


def plot_section(slot: str, result: pd.DataFrame, calibration: lipidprop.Calibration | None) -> None:
    classes = sorted(set(result["lipid_class"].unique()) - {""})
    if (result["status"] == "error").all():
        return
    st.subheader("Plots")
    chosen = []
    if len(classes) > 2:
        chosen = st.multiselect("Classes to plot", classes, key=f"{slot}_classes", placeholder="All")
    _images(run(f"{slot} figures", _drawn, result, calibration, chosen or None))


def _standards(calibration: lipidprop.Calibration) -> pd.DataFrame:
    return calibration.standards


def _drawn(
    result: pd.DataFrame | None, calibration: lipidprop.Calibration | None, classes: list[str] | None
) -> list[tuple[bytes, str, str]]:
    """Each figure as a PNG with its title and caption: the result's, or without one the calibration's."""
    images = []
    for key, figure in lipidprop.figures(result, calibration, lipid_class=classes).items():
        if key.endswith("calibration") == (result is None):
            png = io.BytesIO()
            figure.savefig(png, format="png")
            images.append((png.getvalue(), figure.get_suptitle(), str(figure.get_label())))
    return images


def _images(images: list[tuple[bytes, str, str]]) -> None:
    for png, title, caption in images:
        st.image(png, width="stretch", output_format="PNG", alt=title)
        say(caption)
