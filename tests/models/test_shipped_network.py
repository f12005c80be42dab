"""Orders that are known from measurements, and that any retrained network must keep."""

import pytest

import lipidprop


@pytest.mark.parametrize(
    ("early", "late"),
    [
        ("LPC 0:0/18:1", "LPC 18:1/0:0"),
        ("SM d18:1/24:1", "SM d18:2/24:0"),
        ("PC 18:2_18:2", "PC 16:0_20:4"),
        ("PC O-18:1/18:1", "PC P-18:0/18:1"),
        ("PC 34:2", "PC 34:1"),
        ("PC 34:1", "PC 36:1"),
        ("DG 36:2", "TG 52:2"),
    ],
)
def test_reversed_phase_order(early, late):
    first, second = lipidprop.predict([early, late])["rt_index"]
    assert first < second


def test_trans_has_the_larger_cross_section():
    cis, trans = lipidprop.predict(["PC 18:1(9Z)/18:1(9Z)", "PC 18:1(9E)/18:1(9E)"])["ccs_pred"]
    assert 0.001 < trans / cis - 1 < 0.02


def test_the_adduct_changes_the_cross_section():
    protonated, formate = lipidprop.predict(["PC 34:1 [M+H]+", "PC 34:1 [M+HCOO]-"])["ccs_pred"]
    assert 280 < protonated < formate < 297
