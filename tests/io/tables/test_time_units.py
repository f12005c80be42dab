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
