import pytest

import lipidprop


def test_a_cell_that_is_no_number_is_noted_in_the_standards_own_row():
    text = "name,adduct,rt_min,ccs\nLPC 18:1,+H,about 2,233.4\nPC 34:1,+H,7.5,288.2\nTG 52:2,+NH4,12.4,322.6"
    with pytest.warns(lipidprop.LipidpropWarning, match="row 2"):
        notes = lipidprop.calibrate(text).standards["note"]
    assert "'about 2'" in notes[0] and notes[1] == ""
