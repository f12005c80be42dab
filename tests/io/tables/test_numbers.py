import pytest

from lipidprop import LipidpropError


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,234.5", "2,000"], [1234.5, 2000]),
        (["1.234,5", "2.000"], [1234.5, 2000]),
        (["1 234,5", "1'000"], [1234.5, 1000]),
        (["0,123", "1,234"], [0.123, 1.234]),
        (["7.5", "8,25", "9,125"], [7.5, 8.25, 9.125]),
        (["1,5E-3", "−2"], [0.0015, -2]),
        (["1.234", "12.345"], [1.234, 12.345]),
    ],
)
def test_a_column_shows_its_own_decimal_mark(read, cells, values):
    table = read("name\tarea\n" + "".join(f"PC 34:1\t{cell}\n" for cell in cells))
    assert table.numbers("area").tolist() == values


def test_other_columns_settle_a_doubtful_one(read):
    assert read("name\tRT\tarea\nPC 34:1\t7.5\t1,234\n").numbers("area")[0] == 1234
    assert read("name\tRT\tarea\nPC 34:1\t7,5\t1,234\n").numbers("area")[0] == 1.234
    assert read("name;RT\nPC 34:1;7,125\n").fields["rt_min"][0] == 7.125


def test_an_impossible_value_settles_it(read):
    assert read("name\tmz\nPC 34:1\t760,585\n").fields["mz"][0] == 760.585


def test_what_stays_doubtful_needs_the_option(read):
    text = "name\tRT (s)\nPC 34:1\t1,200\n"
    with pytest.raises(LipidpropError, match="'1,200' could be 1.2 or 1200.*--decimal"):
        read(text)
    assert read(text, decimal=".").fields["rt_min"][0] == 20
    assert read(text, decimal=",", rt_unit="min").fields["rt_min"][0] == 1.2


def test_a_limit_settles_the_decimal_mark_and_drops_what_lies_beyond_it(read):
    table = read("name\tRT\tQ3\tend\nPC 34:1\t7.5\t184,073\t9000\n")
    assert table.numbers("Q3")[0] == 184_073
    assert table.numbers("Q3", limit=20_000)[0] == 184.073
    assert table.numbers("end", limit=180).isna().all()
