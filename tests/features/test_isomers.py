import pytest

from lipidprop import parse
from lipidprop.features.isomers import ISOMER_FEATURES, isomer_features, with_usual_bonds


def features_of(name):
    return dict(zip(ISOMER_FEATURES, isomer_features([parse(name)])[0], strict=True))


@pytest.mark.parametrize(
    "name",
    [
        "PC 34:1",
        "PC 16:0/18:1(9Z)",
        "PC 16:0_18:2;O",
        "CAR 8:1",
        "TG 58:15",
        "SM d18:2/24:1",
        "PE P-18:1/20:4",
    ],
)
def test_stand_ins_teach_nothing(name):
    assert not any(features_of(name).values())


@pytest.mark.parametrize(
    ("name", "sign"),
    [
        ("PC 16:0/18:1(9E)", 1),
        ("FA 18:1(9E);12OH", 1),
        ("FA 18:2(9Z,11E)", 0),
        ("CAR 12:1(2E)", 0),
        ("Cer 18:1(4Z);1OH,3OH/16:0", -1),
    ],
)
def test_only_an_isolated_trans_bond_counts_as_one(name, sign):
    count = features_of(name)["isolated_trans"]
    assert int(count > 0) - int(count < 0) == sign


def test_isomers_share_their_usual_form():
    assert with_usual_bonds([parse("PC 16:0/18:1(11E)")])[0].chains == parse("PC 16:0/18:1").chains
