import pytest

import lipidprop
from lipidprop.models.details import GEOMETRY, POSITION, details_note, stated_details


@pytest.mark.parametrize(
    ("name", "word"),
    [
        ("PC 18:1/16:0", "sn order"),
        ("FA 16:0;15Me", "methyl branch"),
        ("GalCer d18:1/24:0", "galactose"),
        ("FA 18:0;12OH", "place of an oxygen"),
        ("Cer 18:1(6E);1OH,3OH/16:0", "base's double bond"),
    ],
)
def test_a_detail_without_data_gets_a_note(name, word):
    row = lipidprop.predict([name]).iloc[0]
    assert word in row["note"] and "RT or CCS" in row["note"]


@pytest.mark.parametrize(
    "name",
    [
        "PC 34:1",
        "PC 16:0/18:1(9Z)",
        "PC 18:1_16:0",
        "SM d18:2/24:0",
        "Cer d18:1/h24:0",
        "PC 36:4;O",
        "CAR 8:1",
        "PC P-18:1/22:6",
    ],
)
def test_a_usual_lipid_states_none(name):
    assert stated_details(lipidprop.parse(name)) == ()


def test_the_note_follows_the_data_and_the_mode():
    lipid = lipidprop.parse("PC 16:0/18:1(11E)")
    isomers = {POSITION: {"rt": 300, "ccs": 2}, GEOMETRY: {"rt": 30, "ccs": 30}}
    assert details_note(lipid, isomers, reads_index=True).endswith(f"effect on CCS of {POSITION}")
    assert f"effect on RT of {GEOMETRY}" in details_note(lipid, isomers, reads_index=False)
    assert details_note(lipid, {}, reads_index=True).endswith(f"RT or CCS of {POSITION} or {GEOMETRY}")
