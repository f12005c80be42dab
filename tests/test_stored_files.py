"""Files that released versions wrote. Every later release must open them: never edit or regenerate one."""

import json

import pytest

import lipidprop


@pytest.fixture(scope="module")
def stored(root):
    return root / "tests" / "fixtures" / "format_1"


def test_a_stored_calibration_opens_whole(stored):
    written = json.loads((stored / "calibration.json").read_text(encoding="utf-8"))["standards"]
    calibration = lipidprop.load_calibration(stored / "calibration.json")
    assert calibration.standards["name"].tolist() == [row["name"] for row in written]
    assert calibration.standards["ccs"].count() == 3 and calibration.mode == "gradient"
    result = lipidprop.predict(["SM d18:1/20:0"], calibration).iloc[0]
    assert result["rt_pred"] == pytest.approx(16.1, abs=0.2)
    assert result["ccs_pred"] == pytest.approx(295, rel=0.01)


def test_a_stored_calibration_keeps_its_reference(root):
    path = root / "tests" / "fixtures" / "format_2" / "calibration.json"
    calibration = lipidprop.load_calibration(path)
    assert json.loads(calibration.to_json()) == json.loads(path.read_text(encoding="utf-8"))
    assert "Reference: 44 lipids" in calibration.summary()
    assert lipidprop.predict(["SM d18:1/20:0"], calibration)["rt_pred"][0] == pytest.approx(16.1, abs=0.2)


def test_a_stored_calibration_keeps_its_anchors(root):
    path = root / "tests" / "fixtures" / "format_2" / "from_features.json"
    calibration = lipidprop.load_calibration(path)
    assert json.loads(calibration.to_json()) == json.loads(path.read_text(encoding="utf-8"))
    assert set(calibration.standards["origin"]) == {"feature"} and "Not found" in calibration.summary()
    assert lipidprop.predict(["PC 34:1"], calibration)["rt_pred"][0] == pytest.approx(8.4, abs=0.2)


@pytest.mark.parametrize("kind", ["net", "lasso"])
@pytest.mark.parametrize("folder", ["format_1", "format_2"])
def test_a_stored_checkpoint_predicts_as_it_did(root, folder, kind):
    stored = root / "tests" / "fixtures" / folder
    expected = json.loads((stored / "predictions.json").read_text(encoding="utf-8"))[kind]
    result = lipidprop.predict(expected["name"], model=stored / kind)
    assert result["rt_index"].tolist() == pytest.approx(expected["rt_index"], abs=0.05)
    assert result["ccs_pred"].tolist() == pytest.approx(expected["ccs_pred"], abs=0.05)
