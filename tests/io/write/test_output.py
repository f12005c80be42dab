import csv
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lipidprop import LipidpropError, LipidpropWarning, read_table
from lipidprop.io.cells import guard, unguard
from lipidprop.io.write.output import atomic_path, table_bytes, write_table, write_workbook
from lipidprop.io.write.xlsx import XLSX_ROWS

FRAME = pd.DataFrame(
    {
        "name": ["=1+1", "Cer 18:1;O2/16:0", 'a "b",\nc', "<r>µ</r>"],
        "adduct": ["+H", "-H", "@x", "-"],
        "ppm": [-1.5, np.nan, 1e-7, 760.58508],
        "rank": pd.array([1, None, -3, 4], dtype="Int64"),
    }
)


def rows_of(frame):
    return list(csv.reader(io.StringIO(table_bytes(frame, ".csv").decode("utf-8-sig"))))


def test_formulas_are_guarded_and_negative_numbers_are_not():
    assert rows_of(FRAME)[1:3] == [["'=1+1", "'+H", "-1.5", "1"], ["Cer 18:1;O2/16:0", "'-H", "", ""]]
    assert rows_of(pd.DataFrame({"=x": ["-2.5", "-2+3", "\t=1", None]})) == [
        ["'=x"],
        ["-2.5"],
        ["'-2+3"],
        ["'\t=1"],
        [""],
    ]


@settings(derandomize=True, deadline=None)
@given(st.text("'=+-@ 1H.", max_size=6))
def test_the_guard_can_be_undone(text):
    assert unguard(guard(text)) == text


@pytest.mark.parametrize("suffix", [".csv", ".TSV", ".xlsx"])
def test_output_reads_back_unchanged(tmp_path, suffix):
    path = tmp_path / f"out{suffix}"
    write_table(FRAME, path)
    pd.testing.assert_frame_equal(read_table(path).original, FRAME)
    assert list(tmp_path.iterdir()) == [path]


def test_other_kinds_of_column():
    frame = pd.DataFrame(
        {"a": np.float32([0.1, np.nan]), "b": [True, False], "c": pd.Categorical(["-x", None])}
    )
    assert rows_of(frame) == [["a", "b", "c"], ["0.1", "True", "'-x"], ["", "False", ""]]


def test_rows_survive_chunking(monkeypatch):
    whole = table_bytes(FRAME, "csv")
    monkeypatch.setattr("lipidprop.io.cells._CHUNK_CELLS", 12)
    assert table_bytes(FRAME, "csv") == whole


def test_a_byte_order_mark_only_where_excel_needs_it(capsys):
    assert table_bytes(FRAME, ".csv").startswith(b"\xef\xbb\xbfname")
    assert table_bytes(FRAME.head(2), ".csv").startswith(b"name")
    write_table(FRAME, None)
    assert capsys.readouterr().out.startswith("name,")


def test_workbook_cells_keep_their_types_and_colours(tmp_path):
    fills = {"a/b": pd.DataFrame({"ppm": ["#FF0000", "", None, ""]})}
    write_workbook({"a/b": FRAME, "a_b": FRAME.head(0)}, tmp_path / "out.xlsx", fills=fills)
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert book.sheetnames == ["a_b", "a_b 2"]
    assert [(cell.value, cell.data_type) for cell in book["a_b"][2]] == [
        ("=1+1", "s"),
        ("+H", "s"),
        (-1.5, "n"),
        (1, "n"),
    ]
    assert book["a_b"]["C2"].fill.fgColor.rgb == "FFFF0000"


def test_the_limits_of_xlsx(tmp_path):
    with pytest.raises(LipidpropError, match="1,048,575 rows.*csv"):
        write_table(pd.DataFrame({"a": np.zeros(XLSX_ROWS + 1)}), tmp_path / "out.xlsx")
    assert not list(tmp_path.iterdir())
    with pytest.warns(LipidpropWarning, match="cut"):
        table_bytes(pd.DataFrame({"a": ["x" * 40_000]}), ".xlsx")


def test_a_failure_leaves_the_old_file(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_path(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_never_over_an_input(tmp_path):
    path = tmp_path / "in.csv"
    path.write_text("name\nPC 34:1\n")
    (tmp_path / "link.csv").hardlink_to(path)
    for source in (path, str(path), read_table(path), tmp_path / "link.csv"):
        with pytest.raises(LipidpropError, match="never written over"):
            write_table(FRAME, path, inputs=[None, FRAME, ["PC 34:1"], "PC 16:0/18:1", source])
    assert path.read_text() == "name\nPC 34:1\n"


@pytest.mark.parametrize(
    ("name", "cause"), [("out.xls", ".xlsx"), ("no/out.csv", "no folder"), ("", "a folder")]
)
def test_paths_that_cannot_be_written(tmp_path, name, cause):
    with pytest.raises(LipidpropError, match=cause):
        write_table(FRAME, tmp_path / name)


def test_a_read_only_file_is_not_replaced(tmp_path):
    path = tmp_path / "kept.csv"
    path.write_text("mine")
    path.chmod(0o444)
    with pytest.raises(LipidpropError, match="read-only"):
        write_table(pd.DataFrame({"a": [1]}), path)
    assert path.read_text() == "mine"
