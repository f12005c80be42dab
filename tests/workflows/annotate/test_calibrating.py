"""The features are simulated."""

import json

import numpy as np
import pandas as pd
import pytest

import lipidprop
from lipidprop import LipidpropError, LipidpropWarning

GIVEN = ["mz", "rt_min", "intensity"]


def median_error(run, calibration):
    lipids = run[run["what"] == "lipid"]
    return (lipidprop.predict(lipids["truth"], calibration)["rt_pred"] - lipids["rt_min"]).abs().median()


def test_features_alone_calibrate_rt_and_ccs(run, tmp_path):
    calibration = lipidprop.calibrate(features=run[[*GIVEN, "ccs"]])
    assert calibration.mode == "gradient" and median_error(run, calibration) < 0.05
    lipid = run.iloc[0]
    assert lipidprop.predict([lipid["truth"]], calibration)["ccs_pred"][0] == pytest.approx(
        lipid["ccs"], rel=0.003
    )

    anchors = calibration.standards.merge(run, on="rt_min")
    assert set(anchors["origin"]) == {"feature"} and (anchors["lipid"] == anchors["truth"]).mean() > 0.95
    assert not anchors["what"].isin(["isotope", "adduct", "fragment"]).any()

    calibration.save(tmp_path / "run.json")
    loaded = lipidprop.load_calibration(tmp_path / "run.json")
    pd.testing.assert_frame_equal(loaded.standards, calibration.standards)
    assert "from the run's own features" in loaded.summary()


def test_neither_intensities_nor_a_polarity_are_needed(run):
    assert median_error(run, lipidprop.calibrate(features=run[["mz", "rt_min"]])) < 0.05


@pytest.mark.parametrize(
    ("mode", "told"), [("hilic", "hilic"), ("hilic", "auto"), ("sfc", "sfc"), ("isocratic", "auto")]
)
def test_other_separations(feature_table, mode, told):
    run = feature_table(mode)
    calibration = lipidprop.calibrate(features=run[GIVEN], polarity="positive", mode=told)
    assert (calibration.mode in ("hilic", "sfc")) == (mode != "isocratic")
    assert median_error(run, calibration) < (0.1 if mode == "isocratic" else 0.03)


def test_a_standard_for_each_class_joins_in(feature_table):
    run = feature_table("sfc")
    lipids = run[run["what"] == "lipid"].rename(columns={"truth": "name"})
    standards = lipids.groupby(lipids["name"].str.split().str[0]).head(1)[["name", "rt_min"]]
    calibration = lipidprop.calibrate(standards, features=run[GIVEN], polarity="positive")
    assert calibration.mode in ("hilic", "sfc") and median_error(run, calibration) < 0.03
    origins = calibration.standards["origin"].value_counts()
    assert origins["given"] == len(standards) and origins["feature"] > 100


def test_the_tables_own_names_join_in(run):
    names = run["truth"].map({"PC 34:1": "PC 16:0_18:1"}).where(run["what"] == "lipid")
    calibration = lipidprop.calibrate(features=run[GIVEN].assign(name=names), polarity="positive")
    assert "PC 16:0_18:1" in set(calibration.standards["lipid"])


def test_a_mix_is_found_by_mass_and_elution_order(spiked):
    with pytest.warns(LipidpropWarning, match="not found among the features"):
        calibration = lipidprop.calibrate(features=spiked[GIVEN], polarity="positive", mix="equisplash")
    found = calibration.standards.query("origin == 'found'").set_index("lipid")["rt_min"]
    assert found[spiked["truth"][:5]].tolist() == spiked["rt_min"][:5].tolist()
    # One unrelated feature happens to have the mass and the time of an absent standard.
    assert len(found) <= 6 and len(json.loads(calibration.to_json())["not_found"]) == 13 - len(found)
    assert "Not found among the features: PS 15:0/18:1[D7]" in calibration.summary()
    # The calibration carries its standards into annotation.
    assert lipidprop.annotate(spiked[GIVEN], calibration)["lipid"][0] == "PC 15:0/18:1[D7]"


def test_own_standards_need_no_times(spiked):
    with pytest.warns(LipidpropWarning, match=r"not found among the features: PC 17:0/17:0-d9\."):
        calibration = lipidprop.calibrate(["15:0-18:1(d7) PC", "PC 17:0/17:0-d9"], features=spiked[GIVEN])
    found = calibration.standards.query("origin == 'found'")
    assert found[["name", "rt_min"]].to_numpy().tolist() == [["15:0-18:1(d7) PC", spiked["rt_min"][0]]]


@pytest.mark.parametrize(
    ("spoil", "polarity", "reason"),
    [
        (lambda table: table, "negative", "looks like positive mode"),
        (
            lambda table: table.assign(mz=table["mz"].round() + 0.1111),
            "positive",
            "hardly more often than chance",
        ),
        (lambda table: table.assign(mz=table["mz"].round(1)), "positive", "accurate m/z"),
        (lambda table: table.assign(mz=table["mz"] - 1.00728), "positive", "neutral masses"),
        (lambda table: table[:6], "positive", r"too few features \(6\)"),
        (lambda table: table.assign(rt_min=np.roll(table["rt_min"], 700)), "positive", "no elution pattern"),
        (lambda table: table.assign(rt_min=1.0), "positive", "no elution pattern"),
    ],
)
def test_a_table_without_a_pattern_is_refused(features, spoil, polarity, reason):
    with pytest.raises(LipidpropError, match=reason):
        lipidprop.calibrate(features=spoil(features), polarity=polarity)


def test_standards_of_another_method_are_refused(features, simulated):
    standards = simulated()[:15]
    with pytest.raises(LipidpropError, match="does not elute as the standards predict"):
        lipidprop.calibrate(
            standards.assign(rt_min=standards["rt_min"] * 0.6), features=features, polarity="positive"
        )


def test_a_mix_needs_features():
    with pytest.raises(LipidpropError, match="give those too"):
        lipidprop.calibrate(lc_method="riken", mix="splash")
