"""The features are simulated, but for the serum example and the tables of the shared data."""

import numpy as np
import pandas as pd
import pytest

import lipidprop
from lipidprop import LipidpropError, LipidpropWarning

GIVEN = ["mz", "rt_min", "intensity"]


def accepted_right(run, result):
    accepted = result["verdict"] == "accept"
    is_right = result["lipid"] == run["truth"]
    return (accepted & is_right)[run["what"] == "lipid"].mean(), 1 - is_right[accepted].mean()


def test_most_lipids_are_found_within_the_stated_rate(run, annotated):
    recall, false_share = accepted_right(run, annotated)
    assert recall > 0.8 and false_share < 0.07
    assert ((annotated["verdict"] == "accept") == (annotated["q_value"] <= 0.05)).all()
    assert set(annotated["level"][annotated["lipid_class"].isin(["PC", "TG"])]) == {"species"}


def test_a_stricter_rate_accepts_a_part_of_the_same(features, annotated):
    shuffled = features.sample(frac=1, random_state=0).rename(lambda row: f"F{row}")
    strict = lipidprop.annotate(shuffled, fdr=0.01)
    assert strict.index.equals(shuffled.index)
    strict = strict.rename(lambda label: int(label[1:])).sort_index()
    pd.testing.assert_series_equal(strict["q_value"], annotated["q_value"], check_index_type=False)
    assert 0 < (strict["verdict"] == "accept").sum() < (annotated["verdict"] == "accept").sum()
    assert (strict["q_value"][strict["verdict"] == "accept"] <= 0.01).all()


@pytest.mark.parametrize(
    ("relation", "verdict"), [("isotope", "reject"), ("adduct", "accept"), ("fragment", "reject")]
)
def test_related_ions_are_marked_with_their_feature(run, annotated, relation, verdict):
    rows = run["what"] == relation
    marked = annotated[rows & (annotated["relation"] == relation)]
    assert len(marked) > 0.8 * rows.sum()
    # Two TG that elute together can give the same fragment.
    assert (marked["parent_mz"] == run["mz"][run["of"][marked.index]].to_numpy()).mean() > 0.9
    assert (marked["verdict"] == verdict).mean() > 0.8
    assert marked["note"].str.contains(r"of row \d+").all()
    assert (annotated["relation"][run["what"] == "lipid"] != "").mean() < 0.03


def test_cholesterols_ion_a_dimer_and_pa_under_ps_are_no_lipids(root):
    result = lipidprop.annotate(pd.read_csv(root / "examples" / "serum_features.csv")[:5000])

    def at(mz, rt_min):
        return result[((result["mz"] - mz).abs() < 0.003) & ((result["rt_min"] - rt_min).abs() < 0.05)].iloc[
            0
        ]

    assert at(666.6185, 18.04)[["lipid", "verdict"]].tolist() == ["CE 18:2", "accept"]
    assert at(369.3516, 18.04)[["relation", "verdict"]].tolist() == ["fragment", "reject"]
    assert at(991.6723, 2.0)[["relation", "parent_mz"]].tolist() == ["dimer", 496.3394]
    assert result["lipid"][result["relation"] == "adduct"].ne("").mean() > 0.95
    assert result["rt_z"][result["verdict"].eq("accept") & result["relation"].eq("")].abs().max() < 4.7
    assert at(694.6495, 18.04)[["lipid", "relation"]].tolist() == ["CE 18:2", "adduct"]  # With ethylamine.
    assert at(758.5694, 7.39)[["lipid", "verdict"]].tolist() == ["PC 34:2", "accept"]


