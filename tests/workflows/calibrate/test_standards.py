import pandas as pd
import pytest

import lipidprop


def test_a_cell_that_is_no_number_is_noted_in_the_standards_own_row():
    text = "name,adduct,rt_min,ccs\nLPC 18:1,+H,about 2,233.4\nPC 34:1,+H,7.5,288.2\nTG 52:2,+NH4,12.4,322.6"
    with pytest.warns(lipidprop.LipidpropWarning, match="row 2"):
        notes = lipidprop.calibrate(text).standards["note"]
    assert "'about 2'" in notes[0] and notes[1] == ""


@pytest.mark.filterwarnings("ignore::lipidprop.LipidpropWarning")
def test_what_a_rows_formula_settled_survives_saving(tmp_path):
    standards = pd.DataFrame(
        {
            "name": ["Cer 28:0", "SM 34:1", "SM 42:2", "PC 34:1"],
            "formula": ["C46H91NO3", "", "", "C44H84NO8P"],
            "rt_min": [19.0, 14.7, 16.7, 3.0],
        }
    )
    calibration = lipidprop.calibrate(standards)
    calibration.save(tmp_path / "method.json")
    loaded = lipidprop.load_calibration(tmp_path / "method.json")
    assert loaded.standards["lipid"][0] == "Cer 18:1;O2/28:0" and loaded.standards["status"][3] == "error"
    pd.testing.assert_frame_equal(
        *(lipidprop.predict(["Cer 42:1;O2"], each) for each in (calibration, loaded))
    )
