import numpy as np
import pytest

from lipidprop import parse
from lipidprop.calibration.recipes.ecn import fit_ecn


@pytest.mark.parametrize("unsaturated", ["PC O-34:2", "PC P-34:1"])
def test_a_plasmalogen_elutes_with_its_alkyl_isomer(unsaturated):
    references = {"PC O-32:1": 10.0, "PC O-34:1": 12.0, "PC O-36:1": 14.4, unsaturated: 10.5}
    predict = fit_ecn(list(map(parse, references)), np.array(list(references.values())))
    vinyl, isomer, alkyl = predict([parse(name) for name in ("PC P-34:1", "PC O-34:2", "PC O-34:1")])
    assert vinyl == isomer == pytest.approx(10.5)
    assert alkyl == pytest.approx(12, abs=0.05)
