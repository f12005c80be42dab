"""All peaks here are simulated, at offsets from the prediction, so that no predicted time is pinned."""

import numpy as np
import pandas as pd
import pytest

import lipidprop
from lipidprop import LipidpropError, LipidpropWarning, check_mrm

SM1, SM2, CER, PE = "SM d18:1/24:1", "SM d18:2/24:0", "Cer d18:1/22:0", "PE 16:0_18:1"


@pytest.fixture
def at(calibration):
    def time(name, column="rt_pred", coverage=0.9):
        return lipidprop.predict([name], calibration, coverage=coverage)[column][0]

    return time


@pytest.fixture
def check(calibration):
    def run(rows, **options):
        columns = ["name", "product_mz", "rt_min", "area"][: len(rows[0])]
        return check_mrm(pd.DataFrame(rows, columns=columns), calibration, **options).set_index("name")

    return run


def test_the_base_ion_tells_isobars_apart(check, at):
    middle = (at(SM1) + at(SM2)) / 2
    first, second = round(middle - 0.07, 2), round(middle + 0.07, 2)
    shared = [(name, 184.1, rt) for name in (SM1, SM2) for rt in (first, second)]
    result = check([*shared, (SM1, 264.3, first), (SM2, 262.3, second)])
    assert list(result["verdict"]) == ["confirmed", "confirmed"]
    assert list(result["rt_min"]) == [first, second]


def test_a_shared_peak_counts_under_either_name(check, at):
    rt = at(SM1)
    result = check([(SM1, 184.1, np.nan), (SM1, 264.3, rt), (SM2, 184.1, rt), (SM2, 262.3, np.nan)])
    assert list(result["verdict"]) == ["confirmed", "missing"]
    assert result["note"][SM2].startswith("no peak in 813.7 > 262.3")


def test_isobars_in_one_peak_interfere(check, at):
    rt = (at(SM1) + at(SM2)) / 2
    result = check([(SM1, 184.1, rt), (SM1, 264.3, rt), (SM2, 184.1, rt), (SM2, 262.3, rt)])
    assert list(result["verdict"]) == ["interfered", "interfered"]
    assert f"{SM2} falls on this peak in 813.7 > 184.1" in result["note"][SM1]


def test_isobars_with_only_the_head_group_are_ambiguous(check, at):
    rt = (at(SM1) + at(SM2)) / 2
    result = check([(SM1, 184.1, rt), (SM2, 184.1, rt)])
    assert list(result["verdict"]) == ["ambiguous", "ambiguous"]
    assert f"fits {SM2} as well" in result["note"][SM1]


def test_a_sum_is_no_rival_to_its_own_species(check, at):
    rt = at(SM1)
    assert check([(SM1, 184.1, rt), (SM1, 264.3, rt), ("SM 42:2", 184.1, rt)])["verdict"][SM1] == "confirmed"


def test_the_peak_in_all_transitions_beats_a_larger_and_nearer_one(check, at):
    rt = at(PE) + 0.15
    row = check([(PE, 255.2, at(PE), 9e6), (PE, 255.2, rt, 100), (PE, 281.2, rt, 200)]).iloc[0]
    assert (row["verdict"], row["rt_min"], row["area"]) == ("confirmed", pytest.approx(rt), 300)


def test_reasons(check, at):
    edge = (at(CER, "rt_high") + at(CER, "rt_high", 0.99)) / 2 + 0.1
    cases = [
        ([(CER, 264.3, at(CER) - 0.06), (CER, 264.3, at(CER) + 0.06)], "ambiguous", "fits too"),
        ([(CER, 264.3, edge)], "ambiguous", "outside its interval"),
        ([(PE, 255.2, at(PE))], "ambiguous", "no row for its product 281.2"),
        ([(CER, 264.3, at(CER) - 5)], "missing", "5.00 min before"),
        ([(CER, 264.3, at(CER), 0)], "missing", "no peak in 622.6 > 264.3"),
        ([(PE, 255.2, at(PE) - 0.1), (PE, 281.2, at(PE) + 0.1)], "missing", "no peak is in all"),
        ([(PE, 577.5, at(PE))], "confirmed", "no transition tells its chains"),
    ]
    for rows, verdict, reason in cases:
        row = check(rows).iloc[0]
        assert (row["verdict"], reason in row["note"]) == (verdict, True), row["note"]


def test_isotope_peaks(check, at):
    # HexCer has no standard, so its window is wide; a wide peak keeps both lipids in range of one time.
    sm, hexcer = "SM d18:1/18:1", "HexCer d18:1/18:0"
    rt = at(sm)

    def verdict(hexcer_area):
        rows = [(sm, 184.1, rt, 1e5), (sm, 264.3, rt, 1e3), (hexcer, 264.3, rt, hexcer_area)]
        return check(rows, peak_width=3).loc[sm]

    assert verdict(3e3)["verdict"] == "interfered"
    assert f"the M+1 of {hexcer} falls on this peak in 729.6 > 264.3" in verdict(3e3)["note"]
    assert verdict(30)["verdict"] == "confirmed"


