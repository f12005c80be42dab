"""The runs here are simulated, but for the Skyline report."""

import numpy as np
import pandas as pd
import pytest

import lipidprop
from lipidprop import LipidpropWarning


def replicated(run, count):
    rows = pd.concat([run] * count, ignore_index=True)
    return rows.assign(rt_min=rows["rt_min"] + np.random.default_rng(0).normal(0, 0.005, len(rows)))


@pytest.mark.parametrize("mode", ["gradient", "hilic"])
@pytest.mark.parametrize("count", [3, 600])
def test_replicates_sway_neither_the_mode_nor_the_intervals(simulated, mode, count):
    run = simulated(mode)
    once, often = (lipidprop.calibrate(rows) for rows in (run[:12], replicated(run[:12], count)))
    assert often.mode == once.mode and "RT: 12 standards" in often.summary()
    assert often.expected_rt_error == pytest.approx(once.expected_rt_error, rel=0.1)
    first, second = (lipidprop.predict(run["name"][:40], each) for each in (once, often))
    np.testing.assert_allclose(
        second["rt_high"] - second["rt_pred"], first["rt_high"] - first["rt_pred"], rtol=0.15
    )


def test_a_replicate_on_another_peak_is_named_and_has_no_say(simulated):
    rows = replicated(simulated()[:10], 5)
    clean = lipidprop.predict(["PC 35:2"], lipidprop.calibrate(rows))["rt_pred"][0]
    rows.loc[13, "rt_min"] += 2
    with pytest.warns(
        LipidpropWarning, match=r"\+2.0\d min from its replicates|\+1.99 min from its replicates"
    ):
        calibration = lipidprop.calibrate(rows)
    assert calibration.standards.query("status == 'suspect'").index.tolist() == [13]
    assert lipidprop.predict(["PC 35:2"], calibration)["rt_pred"][0] == pytest.approx(clean, abs=0.01)


def test_of_two_different_times_the_other_standards_choose(simulated):
    run = simulated()[:15]
    with pytest.warns(LipidpropWarning, match="probably wrong"):
        calibration = lipidprop.calibrate(pd.concat([run[:1].assign(rt_min=run["rt_min"][0] + 4), run]))
    assert calibration.standards["status"].tolist() == ["suspect"] + ["ok"] * 15


def test_replicate_cross_sections_count_once():
    once = pd.DataFrame(
        {"name": ["PC 34:1", "SM 42:2", "PE 36:2"], "adduct": "[M+H]+", "ccs": [290.0, 305, 283]}
    )
    often = pd.concat([once.assign(ccs=once["ccs"] + shift) for shift in (-0.1, 0, 0.1)])
    first, second = (lipidprop.predict(["PC 38:4"], lipidprop.calibrate(rows)) for rows in (once, often))
    assert first.equals(second)


@pytest.mark.filterwarnings("ignore::lipidprop.LipidpropWarning")
def test_a_long_hilic_report_is_hilic(shared_data):
    assert lipidprop.calibrate(shared_data / "formats/skyline/long_report_hilic_lipidr.csv").mode == "hilic"
