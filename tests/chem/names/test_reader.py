import re

import pytest
from pygoslin.parser.Parser import ShorthandParser

import lipidprop
from lipidprop import LipidpropError, parse
from lipidprop.chem.limits import MAX_NAME_LENGTH
from lipidprop.chem.names.reader import read_name, resolve_adduct

SPELLINGS = {
    # MS-DIAL
    "PC 34:1|PC 16:0_18:1": "PC 16:0_18:1",
    "SM 18:1;2O/16:0": "SM 18:1;O2/16:0",
    "Cer 20:0;3O/26:0;(2OH)": "Cer 20:0;O3/26:0;2OH",
    "Cer-NS d42:2": "Cer 42:2;O2",
    "Cer[AS] d18:1_22:0": "Cer 18:1;O2/22:0;2OH",
    "Cer-EOS d18:1/30:0-O-18:2": "Cer 18:1;O2/30:0;O(FA 18:2)",
    "PI 34:2; PI 16:0-18:2; [M-H]-": "PI 16:0_18:2",
    "no MS2: PE 38:4": "PE 38:4",
    "CL 66:5|CL 34:3_32:2": "CL 32:2_34:3",
    "OxPC 16:0-18:2+2O": "PC 16:0_18:2;O2",
    "LPS-N (FA 18:3)16:0": "LNAPS 16:0/18:3",
    "AHexCer (O-16:0)18:1;2O/22:0;O": "AHexCer 18:1;O2/22:0;O/16:0",
    "SE 27:1/18:1": "CE 18:1",
    "BA 24:1;O4;T": "ST 24:1;O5;T",
    # LipidSearch
    "DG(16:0/18:1)+NH4": "DG 16:0/18:1/0:0",
    "Hex1Cer(d18:1_22:1)": "HexCer 18:1;O2/22:1",
    "AcCa(14:0)": "CAR 14:0",
    "ChE(18:2)": "CE 18:2",
    "PE(18:0p/20:4)": "PE P-18:0/20:4",
    "TG(51:4_16:0)": "TG 16:0_51:4",
    "Cer(d17:0+pO/22:0)": "Cer 17:0;O3/22:0",
    # Kits
    "TAG52:2-FA18:1": "TG 18:1_34:1",
    "TG 52:2 [NL-18:1]": "TG 18:1_34:1",
    "PC aa C34:1": "PC 34:1",
    "PC ae C34:1": "PC O-34:1",
    "lysoPC a C16:0": "LPC 16:0",
    "LPC 18:1 [sn2]": "LPC 0:0/18:1",
    "C18:1 CE": "CE 18:1",
    "C34:1 PC plasmalogen": "PC P-34:0",
    "C16-carnitine": "CAR 16:0",
    "SM (OH) C22:1": "SM 18:1;O2/22:1;O",
    "DCER(14:0)": "Cer 18:0;O2/14:0",
    "PIP 17:0-20:4": "PIP 17:0_20:4",
    "Cer 18:1;2/16:0": "Cer 18:1;O2/16:0",
    # Standards
    "15:0-18:1(d7) PC": "PC 15:0/18:1[D7]",
    "17:0-14:1 PG-d5 (Na Salt)": "PG[D5] 17:0/14:1",
    "18:1 cholesteryl-d7 ester": "CE[D7] 18:1",
    "18:1(d7) Chol Ester": "CE 18:1[D7]",
    "C16:1 Ceramide-d7 (d18:1-d7/16:1)": "Cer 18:1;O2[D7]/16:1",
    "Cer 18:1;2O/15:0(d7)": "Cer 18:1;O2[D7]/15:0",
    "17:0 Lyso PC-d5": "LPC[D5] 17:0",
    "D7-CE 16:0": "CE[D7] 16:0",
    "18:1 SM (d18:1/18:1)-d9": "SM[D9] 18:1;O2/18:1",
    "SM 18:1;2O/18:1(d9)": "SM 18:1;O2/18:1[D9]",
    "1_Cer 22:1 d18:1-d7/22:1 iSTD [M+Hac-H]-": "Cer 18:1;O2[D7]/22:1",
    "C18(Plasm)-18:1 PC": "PC P-18:0/18:1",
    "16:0 PC": "PC 16:0/16:0",
    "DPPC-d62": "PC 16:0[D31]/16:0[D31]",
    "Cholesterol(d7)": "Cholesterol[D7]",
    # Typed
    "pc 34:1": "PC 34:1",
    "ePC 34:1": "PC O-34:1",
    "Cer (d18:2/16:1)": "Cer 18:2;O2/16:1",
    "GM3 (36:1)": "GM3 36:1;O2",
    "GD1a d18:1/18:0": "GD1a 18:1;O2/18:0",
    "TG54:2": "TG 54:2",
    "PC (40:8) ": "PC 40:8",
    "1_SM (d35:1) iSTD": "SM 35:1;O2",
    "PC\u00a0O\u201334:1": "PC O-34:1",
    "(1,2) DG 30:0": "DG 30:0",
    "DG 12:1_12:0;OOH": "DG 12:0;OOH_12:1",
    "PC(16:0/0:0)": "LPC 16:0/0:0",
    "HexCer (d18:1/22:0) - OH": "HexCer 18:1;O2/22:0;O",
    "C18:2n-6": "FA 18:2(9Z,12Z)",
    "CL(1'-[16:0/18:0],3'-[14:0/12:0])": "CL 16:0/18:0/14:0/12:0",
    # Trivial names
    "DPPC": "PC 16:0/16:0",
    "oleic acid": "FA 18:1(9Z)",
    "PALMITATE": "FA 16:0",
    "Oleoyl-L-carnitine": "CAR 18:1(9Z)",
    "tripalmitin": "TG 16:0/16:0/16:0",
    "1-palmitoyl-2-oleoyl-sn-glycero-3-phosphocholine": "PC 16:0/18:1(9Z)",
    "12(S)-HETE": "FA 20:4(5Z,8Z,10E,14Z);12OH",
    "prostaglandin D2": "Prostaglandin D2",
    "TCA": "Taurocholic acid",
    "β-Muricholic Acid": "beta-Muricholic acid",
    "FA 18:1 (oleic acid)": "FA 18:1(9Z)",
    "Arachidic Acid (C20:0)": "FA 20:0",
    # Either-or
    "PC P-42:4 or PC O-42:5": "PC O-42:5",
    "PC O-34:2/P-34:1": "PC O-34:2",
    "DGTS_DGTA 40:9": "DGTS 40:9",
    "PC(36:2); PC(16:0/20:2) | PC(18:1/18:1)": "PC 36:2",
    "SM 40:3|PC 36:4 M+1": "SM 40:3;O2",
}


