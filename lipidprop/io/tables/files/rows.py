"""The rows of a text file or a sheet to a grid with one row for each lipid, however they lie."""

from collections.abc import Collection, Iterable
from itertools import chain, islice

from lipidprop.io.tables.files.masshunter import find_masshunter, read_masshunter
from lipidprop.io.tables.files.transposed import find_row_of_lipids, read_transposed
from lipidprop.io.tables.grid import Dialect, Grid, make_grid
from lipidprop.io.tables.layout import Row

_TITLE_ROWS = 30


def grid_of_rows(rows: Iterable[Row], source: str, wanted: Collection[str], dialect: Dialect) -> Grid:
    remaining = iter(rows)
    head = list(islice(remaining, _TITLE_ROWS))
    every = chain(head, remaining)
    if (top := find_masshunter(head)) is not None:
        grid = read_masshunter(list(every), top, source)
    elif (top := find_row_of_lipids(head)) is not None:
        grid = read_transposed(list(every), top)
    else:
        grid = make_grid(every, wanted, dialect.delimiter)
    grid.layout.dialect = dialect
    return grid