def test_pa_under_ps_is_a_fragment(run, simulated):
    times = simulated()
    calibration = lipidprop.calibrate(times[:40])
    ps = lipidprop.predict(
        [f"PS {carbons}:{bonds}" for carbons in (36, 38, 40) for bonds in (1, 2, 4)], calibration
    )
    parents = pd.DataFrame({"mz": ps["mz_calc"], "rt_min": ps["rt_pred"], "intensity": 1e6})
    table = pd.concat(
        [parents, parents.assign(mz=parents["mz"] - 87.03203, intensity=1e5)], ignore_index=True
    )
    result = lipidprop.annotate(table, calibration, polarity="negative")
    assert result["relation"].tolist() == [""] * 9 + ["fragment"] * 9
    assert result["note"][9].startswith("it is an in-source fragment (PA-like ion) of row 1 (PS 36:1)")


def test_no_feature_vouches_for_itself(run, features, annotated):
    row = run.index[(run["truth"] == "SM 34:1;O2")][0]
    moved = features.copy()
    moved.loc[row, "rt_min"] += 0.1
    for calibration in (None, lipidprop.calibrate(features=moved, polarity="positive")):
        result = lipidprop.annotate(moved, calibration, polarity="positive")
        assert result["rt_pred"][row] == pytest.approx(annotated["rt_pred"][row], abs=0.015)


def test_a_name_does_not_save_a_row_at_the_wrong_time(run):
    named = run[run["what"] == "lipid"].rename(columns={"truth": "name"})[["name", *GIVEN]]
    moved = named.index[::20]
    named.loc[moved, "rt_min"] += np.where(named["rt_min"][moved] > 10, -3, 3)
    is_kept = lipidprop.annotate(named, polarity="positive")["verdict"] == "accept"
    assert not is_kept[moved].any() and is_kept.drop(moved).mean() > 0.97


def test_a_close_runner_up_is_named(annotated):
    close = annotated[annotated["runner_up"] != ""]
    assert len(close) and (close["probability"] < 0.92).all()
    assert all(f"could also be {name}" in note for name, note in close[["runner_up", "note"]].to_numpy())


@pytest.mark.parametrize("is_calibrated", [False, True])
@pytest.mark.parametrize("workflow", [lipidprop.annotate, lipidprop.score])
def test_nothing_is_accepted_once_the_times_are_shuffled(features, simulated, workflow, is_calibrated):
    shuffled = features.assign(rt_min=np.random.default_rng(0).permutation(features["rt_min"]))
    calibration = lipidprop.calibrate(simulated()[:15]) if is_calibrated else None
    with pytest.warns(LipidpropWarning, match="beyond chance"):
        result = workflow(shuffled, calibration, polarity="positive")
    assert len(result) >= len(features) and "accept" not in set(result["verdict"])


def test_score_accepts_the_same_features(features, annotated, caplog):
    with caplog.at_level("INFO", "lipidprop"):
        scored = lipidprop.score(features.assign(row=features.index), polarity="positive")
    accepted = scored[scored["verdict"] == "accept"]
    expected = annotated["lipid"][annotated["verdict"] == "accept"]
    assert dict(zip(accepted["row"], accepted["lipid"], strict=True)) == expected.to_dict()
    assert len(scored) > len(features) and set(accepted["rank"]) == {1}
    assert f"Of {len(features)} features, {len(expected)} accepted" in caplog.text


def test_a_standard_is_named_as_itself(spiked):
    with pytest.warns(LipidpropWarning, match=r"not found among the features: PS 15:0/18:1\[D7\]"):
        result = lipidprop.annotate(spiked[GIVEN], mix="EquiSPLASH")
    assert result["lipid"][:5].tolist() == spiked["truth"][:5].tolist()
    assert result["verdict"][:6].tolist() == ["accept"] * 5 + ["reject"]


@pytest.mark.parametrize("workflow", [lipidprop.annotate, lipidprop.score])
def test_a_few_standards_are_found_by_their_own_times(spiked, workflow):
    calibration = lipidprop.calibrate(spiked[:5].rename(columns={"truth": "name"})[["name", "rt_min"]])
    result = workflow(spiked[:5][["mz", "rt_min"]], calibration, polarity="positive")
    assert result["lipid"][result["verdict"] == "accept"].tolist() == spiked["truth"][:5].tolist()


