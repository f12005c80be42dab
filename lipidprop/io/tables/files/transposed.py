"""Tables with a column for each lipid, and rows such as RT, or one for each sample."""

from collections.abc import Sequence

import numpy as np

from lipidprop.io.cells import NUMBER, has_shorthand, meaning, share, tidy
from lipidprop.io.tables.grid import Grid, Layout, cell_matrix
from lipidprop.io.tables.layout import Row, field_of


def find_row_of_lipids(head: Sequence[Row]) -> int | None:
    """The row that is mostly lipid names, if no row below it names any."""
    for index, row in enumerate(head):
        cells = [text for text in map(tidy, row) if text]
        lipids = sum(map(has_shorthand, cells))
        if lipids < 2 or 2 * lipids <= len(cells):
            if lipids and len(cells) > 1:
                return None
            continue
        below = [tidy(cell) for later in head[index + 1 :] for cell in later[:100]]
        has_values = any(text[:1].isdigit() for text in below)
        is_row_of_data = any(NUMBER.fullmatch(text) or field_of(text) in ("mz", "rt_min") for text in cells)
        return index if has_values and not is_row_of_data and not any(map(has_shorthand, below)) else None
    return None


def read_transposed(rows: Sequence[Row], top: int) -> Grid:
    cells = cell_matrix(rows)
    # Not every header without shorthand stands above labels: DPPC has numbers below it.
    others = [column for column, cell in enumerate(cells[top]) if not has_shorthand(tidy(cell))]
    worded = [
        c for c in others if field_of(tidy(cells[top, c])) == "name" or _holds_words(cells[top + 1 :, c])
    ]
    labels = next(iter(worded), None)
    lipids = [column for column, cell in enumerate(cells[top]) if tidy(cell) and column not in worded]
    below = [row for row in range(top + 1, len(cells)) if any(map(meaning, cells[row, lipids]))]
    headers = ["" if labels is None else tidy(cells[row, labels]) for row in below]
    return Grid(
        ["name" if any(headers) else "", *headers],
        [cells[row, lipids] for row in [top, *below]],
        np.array(lipids) + 1,
        Layout("columns", header=None if labels is None else labels + 1),
        remarks=["lipids in columns"],
    )


def _holds_words(column: np.ndarray) -> bool:
    return share(filter(None, map(meaning, column)), lambda text: text[0].isalpha() or "_" in text) > 0.5
