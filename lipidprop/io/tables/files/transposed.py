"""Tables with a column for each lipid, and rows such as RT, or one for each sample."""

import re
from collections.abc import Sequence

import numpy as np

from lipidprop.io.cells import NUMBER, has_shorthand, meaning, share, tidy
from lipidprop.io.tables.contents import lipids_among
from lipidprop.io.tables.formats import words
from lipidprop.io.tables.grid import Grid, Layout, cell_matrix
from lipidprop.io.tables.layout import Row, field_of

_NAMES_TO_TRY = 8
# Headers of the column that names the rows, best first.
_LABELS = [
    re.compile(r"(?:sample|analysis|replicate) ?(?:name|id)?|name"),
    re.compile(r"(?:data ?)?file ?(?:name)?|injection|id|no"),
]
# Numbers that describe a sample.
_ABOUT_A_SAMPLE = re.compile(
    r"\b(?:sample|injection|replicate|rep|run|order|batch|plate|well|vial|group|label|class|id|no|nr|number|index"
    r"|subject|patient|age|sex|bmi|weight|volume|protein|cells|dilution|dose|time|timepoint|day|week|date)\b"
)


def find_row_of_lipids(head: Sequence[Row]) -> int | None:
    """The row of lipid names above their values, if no row below it names any."""
    for index, row in enumerate(head):
        cells = [text for text in map(tidy, row) if text]
        lipids = list(filter(has_shorthand, cells))
        below = [tidy(cell) for later in head[index + 1 :] for cell in later[:100]] if lipids else []
        if len(lipids) < 2:
            if lipids and len(cells) > 1:
                return index if _heads_values(cells, below) and _are_lipids(cells, below) else None
            continue
        # Where they are few, they may be samples such as "Run 10:30".
        is_sure = 2 * len(lipids) > len(cells) or len(lipids_among(lipids, _NAMES_TO_TRY)) > 1
        return index if is_sure and _heads_values(cells, below) else None
    return _find_row_of_trivial_names(head)


def _find_row_of_trivial_names(head: Sequence[Row]) -> int | None:
    """A panel of oxylipins or bile acids has no shorthand to tell it by."""
    rows = [[text for text in map(tidy, row[:100]) if text] for row in head]
    index = next((index for index, cells in enumerate(rows) if len(cells) > 2), None)
    if index is None:
        return None
    below = [cell for later in rows[index + 1 :] for cell in later]
    return index if _heads_values(rows[index], below) and _are_lipids(rows[index], below) else None


def _heads_values(cells: list[str], below: list[str]) -> bool:
    is_row_of_data = any(NUMBER.fullmatch(text) or field_of(text) in ("mz", "rt_min") for text in cells)
    has_values = any(text[:1].isdigit() for text in below)
    return has_values and not is_row_of_data and not any(map(has_shorthand, below))


def _are_lipids(cells: list[str], below: list[str]) -> bool:
    """Most of them, and none below: the groups of a study may be called EPA and DHA."""
    tried = cells[1:][-_NAMES_TO_TRY + 1 :]
    if sum(bool(field_of(text)) for text in cells) > 1:
        return False
    if len(lipids_among(tried, _NAMES_TO_TRY)) <= max(1, len(tried) / 2):
        return False
    return not lipids_among([text for text in below if not NUMBER.fullmatch(text)], 4 * _NAMES_TO_TRY)


def read_transposed(rows: Sequence[Row], top: int) -> Grid:
    cells = cell_matrix(rows)
    titles, body = [tidy(cell) for cell in cells[top]], cells[top + 1 :]
    # Not every header without shorthand describes the rows: DPPC has numbers below it.
    others = [
        column
        for column, title in enumerate(titles)
        if not has_shorthand(title)
        and (
            field_of(title) == "name" or _ABOUT_A_SAMPLE.search(words(title)) or _holds_words(body[:, column])
        )
    ]
    lipids = [column for column, title in enumerate(titles) if title and column not in others]
    below = [row for row in range(top + 1, len(cells)) if any(map(meaning, cells[row, lipids]))]
    labels = _column_of_labels(titles, cells[below], others)
    headers = ["" if labels is None else tidy(cells[row, labels]) for row in below]
    return Grid(
        ["name" if any(headers) else "", *headers],
        [cells[row, lipids] for row in [top, *below]],
        np.array(lipids) + 1,
        Layout("columns", header=None if labels is None else labels + 1),
        remarks=["lipids in columns"],
    )


def _column_of_labels(titles: list[str], body: np.ndarray, others: list[int]) -> int | None:
    """That of the samples' names; else words that tell the rows apart, unlike a group's."""
    worded = [column for column in others if _holds_words(body[:, column])]
    # A number beside a lone row only counts it, and its values may then be times.
    possible = others if len(body) > 1 else worded
    named = [c for pattern in _LABELS for c in possible if pattern.fullmatch(words(titles[c]))]
    distinct = [column for column in worded if len(set(map(tidy, body[:, column]))) == len(body)]
    numbered = [0] if len(body) > 1 and not titles[0] else []
    return next(iter([*(c for c in named if c in worded), *distinct, *named, *numbered, *worded]), None)


def _holds_words(column: np.ndarray) -> bool:
    return share(filter(None, map(meaning, column)), _is_word) > 0.5


def _is_word(text: str) -> bool:
    """Not so a value with a unit or a limit, such as "7.5 min" or "<LOD"."""
    return (
        text[0].isalpha()
        or "_" in text
        or bool(re.fullmatch(r"\d+-?[A-Za-z][\w-]*(?<!min)(?<!\ds)", text) and not NUMBER.fullmatch(text))
    )
