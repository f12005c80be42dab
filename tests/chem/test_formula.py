import pytest

from lipidprop import LipidpropError
from lipidprop.chem.formula import Formula


def test_arithmetic():
    palmitic, water = Formula.parse("C16H32O2"), Formula.parse("H2O")
    assert str(Formula.parse("C3H8O3") + 3 * palmitic - water * 3) == "C51H98O6"
    assert (palmitic["C"], palmitic["N"], "N" in palmitic) == (16, 0, False)
    assert {Formula.parse("CH3COO")} == {Formula.parse("C2H3O2")}


def test_isotopes():
    assert str(Formula.parse("O2[15N][2H]3NH4[13C]2C")) == "C[13C]2H4D3N[15N]O2"
    assert Formula.parse("D2O").mass == pytest.approx(20.02312, abs=1e-5)


@pytest.mark.parametrize("text", ["Xx2", "c6h6", "C6H6+", "[99C]"])
def test_refused(text):
    with pytest.raises(LipidpropError):
        Formula.parse(text)
