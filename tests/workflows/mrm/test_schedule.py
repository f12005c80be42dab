import io

import pandas as pd
import pytest

import lipidprop
from lipidprop import LipidpropError, LipidpropWarning, schedule_mrm
from lipidprop.workflows.export import export_bytes

pytestmark = pytest.mark.filterwarnings("ignore::lipidprop.LipidpropWarning")


def test_ions_by_default_and_by_option(calibration):
    def ions(lipids, **options):
        return list(schedule_mrm(lipids, calibration, **options).drop_duplicates("name")["ion"])

    names = ["PE 16:0_18:1", "PC 16:0_18:1", "SM d18:1/16:0"]
    assert ions(names) == ["[M-H]-", "[M+HCOO]-", "[M+H]+"]
    assert ions(names, anion="acetate") == ["[M-H]-", "[M+CH3COO]-", "[M+H]+"]
    assert ions(names, polarity="positive") == ["[M+H]+"] * 3
    assert ions(names, adduct="+Na") == ["[M+Na]+"] * 3
    table = pd.DataFrame({"name": names[:2], "adduct": ["M+H", ""]})
    assert ions(table, polarity="negative") == ["[M+H]+", "[M+HCOO]-"]


def test_windows_hold_the_interval_and_a_whole_peak(calibration):
    names = ["Cer d18:1/16:0", "Cer d18:1/22:0"]
    windows = schedule_mrm(names, calibration, peak_width=0.3)
    predicted = lipidprop.predict(names, calibration, coverage=0.99)
    assert list(windows["rt_pred"]) == list(predicted["rt_pred"])
    assert list(windows["rt_low"]) == pytest.approx(list(predicted["rt_low"] - 0.15), abs=0.003)
    assert list(windows["rt_high"]) == pytest.approx(list(predicted["rt_high"] + 0.15), abs=0.003)


def test_duplicates_merge_and_errors_keep_their_place(calibration):
    rows = schedule_mrm(["PE 18:1_18:1", "nonsense", "PE(18:1_18:1)", "PE 18:1_18:1", "CE 18:1"], calibration)
    assert list(rows["name"]) == ["PE 18:1_18:1", "nonsense", "CE 18:1"]
    assert "also listed as PE(18:1_18:1)" in rows["note"][0]
    assert list(rows["status"] == "error") == [False, True, False]
    assert set(rows["interferes_with"]) == {""}
    assert list(schedule_mrm(["nonsense"], calibration)["status"]) == ["error"]


def test_the_isotope_of_hexcer_falls_on_sm(calibration):
    with pytest.warns(LipidpropWarning, match=r"729\.6 > 264\.3, from HexCer d18:1/18:0 \(M\+1"):
        rows = schedule_mrm(["SM d18:1/18:1", "HexCer d18:1/18:0"], calibration, peak_width=2)
    assert list(rows["interferes_with"] != "") == [False, True, False]
    # The 24 carbons that leave hold the heavy atom, at 1.08% each.
    assert "M+1 at 27%" in rows["interferes_with"][1]
    assert "RT does not separate them" in rows["interferes_with"][1]


def test_windows_apart_do_not_interfere(calibration):
    names = ["Cer d18:1/18:1", "Cer d18:1/18:0"]
    rows = schedule_mrm(names, calibration, window_coverage=0.1, peak_width=0.01)
    assert set(rows["interferes_with"]) == {""}
    assert rows["separated_from"][0] == ""
    assert rows["separated_from"][1].startswith("Cer d18:1/18:1 (M+2")
    assert rows["separated_from"][1].endswith("min earlier, RT separates them)")


def test_isobars_share_only_the_head_group():
    with pytest.warns(LipidpropWarning, match="not scheduled"):
        rows = schedule_mrm(["SM d18:1/24:1", "SM d18:2/24:0"])
    assert list(rows["interferes_with"]) == [
        "SM d18:2/24:0 (same transition, RT not known)",
        "",
        "SM d18:1/24:1 (same transition, RT not known)",
        "",
    ]


def test_polarities_and_resolution_keep_transitions_apart():
    # 283.26 > 283.26 in both polarities.
    table = pd.DataFrame({"name": ["FA 18:0", "FA 18:1"], "adduct": ["[M-H]-", "[M+H]+"]})
    assert set(schedule_mrm(table)["interferes_with"]) == {""}
    near = ["PC 33:1", "PC O-34:1"]
    assert "" not in set(schedule_mrm(near, polarity="positive")["interferes_with"])
    assert set(schedule_mrm(near, polarity="positive", resolution="0.01 Da")["interferes_with"]) == {""}


def test_for_skyline(calibration):
    rows = schedule_mrm(["PE 16:0_18:1", "Cer d18:1(d7)/15:0"], calibration)
    written = pd.read_csv(io.BytesIO(export_bytes(rows, to="skyline")))
    assert list(written["Product m/z"].round(2)) == [255.23, 281.25, 271.31]
    assert list(written["Product Charge"]) == [-1, -1, 1]
    widths = list(rows["rt_high"] - rows["rt_low"])
    assert list(written["Explicit Retention Time Window"]) == pytest.approx(widths, abs=0.003)


