"""Made-up peaks in the two layouts of MassHunter Quantitative Analysis."""

import pytest

from lipidprop import read_table

BY_SAMPLE = """\
Sample,,,,PC 34:1 Method,,,PC 34:1 Results,,Qualifier (760.6 -> 104.1) Results,,SM 34:1 Method,SM 34:1 Results,
,Name,Data File,Acq. Date-Time,Ion Polarity,Transition,RT,RT,Area,RT,Area,Transition,RT,Area
!,QC,a.d,4/19/2018 6:37 PM,Positive,760.6 -> 184.1,9,7.4,100,7.41,10,703.6 -> 184.1,6.0,50
,QC,b.d,4/19/2018 6:57 PM,Positive,760.6 -> 184.1,9,7.6,300,7.61,30,703.6 -> 184.1,,
"""
BY_COMPOUND = """\
Compound Method,,,a,,Qualifier 1 Results,b,
Name,Transition,RT,RT,Area,Area,RT,Area
PC 34:1,760.6 -> 184.1,9,7.4,100,10,7.6,300
SM 34:1,703.6 -> 184.1,9,6.0,50,5,,
"""


@pytest.mark.parametrize("text", [BY_SAMPLE, BY_COMPOUND], ids=["samples", "compounds"])
@pytest.mark.parametrize(
    "save", [str, lambda text: text.replace(",", ";").replace(".", ",").replace(",d", ".d")]
)
def test_both_layouts_give_the_same(read, text, save):
    table = read(save(text))
    assert table.format == "masshunter" and not table.mz_is_measured
    assert table.fields[["name", "mz", "rt_min", "intensity"]].to_numpy().tolist() == [
        ["PC 34:1", 760.6, 7.5, 200],
        ["SM 34:1", 703.6, 6.0, 50],
    ]
    peaks = table.by_sample().original.query("transition == 'quantifier'").fillna(0)
    assert peaks[["sample", "name", "precursor_mz", "product_mz", "rt_min", "area"]].to_numpy().tolist() == [
        ["a", "PC 34:1", 760.6, 184.1, 7.4, 100],
        ["a", "SM 34:1", 703.6, 184.1, 6.0, 50],
        ["b", "PC 34:1", 760.6, 184.1, 7.6, 300],
        ["b", "SM 34:1", 703.6, 184.1, 0, 0],
    ]


def test_a_qualifier_belongs_to_the_compound_before_it(read):
    table = read(BY_SAMPLE)
    peaks = table.by_sample()
    assert peaks.original.iloc[1].tolist() == [
        "a",
        "PC 34:1",
        760.6,
        104.1,
        "Positive",
        "qualifier",
        7.41,
        10,
    ]
    assert peaks.fields["rt_min"][1] == 7.41 and table.where(1) == "in.csv, column 12"


def test_other_long_tables(read):
    table = read("feature_name\traw_data_filename\trt_apex\tarea\nPC 34:1\tS01.mzML\t7.5\t100\n")
    assert table.by_sample().original["sample"].tolist() == ["S01"]
    plain = read("name,rt\nPC 34:1,7.5\n")
    assert plain.by_sample() is plain


def test_a_real_batch(shared_data):
    table = read_table(shared_data / "formats" / "masshunter" / "samples_in_rows_sling.csv")
    assert table.fields["name"][0] == "CE 18:1" and table.fields["mz"][0] == 668.6
    assert table.fields["rt_min"].notna().all() and len(table.by_sample()) % len(table) == 0


def test_a_sample_whose_title_stands_twice_is_one_sample(read):
    peaks = read(
        "Compound Method,,P,,P,,P,,P,\n"
        "Name,ISTD Compound Name,Data File,Type,RT,Area,Data File,Type,RT,Area\n"
        "PC 34:1,PC 33:1-d7,a.d,QC,7.4,100,b.d,Sample,7.6,300\n"
    ).by_sample()
    assert peaks.original[["sample", "sample_type", "internal_standard", "area"]].to_numpy().tolist() == [
        ["a", "QC", "PC 33:1-d7", 100],
        ["b", "Sample", "PC 33:1-d7", 300],
    ]
