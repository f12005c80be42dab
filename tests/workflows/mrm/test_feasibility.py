import numpy as np
import pandas as pd
import pytest

import lipidprop
from lipidprop import LipidpropError, LipidpropWarning, mrm_load, schedule_mrm
from lipidprop.workflows.mrm.feasibility import Demand, Timing, plan

pytestmark = pytest.mark.filterwarnings("ignore::lipidprop.LipidpropWarning")
STANDARD = "SM d18:1/18:1[D9]"
# Twelve lipids of two transitions each, all at one time, in a cycle that holds ten transitions at 7 ms.
CROWD = pd.DataFrame({"name": [STANDARD, *(f"SM d18:1/{n}:0" for n in range(14, 25))], "rt_min": 5.0})
CYCLE = {"cycle_time_s": 0.1, "pause_ms": 3}


def test_the_fewest_injections_each_with_the_standard():
    with pytest.warns(LipidpropWarning, match="takes 3 injections"):
        rows = schedule_mrm(CROWD, min_dwell_ms=7, **CYCLE)
    injections = rows.groupby("name")["injection"].agg(set)
    assert injections[STANDARD] == {1, 2, 3}
    assert set(injections.drop(STANDARD).map(len)) == {1}
    assert set(rows["internal_standard"]) == {STANDARD}
    assert list(mrm_load(rows, **CYCLE).groupby("injection")["dwell_ms"].min() >= 7) == [True] * 3
    assert set((rows["rt_high"] - rows["rt_low"]).round(3)) == {0.5}  # narrowing would not have helped


def test_qualifiers_go_only_if_allowed_and_only_in_the_crowd():
    table = pd.concat([CROWD, pd.DataFrame({"name": ["SM d18:1/26:0"], "rt_min": 9.0})])
    with pytest.warns(LipidpropWarning, match="Dropped 12 qualifier transitions"):
        rows = schedule_mrm(table, min_dwell_ms=7, drop_qualifiers=True, **CYCLE)
    assert rows["injection"].max() == 2
    assert list(rows["name"][~rows["quantifier"]]) == ["SM d18:1/26:0"]


def test_narrower_windows_save_an_injection():
    table = CROWD.iloc[1:9].assign(rt_min=[5.0] * 4 + [5.45] * 4)
    with pytest.warns(LipidpropWarning, match="Narrowed 8 windows"):
        rows = schedule_mrm(table, min_dwell_ms=7, **CYCLE)
    assert set(rows["injection"]) == {1}
    assert list(rows["rt_high"] - rows["rt_low"]) == pytest.approx([0.445] * 16, abs=0.006)


def test_a_cap_on_windows(calibration):
    with pytest.warns(LipidpropWarning, match="Narrowed 1 windows"):
        rows = schedule_mrm(["TG 52:2"], calibration, max_window_min=0.4)
    assert rows["rt_high"][0] - rows["rt_low"][0] == pytest.approx(0.4, abs=0.002)
    assert "injection" not in rows


def test_lists_without_windows_or_with_errors():
    rows = schedule_mrm([*CROWD["name"][1:], "nonsense"], min_dwell_ms=7, **CYCLE)
    assert (rows["injection"].max(), rows["injection"].isna().sum()) == (3, 1)
    assert schedule_mrm(["nonsense"], min_dwell_ms=7)["injection"].isna().all()


def test_slow_switching_parts_the_polarities():
    table = pd.DataFrame(
        {"name": [f"{kind} {n}:0" for kind in ("CE", "FA") for n in range(14, 24)], "rt_min": 5.0}
    )
    rows = schedule_mrm(table, min_dwell_ms=7, switch_ms=40, **CYCLE)
    assert list(rows.groupby("injection")["polarity"].agg(set)) == [{"positive"}, {"negative"}]


def test_refusals():
    with pytest.raises(LipidpropError, match="No number of injections"):
        schedule_mrm(CROWD, min_dwell_ms=30, **CYCLE)
    with pytest.raises(LipidpropError, match="needs min_dwell_ms"):
        schedule_mrm(CROWD, drop_qualifiers=True)


@pytest.mark.parametrize("seed", range(8))
def test_every_plan_keeps_its_promises(seed):
    rng, size, timing = np.random.default_rng(seed), 150, Timing(0.3, 3, 20)
    half = rng.uniform(0.2, 1, size)
    flags = rng.random((2, size)) < [[0.4], [0.02]]
    wanted = Demand(rng.normal(6, 2, size).clip(0.1), half, 0.7 * half, rng.integers(1, 4, size), *flags)
    granted, injections = plan(wanted, timing, 5, drop_qualifiers=seed % 2 == 1)
    assert (injections.sum(axis=0)[~wanted.is_standard] == 1).all()
    assert ((granted.half >= wanted.least_half) & (granted.half <= wanted.half)).all()
    assert seed % 2 or (granted.transitions == wanted.transitions).all()
    rows = pd.DataFrame(
        {"ion": np.where(flags[0], "[M-H]-", "[M+H]+"), "rt_low": granted.low, "rt_high": granted.high}
    )
    for has in injections:
        assert (
            mrm_load(rows.loc[rows.index.repeat(granted.transitions * has)], cycle_time_s=0.3)[
                "dwell_ms"
            ].min()
            >= 5
        )


def test_a_real_table_fits_into_two_injections(shared_data):
    table = pd.read_csv(shared_data / "benchmark" / "rt" / "stanford.csv")
    rows = schedule_mrm(table["name"], lipidprop.calibrate(table[::5]), min_dwell_ms=5)
    assert rows["injection"].max() <= 2
    assert mrm_load(rows)["dwell_ms"].min() >= 5
