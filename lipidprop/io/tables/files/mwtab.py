"""mwTab of the Metabolomics Workbench: one row for each metabolite, joined to its abundances."""

import re
from collections.abc import Iterable

import pandas as pd

from lipidprop.errors import LipidpropError
from lipidprop.io.cells import tidy
from lipidprop.io.tables.columns import unique_headers
from lipidprop.io.tables.files.delimited import split_line
from lipidprop.io.tables.formats import header_key
from lipidprop.io.tables.grid import Dialect, Grid, Layout, grid_of_records
from lipidprop.io.tables.time_units import SHORTEST_RUN_S

_START = re.compile(
    r'\s*"?#METABOLOMICS WORKBENCH|.*^"?(?:MS_METABOLITE_DATA|METABOLITES)_START', re.S | re.M
)
_BLOCK = re.compile(r"(MS_METABOLITE_DATA|METABOLITES)_(START|END)")
_SAVED_AS_CSV = re.compile(r'"?\w+_START"?([,;])')
_INDEX_HEADERS = ("ri", "retentionindex")
_A_TIME = re.compile(r"\b(?:rt|time|min|minutes|s|sec|seconds)\b", re.IGNORECASE)
_AN_INDEX = re.compile(r"fiehn|kov[aá]ts|binbase|fame|alkane", re.IGNORECASE)

Block = dict[int, list[str]]  # by the number of the line


def is_mwtab(head: str) -> bool:
    return _START.match(head.replace("\r", "\n")) is not None


def read_mwtab(lines: Iterable[str], source: str) -> Grid:
    blocks: dict[str, Block] = {"METABOLITES": {}, "MS_METABOLITE_DATA": {}}
    block, delimiter = None, "\t"
    for number, line in enumerate(lines, start=1):
        if saved := _SAVED_AS_CSV.match(line):
            delimiter = saved[1]
        cells = [cell.strip() for cell in split_line(line, delimiter)]
        if cells and (mark := _BLOCK.fullmatch(cells[0])):
            block = blocks[mark[1]] if mark[2] == "START" else None
        elif block is not None and any(cells) and cells[0].lower() != "factors":
            block[number] = cells
    described, measured = (_records(block) for block in blocks.values())
    if not described and not measured:
        raise LipidpropError(
            f"{source} is an mwTab file that lists no metabolites. An untargeted study has them in a results file."
        )
    header = min(blocks["METABOLITES" if described else "MS_METABOLITE_DATA"])
    records, spans = described or measured, {number: [number] for number in described or measured}
    # The two blocks spell a name with different punctuation, and may list it twice.
    waiting: dict[str, list[int]] = {}
    for number, record in measured.items() if described else ():
        waiting.setdefault(_name_key(record), []).append(number)
    for number, record in described.items():
        if partners := waiting.get(_name_key(record)):
            spans[number].append(partners.pop(0))
            record |= {key: cell for key, cell in measured[spans[number][1]].items() if key not in record}
    dialect = Dialect(delimiter, is_line_by_line=True)
    layout = Layout("block", header=header, spans=list(spans.values()), dialect=dialect)
    grid = grid_of_records(list(records.values()), list(records), layout)
    grid.format = "mwtab"
    if column := _index_of_times(grid):
        grid.fallbacks["rt_min"] = column
    return grid


def _records(block: Block) -> dict[int, dict[str, str]]:
    if not block:
        return {}
    (_, first), *rows = block.items()
    width = max(number for _, cells in block.items() for number, cell in enumerate(cells, start=1) if cell)
    headers = unique_headers(["metabolite_name", *first[1:width]])
    return {
        number: dict(zip(headers, [*cells, *[""] * len(headers)], strict=False)) for number, cells in rows
    }


def _name_key(record: dict[str, str]) -> str:
    return re.sub(r"[\W_]+", "_", record["metabolite_name"].casefold())


def _index_of_times(grid: Grid) -> str:
    """The column of retention indices, if it holds times. Many studies put their times there."""
    columns = {header_key(header): cells for header, cells in zip(grid.headers, grid.columns, strict=True)}
    for header in grid.headers:
        if (key := header_key(header)) in _INDEX_HEADERS:
            kinds = " ".join(set(map(tidy, columns.get(f"{key}type", [])))).replace("_", " ")
            values = pd.to_numeric(pd.Series(columns[key]), errors="coerce").dropna()
            like_minutes = values.max() <= SHORTEST_RUN_S and (values % 1).any()
            if len(values) and not _AN_INDEX.search(kinds) and (_A_TIME.search(kinds) or like_minutes):
                return header
    return ""
