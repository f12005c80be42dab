import pandas as pd
import pytest

from lipidprop import LipidpropError, LipidpropWarning, quantify
from lipidprop.workflows.quantify.units import MICROMOLAR, find_unit

FEATURES = "m/z,A\n678.5068,1000\n760.5851,2000\n"
AREAS = "name,A\nPC 33:1 (d7),1000\nPC 34:1,2000\nCer d18:1/17:0,100\nCer d18:1/16:0,50\n"
PC28_0, PC34_1 = 677.94, 760.08  # g/mol


def amount(result, lipid="PC 34:1"):
    return result.set_index("lipid")["concentration"][lipid]


def standard(**columns):
    return pd.DataFrame([{"name": "PC 14:0/14:0", **columns}])


@pytest.mark.parametrize(
    ("text", "micromolar"),
    [
        *[
            (text, 1)
            for text in ("µM", "μM", "uM", "UMOL/L", "nmol/mL", "pmol / µl", "µmol L-1", "micromolar")
        ],
        *[
            (text, 2)
            for text in ("µg/mL", "ug/ml", "mcg/mL", "mg/L", "ng/µL", "Âµg/mL", "µg·mL⁻¹", "ug per mL")
        ],
        ("Concentration (mM)", 1000),
        ("conc_ng_ml", 0.002),
        ("Conc [mg/dL]", 20),
        ("Conc. µg/100 mL", 0.02),
        ("Concentration (µg/mL) in plasma", 2),
    ],
)
def test_units_of_a_lipid_of_500_grams_a_mole(text, micromolar):
    assert find_unit(text).factor_to(MICROMOLAR, 500) == pytest.approx(micromolar)


@pytest.mark.parametrize("text", ["Working concentration", "concentration", "Conc. in medium", "ppm", "m/z"])
def test_what_states_no_unit(text):
    assert find_unit(text) is None


@pytest.mark.parametrize(
    "columns",
    [{"concentration": 100, "unit": "µg/mL"}, {"Conc. (µg/mL)": 100}, {"conc": 100, "conc_unit": "µg/mL"}],
)
def test_a_weight_is_converted_by_molar_mass(columns):
    own_weight = quantify(FEATURES, standard(**columns))
    assert amount(own_weight) == pytest.approx(200 * PC34_1 / PC28_0, rel=1e-4)
    assert amount(own_weight, "PC 14:0/14:0") == pytest.approx(100)
    assert set(own_weight["unit"]) == {"µg/mL"}
    assert amount(quantify(FEATURES, standard(**columns), unit="µM")) == pytest.approx(2e5 / PC28_0, rel=1e-4)


def test_the_molar_mass_as_sold_can_be_given():
    salt = standard(concentration=100, unit="µg/mL", molar_mass=800)
    assert amount(quantify(FEATURES, salt, unit="uM")) == pytest.approx(250)


@pytest.mark.parametrize("header", ["Concentration (nmol/mg)", "Concentration (µM)", "Working concentration"])
def test_molar_standards_are_taken_as_they_are(header):
    result = quantify(FEATURES, standard(**{header: 100}))
    assert amount(result) == 200
    assert "unit" not in result


def test_a_mix_with_a_dilution():
    with pytest.warns(LipidpropWarning, match=r"Cer 18:1;O2\[D7\]/15:0 is missing from every sample"):
        result = quantify(AREAS, mix="equisplash", dilution=10)
    assert amount(result) == pytest.approx(2 * 13.278)
    assert set(result["unit"]) == {"µM"}
    features = "m/z,A\n753.6134,1000\n760.5851,2000\n"
    assert amount(quantify(features, mix="splash", lipid_class="PC")) == pytest.approx(2 * 212.45)


def test_a_table_adds_to_a_mix_and_replaces_its_values():
    own = "name,concentration,unit\n15:0-18:1(d7) PC,75.31,µg/mL\nCer d18:1/17:0,4000,nM\n"
    result = quantify(AREAS, own, mix="equisplash")
    assert list(result["concentration"]) == pytest.approx([100, 200, 4, 2], rel=1e-3)
    times_only = "name,rt_min\nPC 33:1 (d7),5.4\n"
    assert amount(quantify(AREAS, times_only, mix="splash", lipid_class="PC")) == pytest.approx(2 * 212.45)


@pytest.mark.parametrize(
    ("standards", "options", "message"),
    [
        (None, {}, "Give the internal standards"),
        (None, {"mix": "splish"}, "Unknown mix"),
        (standard(concentration=1), {"unit": "µM"}, "without a unit cannot be converted to µM"),
        (standard(concentration=1, unit="pmol/mg"), {"unit": "µM"}, "pmol/mg cannot be converted"),
        (standard(concentration=1, unit="µM"), {"unit": "bushels"}, "Unknown unit"),
        (standard(concentration=1), {"dilution": 0}, "dilution must be"),
    ],
)
def test_mistakes(standards, options, message):
    with pytest.raises(LipidpropError, match=message):
        quantify(FEATURES, standards, **options)
