from dataclasses import replace

import numpy as np
import pytest

from lipidprop import LipidpropError, parse
from lipidprop.chem.structure.build import building_blocks
from lipidprop.features.descriptor_set import DescriptorSet, load_descriptor_set
from lipidprop.features.descriptors import calculate, tabulated
from lipidprop.features.featuriser import descriptor_matrix
from lipidprop.models.checkpoint import load_model


def test_building_blocks_give_the_descriptors_of_the_whole_molecule():
    names = [
        "PC 16:0/22:6",
        "PE P-18:0/20:4",
        "TG 52:3",
        "SM d18:1/24:1",
        "CL 72:8",
        "GM3 36:1",
        "CE 18:2",
        "LPI 18:0",
    ]
    lipids, descriptors = [parse(name) for name in names], load_descriptor_set("default")
    assert descriptors.rdkit and descriptors.mordred
    whole = descriptor_matrix(lipids, replace(descriptors, additive=False))
    assert (np.abs(descriptor_matrix(lipids, descriptors) - whole) <= 0.01 * whole.std(axis=0) + 1e-6).all()


@pytest.mark.parametrize(
    "isomers",
    [
        ("PC 18:1(9Z)/18:1(9Z)", "PC 18:1(9E)/18:1(9E)"),
        ("PC 16:0/18:1(9Z)", "PC 18:1(9Z)/16:0"),
        ("PC 16:0/18:1(9Z)", "PC 16:0/18:1(11Z)"),
        ("PC 18:2_18:2", "PC 16:0_20:4"),
        ("LPC 0:0/18:1", "LPC 18:1/0:0"),
        ("DG 16:0/18:1/0:0", "DG 16:0/0:0/18:1"),
        ("PC O-18:1/18:1", "PC P-18:0/18:1"),
    ],
)
def test_isomers_get_different_features(isomers):
    first, second = load_model("net").inputs([parse(name) for name in isomers])
    assert np.abs(first - second).max() > 0.1


def test_the_tabulated_blocks_have_the_values_that_are_calculated():
    descriptors = load_descriptor_set("default")
    table = tabulated(descriptors)
    assert {smiles for smiles, _ in building_blocks(parse("PE P-18:0/22:6"))} <= table.keys()
    for smiles in list(table)[::60]:
        np.testing.assert_allclose(table[smiles], calculate(smiles, descriptors), rtol=1e-6, atol=1e-9)


def test_3d_descriptors_come_from_a_conformer():
    descriptors = DescriptorSet(conformer=load_descriptor_set("3d").conformer)
    short, long = descriptor_matrix([parse("FA 6:0"), parse("FA 18:0")], descriptors)
    values = dict(zip(descriptors.conformer, zip(short, long, strict=True), strict=True))
    assert np.isfinite([short, long]).all()
    assert values["RadiusOfGyration"][0] < values["RadiusOfGyration"][1]
    assert 1 < values["DipoleMoment"][0] < 6


def test_an_unknown_descriptor_or_set_is_named():
    with pytest.raises(LipidpropError, match="Mordred has no descriptor named nope"):
        descriptor_matrix([parse("FA 16:0")], DescriptorSet(mordred=("nope",)))
    with pytest.raises(LipidpropError, match="3d, default"):
        load_descriptor_set("nope")
