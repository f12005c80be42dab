import pandas as pd
import pytest

import lipidprop


def two_peaks(calibration, early, late, shift):
    predicted = lipidprop.predict([early, late], calibration)
    rows = [
        (f"peak {number}", name, predicted["mz_calc"][0], time + shift)
        for number, time in enumerate(predicted["rt_pred"])
        for name in (late, early)
    ]
    return lipidprop.score(pd.DataFrame(rows, columns=["feature", "name", "mz", "rt_min"]), calibration)


def test_isomers_go_one_to_a_peak_by_elution_order(simulated):
    """Both peaks are late, so on its own each would go to the later isomer."""
    calibration = lipidprop.calibrate(simulated()[:6])
    early, late = "PC 18:2_18:2", "PC 16:0_20:4"
    gap = lipidprop.predict([early, late], calibration)["rt_pred"].diff()[1]
    result = two_peaks(calibration, early, late, 0.7 * gap)
    assert result["name"][result["rank"] == 1].tolist() == [early, late]
    assert result["note"].str.contains("by elution order|cannot be told apart").all()


def test_isomers_that_elute_together_are_not_told_apart(simulated):
    result = two_peaks(lipidprop.calibrate(simulated()[:15]), "PC 16:0/18:1", "PC 18:1/16:0", 0.0)
    assert result["note"].str.contains("cannot be told apart").all()


def test_an_interval_too_wide_to_judge_by_gives_unknown(simulated):
    run = simulated()
    calibration = lipidprop.calibrate(run[run["name"].str.startswith("LPC")][:3])
    row = lipidprop.predict(["TG 52:2"], calibration).iloc[0]
    candidate = pd.DataFrame({"name": ["TG 52:2"], "mz": row["mz_calc"], "rt_min": row["rt_pred"]})
    result = lipidprop.score(candidate, calibration).iloc[0]
    assert result["verdict"] == "unknown" and "RT could not be judged" in result["note"]


@pytest.mark.parametrize(("polarity", "first"), [("positive", "PE 34:2"), ("negative", "PE 34:1")])
def test_an_inferred_adduct_has_the_runs_polarity(polarity, first):
    candidates = pd.DataFrame({"name": ["PE 34:1", "PE 34:2"], "mz": 716.5225})
    stated = lipidprop.score(candidates, polarity=polarity)
    other = pd.DataFrame({"name": ["PE 36:2"], "adduct": "[M+H]+" if polarity == "positive" else "[M-H]-"})
    for result in (stated, lipidprop.score(pd.concat([candidates, other]))[:2]):
        assert result["name"][result["verdict"] == "accept"].tolist() == [first]
        assert result["name"][result["rank"] == 1].tolist() == [first]


def test_an_early_lysolipid_may_be_its_sn2_isomer(simulated):
    calibration = lipidprop.calibrate(simulated("hilic"), mode="hilic")
    names = ["LPC 18:1", "LPC 18:1/0:0", "LPC 18:1", "PC 34:1"]
    times = lipidprop.predict(names, calibration)["rt_pred"] * [0.93, 0.93, 0.8, 0.93]
    result = lipidprop.score(pd.DataFrame({"name": names, "rt_min": times}), calibration)
    assert result["verdict"].tolist() == ["unknown", "reject", "reject", "reject"]
    assert "sn-2 isomer" in result["note"][0]
