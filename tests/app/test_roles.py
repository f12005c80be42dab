import pandas as pd
import pytest

import lipidprop
from lipidprop.app import roles

STANDARDS = "name,rt_min\nSM 30:1;O2,13.3\nSM 36:1;O2,15.4\nSM 42:1;O2,17.3\n"
LIPIDS = "Lipid,RT (s)\nSM 34:1;O2,882\nSM 40:1;O2,\n"
MARKED = "Lipid ID,Type,Retention Time\nSM 30:1;O2,Train,13.3\nSM 42:1;O2,Train,17.3\nSM 36:1;O2,Test,\n"


def switch(standards, lipids, changes):
    """The calibration and the predictions after editing cells, given as {(row, column): value}."""
    standards, lipids = (text and lipidprop.read_table(text) for text in (standards, lipids))
    rows, _ = roles._listed(standards, lipids)
    edited = rows.copy()
    for cell, value in changes.items():
        edited.loc[cell] = value
    chosen = roles._switched(standards, lipids, rows, edited[roles._EDITABLE].to_numpy(float))
    calibration = None if chosen.standards is None else lipidprop.calibrate(chosen.standards)
    return calibration, lipidprop.predict(chosen.lipids, calibration)


def test_a_target_becomes_a_standard_in_minutes():
    calibration, result = switch(STANDARDS, LIPIDS, {(4, "standard"): True})
    assert list(calibration.standards["rt_min"]) == [13.3, 15.4, 17.3, 14.7]
    assert list(result["role"]) == ["standard", "target"]


def test_a_standard_becomes_a_target_that_is_predicted_without_itself():
    calibration, result = switch(STANDARDS, LIPIDS, {(2, "standard"): False})
    without = lipidprop.calibrate(STANDARDS.replace("SM 36:1;O2,15.4\n", ""))
    assert calibration.to_json() == without.to_json()
    assert list(result["Lipid"]) == ["SM 34:1;O2", "SM 40:1;O2", "SM 36:1;O2"]
    assert list(result["rt_pred"]) == list(lipidprop.predict(list(result["Lipid"]), without)["rt_pred"])
    assert result["rt_min"][2] == 15.4
    assert pd.isna(result["RT (s)"][2])


def test_a_standard_becomes_the_only_target():
    assert list(switch(STANDARDS, None, {(2, "standard"): False})[1]["name"]) == ["SM 36:1;O2"]


def test_a_time_can_be_typed_in():
    calibration, result = switch(None, MARKED, {(3, "standard"): True, (3, "rt_min"): 15.4})
    assert list(calibration.standards["rt_min"]) == [13.3, 17.3, 15.4]
    assert set(result["Type"]) == {"Train"}


def test_a_ticked_row_without_a_time_is_named_by_its_row_in_the_list():
    with pytest.warns(lipidprop.LipidpropWarning, match="row 5: it has no retention time"):
        switch(STANDARDS, LIPIDS, {(5, "standard"): True})


def test_with_every_row_unticked_nothing_is_calibrated():
    calibration, result = switch(None, MARKED, {(1, "standard"): False, (2, "standard"): False})
    assert calibration is None
    assert result["rt_pred"].isna().all()
