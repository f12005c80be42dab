"""Whatever is glued to a valid name, the reader gives the same lipid, or says what it assumed, or refuses."""

import re

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from lipidprop import LipidpropError, parse
from lipidprop.chem.ions.adducts import parse_adduct
from lipidprop.chem.lipid import merge_labels
from lipidprop.chem.names.grammar import read_labels
from lipidprop.chem.names.reader import read_name

seeded = settings(derandomize=True, deadline=None, max_examples=400, database=None)

NAMES = st.sampled_from(
    [
        *["PC 34:1", "PC 32:0", "LPC 18:0", "PC(16:0/18:1)", "PE 16:0_20:4", "PE P-18:0/22:6", "PC O-34:1"],
        *["PE(18:0p/20:4)", "PC 16:0/18:1(9Z)", "PC aa C34:1", "15:0-18:1 PC", "TG 52:2", "TAG52:2-FA18:1"],
        *["DG(16:0/18:1/0:0)", "CL 72:8", "Cer d18:1/24:0", "Cer 18:1;O2/24:0;O", "SM 34:1;2O", "SM 34:1;O2"],
        *["SM(d34:1)", "GM3 d36:1", "CE 18:2", "FA 20:4", "FA 20:4n6", "FA 18:2;O", "CAR 16:0", "C18:1 CE"],
        *["PC 34:1|PC 16:0_18:1", "cholesterol", "oleic acid", "DPPC", "12-HETE", "PGE2", "CoQ10"],
        *["taurocholic acid", "palmitoylcarnitine", "1-arachidonoyl-GPC (20:4n6)", "palmitate (16:0)"],
    ]
)
GLUE = st.sampled_from(
    ["{}", " {}", "_{}", "-{}", ";{}", ", {}", "/{}", "|{}", "+{}", "({})", " ({})", " [{}]"]
)
# Words that change the molecule in ways that the reader cannot build, and words that mean nothing.
UNKNOWN = st.one_of(
    st.sampled_from(
        [
            *[
                "CoA",
                "nitro",
                "NO2",
                "glucuronide",
                "oxidised",
                "chloro",
                "dimer",
                "biotin",
                "PEG2000",
                "NBD",
            ],
            *["TopFluor", "lactone", "aldehyde", "AMPP", "TMS", "with an unknown head group", "this or that"],
        ]
    ),
    st.text("abcdefghijklmnopqrstuvwxyz", min_size=2, max_size=12).map("q{}".format),
)
LABELS = st.sampled_from(["d3", "d4", "d5", "d7", "D7", "d9", "d31", "13C3", "2H7"])
IONS = ["H", "Na", "K", "NH4", "H-H2O", "2H", "HCOO", "FA-H", "CH3COO", "Ac-H", "Hac-H", "OAc", "Cl"]
CHARGES = {
    "+": ["+", "1+", "+1", ""],
    "-": ["-", "1-", "-1", ""],
    "2+": ["2+", "+2", "++"],
    "2-": ["2-", "-2"],
}


@st.composite
def adducts(draw):
    terms = draw(st.sampled_from([*(f"+{ion}" for ion in IONS), "-H", "-2H", "-H2O+H"]))
    charge = draw(st.sampled_from(CHARGES[parse_adduct(terms).name.partition("]")[2]]))
    return draw(st.sampled_from([f"[M{terms}]{charge}", f"(M{terms}){charge}", f"M{terms}", terms]))


def reading_of(text):
    try:
        return read_name(text)
    except LipidpropError:
        return None


@seeded
@given(NAMES, GLUE, UNKNOWN, st.booleans())
@example("FA 20:4n6", " ({})", "CoA", False)
def test_unknown_text_is_refused(name, glue, word, in_front):
    joined = glue.format(word)
    if in_front:
        joined = joined.strip() + " " if joined[-1] in ")]" else word + glue.format("")
    assert reading_of(joined + name if in_front else name + joined) is None


