import io

import numpy as np
import openpyxl
import pandas as pd
from python_calamine import CalamineWorkbook

from lipidprop.io.write.output import workbook_bytes

TEXTS = ["=1+1", " a <b> & ", "<r>x</r>", "_x0041_", "bell\x07", "two\nlines", "µ😀", "007"]


def test_text_comes_back_as_it_was():
    data = workbook_bytes({"a": pd.DataFrame({"<r>h</r>": TEXTS})})
    rows = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_index(0).to_python()
    assert [row[0] for row in rows] == ["<r>h</r>", *TEXTS]


def test_every_kind_of_cell_keeps_its_place_type_and_colour():
    frame = pd.DataFrame(
        {
            "x": [np.nan, 1.5e-20, np.inf],
            "n": pd.array([3, None, -4], "Int64"),
            "b": [True, False, True],
            "t": pd.Series(["\ud800", "", None], dtype=object),
        }
    )
    fills = {"a": pd.DataFrame({"x": ["#FF0000", "", "#00FF00"], "n": ["", "#00FF00", ""]})}
    data = workbook_bytes({"a": frame, "empty": frame[:0], "none": pd.DataFrame()}, fills=fills)
    book = openpyxl.load_workbook(io.BytesIO(data))
    assert [row[:3] for row in book["a"].values][1:] == [
        (None, 3, True),
        (1.5e-20, None, False),
        ("inf", -4, True),
    ]
    colours = [book["a"][cell].fill.fgColor.rgb[2:] for cell in ("A2", "A3", "A4", "B3")]
    assert colours == ["FF0000", "000000", "00FF00", "00FF00"]
    assert list(book["empty"].values) == [("x", "n", "b", "t")]
    assert openpyxl.load_workbook(io.BytesIO(data), read_only=True)["a"].calculate_dimension() == "A1:D4"
