"""The times and CCS here are simulated."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import lipidprop
from lipidprop.chem.ions.adducts import parse_adduct
from lipidprop.models.checkpoint import load_model
from lipidprop.training.extend import with_new_inputs, with_new_selectivities

NEW = [f"PGP {carbons}:{double_bonds}" for carbons in range(30, 42) for double_bonds in range(5)]
OTHERS = [
    "PI 38:4",
    "CE 18:2",
    "CL 72:8",
    "HexCer d18:1/24:1",
    "PE P-18:0/20:4",
    "CAR 16:0",
    "TG 16:0_18:1_18:2",
]


@pytest.fixture(scope="module")
def truth():
    """A lab that agrees with the shipped model, but for a class that it lacks: that elutes 2 min after PC."""
    known = lipidprop.enumerate_panel(["PC", "PE", "LPC", "SM", "DG"], odd_chains=False)
    names = known + [name.replace("PGP", "PC") for name in NEW]
    twins = lipidprop.predict(pd.DataFrame({"name": names, "adduct": "[M+H]+"}))
    is_new = twins.index >= len(known)
    return pd.DataFrame(
        {
            "name": known + NEW,
            "adduct": "[M+H]+",
            "rt_min": 1 + twins["rt_index"] / 5 + 2 * is_new,
            "ccs": twins["ccs_pred"] * np.where(is_new, 0.95, 1) * 1.02,
        }
    )


@pytest.fixture(scope="module")
def tuned(truth, tmp_path_factory):
    folder = tmp_path_factory.mktemp("tuned")
    truth.drop(truth.index[::10]).to_csv(folder / "ours.csv", index=False)
    paths = lipidprop.train(folder / "ours.csv", folder, start_from="net", steps=400)
    assert list(paths) == ["net"]
    return paths["net"]


def test_a_new_class_is_learnt_and_carries_over_to_another_gradient(truth, tuned):
    elsewhere = truth.assign(rt_min=2 * truth["rt_min"] + 3, ccs=truth["ccs"] / 1.03)
    is_new = truth["name"].isin(NEW)
    standards, unseen = elsewhere[~is_new].sample(25, random_state=0), elsewhere[::10][is_new[::10]]
    errors = {}
    for model in ("net", tuned):
        calibration = lipidprop.calibrate(standards, model=model)
        result = lipidprop.predict(unseen[["name", "adduct"]], calibration, model=model)
        assert set(result["status"]) == {"extrapolated" if model == "net" else "ok"}
        errors[model] = np.median(
            np.abs(result[["rt_pred", "ccs_pred"]].values - unseen[["rt_min", "ccs"]].values), 0
        )
    assert (errors[tuned] < [0.6, 5]).all() and (errors[tuned] < errors["net"] / 3).all()


def test_what_the_model_knew_stays(tuned):
    before, after = (
        lipidprop.predict(OTHERS, lipidprop.calibrate(lc_method="riken", model=model), model=model)
        for model in ("net", tuned)
    )
    assert after["status"].tolist() == before["status"].tolist()
    np.testing.assert_allclose(after["rt_pred"], before["rt_pred"], atol=0.2)
    np.testing.assert_allclose(after["ccs_pred"], before["ccs_pred"], rtol=0.005)


def test_the_isomer_effects_stay(tuned):
    names = ["PC 18:1(9Z)/18:1(9Z)", "PC 18:1(9E)/18:1(9E)"]
    gaps = [np.diff(lipidprop.predict(names, model=model)["rt_index"])[0] for model in ("net", tuned)]
    assert gaps[1] == pytest.approx(gaps[0], abs=0.03)


def test_the_own_method_needs_no_standards(truth, tuned):
    unseen = truth[::10]
    result = lipidprop.predict(
        unseen["name"], lipidprop.calibrate(lc_method="ours", model=tuned), model=tuned
    )
    assert (result["rt_pred"] - unseen["rt_min"]).abs().median() < 0.1


def test_a_tuned_model_can_be_tuned_again_on_hilic_alone(tuned, simulated, tmp_path):
    paths = lipidprop.train(simulated("hilic"), tmp_path, start_from=tuned, mode="hilic", steps=20)
    again = load_model(paths["net"])
    assert again.lc_methods["table_1"].class_separation and "PGP" in again.support.classes
    assert again.training["started_from"]["tables"].keys() == {"ours"}


def test_a_new_class_measured_alone_is_warned_of(truth, tmp_path):
    with pytest.warns(lipidprop.LipidpropWarning, match="Too few lipids of known classes"):
        lipidprop.train(truth[truth["name"].isin(NEW)], tmp_path, start_from="net", steps=20)


def test_making_room_changes_no_prediction():
    net, lipids = load_model("net"), [lipidprop.parse(name) for name in [*OTHERS, NEW[0]]]
    wider = replace(net.featuriser, classes=("PGP", "PC"), categories=("other",), adducts=("[M+Cs]+",))
    grown = with_new_selectivities(with_new_inputs(net, wider, lipids), 2)
    ions = [parse_adduct("[M+Na]+")] * len(OTHERS)
    before, after = (
        (model.elution(inputs := model.inputs(lipids[:-1])).index, model.log_ccs(inputs, lipids[:-1], ions))
        for model in (net, grown)
    )
    np.testing.assert_allclose(after, before, atol=1e-9)
    assert grown.inputs(lipids).shape[1] == net.inputs(lipids).shape[1] + 2
