import pandas as pd
import pytest

from lipidprop import LipidpropError, parse
from lipidprop.chem.data_files import load
from lipidprop.chem.mixes import find_mix


@pytest.mark.parametrize(("name", "size"), [("splash", 14), ("EquiSPLASH®", 13), ("ultimatesplash_one", 69)])
def test_every_standard_is_a_labelled_lipid(name, size):
    standards = find_mix(name).micromolar
    assert len(standards) == size
    assert all("D" in parse(standard).formula for standard in standards)


def test_an_unknown_mix_lists_the_known():
    with pytest.raises(LipidpropError, match="Unknown mix 'SPLASH II'.*EquiSPLASH"):
        find_mix("SPLASH II")


def test_the_formulas_are_the_vendors(shared_data):
    for name, rows in pd.read_csv(shared_data / "mixes.csv").groupby("mix"):
        assert [parse(standard).formula for standard in find_mix(name).micromolar] == list(rows["formula"])


@pytest.mark.parametrize(
    ("source", "mixes"),
    [("SPLASH or EquiSPLASH mix", ["splash", "equisplash"]), ("UltimateSPLASH ONE mix", ["ultimatesplash"])],
)
def test_what_is_suggested_from_a_mix_is_in_it(source, mixes):
    members = {parse(name).sum_name for mix in mixes for name in find_mix(mix).micromolar}
    assert {parse(name).sum_name for name in load("commercial")[source]} <= members
