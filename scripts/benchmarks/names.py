"""How many real names are read, and whether their m/z agree."""

import math
import re
import warnings
from collections.abc import Iterable
from pathlib import Path

from lipidprop import LipidpropError, LipidpropWarning
from lipidprop.chem.names.reader import read_name, resolve_adduct
from lipidprop.io.tables.table import read_table

SHORTHAND = re.compile(r"\d:\d")
TOLERANCE_DA = 0.05
LOW_RESOLUTION_TOLERANCE_DA = 0.4  # for an m/z given to one decimal, as triple quadrupoles give it

Row = tuple[str, str, float]


def read_rows(paths: Iterable[Path]) -> set[Row]:
    """The distinct (name, adduct, m/z) of the files; m/z is 0 where a file has none."""
    rows: set[Row] = set()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", LipidpropWarning)
        for path in paths:
            try:
                fields = read_table(path).fields
            except LipidpropError:  # an export without a name column
                continue
            rows.update(zip(fields["name"], fields["adduct"], fields["mz"].fillna(0), strict=True))
    return {row for row in rows if row[0]}


def is_read(name: str) -> bool:
    try:
        read_name(name)
    except LipidpropError:
        return False
    return True


def mz_agrees(name: str, adduct: str, mz: float) -> bool | None:
    """None where the row gives nothing to check."""
    if not mz or not is_read(name):
        return None
    reading = read_name(name)
    if not adduct and not reading.adduct:
        return None
    try:
        expected = resolve_adduct(reading.lipid, reading.adduct or adduct).mz(reading.lipid.mass)
    except LipidpropError:
        return False
    return math.isclose(
        mz, expected, abs_tol=LOW_RESOLUTION_TOLERANCE_DA if mz == round(mz, 1) else TOLERANCE_DA
    )


def share(results: list[bool]) -> str:
    return f"{sum(results) / len(results):.2%} ({sum(results):,} of {len(results):,})"


def measure(data: Path) -> dict[str, str]:
    sources = {
        "training tables": read_rows(sorted(data.glob("train/*.csv"))),
        "sample exports": read_rows(sorted(data.glob("formats/*/*"))),
    }
    figures = {}
    for source, rows in sources.items():
        names = {name for name, _, _ in rows}
        figures[f"{source}: shorthand names read"] = share([is_read(n) for n in names if SHORTHAND.search(n)])
        figures[f"{source}: other names read"] = share([is_read(n) for n in names if not SHORTHAND.search(n)])
        checks = [mz_agrees(*row) for row in rows]
        figures[f"{source}: m/z agrees"] = share([agrees for agrees in checks if agrees is not None])
    return figures
