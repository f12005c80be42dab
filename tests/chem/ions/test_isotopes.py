import IsoSpecPy
import numpy as np
import pytest

from lipidprop import LipidpropError, parse
from lipidprop.chem.formula import Formula
from lipidprop.chem.ions.adducts import parse_adduct
from lipidprop.chem.ions.isotopes import envelope, fine_structure, ion_envelope


@pytest.mark.parametrize(
    ("name", "adduct", "percent"),
    [
        ("TG 36:1", "[M+NH4]+", 10.53),
        ("TG 38:3", "[M+NH4]+", 11.49),
        ("TG 58:10", "[M+NH4]+", 23.82),
        ("PC 32:2", "[M+H]+", 11.46),
        ("PC 30:1", "[M+H]+", 10.51),
        ("PC O-34:3", "[M+H]+", 12.23),
    ],
)
def test_m2_is_as_lipidquant_reports(name, adduct, percent):
    assert 100 * ion_envelope(parse(name).formula, parse_adduct(adduct)).m2 == pytest.approx(
        percent, abs=0.03
    )


@pytest.mark.parametrize("text", ["C42H83NO8P", "C42H80NO11S", "C42H82ClNO8P", "C57H104KO6", "C2H3O2", "Br2"])
def test_agrees_with_an_independent_library(text):
    formula = Formula.parse(text)
    peaks = IsoSpecPy.IsoTotalProb(0.99999999, formula=text)
    steps = np.rint(peaks.np_masses() - formula.mass).astype(int)
    shares = np.bincount(steps, peaks.np_probs(), minlength=5)
    # The library takes 1.079% of 13C, where IUPAC's table has 1.07%.
    assert envelope(formula) == pytest.approx((*shares[[1, 2, 4]] / shares[0], shares[0]), rel=0.03, abs=1e-6)


def test_labelled_atoms_add_nothing():
    assert envelope(Formula.parse("C24[13C]3H43D7[15N]O6")) == pytest.approx(
        envelope(Formula.parse("C24H43O6"))
    )


def test_a_dimer_holds_both_molecules():
    assert ion_envelope("C16H32O2", parse_adduct("[2M-H]-")) == envelope(Formula.parse("C32H63O4"))


@pytest.mark.parametrize("formula", [Formula.parse("CH3Hg"), Formula({"C": 2, "H": -1})])
def test_what_has_no_known_pattern_is_refused(formula):
    with pytest.raises(LipidpropError):
        envelope(formula)


@pytest.mark.parametrize("formula", ["C42H83NO8P", "C43H74D7ClNO8P", "C48H90NO11S"])
def test_the_isotopologues_add_up_to_the_peak(formula):
    ion = Formula.parse(formula)
    for neutrons, whole in [(2, envelope(ion).m2), (4, envelope(ion).m4)]:
        shifts, abundances = zip(*fine_structure(ion, neutrons), strict=True)
        assert sum(abundances) == pytest.approx(whole)
        assert shifts == pytest.approx([neutrons] * len(shifts), abs=0.03)
