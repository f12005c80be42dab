from collections import Counter

import pytest
from rdkit import Chem

from lipidprop import parse
from lipidprop.chem.classes import CLASSES, HEADS, find_class
from lipidprop.chem.data_files import load
from lipidprop.chem.formula import Formula
from lipidprop.chem.names.trivial import compounds
from lipidprop.chem.species import enumerate_lipids
from lipidprop.chem.structure.build import building_blocks, unlabelled_smiles


def typical(head):
    names = list(enumerate_lipids(head))
    return parse(names[len(names) // 2])


def molecule(name):
    return Chem.MolFromSmiles(parse(name).smiles)


@pytest.mark.parametrize(
    ("name", "chains"),
    [
        ("PC 34:1", "16:0/18:1"),
        ("PC 38:4", "18:0/20:4"),
        ("PC 44:12", "22:6/22:6"),
        ("PC O-36:5", "O-16:1/20:4"),
        ("PE P-38:4", "P-18:0/20:4"),
        ("SM 42:2;O2", "18:1;O2/24:1"),
        ("HexCer 42:1;O3", "18:1;O2/24:0;O"),
        ("Cer 42:0;O4", "18:0;O3/24:0;O"),
        ("TG 52:2", "16:0/18:1/18:1"),
        ("TG 52:4", "16:0/18:2/18:2"),
        ("TAG52:2-FA18:0", "16:0/18:0/18:2"),
        ("TG 48:1 d7", "15:0/18:1[D7]/15:0"),
        ("PC 33:1 d7", "15:0/18:1[D7]"),
        ("MGDG 34:6", "16:3/18:3"),
        ("CL 72:8", "18:2/18:2/18:2/18:2"),
    ],
)
def test_likely_chains(name, chains):
    assert "/".join(chain.text for chain in parse(name).chains) == chains


def test_likely_positions():
    assert parse("PC 38:4").smiles == parse("PC 18:0/20:4(5Z,8Z,11Z,14Z)").smiles
    assert parse("SM 42:2").smiles == parse("SM d18:1(4E)/24:1(15Z)").smiles


@pytest.mark.parametrize("head", ["PA", "TG", "CL"])
def test_every_possible_sum_builds(head):
    chains = len(CLASSES[head].slots)
    for carbons in range(3 * chains, 25 * chains, 3):
        for double_bonds in range((carbons - chains) // 2 - chains + 2):
            lipid = parse(f"{head} {carbons}:{double_bonds}")
            assert (lipid.carbons, lipid.double_bonds) == (carbons, double_bonds)


def test_order_matters_only_with_a_slash():
    assert parse("PC 18:1_16:0") == parse("PC 16:0_18:1")
    assert parse("PC 18:1/16:0").smiles != parse("PC 16:0/18:1").smiles


def test_slots_and_links():
    assert [chain.slot for chain in parse("LPC 0:0/18:1").chains] == [1]
    assert [chain.slot for chain in parse("1,3-DG 16:0_18:1").chains] == [0, 2]
    assert [chain.link for chain in parse("PE O-18:1_20:4").chains] == ["ether", "acyl"]
    assert [str(chain.formula) for chain in parse("Cer d18:1-d7/16:0").chains] == ["C18H30D7NO2", "C16H32O2"]
    assert str(parse("PE P-16:0/18:1").chains[0].formula) == "C16H32O"


def test_isomers_of_one_formula_differ():
    for first, second in [
        ("GD1a 36:1", "GD1b 36:1"),
        ("PC P-36:1", "PC O-36:2"),
        ("FA 18:1(9Z)", "FA 18:1(9E)"),
    ]:
        assert parse(first).formula == parse(second).formula
        assert Chem.MolToInchiKey(molecule(first)) != Chem.MolToInchiKey(molecule(second))


@pytest.mark.parametrize(
    ("name", "site"),
    [
        ("17:0-14:1 PG-d5", "C(=O)OC([2H])([2H])C([2H])(OC=O)C([2H])([2H])OP"),
        ("16:1 SM (d18:1/16:1)-d9", "[N+](C([2H])([2H])[2H])(C([2H])([2H])[2H])C([2H])([2H])[2H]"),
        ("15:0-18:1(d7) PC", "C=CCCCCCC([2H])([2H])C([2H])([2H])C([2H])([2H])[2H]"),
        ("cholesterol-d7", "C([2H])(C([2H])([2H])[2H])C([2H])([2H])[2H]"),
    ],
)
def test_labels_sit_where_the_standard_has_them(name, site):
    assert molecule(name).HasSubstructMatch(Chem.MolFromSmarts(site))


def test_a_label_changes_nothing_else():
    for labelled, plain in [("PC[D5] 17:0/14:1", "PC 17:0/14:1"), ("cholic acid-d5", "cholic acid")]:
        bare = Chem.MolFromSmiles(unlabelled_smiles(parse(labelled)))
        assert Chem.MolToInchiKey(bare) == Chem.MolToInchiKey(molecule(plain))
    assert parse("PC[D5] 17:0/14:1").sum_name == "PC 31:1[D5]"


@pytest.mark.parametrize("head", HEADS)
def test_every_class_builds(head):
    lipid = typical(head)
    assert lipid.lipid_class == HEADS[head].name
    assert str(Formula.of_molecule(Chem.MolFromSmiles(lipid.smiles))) == lipid.formula


def test_no_spelling_belongs_to_two_classes():
    for row in HEADS.values():
        for spelling in (row.head, *row.aliases):
            assert find_class(spelling).name == row.name


def test_trivial_names_are_consistent():
    for name, compound in compounds().items():
        assert parse(name).name == name
        assert all(parse(alias).name == name for alias in compound.get("aliases", []))
        assert not compound["species"] or parse(compound["species"]).formula == parse(name).formula
    for name, shorthand in load("names")["names"].items():
        assert parse(name) == parse(shorthand)
    for stem, chain in load("names")["acids"].items():
        assert parse(f"{stem}ic acid") == parse(f"FA {chain}")


def paths(smiles):
    """Every atom and every path of up to three bonds, told apart by element, degree and hydrogens."""
    mol = Chem.MolFromSmiles(smiles)
    kinds = [(atom.GetSymbol(), atom.GetDegree(), atom.GetTotalNumHs()) for atom in mol.GetAtoms()]
    counts = Counter(kinds)
    for atoms in (2, 3, 4):
        for path in Chem.FindAllPathsOfLengthN(mol, atoms, useBonds=False):
            walk = tuple(kinds[index] for index in path)
            counts[min(walk, walk[::-1])] += 1
    return counts


@pytest.mark.parametrize(
    "name",
    [
        *(typical(head).name for head in CLASSES),
        *[
            "PE P-40:6",
            "PC O-16:0/2:0",
            "Cer m18:1/24:0;2OH",
            "Cer 42:0;O4",
            "PC 16:0/4:0;4COOH",
            "phytanic acid",
        ],
        *[
            "15:0-18:1(d7) PC",
            "Cer 66:4;O4",
            "LPC 0:0/20:4",
            "CAR 5:1",
            "cholesterol-d7",
            "FA 20:3(5Z,8Z,11Z);14Ep",
        ],
    ],
)
def test_building_blocks_add_up(name):
    total = Counter()
    for smiles, count in building_blocks(parse(name)):
        total.update({path: n * count for path, n in paths(smiles).items()})
    assert {path: n for path, n in total.items() if n} == paths(unlabelled_smiles(parse(name)))


def test_building_blocks_are_shared():
    names = list(enumerate_lipids("TG"))
    assert len({smiles for name in names for smiles, _ in building_blocks(parse(name))}) < len(names) / 4
