import pytest

import lipidprop
from lipidprop.chem.data_files import load


def test_every_commercial_standard_is_read():
    lipids = [lipidprop.parse(name) for names in load("commercial").values() for name in names]
    assert len({lipid.name for lipid in lipids if lipid.lipid_class}) == len(lipids) > 100


@pytest.mark.parametrize("mode", ["gradient", "hilic"])
def test_it_fills_the_gap_that_the_standards_leave(simulated, mode):
    run = simulated(mode)
    calibration = lipidprop.calibrate(run[~run["name"].str.startswith("LPC")][:20])
    result = lipidprop.suggest(["LPC 16:0", "LPC 18:1", "LPC 20:4", "PC 34:1"], calibration, count=3)
    assert result["lipid_class"][0] == "LPC"
    assert result["uncertainty_left"].is_monotonic_decreasing and result["uncertainty_left"][0] < 0.8


def test_it_chooses_only_from_the_users_list():
    with pytest.warns(lipidprop.LipidpropWarning, match="tea"):
        result = lipidprop.suggest(["TG 52:2", "TG 54:3"], choose_from=["LPC 17:0", "tea", "TG 51:0"])
    assert result["name"].tolist() == ["TG 51:0", "LPC 17:0"]


def test_it_suggests_for_ccs_by_class_and_adduct():
    shelf = ["TG 51:0 [M+NH4]+", "PE 34:0 [M+H]+", "PE 34:0 [M-H]-"]
    result = lipidprop.suggest(
        ["PE 34:1 [M-H]-", "PE 36:2 [M-H]-"], choose_from=shelf, quantity="ccs", count=1
    )
    assert result["name"].tolist() == shelf[2:]
