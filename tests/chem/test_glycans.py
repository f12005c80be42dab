import pytest

from lipidprop import LipidpropError, parse
from lipidprop.chem.classes import CLASSES
from lipidprop.chem.formula import Formula
from lipidprop.chem.glycans import Glycan


def test_branches():
    (galactose,) = CLASSES["GM2"].glycan.children
    assert [(child.kind, child.position) for child in galactose.children] == [("HexNAc", 4), ("NeuAc", 3)]


@pytest.mark.parametrize(
    "name", [name for name, row in CLASSES.items() if row.glycan and len(row.slots) == 2]
)
def test_the_residues_add_up_to_the_structure(name):
    sugars = Formula.parse(parse(f"{name} 36:1").formula) - Formula.parse(parse("Cer 36:1").formula)
    assert sugars == CLASSES[name].glycan.formula


@pytest.mark.parametrize("text", ["", "Xyz(b1-4)", "[Gal(b1-4)Glc(b1-1)", "Gal(b1-4)Glc"])
def test_refused(text):
    with pytest.raises(LipidpropError):
        Glycan.parse(text)
