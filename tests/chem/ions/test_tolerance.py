import pytest

from lipidprop import LipidpropError
from lipidprop.chem.ions.tolerance import Tolerance


@pytest.mark.parametrize(("text", "width"), [("10 ppm", 0.008), ("0,01Da", 0.01), ("±5 mDa", 0.005)])
def test_width(text, width):
    assert Tolerance.parse(text).width(800) == pytest.approx(width)


@pytest.mark.parametrize("text", ["10", 10, "0 ppm", "-1 Da", "ppm"])
def test_refused(text):
    with pytest.raises(LipidpropError, match="unit"):
        Tolerance.parse(text)
