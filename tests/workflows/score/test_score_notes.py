import warnings

import pandas as pd
import pytest

import lipidprop


def test_a_wrong_adduct_is_told_from_a_wrong_name():
    table = pd.DataFrame(
        {
            "name": ["PG 34:1", "PG 36:1", "PG 34:1"],
            "adduct": ["[M+HCOO]-", "[M+HCOO]-", "[M-H]-"],
            "mz": 747.5182,
        }
    )
    result = lipidprop.score(table)
    assert list(result["verdict"]) == ["reject", "reject", "accept"]
    assert ["would fit [M-H]-" in note for note in result["note"]] == [True, False, False]


def test_an_unnamed_feature_says_whether_it_was_searched():
    table = pd.DataFrame({"mz": [101.9, 760.5851]})
    notes = lipidprop.score(table, polarity="positive", proposals=1)["note"]
    assert ["no lipid of the generated library" in note for note in notes] == [True, False]
    assert not lipidprop.score(table, proposals=0)["note"].str.contains("library").any()


def test_a_transition_list_is_no_evidence():
    table = pd.DataFrame(
        {"Molecule Name": ["PC 34:1"], "Precursor Adduct": "[M+H]", "Precursor Mz": 760.5851}
    )
    with pytest.warns(lipidprop.LipidpropWarning, match="holds no measurement"):
        lipidprop.score(lipidprop.read_table(table, format="skyline"))


@pytest.mark.parametrize(("stretch", "is_warned"), [(1, False), (1.5, True)])
def test_standards_from_another_method(simulated, stretch, is_warned):
    run = simulated()
    calibration = lipidprop.calibrate(run[:20])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        lipidprop.score(run[20:50].assign(rt_min=stretch * run["rt_min"]), calibration)
    assert any("same LC method" in str(warning.message) for warning in caught) == is_warned


def test_one_rounded_mass_among_accurate_ones_is_judged_as_rounded():
    table = pd.DataFrame({"name": "PC 34:1 [M+H]+", "mz": [760.5851, 760.6, 760.9]})
    assert lipidprop.score(table)["verdict"].tolist() == ["accept", "accept", "reject"]
