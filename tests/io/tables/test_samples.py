import numpy as np
import pytest

MSDIAL = "Alignment ID,Average Rt(min),Average Mz,Metabolite name,Total score,MS/MS spectrum"


@pytest.mark.parametrize(
    ("text", "columns", "intensity"),
    [
        ("mz,rt,Height,S1\n760.585,7.5,500,9\n", ["Height"], 500),
        ("id,mz,rt,score,S1,S2,S3\n7,760.585,7.5,99,100,300,NA\n", ["S1", "S2"], 200),
        ("mz;rt;S1;S2\n760,585;7,5;1.000,5;2.999,5\n", ["S1", "S2"], 2000),
        ("mzmed,rtmed,rtmin,rtmax,npeaks,KO,a,b\n760.585,450,445,455,2,2,100,300\n", ["a", "b"], 200),
        (f"{MSDIAL},a,b,c,G,G\n1,7.5,760.585,PC 34:1,80,,100,200,300,200,82\n", ["a", "b", "c"], 200),
        ("row ID,row m/z,row retention time,a Peak area,b Peak area\n1,760.585,7.5,100,300\n", None, 200),
        ("LipidIon,Rt[a],Area[a],Area[b],AreaRSD[a]\nPC(34:1)+H,7.5,100,300,5\n", None, 200),
        ("Name,RT [min],Area: a.raw (F1),Area: b.raw (F2),Peak Rating\nPC 34:1,7.5,100,300,9\n", None, 200),
        ("name,mz,rt,ppm,charge\nPC 34:1,760.585,7.5,1.2,1\n", [], np.nan),
    ],
)
def test_one_abundance_for_each_row(read, text, columns, intensity):
    table = read(text)
    assert columns is None or list(table.abundances) == columns
    assert table.fields["intensity"][0] == pytest.approx(intensity, nan_ok=True)


def test_the_column_can_be_chosen_or_left(read):
    text = "mz,rt,Area,Counts\n760.585,7.5,500,9\n"
    assert read(text, columns={"intensity": "Counts"}).fields["intensity"][0] == 9
    assert np.isnan(read(text, columns={"intensity": None}).fields["intensity"][0])


def test_the_stated_formula(read):
    table = read("name,Molecular Formula\nPC 34:1,C42H82NO8P\nPC 34:2,null\n")
    assert table.fields["formula"].tolist() == ["C42H82NO8P", ""]


def test_a_method_s_settings_are_no_abundances(read):
    assert (
        read("Compound Name,Precursor Ion,Product Ion,Fragmentor\nPC 34:1,760.6,184.1,380\n").abundances == ()
    )