def test_bad_rows_and_repeated_rows_change_nothing_else(features, annotated):
    extra = pd.DataFrame({"mz": ["n/a", 760.5851], "rt_min": [3.0, None], "intensity": 1.0})
    result = lipidprop.annotate(
        pd.concat([features, features[:1], extra], ignore_index=True), polarity="positive"
    )
    assert result["q_value"][: len(features)].equals(annotated["q_value"])
    assert result["lipid"][len(features)] == annotated["lipid"][0]
    assert result[["status", "verdict"]][-2:].to_numpy().tolist() == [["error", "unknown"]] * 2


def test_each_polarity_of_a_merged_table_is_a_run_of_its_own(features, annotated):
    table = pd.concat([features.assign(polarity="+"), features[:30].assign(polarity="-")], ignore_index=True)
    with pytest.warns(LipidpropWarning, match="None of 30 rows is annotated"):
        result = lipidprop.annotate(table)
    assert result["lipid"][: len(features)].tolist() == annotated["lipid"].tolist()
    assert set(result["verdict"][-30:]) == {"unknown"}


def test_names_from_the_mass_alone_do_not_vouch_for_their_features(run, features, annotated):
    result = lipidprop.annotate(features.assign(name=annotated["lipid"]), polarity="positive")
    unrelated = run["what"] == "unrelated"
    assert (annotated["lipid"][unrelated] != "").sum() > 200
    assert (result["verdict"][unrelated] == "accept").sum() <= (
        annotated["verdict"][unrelated] == "accept"
    ).sum() + 8


def test_a_large_mass_offset_is_allowed_for_and_warned_of(run, features):
    with pytest.warns(LipidpropWarning, match="seem to be -3[56] ppm off"):
        result = lipidprop.annotate(features.assign(mz=features["mz"] * (1 - 40e-6)), polarity="positive")
    assert accepted_right(run, result)[0] > 0.8


def test_a_feature_listed_for_each_sample_counts_once(run, features):
    random = np.random.default_rng(0)

    def in_samples(table):
        long = pd.concat([table] * 8, ignore_index=True)
        return long.assign(
            mz=long["mz"] * random.normal(1, 1e-6, len(long)),
            rt_min=long["rt_min"] + random.normal(0, 0.01, len(long)),
        )

    assert accepted_right(run, lipidprop.annotate(in_samples(features))[: len(run)])[0] > 0.8
    with pytest.warns(LipidpropWarning, match="beyond chance"):
        lipidprop.annotate(
            in_samples(features.assign(rt_min=random.permutation(features["rt_min"]))), polarity="positive"
        )


def test_a_few_features_still_expose_a_calibration_that_does_not_fit(run, simulated):
    calibration, few = lipidprop.calibrate(simulated()[:60]), run[:12][["mz", "rt_min"]]
    assert (lipidprop.annotate(few, calibration)["verdict"] == "accept").mean() > 0.5
    with pytest.warns(LipidpropWarning, match="does not elute as the standards predict"):
        lipidprop.annotate(few.assign(rt_min=few["rt_min"] + 2), calibration, polarity="positive")


def test_a_mode_that_the_features_contradict_is_warned_of(features):
    with pytest.warns(LipidpropWarning, match="fit reversed phase far better|Nothing is annotated"):
        lipidprop.annotate(features, polarity="positive", mode="hilic")


def test_a_table_without_times_is_refused(features):
    with pytest.raises(LipidpropError, match="no retention time column"):
        lipidprop.annotate(features.drop(columns="rt_min"))


def test_a_measured_run_agrees_with_its_authors(shared_data):
    """The model was trained on this lab, so this guards the machinery and is no benchmark."""
    table = pd.read_csv(shared_data / "features" / "lipidex_plasma_neg.csv")
    result = lipidprop.annotate(table[GIVEN])
    named = table["name"].notna() & (result["verdict"] == "accept")
    formulas = lipidprop.predict(table["name"][named])["formula"]
    assert named.sum() > 0.85 * table["name"].count() and (formulas == result["formula"][named]).mean() > 0.93
