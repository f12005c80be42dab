"""All measurements here are simulated."""

import numpy as np
import pandas as pd
import pytest

import lipidprop
from lipidprop import LipidpropError, LipidpropWarning


@pytest.fixture(scope="module")
def calibration(simulated):
    return lipidprop.calibrate(simulated()[:40])


@pytest.fixture(scope="module")
def export(simulated):
    run = simulated()
    ions = lipidprop.predict(run["name"])
    ppm = np.random.default_rng(0).normal(0, 1.5, len(run))
    return run.assign(adduct=ions["ion"], mz=(ions["mz_calc"] * (1 + ppm / 1e6)).round(5))


def feature(calibration, name, rivals=(), ppm=0.0, minutes=0.0, percent=0.0):
    true = lipidprop.predict([name], calibration).iloc[0]
    return pd.DataFrame({"feature": "F1", "name": [name, *rivals]}).assign(
        mz=round(true["mz_calc"] * (1 + ppm / 1e6), 5),
        rt_min=true["rt_pred"] + minutes,
        ccs=true["ccs_pred"] * (1 + percent / 100),
    )


def test_the_true_candidate_ranks_first(calibration):
    candidates = feature(
        calibration, "PC 36:4 [M+H]+", ["PC 34:1 [M+Na]+", "PA 41:5 [M+NH4]+", "TG 52:2 [M+NH4]+", "tea"]
    )
    result = lipidprop.score(candidates[::-1], calibration=calibration)
    assert result.index.tolist() == [4, 3, 2, 1, 0]
    result = result.reset_index(drop=True)
    assert list(result.columns[-6:]) == ["ppm", "rt_z", "ccs_z", "score", "rank", "verdict"]
    assert result["name"].tolist() == candidates["name"][::-1].tolist()
    assert (result["rank"][4], result["verdict"][4], result["note"][4]) == (
        1,
        "accept",
        "m/z and RT and CCS agree",
    )
    assert result["verdict"][[0, 1, 3]].tolist() == ["unknown", "reject", "reject"]
    assert pd.isna(result["rank"][0])


@pytest.mark.parametrize(
    ("shift", "reason"),
    [
        ({"ppm": 30}, "the m/z is too high"),
        ({"minutes": -3}, "it elutes too early"),
        ({"percent": 12}, "the CCS is too large"),
    ],
)
def test_each_measurement_can_reject(calibration, shift, reason):
    result = lipidprop.score(feature(calibration, "PC 36:2 [M+H]+", **shift), calibration)
    assert (result["verdict"][0], result["note"][0]) == ("reject", reason)


@pytest.mark.parametrize(
    ("shift", "window"),
    [
        ({"ppm": 6}, {"tolerance": "5 ppm"}),
        ({"minutes": 0.05}, {"rt_tolerance_min": 0.03}),
        ({"percent": 2.2}, {"ccs_tolerance_percent": 2}),
    ],
)
def test_a_fixed_window_replaces_the_uncertainty(calibration, shift, window):
    candidates = feature(calibration, "PC 36:2 [M+H]+", **shift)
    assert lipidprop.score(candidates, calibration)["verdict"][0] == "accept"
    assert lipidprop.score(candidates, calibration, **window)["verdict"][0] == "reject"


def test_a_far_likelier_rival_rejects_but_rarity_alone_does_not(calibration):
    usual, rare = "PC 34:1 [M+H]+", "PE-NMe2 35:1 [M+H]+"
    predicted = lipidprop.predict([usual, rare], calibration)["rt_pred"]
    candidates = feature(calibration, usual, [rare]).drop(columns="ccs")
    early = candidates.assign(rt_min=predicted[0])
    assert lipidprop.score(early[1:], calibration)["verdict"][1] == "accept"
    assert lipidprop.score(early, calibration)["note"][1].startswith("a rival is over 100 times")
    assert lipidprop.score(candidates.assign(rt_min=predicted[1]), calibration)["verdict"][1] == "accept"


def test_a_prediction_out_of_domain_never_rejects(calibration):
    candidates = feature(calibration, "GM3 36:1 [M-H]-", percent=30).drop(columns="rt_min")
    result = lipidprop.score(candidates, calibration)
    assert result["verdict"][0] == "unknown" and "CCS could not be judged" in result["note"][0]


