import pandas as pd
import pytest

from lipidprop import LipidpropError, LipidpropWarning, quantify

PC = "name,concentration\nPC 14:0/14:0,60\n"
BOTH = "name,m/z,A\nPC 14:0/14:0,678.5068,60\nPC 16:1_16:1,730.5381,100\nPC 16:0_16:1,732.5538,50\n"


def test_a_table_with_both_is_matched_by_mz_if_it_can_be():
    with pytest.warns(LipidpropWarning, match="names in the pasted text were not used"):
        result = quantify(BOTH, PC)
    without_names = "".join(line.partition(",")[2] for line in BOTH.splitlines(keepends=True))
    pd.testing.assert_frame_equal(result, quantify(without_names, PC))
    pd.testing.assert_frame_equal(result, quantify(BOTH, PC, match_by="mz"))
    assert result["concentration"].iloc[-1] == pytest.approx(50 - 11.46, abs=0.02)


def test_or_by_name_if_asked():
    result = quantify(BOTH, PC, match_by="name").set_index("lipid")
    assert result.loc["PC 16:0_16:1", "concentration"] == pytest.approx(50)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("areas", "standards"),
    [
        ("name,m/z,A\nPC 28:0,678.6,60\nPC 32:1,732.6,50\n", PC),
        ("name,m/z,A\nPC 28:0,678.5068,60\nPC 32:1,732.5538,50\n", PC + "PE 14:0/14:0,5\n"),
    ],
    ids=["rounded m/z", "several classes"],
)
def test_names_are_used_where_mz_does_not_work(areas, standards):
    result = quantify(areas, standards)
    assert list(result["concentration"]) == pytest.approx([60, 50])
    assert set(result["match"]) == {"name"}


@pytest.mark.filterwarnings("ignore::lipidprop.LipidpropWarning")
def test_a_reversed_phase_run_is_taken_by_its_names(root):
    run = pd.read_csv(root / "examples" / "serum_standards.csv")[["name", "rt_min"]]
    areas = run.assign(mz=700.0, A=[100.0 * (n + 1) for n in range(len(run))])
    assert set(quantify(areas, run.assign(concentration=2))["match"]) == {"name"}


def test_options_for_features_are_warned_of():
    with pytest.warns(LipidpropWarning, match="no effect: resolving_power"):
        quantify("name,A\nPC 28:0,60\n", PC, resolving_power=50_000)


def test_a_table_with_neither():
    with pytest.raises(LipidpropError, match="no m/z column and no lipid name column"):
        quantify(pd.DataFrame({"a": [1.5], "b": [2.5]}), PC)


def test_progress_ends_at_its_total():
    steps = []
    quantify(BOTH, PC, match_by="name", progress=lambda *step: steps.append(step))
    assert steps == [(1, 3), (2, 3), (3, 3)]
