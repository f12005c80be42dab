import pytest

from lipidprop import LipidpropError, LipidpropWarning

pytestmark = pytest.mark.filterwarnings("error::lipidprop.errors.LipidpropWarning")


@pytest.mark.parametrize("other", ["RT new", "RT_old", "RTnew", "New RT (min)", "RT 2", "Retention time C18"])
def test_a_second_time_is_asked_about(read, other):
    text = f"name,RT,{other}\nPC 34:1,7.5,9.5\n"
    with pytest.raises(LipidpropError, match="could each be the retention time"):
        read(text)
    assert read(text, columns={"rt_min": other}).fields["rt_min"][0] == 9.5


@pytest.mark.parametrize(
    ("others", "cells"),
    [
        ("RT start,RT end,RT window", "7.2,7.8,0.6"),
        ("Expected RT,Delta RT,ΔRT", "7.9,0.4,4"),
        ("RT1,RT2", "7.45,7.55"),
        ("RT copy (s)", "450"),
        ("Plasma RT", "1234.5"),
    ],
)
def test_what_is_no_second_time(read, others, cells):
    assert read(f"name,RT,{others}\nPC 34:1,7.5,{cells}\n").fields["rt_min"][0] == 7.5


@pytest.mark.parametrize("headers", ["RT1,RT2,RT3", "RT_a,RT_b,RT_c", "Run 1 RT,Run 2 RT,Run 3 RT"])
def test_replicates_give_their_median(read, headers):
    table = read(f"name,{headers}\nPC 34:1,7.5,7.6,7.45\nPE 34:1,8:00,,8:06\n")
    assert table.fields["rt_min"].tolist() == pytest.approx([7.5, 8.05])


def test_columns_that_disagree_are_no_replicates(read):
    with pytest.raises(LipidpropError, match="differ too much to be replicates"):
        read("name,RT1,RT2\nPC 34:1,7.5,9.5\n")


@pytest.mark.parametrize(
    ("header", "cell", "field"),
    [
        ("RT on C18", 7.5, "rt_min"),
        ("RT (mean ± SD)", 7.5, "rt_min"),
        ("Time", 7.5, "rt_min"),
        ("m/z [M+H]+", 760.585, "mz"),
        ("Q1", 760.6, "mz"),
        ("Mass", 760.585, "mz"),
        ("CCS found", 285.5, "ccs"),
    ],
)
def test_the_only_column_like_a_field_is_taken(read, header, cell, field):
    assert read(f"name,{header}\nPC 34:1,{cell}\n").fields[field][0] == cell


@pytest.mark.parametrize(("header", "cell"), [("Mass", 759.578), ("Time", 24), ("Product m/z", 184.1)])
def test_what_its_values_or_words_rule_out_is_left(read, header, cell):
    assert read(f"name,{header}\nPC 34:1,{cell}\n").columns == {"name": "name"}


@pytest.mark.parametrize(
    "text", ["Mass,RT\n760.585,7.5\n", "name,m/z pos,m/z neg\nPC 34:1,760.585,804.576\n"]
)
def test_an_unused_mass_is_warned_of(read, text):
    with pytest.warns(LipidpropWarning, match="no m/z was read, though '(Mass|m/z pos)'"):
        assert "mz" not in read(text).columns


@pytest.mark.parametrize(
    "ids",
    [
        ("7.50_760.5851m/z", "8.00_718.5381m/z"),
        ("760.5851_7.5", "718.5381_8"),
        ("M760.5851T450", "M718.5381T480"),
    ],
)
def test_ids_that_hold_the_mass_and_time(read, ids):
    table = read(f",S1\n{ids[0]},1000\n{ids[1]},2000\n")
    assert table.fields[["mz", "rt_min", "intensity"]].to_numpy().tolist() == [
        [760.5851, 7.5, 1000],
        [718.5381, 8, 2000],
    ]


def test_a_rounded_mass_in_an_id_is_not_used(read):
    with pytest.warns(LipidpropWarning, match="no m/z with decimals"):
        assert "mz" not in read("name,S1\nM761T450,1000\n").columns