def test_without_standards_the_files_own_annotations_expose_moved_rows(export):
    moved = export.index[::10]
    times = export["rt_min"].copy()
    times[moved] = np.where(times[moved] > 10, times[moved] - 4, times[moved] + 4)
    rejected = lipidprop.score(export.assign(rt_min=times))["verdict"] == "reject"
    assert rejected[moved].mean() > 0.95 and rejected.drop(moved).mean() < 0.05


def test_no_row_vouches_for_itself_or_its_twins(export):
    honest = lipidprop.score(export)["rt_pred"][0]
    twins = pd.concat([export[:1]] * 6).assign(rt_min=export["rt_min"][0] + 2 + np.arange(6) / 100)
    result = lipidprop.score(pd.concat([twins, export[1:]]))
    assert set(result["verdict"][:6]) == {"reject"}
    assert result["rt_pred"].iloc[0] == pytest.approx(honest, abs=0.002)


def test_names_at_shuffled_times_are_not_accepted(export):
    with pytest.warns(LipidpropWarning, match="no elution pattern beyond chance"):
        result = lipidprop.score(export.assign(rt_min=np.random.default_rng(0).permutation(export["rt_min"])))
    assert set(result["verdict"]) == {"unknown"}


def test_too_few_annotations_leave_rt_unjudged(export):
    with pytest.warns(LipidpropWarning, match="RT is not judged"):
        assert set(lipidprop.score(export[:3])["verdict"]) == {"unknown"}


def test_a_files_mass_offset_is_learnt(export, calibration):
    result = lipidprop.score(export.assign(mz=export["mz"] * (1 + 15e-6)), calibration)
    assert not result["note"].str.contains("m/z is too").any()
    assert result["ppm"].median() == pytest.approx(15, abs=0.5)


def test_nominal_and_neutral_masses_reject_nothing(export, calibration):
    assert not lipidprop.score(export.round({"mz": 1}), calibration)["note"].str.contains("m/z is too").any()
    with pytest.warns(LipidpropWarning, match="neutral masses"):
        result = lipidprop.score(export.assign(mz=export["mz"] - 1.00728), calibration)
    assert (result["verdict"] == "accept").mean() > 0.9


def test_a_missing_adduct_is_inferred_from_the_mz(calibration):
    result = lipidprop.score(feature(calibration, "PC 36:2 [M+HCOO]-").assign(name="PC 36:2"), calibration)
    assert (result["ion"][0], result["verdict"][0]) == ("[M+HCOO]-", "accept")


def test_unnamed_features_get_candidates_from_the_library(calibration):
    features = pd.concat(
        [feature(calibration, "PC O-34:1")[["mz", "rt_min"]], pd.DataFrame({"mz": [99.9], "rt_min": [1.0]})]
    )
    result = lipidprop.score(features, calibration, polarity="positive")
    assert result.loc[result["rank"] == 1, "lipid"].tolist() == ["PC O-34:1"]
    assert len(result) > 2 and result["verdict"].iloc[-1] == "unknown"


def test_an_unnamed_row_of_an_annotated_table_stays_one_row(export, calibration):
    table = export[:30].copy()
    table.loc[table["name"].str.startswith("TG").idxmax(), "name"] = "Unknown"
    result = lipidprop.score(table, calibration)
    assert result["name"].tolist() == table["name"].tolist()
    assert result["note"].str.contains("proposed").sum() == 1
    assert (lipidprop.score(table, calibration, proposals=0)["lipid"] == "").sum() == 1


def test_a_table_with_no_measurement_is_refused():
    with pytest.raises(LipidpropError, match="nothing to score against"):
        lipidprop.score(["PC 34:1"])


@pytest.mark.filterwarnings("ignore::lipidprop.LipidpropWarning")
@pytest.mark.parametrize(
    "pattern", ["msdial/*pasef*", "lipidsearch/v4_ion*", "metaboscape/*", "mzmine/*", "skyline/*whiley*"]
)
def test_real_exports_keep_their_rows_and_columns(shared_data, pattern):
    table = lipidprop.read_table(next((shared_data / "formats").glob(pattern)))
    result = lipidprop.score(table)
    assert (
        result.iloc[:, : table.original.shape[1]]
        .set_axis(table.original.columns, axis=1)
        .equals(table.original)
    )
    assert (result["verdict"] == "accept").mean() > 0.4


def test_a_long_hilic_report_is_taken_for_hilic(shared_data, caplog):
    with caplog.at_level("INFO", "lipidprop"):
        lipidprop.score(shared_data / "formats" / "skyline" / "long_report_hilic_lipidr.csv")
    assert "Calibrated RT (HILIC)" in caplog.text
