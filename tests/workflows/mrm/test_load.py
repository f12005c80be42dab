import numpy as np
import pandas as pd
import pytest

from lipidprop import LipidpropError, LipidpropWarning, export, mrm_load

WINDOWS = pd.DataFrame(
    {
        "ion": ["[M+H]+", "[M+H]+", "[M-H]-", "[M-H]-", ""],
        "rt_low": [1.0, 1.0, 2.0, 5.0, np.nan],
        "rt_high": [3.0, 3.0, 4.0, 6.0, np.nan],
    }
)


def test_counts_and_dwell_times():
    load = mrm_load(WINDOWS, cycle_time_s=0.5, pause_ms=5, switch_ms=25)
    assert list(load["rt_start"]) == [1, 2, 3, 4, 5]
    assert list(load["transitions"]) == [2, 3, 1, 0, 1]
    assert list(load["dwell_ms"]) == pytest.approx([245, 145, 495, np.nan, 495], nan_ok=True)


def test_from_a_file(tmp_path):
    export(WINDOWS.assign(name="PC 34:1"), tmp_path / "list.xlsx")
    pd.testing.assert_frame_equal(mrm_load(tmp_path / "list.xlsx"), mrm_load(WINDOWS))


def test_an_overfull_cycle_warns():
    with pytest.warns(LipidpropWarning, match="between 2.00 and 3.00 min"):
        assert mrm_load(WINDOWS, cycle_time_s=0.04)["dwell_ms"].min() == 0


def test_refusals():
    with pytest.raises(LipidpropError, match="No transition has a window"):
        mrm_load(WINDOWS.tail(1))
    with pytest.raises(LipidpropError, match="no rt_low"):
        mrm_load(WINDOWS[["ion"]])
    with pytest.raises(LipidpropError, match="cycle_time_s"):
        mrm_load(WINDOWS, cycle_time_s=-1)
