import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

import lipidprop
from lipidprop import LipidpropError, LipidpropWarning, quantify

pytestmark = pytest.mark.filterwarnings("ignore::lipidprop.LipidpropWarning")

STANDARDS = "name,concentration,unit\nPC 15:0/18:1-d7,10,µM\nLPC 18:1-d7,2,µM\n"
PC, LPC = "PC 15:0/18:1[D7]", "LPC 18:1[D7]"


def column(result, name, field="concentration"):
    return result.loc[result["name"] == name, field].tolist()


def test_each_class_has_its_own_standard_however_it_is_spelt():
    areas = "name,A,B\nPC 33:1 (d7),100,200\nPC(34:1),300,300\n18:1(d7) Lyso PC,50,50\nLPC 16:0,25,0\n"
    result = quantify(areas, STANDARDS)
    assert column(result, "PC(34:1)") + column(result, "LPC 16:0") == pytest.approx([30, 15, 1, 0])
    row = result.iloc[2]
    assert list(row[["lipid", "standard", "unit", "match", "status"]]) == ["PC 34:1", PC, "µM", "name", "ok"]


def test_one_bad_row_stops_nothing():
    areas = "name,A\nPC 33:1-d7,100\nmystery,5\nPE 34:1,5\nLPC 16:0,5\nPC 34:1,50\n"
    with pytest.warns(LipidpropWarning, match="if its class has no standard: PE 34:1"):
        result = quantify(areas, STANDARDS)
    assert list(result["status"]) == ["ok", "error", "error", "error", "ok"]
    assert "cannot read 'mystery'" in result["note"][1]
    assert result["standard"][3] == LPC


def test_the_table_s_own_standard_comes_first_and_an_override_before_that():
    areas = """name,internal_standard,A
PC 33:1 (d7),,100
LPC 18:1 (d7),PC 33:1 (d7),50
PC 34:1,LPC 18:1 (d7),100
mystery,PC 33:1 (d7),20
PC 36:2,PC 28:0,100
"""
    result = quantify(areas, STANDARDS)
    assert list(result["concentration"]) == pytest.approx([10, 2, 4, 2, np.nan], nan_ok=True)
    assert "PC 28:0 has no concentration" in result["note"][4]
    changed = quantify(areas, STANDARDS, overrides=f"name,mz,standard\nPC 34:1,,{PC}\nPC 36:2,drop,\n")
    assert list(changed["concentration"]) == pytest.approx([10, 2, 10, 2])


def test_an_isomer_is_not_taken_for_an_unlabelled_standard():
    areas = "name,A\nPC 16:0_18:0,900\nPC 17:0_17:0,100\n"
    assert column(quantify(areas, "name,concentration\nPC 17:0/17:0,1\n"), "PC 16:0_18:0") == [9]


def test_the_standard_s_peak_of_the_same_ion_and_fragment_is_taken():
    areas = """name,adduct,A
PC 33:1-d7,[M+H]+,100
PC 33:1-d7,[M+HCOO]-,10
PC 34:1,[M+H]+,200
PC 34:1,[M+HCOO]-,30
PC 36:1,[M+Na]+,50
LPC 18:1-d7,[M+H]+,10
LPC 16:0,[M+HCOO]-,10
"""
    result = quantify(areas, STANDARDS)
    assert column(result, "PC 34:1") == pytest.approx([20, 30])
    assert column(result, "PC 36:1", "note") == ["its standard was measured as [M+H]+"]
    assert "not measured in this polarity" in column(result, "LPC 16:0", "note")[0]
    assert column(quantify(areas, STANDARDS, polarity="negative"), "PC 34:1") == pytest.approx([30])


def test_the_precursor_tells_the_ion_where_none_is_stated():
    areas = """name,precursor_mz,product_mz,A
PC 33:1-d7,753.6,184.1,100
PC 33:1-d7,797.6,288.3,10
PC 34:1,804.6,281.2,20
"""
    assert column(quantify(areas, STANDARDS), "PC 34:1") == pytest.approx([20])


def test_a_skyline_report_that_names_only_its_lists():
    report = """Molecule,Molecule List Name,Replicate Name,Precursor Mz,Product Mz,Area
Molecule [752.6/752.6],PC 33:1 (d7),A,753.6,184.1,100
Molecule [759.6/759.6],PC 34:1,A,760.6,184.1,50
"""
    assert column(quantify(report, STANDARDS), "PC 34:1") == [5]


