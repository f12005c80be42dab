import numpy as np
import pandas as pd
import pytest

import lipidprop
from lipidprop.workflows.export import export_bytes

ROWS = pd.DataFrame(
    [
        ("SM d18:1/20:0", "[M+H]+", 16.0, 296.0),
        ("SM d18:1/20:0", "[M+H]+", 16.1, np.nan),
        ("SM(d18:1/20:0)", "[M+H]+", 16.05, np.nan),
        ("SM d18:1/22:0", "", np.nan, np.nan),
        ("SM d18:1/16:0", "", 9.0, np.nan),
    ],
    columns=["name", "adduct", "rt_min", "ccs"],
)


@pytest.fixture(scope="module")
def calibration(root):
    return lipidprop.calibrate(root / "examples/serum_standards.csv")


def test_a_library_keeps_what_was_measured_and_says_which(calibration):
    ions = ["[M+H]+", "[M+Na]+"]
    kept, plain = (
        lipidprop.build_library(ROWS, calibration, adduct=ions, keep_measured=k) for k in (True, False)
    )
    assert kept["rt_source"].tolist() == ["measured"] * 2 + ["predicted"] * 2 + ["measured"] * 2
    assert kept["ccs_source"].tolist() == ["measured"] + ["predicted"] * 5
    assert kept["rt_pred"].tolist() == [16.05, 16.05, *plain["rt_pred"][2:4], 9.0, 9.0]
    assert kept["ccs_pred"].tolist() == [296.0, *plain["ccs_pred"][1:]]
    assert kept["rt_pred"].between(kept["rt_low"], kept["rt_high"]).all()
    assert "measured RT is outside" in kept["note"][4] and "rt_source" not in plain


def test_measured_times_need_no_calibration():
    library = lipidprop.build_library(ROWS, keep_measured=True)
    assert library["rt_source"].tolist() == ["measured", "", "measured"]
    assert b"16.05" in export_bytes(library.drop(1), to="skyline")


def test_two_peaks_of_one_name_are_not_averaged(calibration):
    rows = pd.DataFrame({"name": "SM 38:1", "rt_min": [18.0, 16.1, 16.1]})
    row = lipidprop.build_library(rows, calibration, keep_measured=True).iloc[0]
    assert row["rt_pred"] == 16.1 and "several peaks" in row["note"]


def test_an_input_with_nothing_to_keep_is_remarked_on():
    with pytest.warns(lipidprop.LipidpropWarning, match="All values are predicted"):
        lipidprop.build_library(["PC 34:1"], keep_measured=True)


def test_an_msp_record_keeps_its_own_time(calibration, tmp_path):
    record = "NAME: {}\nPRECURSORTYPE: [M+H]+\n{}Num Peaks: 0\n\n"
    (tmp_path / "in.msp").write_text(
        record.format("SM 38:1", "RETENTIONTIME: 9.5\n") + record.format("SM 40:1", "")
    )
    lipidprop.annotate_msp(tmp_path / "in.msp", tmp_path / "out.msp", calibration, keep_measured=True)
    own, filled = lipidprop.read_table(tmp_path / "out.msp").fields["rt_min"]
    assert own == 9.5 and 16 < filled < 18
