"""Figures as Markdown tables, and the marked places of a page that hold them."""

import re
from collections.abc import Mapping
from pathlib import Path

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


def _place(page: Path, name: str) -> re.Match[str]:
    found = re.search(rf"(?s)(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", page.read_text(encoding="utf-8"))
    if not found:
        raise SystemExit(f"{page} has no place marked <!-- {name} -->.")
    return found


def on_page(page: Path, name: str) -> str:
    return _place(page, name)[0].strip()


def put_on_page(page: Path, name: str, text: str) -> None:
    place = _place(page, name)
    before, after = place.string[: place.start()], place.string[place.end() :]
    page.write_text(f"{before}\n{text}\n\n{after}", encoding="utf-8", newline="\n")