@pytest.mark.parametrize(("given", "normal"), SPELLINGS.items())
def test_spelling(given, normal):
    assert parse(given).name == normal
    assert parse(given) == parse(normal)


@pytest.mark.parametrize(
    ("name", "level"),
    [
        ("PC 34:1", "species"),
        ("TG 18:1_34:1", "species"),
        ("ST 27:1;O", "species"),
        ("PC 16:0_18:1", "molecular"),
        ("LPC 18:1", "molecular"),
        ("PC 16:0/18:1", "sn"),
        ("Cer d18:1/16:0", "sn"),
        ("PC 16:0/18:1(9Z)", "full"),
        ("cholesterol", "full"),
    ],
)
def test_level(name, level):
    assert parse(name).level == level
    assert parse(name).chains_known == (level != "species")


@pytest.mark.parametrize(
    ("name", "formula", "mass"),
    [
        ("PC 34:1", "C42H82NO8P", 759.5778),
        ("15:0-18:1(d7) PC", "C41H73D7NO8P", 752.6061),
        ("CAR 16:0", "C23H45NO4", 399.3349),
        ("GD1a 36:1", "C84H148N4O39", 1836.9721),
        ("cholesterol", "C27H46O", 386.3549),
        ("FA 16:0[13C16]", "[13C]16H32O2", 272.2939),
    ],
)
def test_formula_and_mass(name, formula, mass):
    assert parse(name).formula == formula
    assert parse(name).mass == pytest.approx(mass, abs=2e-4)


