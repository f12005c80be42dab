"""Simulated methods that share a quirk for each lipid, which no model can know."""

import pickle

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import lipidprop
from lipidprop import LipidpropError, LipidpropWarning
from lipidprop.cli.main import app

pytestmark = pytest.mark.filterwarnings("error::lipidprop.LipidpropWarning")


def two_methods(run, quirk):
    old = run.assign(rt_min=run["rt_min"] + np.random.default_rng(1).normal(0, quirk, len(run)))
    return old, old.assign(rt_min=0.3 + 1.5 * old["rt_min"] + 0.01 * old["rt_min"] ** 2)


@pytest.fixture(scope="module")
def methods(simulated):
    return two_methods(simulated(), 0.15)


def error_of(calibration, targets):
    result = lipidprop.predict(targets, calibration)
    return (result["rt_pred"] - result["rt_min"]).abs().median()


@pytest.mark.parametrize(("mode", "quirk"), [("gradient", 0.15), ("hilic", 0.05)])
def test_a_reference_carries_over_what_the_model_cannot_know(simulated, mode, quirk):
    old, new = two_methods(simulated(mode), quirk)
    calibration = lipidprop.calibrate(new[:15], reference=old)
    assert error_of(calibration, new[15:]) < 0.5 * error_of(lipidprop.calibrate(new[:15]), new[15:])
    result = lipidprop.predict(new[15:], calibration)
    assert result["rt_min"].between(result["rt_low"], result["rt_high"]).mean() > 0.85
    assert f"Reference: {len(old)} lipids" in calibration.summary()


def test_lipids_outside_the_reference_get_wider_intervals(methods):
    old, new = methods
    result = lipidprop.predict(new[15:], lipidprop.calibrate(new[:15], reference=old[:120]))
    width = result["rt_high"] - result["rt_low"]
    assert width.loc[120:].median() > 1.3 * width.loc[:119].median()
    assert result["rt_min"].between(result["rt_low"], result["rt_high"]).loc[120:].mean() > 0.8


@pytest.mark.parametrize("slip", [0.8, 1.5, 4.0])
def test_a_wrong_reference_time_is_no_confident_prediction(methods, slip):
    old, new = methods
    spoilt = old.assign(rt_min=old["rt_min"] + slip * (old.index == 40))
    row = lipidprop.predict(new[40:41], lipidprop.calibrate(new[:15], reference=spoilt)).iloc[0]
    assert row["rt_low"] < row["rt_min"] < row["rt_high"]
    if slip > 3:
        assert "reference time" in row["note"] and abs(row["rt_pred"] - row["rt_min"]) < 1


def test_a_reference_that_the_standards_contradict_does_no_harm(methods, simulated):
    old, new = methods
    for useless in (simulated("hilic"), old.assign(rt_min=old["rt_min"].to_numpy()[::-1])):
        with pytest.warns(LipidpropWarning, match="do not follow"):
            calibration = lipidprop.calibrate(new[:15], reference=useless)
        assert error_of(calibration, new[15:]) < 1.1 * error_of(lipidprop.calibrate(new[:15]), new[15:])


def test_the_saved_file_holds_the_reference(methods, tmp_path):
    old, new = methods
    old.to_csv(tmp_path / "old.csv", index=False)
    new[:8].to_csv(tmp_path / "new.csv", index=False)
    command = [
        "calibrate",
        tmp_path / "new.csv",
        "--reference",
        tmp_path / "old.csv",
        "-o",
        tmp_path / "cal.json",
    ]
    assert CliRunner().invoke(app, list(map(str, command))).exit_code == 0
    calibration = lipidprop.calibrate(tmp_path / "new.csv", reference=tmp_path / "old.csv")
    (tmp_path / "old.csv").unlink()
    expected = lipidprop.predict(new, calibration)
    assert lipidprop.predict(new, tmp_path / "cal.json").equals(expected)
    assert lipidprop.predict(new, pickle.loads(pickle.dumps(calibration))).equals(expected)
    assert calibration.curve()["rt_pred"].is_monotonic_increasing
    assert len(lipidprop.suggest(new, calibration, count=2)) == 2


def test_a_reference_that_cannot_serve_is_refused(methods):
    old, new = methods
    sizes = pd.DataFrame({"name": ["PC 34:1", "PE 36:2"], "adduct": "[M+H]+", "ccs": [286.0, 280]})
    for standards, options, message in [
        (new[:8], {"reference": old[["name"]]}, "no retention time column"),
        (new[:8], {"reference": old[:2]}, "at least 3"),
        (new[:8], {"reference": old, "recipe": "ecn"}, "cannot be combined"),
        (None, {"reference": old}, "Give standards"),
        (sizes, {"reference": old}, "2 standards need a retention time"),
    ]:
        with pytest.raises(LipidpropError, match=message):
            lipidprop.calibrate(standards, **options)
