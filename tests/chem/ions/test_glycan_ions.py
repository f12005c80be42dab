import pytest

from lipidprop.chem.classes import CLASSES
from lipidprop.chem.glycans import Glycan
from lipidprop.chem.ions.glycan_ions import can_form, fragments

PROTON = 1.007276
CER_36_1 = 565.543396


def ions(name):
    pieces = fragments(CLASSES[name].glycan)
    return {p.label: p.formula.mass + PROTON + CER_36_1 * p.bears_ceramide for p in pieces}


@pytest.mark.parametrize(
    ("name", "label", "mz"),
    [
        ("GM3", "M", 1181.752),
        ("GM3", "M-H2O", 1163.741),
        ("GM3", "B1", 292.103),
        ("GM3", "B1-H2O", 274.092),
        ("GM3", "C1", 310.113),
        ("GM3", "B3", 616.208),
        ("GM3", "Y2", 890.656),
        ("GM3", "Z1", 710.593),
        ("GM3", "Y0", 566.551),
        ("GM3", "Z0-H2O", 530.530),
        ("GM2", "B3", 819.288),
        ("GM2", "B1α", 292.103),
        ("GM2", "B1β", 204.087),
        ("GM2", "Y2α", 1093.736),
        ("GM2", "B2/Y2α", 366.139),
        ("GM2", "Y2α/Y2β", 890.656),
        ("GD2", "M", 1675.926),
        ("GD2", "B2α", 583.198),
        ("SHexCer", "M-SO3", 728.603),
        ("SHexCer", "Y0", 566.551),
    ],
)
def test_ions_have_their_names_and_masses(name, label, mz):
    assert ions(name)[label] == pytest.approx(mz, abs=0.001)


@pytest.mark.parametrize("name", [name for name, row in CLASSES.items() if row.glycan])
def test_every_piece_is_part_of_its_tree_and_has_its_own_name(name):
    glycan = CLASSES[name].glycan
    pieces = fragments(glycan)
    assert len({piece.label for piece in pieces}) == len(pieces)
    assert all(can_form(glycan, piece) for piece in pieces)
    assert all(0 <= piece.formula["C"] + piece.bears_ceramide <= glycan.formula["C"] + 1 for piece in pieces)


def test_only_gd1b_gives_two_joined_sialic_acids():
    (disialo,) = [p for p in fragments(CLASSES["GD1b"].glycan) if p.label == "B2α"]
    assert disialo.residues == ("NeuAc", "NeuAc")
    assert not can_form(CLASSES["GD1a"].glycan, disialo)


def test_a_branch_of_a_branch_takes_primes():
    glycan = Glycan.parse("GalNAc(a1-3)[Fuc(a1-2)]Gal(b1-4)[Neu5Ac(a2-3)]Glc(b1-1)")
    assert {"B1α'", "B1α''", "B2α", "B1β", "Y2α''", "Y1β"} <= {piece.label for piece in fragments(glycan)}