def test_formulas_agree_with_pygoslin():
    goslin = ShorthandParser()
    names = [
        f"{head} 36:2" for head in ["PA", "PC", "PE", "PG", "PI", "PS", "DG", "MGDG", "DGDG", "SQDG", "BMP"]
    ]
    names += [f"{head} 18:1" for head in ["FA", "CAR", "NAE", "MG", "LPA", "LPC", "LPE", "LPG", "LPI", "LPS"]]
    names += [
        f"{head} 42:2;O2" for head in ["Cer", "CerP", "SM", "HexCer", "Hex2Cer", "SHexCer", "EPC", "IPC"]
    ]
    names += ["TG 16:0_18:1_18:2", "CL 72:8", "PC O-36:5", "PE P-18:0/20:4", "PE-NMe2 34:1", "PIP2 38:4"]
    names += ["SPB 18:1;O2", "Cer 18:0;O/24:0", "PC 16:0/18:2;O2", "FA 18:1(12Z);9Ep", "FA 16:0;15Me"]
    for name in names:
        assert parse(name).formula == goslin.parse(name).get_sum_formula(), name


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("", "empty"),
        ("CO", "not a shorthand name"),
        ("PS", "names the class PS"),
        ("18:1", "names no class"),
        ("HexCre 34:1", "did you mean HexCer"),
        ("cholestrol", "did you mean Cholesterol"),
        ("PC 34:40", "add up"),
        ("PC 34:1 2", "cannot read"),
        ("PC 16:0/18:1/18:1", "2 chains"),
        ("TG 16:0_18:1", "3 chains"),
        ("PC 34:1/36:2", "sums"),
        ("PC 16:0/18:2(9Z)", "each double bond"),
        ("FA 18:1(19Z)", "cannot have"),
        ("PC d34:1", "no sphingoid base"),
        ("Cer d18:1", "base alone"),
        ("oxPC 34:2", "not a known lipid class"),
        ("PC 34:1|PC 36:1", "different formulas"),
        ("Oleic acid (C18:2)", "C18H32O2"),
        ("FA 2:0[D9]", "too few atoms"),
        ("FA 99:0", "limit"),
        ("C" * 301, "limit"),
        ("PC 34:1" + " " * MAX_NAME_LENGTH, "limit"),
        (None, "must be text"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusal_gives_its_reason(name, reason):
    with pytest.raises(LipidpropError, match=reason):
        parse(name)


@pytest.mark.parametrize(
    ("name", "ion"),
    [
        ("CL(18:2/18:1/18:1/18:1)-2H", "[M-2H]2-"),
        ("PC(14:0_18:2)+HCO2", "[M+HCOO]-"),
        ("Cer(d18:1/16:0)+H-H2O", "[M+H-H2O]+"),
        ("1_CAR 12:0-d3 iSTD [M+]", "[M+H]+"),
        ("[PC 34:1+Na]+", "[M+Na]+"),
    ],
)
def test_adduct_in_the_name(name, ion):
    assert read_name(name).adduct.name == ion


def test_assumptions_are_noted():
    assert read_name("PC 34:1") == (parse("PC 34:1"), None, "")
    assert "N-acyl" in read_name("SM 16:0").note
    assert "PC P-34:1" in read_name("PC O-34:2/P-34:1").note
    assert "catalogues" in read_name("16:0 PC").note


def test_resolve_adduct():
    assert resolve_adduct(parse("PC 34:1"), "[M]+").name == "[M+H]+"
    assert resolve_adduct(parse("PE 34:1"), "[M]+").name == "[M]+"
    assert resolve_adduct(parse("TG 52:2")).name == "[M+NH4]+"
    assert resolve_adduct(parse("PC 34:1"), polarity="negative").name == "[M+HCOO]-"


def test_variant_keeps_its_name():
    lipid = parse("GlcCer d18:1/16:0")
    assert isinstance(lipid, lipidprop.Lipid)
    assert (lipid.lipid_class, lipid.sum_name) == ("HexCer", "GlcCer 34:1;O2")


def test_the_manual_shows_real_readings(root):
    page = (root / "docs" / "names.md").read_text(encoding="utf-8")
    section = page.split("## Spellings")[1].split("\n## ")[0]
    examples = re.findall(r"`([^`]+)`[^`|\n]*\| `([^`]+)` \|", section)
    assert len(examples) > 15
    for given, normal in examples:
        assert parse(given.replace("\\|", "|")).name == normal


@pytest.mark.parametrize("name", ["Anandamide (20:4, n-6)", "anandamide (20:4n6)"])
def test_a_series_in_the_bracket_may_follow_a_comma(name):
    assert parse(name).name == "NAE 20:4(5Z,8Z,11Z,14Z)"


def test_an_acid_s_unknown_second_name_is_noted_and_a_derivative_is_refused():
    lipid, _, note = read_name("Ursocholic acid (7-epicholic acid)")
    assert lipid.name == "Ursocholic acid" and "unchecked" in note
    for name in ("Cholic acid (diacetate)", "oleic acid (stearic acid)"):
        with pytest.raises(LipidpropError):
            parse(name)
