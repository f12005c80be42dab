import logging
import re

import pandas as pd
import pytest

import lipidprop


def test_the_expected_error_is_near_the_real_one_and_falls_with_more_standards(root):
    standards = pd.read_csv(root / "examples/serum_standards.csv")
    calibration = lipidprop.calibrate(standards)
    result = lipidprop.predict(root / "examples/serum_lipids.csv", calibration)
    real = (result["rt_pred"] - result["rt_min"]).abs().median()
    assert real / 2 < calibration.expected_rt_error < 2 * real
    for pair in ([0, 1], [3, 5], [0, 11]):
        assert (
            lipidprop.calibrate(standards.iloc[pair]).expected_rt_error > 1.5 * calibration.expected_rt_error
        )


def test_predict_tells_the_real_error_of_the_rows_that_are_not_standards(root, caplog):
    standards, targets = (
        pd.read_csv(root / f"examples/serum_{name}.csv") for name in ("standards", "lipids")
    )
    calibration = lipidprop.calibrate(standards)
    with caplog.at_level(logging.INFO, "lipidprop"):
        result = lipidprop.predict(pd.concat([targets, standards]), calibration)[: len(targets)]
    told = re.search(
        r"Expected RT error of these lipids: (\S+) min.* the (\d+) measured.*: (\S+) min", caplog.text
    )
    real = (result["rt_pred"] - result["rt_min"]).abs().median()
    assert (int(told[2]), float(told[3])) == (len(targets), pytest.approx(real, abs=0.006))
    assert real / 2 < float(told[1]) < 2 * real


def test_without_measurements_only_the_expected_error_is_told(root, caplog):
    calibration = lipidprop.calibrate(root / "examples/serum_standards.csv")
    with caplog.at_level(logging.INFO, "lipidprop"):
        lipidprop.predict(["TG 52:2"], calibration)
    assert "Real error" not in caplog.text
    assert float(re.search(r"these lipids: (\S+) min", caplog.text)[1]) > 3 * calibration.expected_rt_error
