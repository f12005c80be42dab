"""Known concentrations through isotope envelopes from an independent library."""

import runpy
from pathlib import Path

import pandas as pd
import pytest

from lipidprop import LipidpropError, LipidpropWarning, calibrate, quantify

pytestmark = pytest.mark.filterwarnings("ignore::lipidprop.LipidpropWarning")


SIMULATOR = runpy.run_path(Path(__file__).parents[3] / "scripts" / "benchmarks" / "simulated_study.py")
errors = SIMULATOR["errors"]


@pytest.fixture(scope="module")
def study():
    features, standards, truth = SIMULATOR["simulate_study"](last_peak=3)
    return features.drop(columns="class"), standards, truth


@pytest.mark.parametrize(
    ("options", "low", "high"),
    [
        ({"last_peak": 3}, 0, 1),
        ({"last_peak": 3, "isotope_correction": False}, 20, 100),
        ({"m4_correction": True}, 0, 1),
        ({}, 1, 3),
        ({"isotope_correction": False}, 20, 100),
        ({"monoisotopic_correction": False}, 5, 20),
    ],
)
def test_recovery(options, low, high):
    error = SIMULATOR["recovery"](**{"monoisotopic_correction": True} | options)
    assert len(error) == 212
    assert low <= error.max() < high


def test_a_whole_run_is_split_into_classes_by_calibrated_windows(study):
    features, standards, truth = study
    result = quantify(features, standards, monoisotopic_correction=True)
    # PC 33:n and PE 36:n have one formula, so only their times tell them apart.
    assert errors(result, truth).max() < 1
    absent = result[~result["lipid"].isin([*truth.index.levels[0], *result["standard"]])]
    # The M+2 peaks of two standards match a species, and are corrected away.
    assert set(absent["lipid"]) == {"TG 57:2", "SM 30:0;O2"}
    assert absent["concentration"].max() < 0.005 * standards["concentration"].max()


def test_standards_without_times_are_found_by_their_mz(study):
    features, standards, truth = study
    result = quantify(features, standards.drop(columns="rt_min"), monoisotopic_correction=True)
    assert errors(result, truth).max() < 1


def test_one_class_is_taken_from_a_whole_run(study):
    features, standards, truth = study
    result = quantify(features, standards, lipid_class="PE", monoisotopic_correction=True)
    assert set(result["lipid_class"]) == {"PE"}
    assert errors(result, truth[truth.index.get_level_values(0).str.startswith("PE")]).max() < 1


def test_a_class_that_the_calibration_lacks_needs_a_window(study, tmp_path):
    features, standards, truth = study
    calibrate(standards[standards["name"].str[:2] != "PE"], mode="hilic").save(
        path := tmp_path / "method.json"
    )
    with pytest.warns(LipidpropWarning, match="not quantified: PE"):
        assert "PE" not in set(quantify(features, standards, calibration=path)["lipid_class"])
    result = quantify(
        features, standards, calibration=path, rt_windows={"pe": (4, 4.4)}, monoisotopic_correction=True
    )
    assert errors(result, truth).max() < 1


def test_a_reversed_phase_calibration_is_refused(study):
    features, standards, _ = study
    with pytest.raises(LipidpropError, match="separation by class"):
        quantify(features, standards, calibration=calibrate(standards, mode="gradient"))


def test_overlapping_windows_give_a_feature_to_the_nearer_class():
    features = pd.DataFrame(
        {"mz": [678.5068, 636.4599, 746.5694], "rt_min": [5.4, 4.2, 4.5], "A": [10.0, 10.0, 5.0]}
    )
    standards = pd.DataFrame({"name": ["PC 28:0", "PE 28:0"], "concentration": 1})
    with pytest.warns(LipidpropWarning, match=r"PE 36:1 \(or PC 33:1\)"):
        result = quantify(features, standards, rt_windows={"PC": (4.4, 6.4), "PE": (3.2, 5.2)})
    assert list(result["lipid"]) == ["PC 28:0", "PE 28:0", "PE 36:1"]


@pytest.mark.parametrize(
    ("rt_min", "height", "is_kept"), [(6.1, 44.0, False), (5.4, 44.0, True), (6.1, 200.0, True)]
)
def test_the_m1_of_a_sphingomyelin_is_no_ether_pc(rt_min, height, is_kept):
    features = pd.DataFrame(
        {"mz": [678.5068, 703.5749, 704.5780], "rt_min": [5.4, 6.1, rt_min], "A": [10.0, 100.0, height]}
    )
    standards = pd.DataFrame({"name": ["PC 28:0"], "concentration": 1})
    result = quantify(features, standards, rt_windows={"PC": (5, 7)})
    assert ("PC O-31:1" in set(result["lipid"])) == is_kept


def test_classes_that_cannot_be_placed(study):
    features, standards, _ = study
    untimed = standards.drop(columns="rt_min")
    twice = pd.concat([features, features.assign(rt_min=features["rt_min"] + 3)])
    with pytest.raises(LipidpropError, match="Cannot tell when the classes elute"):
        quantify(twice, untimed)
    with pytest.warns(LipidpropWarning, match="are taken to be PC"):
        quantify(twice, untimed, lipid_class="PC")
    with pytest.raises(LipidpropError, match="a start and a later end"):
        quantify(features, standards, rt_windows={"PC": (6, 5)})