@seeded
@given(NAMES, GLUE, LABELS, st.booleans())
def test_a_label_gives_the_labelled_lipid_or_a_refusal(name, glue, label, in_front):
    joined = glue.format(label)
    if in_front:
        joined = joined.strip() if joined[-1] in ")]" else label + glue.format("")
    if reading := reading_of(joined + name if in_front else name + joined):
        assert re.sub(r"\[.*?\]", "", reading.lipid.sum_name) == parse(name).sum_name
        assert reading.lipid.labels == merge_labels(read_labels(label.upper().replace("2H", "D")))


@seeded
@given(NAMES, st.sampled_from(["", " ", "_", "; ", ", "]), adducts(), st.sampled_from(["", ";", " IS"]))
def test_an_adduct_leaves_the_lipid_as_it_is(name, glue, adduct, end):
    reading = reading_of(name + glue + adduct + end)
    assert reading or adduct[0] not in "[("
    if reading:
        assert (reading.lipid, reading.adduct) == (parse(name), parse_adduct(adduct))


@seeded
@given(
    NAMES,
    st.sampled_from(
        [" IS", " (a)", " [M+H]+", "[184]", "_feature1", "(d7)", "[D7]", "(R)", ";O0", " (Na salt)"]
    ),
    st.integers(0, 99),
)
def test_what_is_dropped_never_joins_its_neighbours(name, remark, number):
    if reading := reading_of(f"{name}{remark}{number}"):
        lipid = parse(name)
        assert (reading.lipid.carbons, reading.lipid.double_bonds) == (lipid.carbons, lipid.double_bonds)


@pytest.mark.parametrize(
    "name",
    [
        *["arachidonoyl-CoA (20:4n6)", "dSM(24:0)", "dCER(16:0)", "LPIP 16:0", "LPIP 16:0/0:0", "PAP 34:1"],
        *[
            "PC 34:1 sn1",
            "FA 18:0-CH3",
            "FA 18:1-NO2+H",
            "d-DPPC",
            "PC 34:1 16:0",
            "PC 34:1{x}",
            "PC[D9x] 34:1",
        ],
        *["1-palmitoyl-2-oleoyl-GPC (16:1/18:0)", "palmitoylcholine", "cholesterol (bound to something)"],
        *[
            "7-HETE",
            "PC 34:1|XYZ 34:1",
            "FA 18:1 (cholesterol)",
            "PC 16:0/15:0 (PE 34:0)",
            "9-oleic acid methyl amide",
        ],
    ],
)
def test_refused(name):
    assert reading_of(name) is None


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("SM d18:1/18:1-d9", "on the 18:1 chain; other standards have it on the N-methyls"),
        ("CE 18:1-d7", "on the 18:1 chain; other standards have it on the sterol tail"),
        ("Cer d18:1/18:1-d7", "on the base"),
        ("PC 15:0/18:1[D7]-d7", "added up"),
        ("PC 34:1(9E)", "not used"),
        ("TG 52:2_18:1", "not of all"),
        ("linolenate (18:3n6)", "the second was taken"),
    ],
)
def test_an_assumption_is_noted(name, said):
    assert said in read_name(name).note


@pytest.mark.parametrize(
    "name", ["SM d18:1/18:1[D9]", "18:1(d7) Chol Ester", "PC 15:0/18:1-d7", "CE 16:0-d7"]
)
def test_a_label_with_one_likely_place_needs_no_note(name):
    assert read_name(name).note == ""


@pytest.mark.parametrize(
    ("name", "first", "ion"),
    [
        ("PC(15:0/18:1)+H| PE(18:0/18:1)+H", "PC 15:0/18:1", "[M+H]+"),
        ("PC(16:0/16:1)+HCOO| PS(16:0/19:0)-H", "PC 16:0/16:1", "[M+HCOO]-"),
    ],
)
def test_of_candidates_for_one_peak_the_first_is_taken(name, first, ion):
    lipid, adduct, note = read_name(name)
    assert (lipid.name, adduct.name) == (first, ion)
    assert f"taken as {first}" in note
