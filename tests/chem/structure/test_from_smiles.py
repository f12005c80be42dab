import pytest
from rdkit import Chem

from lipidprop import LipidpropError, parse
from lipidprop.chem.classes import CLASSES
from lipidprop.chem.species import enumerate_lipids


def rewritten(smiles):
    """The same molecule in other atom orders, with explicit hydrogens, and without stereo marks."""
    molecule = Chem.MolFromSmiles(smiles)
    flat = Chem.Mol(molecule)
    Chem.RemoveStereochemistry(flat)
    return [Chem.MolToSmiles(molecule), Chem.MolToSmiles(Chem.AddHs(molecule)), Chem.MolToSmiles(flat)]


@pytest.mark.parametrize(
    "name",
    [
        "PC 16:0/18:1(9Z)",
        "PC 18:1(9Z)/16:0",
        "PE P-18:0/20:4(5Z,8Z,11Z,14Z)",
        "PC O-16:0/2:0",
        "LPC 0:0/16:0",
        "DG 16:0/0:0/18:1(9Z)",
        "TG 16:0/18:1(9Z)/18:1(9Z)",
        "SM d18:1(4E)/16:0",
        "Cer m18:0/16:0",
        "Cer t18:0/24:0;2OH",
        "CE 18:1(9Z)",
        "FAHFA 16:0/18:0;9OH",
        "PC 16:0/8:0;8COOH",
        "FA 15:0;14Me",
        "PC 15:0/18:1(9Z)[D7]",
        "PG[D5] 17:0/14:1(9Z)",
        "Cholesterol",
        "Cholesterol[D7]",
    ],
)
def test_a_smiles_gives_what_the_name_gives(name):
    for smiles in rewritten(parse(name).smiles):
        assert parse(smiles) == parse(name), smiles


@pytest.mark.parametrize("head", [name for name, row in CLASSES.items() if row.links])
def test_every_class_is_recognised(head):
    names = list(enumerate_lipids(head))
    named = parse(names[len(names) // 2])
    drawn = parse(named.smiles)
    assert (drawn.lipid_class, drawn.chains, drawn.level) == (head, named.chains, "full")


@pytest.mark.parametrize(
    ("smiles", "name"),
    [
        ("CCCCCCCCCCCCCCCC(=O)[O-].[Na+]", "FA 16:0"),
        ("CCCCCCCCCCCCCCCC(=O)OCC(O)COP(=O)(O)OCC[N+](C)(C)C", "LPC 16:0/0:0"),
        ("CCCCCCCCCCCCCCCC(=O)OCC(O)COP(=O)([O-])OCC[NH3+]", "LPE 16:0/0:0"),
        ("CCCCCCCCCCCCCCCC(O)=NCCO", "NAE 16:0"),
        ("CCCCCCCC/C=C/CCCCCCCC(=O)O", "FA 18:1(9E)"),
    ],
)
def test_charges_and_tautomers(smiles, name):
    assert parse(smiles) == parse(name)


def test_epimers_are_told_apart():
    assert parse(parse("UDCA").smiles).name == "Ursodeoxycholic acid"
    either = parse(rewritten(parse("UDCA").smiles)[-1])
    assert either.lipid_class == "BA"
    assert "acid" not in either.name


def test_another_molecule_has_no_class():
    lipid = parse("CC(=O)Oc1ccccc1C(=O)O")
    assert (lipid.lipid_class, lipid.chains, lipid.formula, lipid.level) == ("", (), "C9H8O4", "full")
    assert parse(lipid.name) == lipid


@pytest.mark.parametrize(
    "text", ["CO", "NO", "PC", "CCO", "CCCC(C", "CCCCCCCCC.CCCCCCCCCO", "CCCC[N+](C)(C)C"]
)
def test_refused(text):
    with pytest.raises(LipidpropError):
        parse(text)
