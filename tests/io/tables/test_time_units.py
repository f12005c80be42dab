import io
from datetime import time, timedelta

import openpyxl
import pandas as pd
import pytest

from lipidprop import LipidpropError, read_table


def table_of(header, values, **options):
    return read_table(pd.DataFrame({"name": "PC 34:1", header: values}), **options)


@pytest.mark.parametrize(
    ("header", "values", "minutes", "said"),
    [
        ("RT (s)", [30, 90], [0.5, 1.5], "(seconds)"),
        ("rt_sec", [300, 600], [5, 10], "(seconds)"),
        ("RT [min]", [70, 110], [70, 110], "(minutes)"),
        ("RT", [2, 25], [2, 25], "minutes: no unit is stated"),
        ("RT", [45, 300, 900], [0.75, 5, 15], "seconds: no unit is stated"),
        ("RT", ["7.5 min", "90 s"], [7.5, 1.5], "each cell's own unit"),
    ],
)
def test_a_certain_unit_is_taken_and_said(header, values, minutes, said):
    table = table_of(header, values)
    assert table.fields["rt_min"].tolist() == minutes
    assert said in table.describe()


@pytest.mark.parametrize(
    ("header", "values", "cause"),
    [
        ("rt_min", [600], "look like seconds"),
        ("rt_min", [40, 90, 120, 150, 200], "look like seconds"),
        ("RT (s)", [2, 25], "look like minutes"),
        ("RT", [40, 90, 150], "could be minutes or seconds"),
        ("RT", [5, 7, 9, 1250], "could be minutes or seconds"),
    ],
)
def test_a_doubtful_unit_is_an_error_until_it_is_given(header, values, cause):
    with pytest.raises(LipidpropError, match=f"{cause}.*--rt-unit"):
        table_of(header, values)
    assert table_of(header, values, rt_unit="min").fields["rt_min"].tolist() == values
    assert table_of(header, values, rt_unit="seconds").fields["rt_min"][0] == values[0] / 60


def test_a_row_of_units_states_the_unit(read):
    assert read("name,RT\n,s\nPC 34:1,90\nPE 34:1,120\n").fields["rt_min"].tolist() == [1.5, 2]


@pytest.mark.parametrize(
    "cells",
    [
        ["2:30", "15:15", "25:30"],
        ["02:30.0", "0:15:15", "00:25:30"],
        ["2:30:00", "15:15:00", "25:30:00"],
        ["2:30:00 AM", "3:15:00 PM", "1 days 01:30:00"],
        ["2'30\"", "15 min 15 s", "25m30s"],
        ["2.5 ± 0.1", "15.25 +/- 0.02 min", "25.5 (0.03)"],
        ["2,5±0,1", "15:15 ± 0:02", "25,5 +- 1%"],
    ],
)
def test_times_as_people_write_them(cells):
    assert table_of("RT", cells).fields["rt_min"].tolist() == [2.5, 15.25, 25.5]


def test_a_clock_that_passes_the_hour():
    assert table_of("RT", ["0:45:30", "1:05:00"]).fields["rt_min"].tolist() == [45.5, 65]


def test_times_that_excel_took_for_hours(read):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["name", "RT"])
    for cell in (time(2, 30), timedelta(hours=25, minutes=30), time(0, 15, 15, 600_000)):
        book.active.append(["PC 34:1", cell])
    book.active.append(["PC 34:1", 26.5 / 24])
    book.active["B5"].number_format = "h:mm"
    book.save(file)
    assert read(file.getvalue()).fields["rt_min"].tolist() == pytest.approx([2.5, 25.5, 15.26, 26 + 30 / 60])