def test_an_isotope_peak_is_passed_over(check, at):
    light, heavy = "Cer d18:1/18:1", "Cer d18:1/18:0"
    rows = [(light, 264.3, at(light)), (heavy, 264.3, at(light)), (heavy, 264.3, at(heavy))]
    row = check(rows, coverage=0.9999).loc[heavy]
    assert (row["verdict"], row["rt_min"]) == ("confirmed", at(heavy))
    assert f"is the M+2 of {light}" in row["note"]


def test_a_bad_row_spoils_only_its_lipid(check, at):
    result = check([(CER, 264.3, at(CER)), (SM1, 184.1, "soon"), (PE, "x", 5), ("nonsense", 184.1, 5)])
    assert list(result["verdict"]) == ["confirmed", "", "", ""]
    assert list(result["status"][1:]) == ["error"] * 3
    assert "row 2" in result["note"][SM1]
    assert "'x' is no m/z" in result["note"][PE]


def test_a_skyline_report_by_replicate(calibration, at, tmp_path):
    path = tmp_path / "report.csv"
    path.write_text(
        "Molecule Name,Replicate Name,Precursor Mz,Precursor Adduct,Product Mz,Retention Time,Area\n"
        f"{CER},A,622.6,[M+],264.3,{at(CER)},500\n{CER},B,622.6,[M+],264.3,#N/A,#N/A\n"
        f"{PE},A,999.9,[M-H],255.2,5,500\n",
        encoding="utf-8",
    )
    result = check_mrm(path, calibration)
    assert list(result["sample"]) == ["A", "A", "B", "B"]
    assert list(result["verdict"]) == ["confirmed", "", "missing", ""]
    assert "999.9 fits no usual ion" in result["note"][1]


def test_a_decimal_comma_in_the_masses_alone(calibration, at, tmp_path):
    path = tmp_path / "peaks.csv"
    path.write_text(f"name;Q1;Q3;rt_min\n{CER};622,613;264,269;{at(CER):.2f}\n", encoding="utf-8")
    assert list(check_mrm(path, calibration)["verdict"]) == ["confirmed"]


def test_the_method_names_the_peaks(calibration, at):
    method = lipidprop.schedule_mrm([CER, PE, "nonsense"], calibration)
    peaks = pd.DataFrame({"Q1": [622.6, 716.5], "Q3": [264.3, 255.2], "RT": [at(CER), at(PE)]})
    assert list(check_mrm(peaks, calibration, transitions=method)["verdict"]) == ["confirmed", "missing", ""]
    assert check_mrm(peaks, calibration, transitions=method.head(2))["verdict"][1] == "confirmed"


def test_peaks_of_another_method_warn(check):
    with pytest.warns(LipidpropWarning, match="same LC method"):
        check([(f"Cer d18:1/{carbons}:0", 264.3, 3.0) for carbons in (16, 18, 20, 22)])


def test_refusals(calibration):
    peaks = pd.DataFrame({"name": [CER], "product_mz": [264.3], "rt_min": [17.0]})
    with pytest.raises(LipidpropError, match="give standards"):
        check_mrm(peaks)
    with pytest.raises(LipidpropError, match="No row names a lipid"):
        check_mrm(peaks.assign(name="", precursor_mz=622.6), calibration)
    with pytest.raises(LipidpropError, match="no product m/z column"):
        check_mrm(peaks.drop(columns="product_mz"), calibration)
    with pytest.raises(LipidpropError, match="setting of the method"):
        check_mrm(peaks.rename(columns={"rt_min": "Explicit Retention Time"}), calibration)


def test_a_peak_width_in_seconds_gets_a_warning(check, at, calibration):
    with pytest.warns(LipidpropWarning, match="For 12 s, give 0.2"):
        check([(CER, 264.3, at(CER))], peak_width=12)
    with pytest.warns(LipidpropWarning, match="For 12 s, give 0.2"):
        lipidprop.schedule_mrm([CER], calibration, peak_width=12)


def test_the_tally_says_that_it_counts_samples(at, calibration, caplog):
    peaks = pd.DataFrame({"name": CER, "product_mz": 264.3, "rt_min": at(CER), "sample": ["a", "b"]})
    with caplog.at_level("INFO", logger="lipidprop"):
        check_mrm(peaks, calibration)
    assert "in 2 samples: 2 confirmed" in caplog.text
