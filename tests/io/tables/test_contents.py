import pytest

from lipidprop import LipidpropError, LipidpropWarning

pytestmark = pytest.mark.filterwarnings("error::lipidprop.errors.LipidpropWarning")


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("species", ("Mus musculus", "Homo sapiens")),
        ("Species", ("[M+H]+", "[M+Na]+")),
        ("Species", ("34", "36")),
        ("name", ("M761T450", "M719T480")),
        ("Compound", ("7.50_760.5851m/z", "8.00_717.5309n")),
        ("Name", ("met_001", "met_002")),
    ],
)
def test_a_header_does_not_make_a_column_the_names(read, header, cells):
    rows = [f"{cells[0]},760.585,7.5", f"{cells[1]},718.538,8"]
    unnamed = read(f"{header},mz,rt\n{rows[0]}\n{rows[1]}\n")
    assert "name" not in unnamed.columns and f"{header!r} holds no lipid names" in unnamed.describe()
    assert unnamed.fields["feature"].tolist() == (["", ""] if header.lower() == "species" else list(cells))
    named = read(f"{header},mz,rt,Best hit\n{rows[0]},PC 34:1\n{rows[1]},PE 34:1\n")
    assert named.fields["name"].tolist() == ["PC 34:1", "PE 34:1"]


@pytest.mark.parametrize("header", ["species", "Analyt"])
def test_trivial_names_are_names(read, header):
    table = read(f"Lot,{header},RT\nx,DPPC,7.5\ny,oleic acid,2.5\n")
    assert table.fields["name"].tolist() == ["DPPC", "oleic acid"]


def test_an_id_among_names_leaves_its_row_unnamed(read):
    assert read("name,mz\nPC 34:1,760.585\nM719T480,718.538\n").fields["name"].tolist() == ["PC 34:1", ""]


def test_a_column_of_which_no_name_can_be_read_is_warned_of(read):
    with pytest.warns(LipidpropWarning, match="none of the names tried in column 'Name'.*'plasma pool'"):
        read("Name,RT\nplasma pool,7.5\nblank,8\n")
    with pytest.warns(
        LipidpropWarning, match="none of the names tried in column 'Metabolite name'.*'XY 1:2'"
    ):
        read("Alignment ID,Average Mz,Metabolite name\n1,500.1,Unknown\n2,600.1,XY 1:2\n")


def test_the_users_choice_stands(read):
    assert read("a,Lipid\nblank,PC 34:1\n", columns={"name": "a"}).fields["name"][0] == "blank"


def test_two_columns_of_lipids_are_asked_about(read):
    with pytest.raises(LipidpropError, match="'Sum', 'Chains' could each be the lipid name"):
        read("Sum,Chains,RT\nPC 34:1,PC 16:0_18:1,7.5\n")


def test_adducts_under_any_header_but_a_products(read):
    assert read("name,Form\nPC 34:1,[M+Na]+\n").fields["adduct"][0] == "[M+Na]+"
    assert read("name,Product Adduct\nPC 34:1,[M+]\n").fields["adduct"][0] == ""


def test_sodium_is_not_a_missing_value(read):
    assert read("name,adduct\nPC 34:1,Na\nPC 34:2,NA\n").fields["adduct"].tolist() == ["Na", ""]
    assert read("name,adduct\nPC 34:1,Na\n").fields["adduct"].tolist() == ["Na"]


def test_polarity(read):
    table = read(
        "name,Polarity\n" + "".join(f"PC 34:1,{cell}\n" for cell in ("+", "-", "Neg", "pos/neg", ""))
    )
    assert table.fields["polarity"].tolist() == ["positive", "negative", "negative", "", ""]
