import pytest

from lipidprop import LipidpropError, parse
from lipidprop.chem.species import enumerate_lipids


def test_ranges():
    assert list(enumerate_lipids("pc", (34, 36), 1)) == ["PC 34:1", "PC 35:1", "PC 36:1"]
    assert list(enumerate_lipids("SM", (34, 36), [1], odd_chains=False)) == ["SM 34:1;O2", "SM 36:1;O2"]
    assert list(enumerate_lipids("PE", 38, 4, link="vinyl")) == ["PE P-38:4"]


def test_defaults_are_plausible():
    names = set(enumerate_lipids("PC"))
    assert {"PC 28:0", "PC 34:1", "PC 44:12"} <= names
    assert "PC 28:12" not in names


@pytest.mark.parametrize(
    ("lipid_class", "link", "member"),
    [("PC", "acyl", "PC 18:0_20:4"), ("PE", "vinyl", "PE P-18:0_20:4"), ("Cer", "acyl", "Cer 18:1;O2/24:1")],
)
def test_molecular_species(lipid_class, link, member):
    lipid = parse(member)
    names = list(
        enumerate_lipids(lipid_class, lipid.carbons, lipid.double_bonds, level="molecular", link=link)
    )
    assert member in names
    assert len(set(names)) == len(names) > 1
    assert {parse(name).sum_name for name in names} == {lipid.sum_name}


@pytest.mark.parametrize(
    ("lipid_class", "options"), [("XY", {}), ("PC", {"level": "sn"}), ("SM", {"link": "ether"})]
)
def test_refused(lipid_class, options):
    with pytest.raises(LipidpropError):
        enumerate_lipids(lipid_class, **options)
