"""Orders that are known from measurements, and that any retrained network must keep."""

from dataclasses import replace

import pytest

import lipidprop
from lipidprop.chem.classes import CLASSES
from lipidprop.models.checkpoint import load_model


@pytest.mark.parametrize(
    ("early", "late"),
    [
        ("LPC 0:0/18:1", "LPC 18:1/0:0"),
        ("SM d18:1/24:1", "SM d18:2/24:0"),
        ("PC 18:2_18:2", "PC 16:0_20:4"),
        ("PC O-18:1/18:1", "PC P-18:0/18:1"),
        ("PC 16:0_18:3(n-3)", "PC 16:0_18:3(n-6)"),
        ("PE 18:0_22:5(n-3)", "PE 18:0_22:5(n-6)"),
        ("PC 16:0_18:1(n-7)", "PC 16:0_18:1(n-9)"),
        ("PC 34:2", "PC 34:1"),
        ("PC 34:1", "PC 36:1"),
        ("DG 36:2", "TG 52:2"),
    ],
)
def test_reversed_phase_order(early, late):
    first, second = lipidprop.predict([early, late])["rt_index"]
    assert first < second


@pytest.mark.parametrize(
    "lipid_class",
    [
        name
        for name, row in CLASSES.items()
        if any(row.links[slot] in ("acyl", "amide") for slot in row.slots)
    ],
)
def test_an_isolated_trans_bond_elutes_after_cis_in_every_class(lipid_class):
    usual = lipidprop.parse(lipidprop.enumerate_panel(lipid_class)[-1])
    held = max(number for number, chain in enumerate(usual.chains) if chain.link in ("acyl", "amide"))
    bond = {"carbons": 18, "double_bonds": 1, "positions": (9,), "hydroxyls": (), "oxygens": 0}
    isomers = [
        replace(
            usual,
            chains=(
                *usual.chains[:held],
                replace(usual.chains[held], **bond, trans=trans),
                *usual.chains[held + 1 :],
            ),
        )
        for trans in ((), (9,))
    ]
    model = load_model("net")
    cis, trans = model.elution(model.inputs(isomers)).index
    assert 0 < trans - cis < 0.06


@pytest.mark.parametrize(
    "template", ["FA {0}", "LPC {0}", "PC {0}/{0}", "PE 16:0/{0}", "TG {0}/{0}/{0}", "CE {0}", "SM d18:1/{0}"]
)
def test_a_calibration_keeps_trans_after_cis(root, simulated, template):
    names = [template.format(chain) for chain in ("18:1(9Z)", "18:1(9E)")]
    for standards in (root / "examples/serum_standards.csv", simulated()[:15], simulated("isocratic")[:30]):
        cis, trans = lipidprop.predict(names, lipidprop.calibrate(standards))["rt_pred"]
        assert cis < trans


def test_trans_has_the_larger_cross_section():
    cis, trans = lipidprop.predict(["PC 18:1(9Z)/18:1(9Z)", "PC 18:1(9E)/18:1(9E)"])["ccs_pred"]
    assert 0.001 < trans / cis - 1 < 0.02


def test_the_adduct_changes_the_cross_section():
    protonated, formate = lipidprop.predict(["PC 34:1 [M+H]+", "PC 34:1 [M+HCOO]-"])["ccs_pred"]
    assert 280 < protonated < formate < 297
