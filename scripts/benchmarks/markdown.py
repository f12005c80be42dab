"""Figures as Markdown tables."""

from collections.abc import Mapping

import pandas as pd


def table(rows: Mapping[str, pd.Series] | pd.DataFrame, corner: str = "", decimals: int = 2) -> str:
    frame = rows if isinstance(rows, pd.DataFrame) else pd.DataFrame(dict(rows)).T

    def cell(value: object) -> str:
        if isinstance(value, float):
            return "" if pd.isna(value) else f"{value:.{decimals}f}"
        return str(value)

    lines = [[corner, *map(str, frame.columns)], ["---"] * (frame.shape[1] + 1)]
    lines += [[str(name), *map(cell, values)] for name, *values in frame.itertuples()]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def listing(figures: Mapping[str, str]) -> str:
    return table(pd.DataFrame({"Result": dict(figures)}), "Measure")
