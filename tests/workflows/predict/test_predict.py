import numpy as np
import pandas as pd
import pytest

import lipidprop

COLUMNS = [
    *[
        "lipid",
        "lipid_class",
        "level",
        "formula",
        "structure",
        "ion",
        "mz_calc",
        "rt_index",
        "rt_pred",
        "rt_low",
    ],
    *["rt_high", "ccs_pred", "ccs_low", "ccs_high", "status", "note"],
]


@pytest.fixture(scope="module")
def serum(root):
    return lipidprop.calibrate(root / "examples/serum_standards.csv")


@pytest.mark.parametrize(("model", "most_error"), [("net", 0.15), ("lasso", 0.2)])
def test_the_main_job_on_measured_serum_lipids(root, serum, model, most_error):
    result = lipidprop.predict(root / "examples/serum_lipids.csv", calibration=serum, model=model)
    assert list(result.columns) == ["name", "rt_min", *COLUMNS]
    assert (result["rt_pred"] - result["rt_min"]).abs().median() < most_error
    assert result["rt_min"].between(result["rt_low"], result["rt_high"]).mean() > 0.8
    assert set(result["status"]) == {"ok"}


def test_without_standards_there_is_an_index_and_a_ccs_but_no_time():
    row = lipidprop.predict(["PC 34:1"]).iloc[0]
    assert (row["ion"], row["formula"], round(row["mz_calc"], 4)) == ("[M+H]+", "C42H82NO8P", 760.5851)
    assert np.isnan(row["rt_pred"]) and 30 < row["rt_index"] < 70
    assert row["ccs_low"] < row["ccs_pred"] < row["ccs_high"]


def test_bad_rows_keep_their_place(serum):
    lipids = pd.DataFrame(
        {
            "name": ["SM 36:1", "tea", None, "SM 36:1", "SM 36:1"],
            "adduct": ["", "", "", "[M+?]", "M+Na"],
            "vial": list("abcde"),
        },
        index=[9, 9, 2, 1, 0],
    )
    result = lipidprop.predict(lipids, serum)
    assert result.index.equals(lipids.index)
    result = result.reset_index(drop=True)
    assert result["status"].tolist() == ["ok", "error", "error", "error", "ok"]
    assert result["vial"].tolist() == list("abcde")
    assert (
        "'tea'" in result["note"][1]
        and "no lipid name" in result["note"][2]
        and "adduct" in result["note"][3]
    )
    assert result["ccs_pred"].notna().tolist() == [True, False, False, False, True]


@pytest.mark.parametrize("names", [[], ["tea"]])
def test_a_list_with_nothing_to_predict_still_gives_the_columns(serum, names):
    result = lipidprop.predict(names, serum)
    assert list(result.columns) == ["name", *COLUMNS] and len(result) == len(names)


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("CN1C=NC2=C1C(=O)N(C(=O)N2C)C", "no known lipid class"),
        ("CCCC[Sn](CCCC)CCCC", "no known lipid class"),
        ("GM3 36:1;O2", "no CCS of GM3"),
        ("PC 34:1 [M+Li]+", r"no CCS of PC as \[M\+Li\]\+"),
        ("PC 40:0/40:0", "80 carbons is far outside"),
        ("TG 8:0/8:0/50:0", "a chain of 50 carbons"),
    ],
)
def test_what_has_no_ground_is_flagged(serum, name, reason):
    result = lipidprop.predict([name], serum)
    assert result["status"][0] == "extrapolated" and result["note"].str.contains(reason)[0]
    assert np.isfinite(result[["rt_pred", "ccs_pred"]]).all(axis=None)


def test_a_lipids_smiles_predicts_as_its_name_does(serum):
    name = "SM d18:1(4E)/18:1(9Z)"
    result = lipidprop.predict([name, lipidprop.parse(name).smiles], serum)
    assert result[COLUMNS].iloc[0].equals(result[COLUMNS].iloc[1])


def test_no_time_is_negative(simulated):
    for mode in ("gradient", "hilic"):
        result = lipidprop.predict(
            ["CAR 2:0", "FA 4:0", "TG 70:0"], lipidprop.calibrate(simulated(mode)[:4]), coverage=0.999
        )
        assert (result["rt_low"] >= 0).all() and (result["rt_pred"] > 0).all()


def test_coverage_sets_the_width(serum):
    narrow, wide = (lipidprop.predict(["SM 38:1"], serum, coverage=share).iloc[0] for share in (0.5, 0.99))
    assert wide["rt_low"] < narrow["rt_low"] and wide["ccs_high"] > narrow["ccs_high"]
    with pytest.raises(lipidprop.LipidpropError, match="between 0 and 1"):
        lipidprop.predict(["SM 38:1"], coverage=90)


def test_an_input_column_with_a_results_name_survives():
    result = lipidprop.predict(pd.DataFrame({"name": ["PC 34:1"], "note": ["mine"], "note_input": ["too"]}))
    assert result.iloc[0, 1:3].to_dict() == {"note_input_input": "mine", "note_input": "too"}


@pytest.mark.parametrize("target", ["Test", "Predict"])
def test_a_retimeml_file_calibrates_on_its_train_rows(tmp_path, target):
    path = tmp_path / "retimeml.csv"
    path.write_text(
        "Lipid ID,Mass ,Retention Time,Type\n"
        "SM (d18:1/12:0),647.5,10,Train\nSM (d18:1/18:0),731.6,13,Train\nSM (d18:1/24:0),815.7,16,Train\n"
        f"SM (d18:1/20:0),759.6,2,{target}\n"
    )
    assert lipidprop.predict(path)["rt_pred"][3] == pytest.approx(14, abs=0.3)