def test_of_a_mix_the_nearest_standard_that_was_measured_is_taken():
    areas = "name,A\nPC 17:0/14:1-d5,100\nPC 17:0/22:4-d5,100\nPC 32:0,100\nPC 38:4,100\n"
    result = quantify(areas, mix="UltimateSPLASH")
    assert list(result["concentration"][2:]) == pytest.approx([69.15, 60.3])


def test_an_ether_takes_an_ether():
    standards = "name,concentration\nPC 15:0/18:1-d7,10\nPC P-18:0/18:1-d9,1\n"
    areas = "name,A\nPC 15:0/18:1-d7,1\nPC P-18:0/18:1-d9,1\nPC O-32:1,1\nPC 38:1,1\n"
    assert list(quantify(areas, standards)["concentration"][2:]) == [1, 10]


CHECKED = pd.DataFrame(
    [
        *[
            (s, "PC 33:1-d7", 100, v)
            for s, v in zip("ABCD", ["confirmed"] * 2 + ["ambiguous", "missing"], strict=True)
        ],
        *[
            (s, "PC 34:1", 50, v)
            for s, v in zip("ABCD", ["interfered", "missing"] + ["confirmed"] * 2, strict=True)
        ],
    ],
    columns=["sample", "name", "area", "verdict"],
)


def test_verdicts_are_carried_through():
    with pytest.warns(LipidpropWarning, match="rest on a doubtful peak"):
        result = quantify(CHECKED, STANDARDS)
    assert column(result, "PC 34:1") == pytest.approx([5, np.nan, 5, np.nan], nan_ok=True)
    assert column(result, "PC 34:1", "verdict") == ["interfered", "missing", "confirmed", "confirmed"]
    assert column(result, "PC 34:1", "note")[2:] == [
        "its standard's peak is doubtful",
        "its standard is missing",
    ]
    filled = quantify(CHECKED, STANDARDS, fill_zeros=True)
    assert column(filled, "PC 34:1") == pytest.approx([5, 4, 5, np.nan], nan_ok=True)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_the_result_of_check_mrm_and_its_file(root, tmp_path, suffix):
    examples = root / "examples"
    checked = lipidprop.check_mrm(
        examples / "simulated_mrm_peaks.csv", lipidprop.calibrate(examples / "serum_standards.csv")
    )
    standard, other = (
        checked[(checked["verdict"] == "confirmed") & (checked["lipid_class"] == "SM")]
        .drop_duplicates("name")
        .iloc[:2]
        .itertuples()
    )
    standards = pd.DataFrame({"name": [standard.name], "concentration": [7]})
    result = quantify(checked, standards)
    assert column(result, other.name)[0] == pytest.approx(7 * other.area / standard.area)
    lipidprop.export(checked, tmp_path / f"checked{suffix}")
    pd.testing.assert_frame_equal(quantify(tmp_path / f"checked{suffix}", standards), result)


def qc_table(*samples):
    return pd.DataFrame(
        [["PC 33:1-d7", *[10] * len(samples)], ["PC 34:1", 9, 10, 11, *[70] * (len(samples) - 3)]],
        columns=["name", *samples],
    )


def test_qc_injections_are_found_by_their_names():
    result = quantify(qc_table("01_QC1", "02_qc2", "QC", "plasma", "QC blank"), STANDARDS)
    assert column(result, "PC 34:1", "qc_cv_percent") == pytest.approx([10] * 5)
    assert set(result["qc_injections"]) == {3}
    assert quantify(qc_table("a", "b", "c"), STANDARDS)["qc_cv_percent"].isna().all()


def test_kinds_of_qc_are_not_pooled():
    areas = qc_table("TQC 1", "TQC 2", "TQC 3", "BQC 1", "BQC 2")
    with pytest.warns(LipidpropWarning, match=r"several kinds of QC: TQC \(3\), BQC \(2\)"):
        assert column(quantify(areas, STANDARDS), "PC 34:1", "qc_cv_percent")[0] == pytest.approx(10)
    assert column(quantify(areas, STANDARDS, qc="BQC*"), "PC 34:1", "qc_cv_percent")[0] == 0
    with pytest.raises(LipidpropError, match="no sample 'Pool"):
        quantify(areas, STANDARDS, qc="Pool*")


def test_qc_injections_are_found_by_their_type():
    areas = qc_table("a", "b", "c", "QC of another study").melt("name", var_name="sample", value_name="area")
    areas["Sample Type"] = np.where(areas["sample"].str.len() == 1, "Quality Control", "Unknown")
    assert column(quantify(areas, STANDARDS), "PC 34:1", "qc_cv_percent")[0] == pytest.approx(10)


