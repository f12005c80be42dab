import pytest

from lipidprop import parse
from lipidprop.chem.classes import HEADS
from lipidprop.chem.species import enumerate_lipids
from lipidprop.models.prevalence import species_name


@pytest.mark.parametrize("head", [head for head, row in HEADS.items() if row.links and head != row.name])
def test_a_variants_species_keeps_its_formula(head):
    lipid = parse(next(enumerate_lipids(head)))
    assert parse(species_name(lipid)).formula == lipid.formula
