import io
import logging

import pandas as pd
import pytest

import lipidprop
from lipidprop.workflows.report.measured import measured_in


@pytest.fixture(scope="module")
def lipids(root):
    return pd.read_csv(root / "examples" / "serum_lipids.csv")[["name", "rt_min"]]


@pytest.fixture(scope="module")
def calibration(root):
    return lipidprop.calibrate(root / "examples" / "serum_standards.csv")


@pytest.mark.parametrize("coverage", [0.5, 0.99])
def test_a_column_and_a_unit_chosen_by_hand_are_found_again(lipids, calibration, coverage):
    frame = lipids.assign(rt_min=lipids["rt_min"] + 0.4, second_run=60 * lipids["rt_min"])
    table = lipidprop.read_table(frame, columns={"rt_min": "second_run"}, rt_unit="s")
    found = measured_in(lipidprop.score(table, calibration, coverage=coverage), is_judged=True)
    assert list(found["rt_min"]) == pytest.approx(list(lipids["rt_min"]))


def test_no_time_is_better_than_a_wrong_one(lipids, calibration):
    scored = lipidprop.score(lipids, calibration).assign(rt_min=lipids["rt_min"] + 2)
    assert measured_in(scored, is_judged=True)["rt_min"].isna().all()
    assert lipidprop.figures(scored)["mret"].axes[0].get_xlabel() == "Predicted RT (min)"


def test_a_result_is_read_back_filtered_and_in_silence(lipids, calibration, caplog):
    scored = lipidprop.score(lipids.rename(columns={"name": "lipid", "rt_min": "RT"}), calibration)
    back = pd.read_csv(io.StringIO(scored.to_csv(index=False)))[5:9]
    caplog.clear()
    with caplog.at_level(logging.INFO, "lipidprop"):
        found = measured_in(back, is_judged=True)
    assert found[["name", "rt_min"]].values.tolist() == lipids[5:9].values.tolist()
    assert not caplog.records