@pytest.mark.parametrize(
    "options",
    [
        {"polarity": "both"},
        {"anion": "chloride"},
        {"window_coverage": 99},
        {"peak_width": 0},
        {"adduct": "[M+H]+", "polarity": "negative"},
    ],
)
def test_bad_options(options):
    with pytest.raises(LipidpropError, match=next(iter(options))):
        schedule_mrm(["PC 34:1"], **options)


def test_a_measured_time_and_the_inputs_own_columns(calibration):
    table = pd.DataFrame(
        {"name": ["Cer d18:1/16:1"], "rt_min": 14.31, "CE": 25, "ISTD": "Cer d18:1/17:0", "note": "x"}
    )
    with pytest.warns(LipidpropWarning, match="not in the list.*Cer d18:1/17:0"):
        row = schedule_mrm(table, calibration).iloc[0]
    assert list(row[["rt_low", "rt_centre", "rt_high", "window_from"]]) == [14.06, 14.31, 14.56, "measured"]
    assert list(row[["CE", "ISTD", "note_input"]]) == [25, "Cer d18:1/17:0", "x"]
    assert list(row[["collision_energy", "collision_energy_from", "internal_standard"]]) == [
        25,
        "input",
        row["ISTD"],
    ]
    row = schedule_mrm(table, calibration, measured_times=False).iloc[0]
    assert (row["rt_centre"], row["window_from"]) == (row["rt_pred"], "predicted")


def test_times_of_another_method_are_not_used(calibration):
    table = pd.DataFrame(
        {"name": [f"Cer d18:1/{n}:0" for n in (16, 18, 20, 22)], "rt_min": [3.0, 3.4, 3.8, 4.2]}
    )
    with pytest.warns(LipidpropWarning, match="another method"):
        assert set(schedule_mrm(table, calibration)["window_from"]) == {"predicted"}
    assert list(schedule_mrm(table)["rt_centre"]) == list(table["rt_min"])


def test_transitions_of_the_input_are_kept_with_their_energies():
    table = pd.DataFrame(
        {"name": "PC 34:1", "Q1": 760.6, "Q3": [184.1, 86.1], "Collision Energy": [-30, None]}
    )
    rows = schedule_mrm(table)
    assert list(rows["product_mz"]) == [184.1, 86.1]
    assert list(rows["polarity"]) == ["positive"] * 2
    assert list(rows["quantifier"]) == [True, False]
    assert list(rows["collision_energy"]) == [30, 21]
    assert list(rows["collision_energy_from"]) == ["input", "starting value"]


def test_a_list_can_be_scheduled_again(calibration):
    rows = schedule_mrm(["SM d18:1/16:0", "PE 16:0_18:1", "PE 15:0/18:1[D7]"], calibration, min_dwell_ms=5)
    again = schedule_mrm(rows, calibration, min_dwell_ms=5)
    pd.testing.assert_frame_equal(again.drop(columns="note"), rows.drop(columns="note"))


def test_each_lipid_gets_the_likest_standard(calibration):
    standards = ["PC 15:0/18:1[D7]", "PC P-18:0/18:1[D9]", "Cer d18:1[D7]/15:0", "Cer d18:1[D7]/24:0"]
    rows = schedule_mrm(
        [*standards, "PC 34:1", "PC O-34:1", "Cer d18:1/16:0", "Cer d18:1/24:1", "CE 18:1"], calibration
    )
    assert list(rows.drop_duplicates("name")["internal_standard"]) == [*standards, *standards, ""]


def test_overlapping_windows_that_rt_separates_do_not_interfere():
    table = pd.DataFrame({"name": ["Cer d18:1/18:1", "Cer d18:1/18:0"], "rt_min": [5.0, 5.3]})
    first, second = schedule_mrm(table).to_dict("records")
    assert first["rt_high"] > second["rt_low"]
    assert (second["interferes_with"], "RT separates them" in second["separated_from"]) == ("", True)


@pytest.mark.parametrize(
    ("name", "other_place"),
    [
        ("SM d18:1/18:1-d9", "N-methyls"),
        ("SM 36:2 d9", "N-methyls"),
        ("CE 18:1-d7", "sterol tail"),
        ("SM d18:1/18:1[D9]", ""),
        ("CE 18:1", ""),
    ],
)
def test_an_assumed_label_is_noted_once(name, other_place):
    note = schedule_mrm([name])["note"][0]
    assert other_place in note
    assert note.count("label was taken") == note.count("check the certificate") == bool(other_place)


def test_a_time_that_cannot_be_read_is_noted(calibration):
    row = schedule_mrm(
        pd.DataFrame({"name": ["Cer d18:1/16:0", "CE 18:1"], "rt_min": ["soon", 20]}), calibration
    ).iloc[0]
    assert (row["window_from"], "'soon' is not a number, so it was not used" in row["note"]) == (
        "predicted",
        True,
    )


def test_a_row_states_its_polarity_and_standard_as_in_any_table():
    rows = schedule_mrm("name,ESI mode,IS name\nPC 16:0/18:1,ESI-,PC 14:0/14:0\nPC 14:0/14:0,ESI-,\n")
    assert set(rows["ion"]) == {"[M+HCOO]-"}
    assert set(rows["internal_standard"]) == {"PC 14:0/14:0"}
