"""A result and its calibration as one HTML page that needs no other file and no network."""

import base64
import hashlib
from collections.abc import Iterable, Iterator
from html import escape
from pathlib import Path
from string import Template

import pandas as pd
from matplotlib.figure import Figure

from lipidprop.errors import LipidpropError
from lipidprop.io.write.output import atomic_path, check_output
from lipidprop.versioning import VERSION
from lipidprop.workflows.calibrate.result import Calibration, CalibrationSource, opened
from lipidprop.workflows.report.figures import figures
from lipidprop.workflows.report.listings import how_to_read, outcomes, result_listing, standards_listing
from lipidprop.workflows.report.rows import is_annotated, is_scored
from lipidprop.workflows.report.widgets import Column, asset, plot_html, table_html

# The table with every column is a glimpse of the file that the workflow writes.
_MOST_WIDE_ROWS = 300
_MOST_INPUT_COLUMNS = 6
_MOST_RESULT_COLUMNS = 30
_NOT_SHOWN = ["structure", "level", "formula"]


def report(
    result: pd.DataFrame | None = None,
    calibration: CalibrationSource = None,
    *,
    path: str | Path | None = None,
    title: str = "lipidprop report",
) -> str:
    """The HTML text of a report with the rows, the figures and the calibration's quality.

    Args:
        result: From `predict`, `score`, `annotate` or `check_mrm`.
        calibration: The one that the result was made with.
        path: Also write the report to this .html file.
        title: Its heading.
    """
    check_report_path(path)
    calibration = opened(calibration)
    drawn = figures(result, calibration)
    of_standards = [drawn.pop(key) for key in list(drawn) if key.endswith("calibration")]
    parts: list[str] = []
    if result is not None:
        parts += _result_section(result)
    if drawn:
        parts += ["<h2>Plots</h2>", _paragraph("Point at a dot for its name and numbers.")]
        parts += map(plot_html, drawn.values())
    if calibration:
        parts += _calibration_section(calibration, of_standards)
    # The page's policy lets this one script run, and nothing be fetched.
    script = asset("widgets.js") + "enliven(document);"
    text = Template(asset("page.html")).substitute(
        title=escape(title),
        version=VERSION,
        body="\n".join(parts),
        style=asset("widgets.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    if path is not None:
        with atomic_path(path) as scratch:
            scratch.write_text(text, encoding="utf-8", errors="replace")
    return text


def check_report_path(path: str | Path | None, inputs: Iterable[object] = ()) -> None:
    """Refuse a path that cannot take a report. Call it before long work, too."""
    check_output(path, inputs)
    if path is not None and Path(path).suffix.lower() not in (".html", ".htm"):
        raise LipidpropError(f"A report is an HTML file: name it {Path(path).with_suffix('.html')}.")


def _result_section(result: pd.DataFrame) -> Iterator[str]:
    outcome = outcomes(result)
    counts = ", ".join(f"{count:,} {name}" for name, count in outcome.value_counts().items())
    yield "<h2>Results</h2>"
    yield _paragraph(f"{len(result):,} row{'s' * (len(result) != 1)}: {counts or 'nothing to show'}.")
    if result["rt_pred"].isna().all() and not is_annotated(result):
        yield _paragraph("No retention time is predicted: that takes standards from your LC method.")
    if result.empty:
        return
    yield _paragraph(how_to_read(result))
    yield result_listing(result)

    classes = result["lipid_class"].fillna("").replace("", "(none)")
    by_class = outcome.groupby(classes.to_numpy()).value_counts().unstack(fill_value=0)
    size = by_class["accept"] if is_scored(result) and "accept" in by_class else by_class.sum(axis=1)
    by_class = by_class.loc[size.sort_values(ascending=False, kind="stable").index]
    yield _folded("Rows by class", _plain_table(by_class.rename_axis("Class").reset_index()))

    start = list(result.columns).index("lipid")
    own, added = result.columns[:start], result.columns[start:].drop(_NOT_SHOWN, errors="ignore")
    wide = result[[*own[:_MOST_INPUT_COLUMNS], *added[:_MOST_RESULT_COLUMNS]]].head(_MOST_WIDE_ROWS)
    cut = f"Of the input's {len(own):,} columns, the first {_MOST_INPUT_COLUMNS} are shown."
    yield _folded(
        f"More columns, for the first {len(wide):,} rows" if len(wide) < len(result) else "More columns",
        _paragraph(cut) * (len(own) > _MOST_INPUT_COLUMNS) + _plain_table(wide),
    )


def _calibration_section(calibration: Calibration, drawn: list[Figure]) -> Iterator[str]:
    yield "<h2>Calibration</h2>"
    yield from map(_paragraph, calibration.summary().splitlines())
    yield from map(plot_html, drawn)
    if len(standards := calibration.standards):
        yield "<h3>Standards</h3>"
        yield standards_listing(standards)


def _plain_table(frame: pd.DataFrame) -> str:
    roles = {"note": "reason", "status": "verdict", "verdict": "verdict"}
    return table_html(
        Column(str(name), values, role=roles.get(str(name), "")) for name, values in frame.items()
    )


def _folded(summary: str, html: str) -> str:
    return f"<details><summary>{summary}</summary>{html}</details>"


def _paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>"
