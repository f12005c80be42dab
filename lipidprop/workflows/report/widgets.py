"""Plots and tables as HTML, the same on the page and in the report. `widgets.js` brings them to life."""

import base64
import gzip
import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from html import escape
from importlib.resources import files

import pandas as pd
from matplotlib.figure import Figure

from lipidprop.io.cells import as_text
from lipidprop.plots.tooltips import picture_of

# A table is for reading. The whole result is in the file that the workflow writes.
MOST_ROWS = 30_000
_ROWS_AT_ONCE = 300
_LONGEST_CELL = 300
_GOOD = ("accept", "confirmed", "inside")
_DOUBTFUL = ("extrapolated", "near", "ambiguous", "interfered")
_BAD = ("error", "reject", "suspect", "missing", "outside")
_TINTS = dict.fromkeys(_GOOD, "good") | dict.fromkeys(_DOUBTFUL, "doubtful") | dict.fromkeys(_BAD, "bad")


@dataclass(frozen=True)
class Column:
    header: str
    values: pd.Series
    form: str = ""
    """How a number is written, such as ".2f"."""
    meaning: str = ""
    role: str = ""
    """One of "name", "verdict" or "reason", which are laid out in their own ways."""


@cache
def asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def plot_html(figure: Figure) -> str:
    picture = picture_of(figure)
    source = "data:image/png;base64," + base64.b64encode(picture.png).decode()
    places = {"x": picture.x, "y": picture.y, "tips": picture.tips, "isBackdrop": picture.is_backdrop}
    dots = f' data-dots="{_packed(places)}"' if picture.x else ""
    return (
        f'<figure class="plot"{dots}><img src="{source}" alt="{escape(picture.title)}" '
        f'width="{picture.width}" height="{picture.height}">'
        f"<figcaption>{escape(picture.caption)}</figcaption></figure>"
    )


def table_html(columns: Iterable[Column], filters: dict[str, pd.Series] | None = None) -> str:
    """A table that can be searched, sorted, and filtered by each of `filters`. Empty columns are left out.

    The first rows are plain HTML, for readers that run no script. The script finds them all in `data-rows`.
    """
    columns = list(columns)
    total = len(columns[0].values)
    cells = [(column, _texts(column)) for column in columns]
    cells = [(column, texts) for column, texts in cells if any(texts)] or cells[:1]
    rows = list(zip(*(texts for _, texts in cells), strict=True))
    kinds = [column.role or "n" * (column.values.dtype.kind in "iuf") for column, _ in cells]
    choices = {label: values.head(MOST_ROWS) for label, values in (filters or {}).items()}
    choices = {label: values for label, values in choices.items() if values.nunique() > 1}
    data = {
        "columns": [texts for _, texts in cells],
        "kinds": kinds,
        "filters": [values.tolist() for values in choices.values()],
        "tints": _TINTS,
        "step": _ROWS_AT_ONCE,
    }
    head = "".join(
        f'<th class="{kind}" title="{escape(column.meaning)}"><button>{escape(_cut(column.header))}</button></th>'
        for (column, _), kind in zip(cells, kinds, strict=True)
    )
    body = "\n".join(f"<tr>{''.join(map(_cell, row, kinds))}</tr>" for row in rows[:_ROWS_AT_ONCE])
    cut = f"<p>This table holds the first {len(rows):,} of {total:,} rows.</p>" * (total > len(rows))
    return (
        f'<div class="listing" data-rows="{_packed(data)}"><div class="filters">'
        f"{''.join(map(_select, choices, choices.values()))}"
        '<label>Search <input type="search" placeholder="such as 34:1"></label>'
        f"<output>{min(len(rows), _ROWS_AT_ONCE):,} of {len(rows):,} rows</output></div>"
        f'<div class="rows"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'
        f'<button class="more" hidden>Show more</button></div>{cut}</div>'
    )


def _texts(column: Column) -> list[str]:
    values = column.values.head(MOST_ROWS)
    if column.form:
        return ["" if pd.isna(value) else format(value, f"z{column.form}") for value in values]
    return [_cut(as_text(value)) for value in values]


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST_CELL else text[:_LONGEST_CELL] + "…"


def _cell(text: str, kind: str) -> str:
    classes = f"{kind} {_TINTS.get(text, '')}".strip() if kind == "verdict" else kind
    return f'<td class="{classes}">{escape(text)}</td>' if classes else f"<td>{escape(text)}</td>"


def _select(label: str, values: pd.Series) -> str:
    options = "".join(
        f'<option value="{escape(str(value))}">{escape(_cut(str(value))) or "(none)"} ({count:,})</option>'
        for value, count in values.value_counts().items()
    )
    return f"<label>{escape(label)} <select><option>All</option>{options}</select></label>"


def _packed(data: object) -> str:
    """JSON, gzipped and in base64: a fifth of the size, and with nothing that a browser could take for markup."""
    return base64.b64encode(
        gzip.compress(json.dumps(data, separators=(",", ":")).encode(), 6, mtime=0)
    ).decode()
