import contextlib

from hypothesis import assume, given, settings
from hypothesis import strategies as st
from rdkit import Chem

from lipidprop import LipidpropError, parse
from lipidprop.chem.classes import HEADS
from lipidprop.chem.formula import Formula
from lipidprop.chem.ions.adducts import parse_adduct

seeded = settings(derandomize=True, deadline=None, max_examples=400, database=None)

DETAILS = [""] * 12 + [";O", ";O2", ";2OH", ";OOH", ";5oxo", ";7Me", ";Ep", "[D4]", "[13C2]", ";O(FA 18:2)"]
PIECES = [
    *["PC", "TG", "Cer", "SM", "FA", "LPC", "CL", "SE", "ST", "FAHFA", "oleic acid", "Cholesterol", "Lyso"],
    *[
        "16:0",
        "18:1",
        "34:1",
        "0:0",
        "52:2",
        "d18:1",
        "2:9",
        "O-",
        "P-",
        "(9Z)",
        ";O2",
        ";2O",
        ";3OH",
        "(FA 18:2)",
    ],
    *[
        "(d7)",
        "-d5",
        "[D9]",
        "13C",
        "15N",
        "[M+H]+",
        "+NH4",
        "[sn2]",
        " or ",
        "-FA",
        "n-3",
        "CCCC",
        "C(=O)O",
        "[2H]",
    ],
    *" ()[]{}/_-|;:,.+%\\=019eCOα٣²",
]


@st.composite
def names(draw):
    row = draw(st.sampled_from([row for row in HEADS.values() if row.links]))
    summed = draw(st.booleans())
    parts = []
    for slot in row.slots[:1] if summed else row.slots:
        size = len(row.slots) if summed else 1
        counts = f"{draw(st.integers(12 * size, 26 * size))}:{draw(st.integers(0, 3 * size))}"
        if row.links[slot] == "base":
            parts.append(counts + draw(st.sampled_from([";O2", ";O2", ";O3", ";O", ";O4"])))
        else:
            link = draw(st.sampled_from(["", "", "", "O-", "P-"])) if slot == 0 and row.sn_slots else ""
            parts.append(link + counts + draw(st.sampled_from(DETAILS)))
    label = draw(st.sampled_from([""] * 6 + [" d5", "(d7)", "-d9", " 13C3"]))
    return row.head + row.joiner + draw(st.sampled_from("/_")).join(parts) + label


def readable(name):
    try:
        return parse(name)
    except LipidpropError:
        assume(False)


@seeded
@given(names())
def test_a_lipid_survives_the_round_trip_through_its_name(name):
    lipid = readable(name)
    assert parse(lipid.name) == lipid


@seeded
@given(names())
def test_the_sum_name_keeps_the_formula(name):
    lipid = readable(name)
    assume(not lipid.labelled and lipid.carbons > 27)
    assert parse(lipid.sum_name).formula == lipid.formula


@seeded
@given(names())
def test_the_smiles_agrees_with_the_formula(name):
    lipid = readable(name)
    assert str(Formula.of_molecule(Chem.MolFromSmiles(lipid.smiles))) == lipid.formula


@settings(seeded, max_examples=1500)
@given(st.one_of(st.text(), st.lists(st.sampled_from(PIECES), max_size=9).map("".join)))
def test_no_text_raises_anything_but_our_error(text):
    with contextlib.suppress(LipidpropError):
        assert parse_adduct(text).charge
    with contextlib.suppress(LipidpropError):
        lipid = parse(text)
        assert str(Formula.of_molecule(Chem.MolFromSmiles(lipid.smiles))) == lipid.formula
