"""Batches from tables of peaks. Those built here are simulated."""

import re

import pandas as pd
import pytest

import lipidprop
from lipidprop import check_mrm

SERIES = [f"Cer d18:1/{carbons}:0" for carbons in range(16, 22)]


def peaks(*rows, columns=("name", "product_mz", "rt_min", "area")):
    return pd.DataFrame(rows, columns=list(columns))


def test_isomers_that_share_a_trace_get_a_peak_each(calibration):
    names = ["SM d18:1/22:1", "SM d18:2/22:0"]
    table = peaks(*((name, 184.1, rt, area) for name in names for rt, area in [(16.01, 9e5), (16.23, 3e5)]))
    assert list(check_mrm(table, calibration)["rt_min"]) == [16.01, 16.23]


@pytest.mark.parametrize("adduct", ["[M+H]+", ""])
def test_a_precursor_does_not_turn_the_polarity(calibration, adduct):
    table = peaks(("Cer d18:1/24:0", 264.3, 17.68, 1e4)).assign(precursor_mz=648.6, adduct=adduct)
    row = check_mrm(table, calibration).iloc[0]
    assert (row["status"], row["verdict"]) == ("error", "")
    assert "belongs to Cer 18:1;O2/24:1 as [M+H]+" in row["note"]


def test_a_sample_whose_program_took_another_peak(calibration):
    times = lipidprop.predict(SERIES, calibration)["rt_pred"]
    table = pd.concat(
        [
            pd.DataFrame(
                {"sample": sample, "name": SERIES, "product_mz": 264.3, "rt_min": times + drift, "area": 1e4}
            )
            for sample, drift in zip("abcd", (0, 0.3, 0.02, -0.02), strict=True)
        ],
        ignore_index=True,
    )
    table.loc[len(table) - 1, "rt_min"] += 0.25
    result = check_mrm(table, calibration)
    assert list(result["verdict"]) == ["confirmed"] * (len(table) - 1) + ["missing"]
    assert "where other samples have it" in result["note"].iloc[-1]


def test_skyline_molecules_that_are_named_by_their_lists(calibration):
    rt = lipidprop.predict(SERIES[:1], calibration)["rt_pred"][0]
    text = (
        "Molecule,Molecule List Name,Replicate Name,Precursor Mz,Product Mz,Retention Time,Area\n"
        f"Molecule [537.5/537.5],{SERIES[0]},A,538.5,264.3,{rt},500\n"
    )
    assert check_mrm(text, calibration)[["name", "verdict"]].to_numpy().tolist() == [[SERIES[0], "confirmed"]]


@pytest.mark.parametrize(
    "layout",
    [
        "Sample,,{name} Results,\nName,Data File,RT,Area\nA,A.d,{rt},500\nB,B.d,,\n",
        "Compound Method,,A,,B,\nName,Transition,RT,Area,RT,Area\n{name},538.5 -> 264.3,{rt},500,,\n",
    ],
)
def test_masshunter_with_and_without_its_method(calibration, tmp_path, layout):
    method = lipidprop.schedule_mrm(SERIES[:1], calibration)
    (path := tmp_path / "batch.csv").write_text(layout.format(name=SERIES[0], rt=method["rt_pred"][0]))
    for transitions in (None, method):
        result = check_mrm(path, calibration, transitions=transitions)
        assert result[["sample", "verdict"]].to_numpy().tolist() == [["A", "confirmed"], ["B", "missing"]]
        assert result["area"][0] == 500


def test_the_methods_times_can_calibrate():
    method = pd.DataFrame({"name": SERIES[::2], "product_mz": 264.3, "rt_min": [5.0, 5.6, 6.2]})
    assert set(check_mrm(method.assign(area=1e4), transitions=method)["verdict"]) == {"confirmed"}


def test_a_real_skyline_report(shared_data):
    folder = shared_data / "mrm"
    result = check_mrm(folder / "skyline_report.csv", lipidprop.calibrate(folder / "standards.csv"))
    assert len(result) == 640
    assert (result["status"] == "error").mean() < 0.02


def test_a_labelled_standard_may_be_monitored_at_its_m1(calibration):
    table = peaks(("SM 36:2 d9", 184.1, 15.0, 1e4), ("SM 36:2", 184.1, 15.0, 1e4)).assign(
        precursor_mz=[739.6, 730.6]
    )
    result = check_mrm(table, calibration)
    assert list(result["status"] == "error") == [False, True]
    assert "taken to be its M+1" in result["note"][0]


def test_names_stay_as_the_method_spells_them(calibration):
    names = ["SM  d18:1/16:0", "SM 34:1 M+2", "SM 36:2ab"]
    table = peaks(*((name, 184.1, 14.8, 1e4) for name in names)).assign(precursor_mz=[703.6, 705.6, 729.6])
    result = check_mrm(table, calibration, transitions=table.assign(ISTD=[names[0], names[0], ""]))
    assert list(result["name"]) == names
    assert list(result["internal_standard"]) == [names[0], names[0], ""]
    assert "error" not in set(result["status"])


@pytest.mark.parametrize(("shift", "said"), [(0.002, []), (0.2, ["0.10"])])
def test_a_drift_is_told_only_if_it_shows_in_the_figure(calibration, caplog, shift, said):
    names = [f"PC {carbons}:1" for carbons in range(30, 40)]
    first = pd.DataFrame({"name": names, "product_mz": 184.07, "area": 100.0, "sample": "a"})
    first["rt_min"] = lipidprop.predict(names, calibration)["rt_pred"]
    with caplog.at_level("INFO", "lipidprop"):
        check_mrm(pd.concat([first, first.assign(sample="b", rt_min=first["rt_min"] + shift)]), calibration)
    assert re.findall(r"drift of up to (\S+) min", caplog.text) == said
