import pytest

from lipidprop import LipidpropError
from lipidprop.chem.ions.adducts import parse_adduct

SPELLINGS = {
    "[M+HCOO]-": [
        "[M+FA-H]-",
        "[M-H+FA]-",
        "M+HCOO",
        "+HCO2",
        "[M+HCOOH-H]-",
        "HCOO",
        "formate",
        "FA-H",
        "[M+FA]-",
    ],
    "[M+CH3COO]-": [
        "[M+Hac-H]-",
        "+AcO",
        "[M+CH3COOH-H]-",
        "[M+CH3COO]1-",
        "[M+OAc]-",
        "[M+Ac-H]-",
        "[M-H+Ac]-",
        "[M+Ac]-",
        "OAc",
        "CH3COO-",
    ],
    "[M+Na]+": ["Na", "Na+", "sodium", "Sodiated", "[M+Na]+1"],
    "[M+Cl]-": ["Cl", "Cl-"],
    "[M+C6H16N]+": ["+(CH3CH2)3NH"],
    "[M-H]-": ["[M-H]1-", "M-H", "-H", "[M\u2212H]\u2212", "[M-H]"],
    "[M+H]+": ["ION=[M+H]+", " [m + h]+ ", "(M+H)+", "[M+H]⁺", "H+", "[M+H+]"],
    "[M+2H]2+": ["[M+H+H]2+", "[M+2H]++", "M+2H", "[M+2H]+2"],
    "[M+H-H2O]+": ["[M-H2O+H]+", "[M+H-H20]+", "H-H2O"],
    "[M+Na-2H]-": ["[M+Na-H2]-", "[M-2H+Na]-"],
    "[M+NH4]+": ["M+NH4]+", "[M+NH3+H]+"],
    "[M]+": ["[M+]", "M+"],
}


@pytest.mark.parametrize("normal", SPELLINGS)
def test_spellings(normal):
    assert {parse_adduct(text).name for text in [normal, *SPELLINGS[normal]]} == {normal}


@pytest.mark.parametrize(
    ("adduct", "mz"),
    [("[M+H]+", 701.00728), ("[M-2H]2-", 348.99272), ("[2M+Na]+", 1422.98922), ("[M+HCOO]-", 744.99820)],
)
def test_mz(adduct, mz):
    assert parse_adduct(adduct).mz(700) == pytest.approx(mz, abs=1e-5)
    assert parse_adduct(adduct).neutral_mass(mz) == pytest.approx(700, abs=2e-5)


@pytest.mark.parametrize(
    "text", ["", "M", "[Unknown]+", "[M+H]-", "[M+2H]+", "[M+Xx]+", "M+H2O", "+", "CH3", "H2O", "H-"]
)
def test_refused(text):
    with pytest.raises(LipidpropError):
        parse_adduct(text)
