"""The runs here are simulated, except for the serum example."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest

import lipidprop
from lipidprop import LipidpropError, LipidpropWarning

pytestmark = pytest.mark.filterwarnings("error::lipidprop.LipidpropWarning")


def error_of(calibration, targets):
    return (
        (lipidprop.predict(targets["name"], calibration)["rt_pred"] - targets["rt_min"].to_numpy())
        .abs()
        .median()
    )


def width_of(name, calibration):
    row = lipidprop.predict([name], calibration).iloc[0]
    return row["rt_high"] - row["rt_low"]


@pytest.mark.parametrize("mode", ["gradient", "isocratic", "hilic", "sfc"])
def test_the_mode_is_found_and_followed(simulated, mode):
    run = simulated(mode)
    calibration = lipidprop.calibrate(run[:30])
    assert calibration.mode in (
        ("hilic", "sfc") if mode == "hilic" else (mode,)
    )  # Its neutrals could be either's.
    assert error_of(calibration, run[30:]) < 0.015 * np.ptp(run["rt_min"])


@pytest.mark.parametrize("mode", ["gradient", "isocratic", "hilic", "sfc"])
def test_a_fit_that_does_not_settle_never_wins(simulated, mode):
    for draw in range(15):
        calibration = lipidprop.calibrate(simulated(mode).sample(30, random_state=draw))
        assert (calibration.mode in ("hilic", "sfc")) == (mode in ("hilic", "sfc"))
        assert calibration.standards["rt_error"].abs().median() < 0.3


def test_the_mode_can_be_set(simulated):
    calibration = lipidprop.calibrate(simulated()[:2], mode="HILIC")
    assert calibration.mode == "hilic" and "as told" in calibration.summary()
    with pytest.raises(LipidpropError, match="Choose from: auto"):
        lipidprop.calibrate(simulated()[:2], mode="normal")


def test_more_standards_predict_better(simulated):
    run = simulated()
    errors = [error_of(lipidprop.calibrate(run[:size]), run[150:]) for size in (2, 15, 150)]
    assert errors == sorted(errors, reverse=True)


def test_a_class_separation_flags_a_class_without_a_standard(simulated):
    run = simulated("hilic")
    calibration = lipidprop.calibrate(run[~run["name"].str.startswith("PE")][:20])
    result = lipidprop.predict(["PC 36:2", "PE 36:2"], calibration)
    assert result["status"].tolist() == ["ok", "extrapolated"]
    assert "add a PE standard" in result["note"][1]
    assert width_of("PE 36:2", calibration) > 5 * width_of("PC 36:2", calibration)


def test_intervals_widen_where_less_is_known(simulated):
    run = simulated()
    calibration = lipidprop.calibrate(run[run["name"].str.match(r"PC 3[2-8]")][:12])
    known = width_of(lipidprop.parse("PC 35:1").smiles, calibration)
    assert known < width_of("PC 35:1", calibration) < width_of("PI 35:1", calibration)
    assert width_of("PC 48:1", calibration) > 1.5 * known
    assert "after the last standard" in lipidprop.predict(["TG 54:1"], calibration)["note"][0]


def test_a_wrong_standard_is_named_and_does_little_harm(simulated):
    run = simulated()
    spoilt = run[:15].copy()
    spoilt.loc[4, "rt_min"] += 0.2 * np.ptp(run["rt_min"])
    with pytest.warns(LipidpropWarning, match=f"probably wrong: {spoilt['name'][4]} "):
        calibration = lipidprop.calibrate(spoilt)
    assert calibration.standards["status"].tolist() == ["ok"] * 4 + ["suspect"] + ["ok"] * 10
    assert error_of(calibration, run[15:]) < 1.25 * error_of(lipidprop.calibrate(run[:15].drop(4)), run[15:])


def test_a_standard_entered_twice_counts_once(simulated):
    once = simulated()[:8]
    twice = lipidprop.calibrate(pd.concat([once, once]))
    assert lipidprop.predict(["PC 35:2"], twice).equals(
        lipidprop.predict(["PC 35:2"], lipidprop.calibrate(once))
    )
    assert len(twice.standards) == 16 and "RT: 8 standards" in twice.summary()


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"name": ["PC 34:1"], "rt_min": [5.0]}, "too few usable standards"),
        ({"name": ["PC 34:1", "PC(34:1)"], "rt_min": [5.0, 5.1]}, "2 different lipids"),
        ({"name": ["PC 34:1", "TG 52:2"], "rt_min": [5.0, 5.0]}, "same retention time"),
        ({"name": ["PC 34:1", "TG 52:2"], "rt_min": [420, 900]}, "look like seconds"),
        ({"name": ["PC 34:1", "TG 52:2"]}, "no retention time column"),
        ({"name": ["PC 34:1", "TG 52:2"], "ccs": [285, 320]}, "no adduct"),
        (
            {"name": ["PC 34:1", "TG 52:2"], "adduct": ["+H", "+NH4"], "ccs": [1.4, 1.6]},
            "too small to be in Å²",
        ),
        ({"name": ["tea", "milk"], "rt_min": [1.0, 2.0]}, "row 1: cannot read 'tea'"),
    ],
)
def test_unusable_standards_get_a_message_with_the_cause(columns, message):
    with pytest.raises(LipidpropError, match=message), warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*none of the names tried")
        lipidprop.calibrate(pd.DataFrame(columns))


def test_an_unreadable_standard_is_reported_and_kept(simulated):
    standards = pd.concat([simulated()[:5], pd.DataFrame({"name": ["mystery"], "rt_min": [3.0]})])
    with pytest.warns(LipidpropWarning, match="row 6: cannot read 'mystery'"):
        calibration = lipidprop.calibrate(standards)
    assert calibration.standards["status"].tolist() == ["ok"] * 5 + ["error"]
    assert "mystery" in calibration.to_json()


def test_times_that_belong_to_other_names_are_noticed(simulated):
    run = simulated()
    with pytest.warns(LipidpropWarning) as warned:
        lipidprop.calibrate(run[:20].assign(rt_min=run["rt_min"][20:40].to_numpy()))
    assert any("predict each other poorly" in str(warning.message) for warning in warned)


def test_ccs_standards_move_the_scale_and_leave_rt_empty():
    drift_tube = lipidprop.predict(["PC 34:1", "PE 36:2", "SM 42:2", "TG 52:2", "PC 38:4"])
    standards = drift_tube[["name", "ion", "ccs_pred"]].set_axis(["name", "adduct", "ccs"], axis=1)[:4]
    calibration = lipidprop.calibrate(standards.assign(ccs=standards["ccs"] * 1.02))
    result = lipidprop.predict(["PC 38:4"], calibration).iloc[0]
    assert result["ccs_pred"] == pytest.approx(drift_tube["ccs_pred"][4] * 1.02, rel=0.002)
    assert (
        np.isnan(result["rt_pred"])
        and calibration.mode is None
        and calibration.expected_ccs_error_percent < 0.5
    )


def test_the_report_gives_errors_and_classes(root):
    calibration = lipidprop.calibrate(root / "examples/serum_standards.csv")
    table = calibration.standards
    assert calibration.classes == ("Cer", "SM")
    np.testing.assert_allclose(table["rt_min"] - table["rt_loo"], table["rt_error"], atol=0.002)
    assert 0 < table["rt_error"].abs().median() < 0.2
    assert calibration.curve()["rt_pred"].is_monotonic_increasing


def test_a_published_method_gives_minutes_without_standards_and_takes_a_correction():
    assert "riken" in lipidprop.lc_methods()["lc_method"].tolist()
    names = ["LPC 16:0", "PC 34:1", "TG 52:2", "PE 36:2"]
    published = lipidprop.predict(names, lipidprop.calibrate(lc_method="RIKEN"))["rt_pred"]
    assert 4 < published[0] < 8 < published[1] < 12 < published[2] < 17
    late = pd.DataFrame({"name": names[:3], "rt_min": published[:3] + 0.3})
    corrected = lipidprop.predict(names[3:], lipidprop.calibrate(late, lc_method="riken"))["rt_pred"][0]
    assert 0.15 < corrected - published[3] < 0.4
    with pytest.raises(LipidpropError, match="This model has: .*riken"):
        lipidprop.calibrate(lc_method="mine")


@pytest.mark.parametrize(
    "options", [{}, {"mode": "isocratic"}, {"recipe": "retimeml"}, {"lc_method": "riken"}]
)
@pytest.mark.filterwarnings("ignore::lipidprop.LipidpropWarning")
def test_a_saved_calibration_predicts_the_same(root, tmp_path, options):
    calibration = lipidprop.calibrate(root / "examples/serum_standards.csv", **options)
    calibration.save(tmp_path / "method.json")
    loaded = lipidprop.load_calibration(tmp_path / "method.json")
    assert lipidprop.predict(["SM 38:1"], loaded).equals(lipidprop.predict(["SM 38:1"], calibration))
    assert loaded.standards.equals(calibration.standards)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 3}, "newer lipidprop"),
        ({"format": "other"}, "not a lipidprop calibration"),
        ({"standards": 3}, "damaged"),
    ],
)
def test_a_file_that_cannot_be_a_calibration_is_refused(root, tmp_path, change, message):
    document = json.loads(lipidprop.calibrate(root / "examples/serum_standards.csv").to_json())
    (tmp_path / "method.json").write_text(json.dumps(document | change))
    with pytest.raises(LipidpropError, match=message):
        lipidprop.load_calibration(tmp_path / "method.json")
