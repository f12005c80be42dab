"""A result and its calibration as one HTML page that needs no other file and no network."""

import base64
import io
from collections.abc import Iterable, Iterator
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template

import pandas as pd
from matplotlib.figure import Figure

from lipidprop.errors import LipidpropError
from lipidprop.io.cells import as_text
from lipidprop.io.write.output import atomic_path, check_output
from lipidprop.versioning import VERSION
from lipidprop.workflows.calibrate.result import Calibration, CalibrationSource, opened
from lipidprop.workflows.report.figures import figures, is_scored
from lipidprop.workflows.report.traces import is_mrm_check

# A report is for reading. The whole result is in the table that the workflow returns.
_MOST_ROWS = 1000
_MOST_FLAGGED = 200
_MOST_INPUT_COLUMNS = 6
_MOST_RESULT_COLUMNS = 24
_LONGEST_CELL = 300
_NOT_SHOWN = ["structure", "level", "formula"]
_FLAGS = ("error", "reject", "suspect", "extrapolated")


def report(
    result: pd.DataFrame | None = None,
    calibration: CalibrationSource = None,
    *,
    path: str | Path | None = None,
    title: str = "lipidprop report",
) -> str:
    """The HTML text of a report with the calibration's quality, the figures and the first rows.

    Args:
        result: From `predict`, `score` or `check_mrm`.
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
        parts += _overview(result)
    if calibration:
        parts += _calibration_section(calibration, of_standards)
    if drawn:
        parts += ["<h2>Plots</h2>", *map(_image, drawn.values())]
    if result is not None:
        parts += _result_section(result)
    page = Template(files(__package__).joinpath("page.html").read_text(encoding="utf-8"))
    text = page.substitute(title=escape(title), version=VERSION, body="\n".join(parts))
    if path is not None:
        with atomic_path(path) as scratch:
            scratch.write_text(text, encoding="utf-8", errors="replace")
    return text


def check_report_path(path: str | Path | None, inputs: Iterable[object] = ()) -> None:
    """Refuse a path that cannot take a report. Call it before long work, too."""
    check_output(path, inputs)
    if path is not None and Path(path).suffix.lower() not in (".html", ".htm"):
        raise LipidpropError(f"A report is an HTML file: name it {Path(path).with_suffix('.html')}.")


def _overview(result: pd.DataFrame) -> Iterator[str]:
    outcome = result["verdict" if is_scored(result) or is_mrm_check(result) else "status"]
    outcome = outcome.fillna("").replace("", "error")
    counts = ", ".join(f"{count:,} {name}" for name, count in outcome.value_counts().items())
    yield "<h2>Overview</h2>"
    yield _paragraph(f"{len(result):,} row{'s' * (len(result) != 1)}: {counts or 'nothing to show'}.")
    if result["rt_pred"].isna().all():
        yield _paragraph("No retention time is predicted: that takes standards from your LC method.")
    classes = result["lipid_class"].fillna("").replace("", "(none)")
    by_class = outcome.groupby(classes.to_numpy()).value_counts().unstack(fill_value=0)
    yield "<details><summary>Rows by class</summary>"
    yield _table(by_class.rename_axis("lipid_class").reset_index(), _MOST_ROWS)
    yield "</details>"


def _calibration_section(calibration: Calibration, drawn: list[Figure]) -> Iterator[str]:
    yield "<h2>Calibration</h2>"
    yield from map(_paragraph, calibration.summary().splitlines())
    yield from map(_image, drawn)
    if len(standards := calibration.standards):
        yield "<h3>Standards</h3>"
        doubtful_first = standards.sort_values("status", key=lambda status: status == "ok", kind="stable")
        yield _table(doubtful_first, _MOST_ROWS)


def _result_section(result: pd.DataFrame) -> Iterator[str]:
    start = list(result.columns).index("lipid")
    own, added = result.columns[:start], result.columns[start:].drop(_NOT_SHOWN, errors="ignore")
    shown = [*own[:_MOST_INPUT_COLUMNS], *added[:_MOST_RESULT_COLUMNS].drop("note", errors="ignore")]
    shown += ["note"] * ("note" in result)
    gravity = result["status"].map({"error": 0, "extrapolated": 2})
    if is_scored(result):
        gravity = gravity.mask(result["verdict"] == "reject", 1)
    elif is_mrm_check(result):
        gravity = gravity.mask(result["verdict"].isin(["ambiguous", "interfered", "missing"]), 1)
    flagged = gravity.reset_index(drop=True).dropna().sort_values(kind="stable").index
    if len(flagged):
        brief = [*own[:_MOST_INPUT_COLUMNS], *added.intersection(["lipid", "status", "verdict", "note"])]
        yield "<h2>Rows that deserve a look</h2>"
        yield _table(result[brief].iloc[flagged], _MOST_FLAGGED)
    yield "<h2>Results</h2>"
    yield _paragraph("Times are in minutes and CCS in Å². The _low and _high columns bound each prediction.")
    if len(own) > _MOST_INPUT_COLUMNS:
        yield _paragraph(f"Of the input's {len(own):,} columns, the first {_MOST_INPUT_COLUMNS} are shown.")
    yield _table(result[shown], _MOST_ROWS)


def _paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>"


def _image(figure: Figure) -> str:
    png = io.BytesIO()
    figure.savefig(png, format="png", metadata={"Software": None})
    source = "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
    return (
        f'<figure><img src="{source}" alt="{escape(figure.get_suptitle())}">'
        f"<figcaption>{escape(str(figure.get_label()))}</figcaption></figure>"
    )


def _table(frame: pd.DataFrame, most: int) -> str:
    """The first rows, without the columns that are empty in them."""
    columns = [
        (_shortened(header), [_cell(header, value) for value in column], column.dtype.kind in "iuf")
        for header, column in frame.head(most).items()
        if any(map(as_text, column))
    ]
    head = "".join(f"<th{' class=n' * numeric}>{header}</th>" for header, _, numeric in columns)
    rows = zip(*(cells for _, cells, _ in columns), strict=True)
    body = "\n".join(f"<tr>{''.join(cells)}</tr>" for cells in rows)
    cut = _paragraph(f"The first {most:,} of {len(frame):,} rows.") if len(frame) > most else ""
    return f'{cut}<div class="table"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>'


def _cell(header: object, value: object) -> str:
    text = _shortened(value)
    if header in ("status", "verdict") and text in _FLAGS:
        return f"<td class={text}>{text}</td>"
    if header == "note":
        return f"<td class=note>{text}</td>"
    return f"<td{' class=n' * pd.api.types.is_number(value)}>{text}</td>"


def _shortened(value: object) -> str:
    text = as_text(value)
    return escape(text if len(text) <= _LONGEST_CELL else text[:_LONGEST_CELL] + "…")