def test_tables_of_other_samples_add_columns_and_those_of_the_same_add_peaks():
    first = pd.DataFrame({"name": ["PC 33:1-d7", "PC 34:1"], "A": [10, 20]})
    batch = pd.DataFrame({"name": ["PC 34:1", "PC 33:1-d7"], "B": [20, 5]})
    negative = pd.DataFrame({"name": ["PC 33:1-d7", "PC 36:2"], "A": [1, 3]})
    assert column(quantify([first, batch], STANDARDS), "PC 34:1") == pytest.approx([20, 40])
    assert column(quantify([first, negative], STANDARDS), "PC 36:2") == pytest.approx([30])


def test_an_overlap_that_is_not_corrected_is_pointed_out():
    areas = "name,rt,A\nPC 33:1-d7,5.4,10\nPC 36:2,5.38,100\nPC 36:1,5.39,20\nPC 36:0,6.1,1\n"
    with pytest.warns(LipidpropWarning, match="may add over 10%: PC 36:1. *$"):
        assert column(quantify(areas, STANDARDS), "PC 36:1") == pytest.approx([20])


def test_the_options_that_both_ways_share():
    areas = "name,a_1,a_2\nPC 28:0,10,10\nPC 32:0,1,3\nPC 34:1,0,0\nLPC 16:0,1,1\n"
    standards = "name,concentration\nPC 14:0/14:0,10\n"
    result = quantify(
        areas, standards, repeats=2, lipid_class="PC", drop_sparse=True, monoisotopic_correction=True
    )
    assert list(result["concentration"]) == pytest.approx([10, 2 / (0.9893**4 * 0.999885**8)])
    assert set(quantify(areas, standards, species=["PC 34:1"])["lipid"]) == {"PC 28:0", "PC 34:1"}


def test_without_any_standard_s_peak_there_is_no_result():
    with pytest.raises(LipidpropError, match="has a standard with a peak there"):
        quantify("name,A\nPC 34:1,5\n", STANDARDS)


def test_the_workbook():
    file = io.BytesIO()
    quantify(CHECKED, STANDARDS, qc=["A", "C"], workbook=file)
    book = openpyxl.load_workbook(file)
    assert book.sheetnames == ["Results", "Average", "Deviation", "QC", "Peaks", "Settings"]
    assert [cell.value for cell in book["Results"][3]] == ["PC 34:1", "PC 34:1", None, PC, 5, None, 5, None]
    assert book["Results"]["E3"].fill.fgColor.rgb[2:] == "FFEB9C"
    assert [cell.value for cell in book["QC"][3]][4:] == [5, 0, 2]


def test_masshunter_s_type_marks_the_qc_injections():
    areas = "Sample,,PC 34:1 Results,PC 33:1 (d7) Results\nName,Type,Area,Area\nA,Cal,5,10\nP,QC,9,10\nR,QC,11,10\n"
    assert column(quantify(areas, STANDARDS), "PC 34:1", "qc_cv_percent")[0] == pytest.approx(10 * 2**0.5)


def test_facts_about_a_lipid_are_no_samples():
    areas = (
        "Name,Molecular Weight,Total C,Total DB,A\nPC 34:1,759.578,34,1,20\nPC 33:1 (d7),752.606,33,1,10\n"
    )
    assert column(quantify(areas, STANDARDS), "PC 34:1", "sample") == ["A"]


@pytest.mark.filterwarnings("error::lipidprop.LipidpropWarning")
@pytest.mark.parametrize("header", ["molar_mass", "MW (g/mol)"])
def test_a_standard_s_molar_mass_is_used_without_a_warning(header):
    standards = f"name,concentration,unit,{header}\nPS 17:0/17:0,8,µg/mL,800\n"
    result = quantify("name,A\nPS 36:1,20\nPS 17:0/17:0,10\n", standards, unit="µM")
    assert column(result, "PS 36:1") == pytest.approx([20])


@pytest.mark.parametrize("to", ["table", "original"])
def test_the_columns_that_scoring_added_are_no_samples(tmp_path, to):
    table = lipidprop.read_table("name,mz,A\nPC 34:1,760.5851,20\nPC 33:1 (d7),753.6134,10\n")
    lipidprop.export(lipidprop.score(table), tmp_path / "scored.csv", to=to, source=table)
    result = quantify(tmp_path / "scored.csv", STANDARDS, match_by="name")
    assert column(result, "PC 34:1", "sample") == ["A"]
