import runpy

import pytest

from lipidprop.chem.classes import HEADS, POLARITIES
from lipidprop.chem.ions.adducts import parse_adduct
from lipidprop.chem.ions.transitions import fragmentation, mrm_ion
from lipidprop.chem.names.reader import parse
from lipidprop.chem.species import enumerate_lipids
from lipidprop.errors import LipidpropError


def ions(name, adduct=None):
    lipid = parse(name)
    return fragmentation(lipid, parse_adduct(adduct) if adduct else mrm_ion(lipid))


@pytest.mark.parametrize(
    ("name", "adduct", "precursor", "products"),
    [
        ("PE 16:0_18:1", None, 716.52, [255.23, 281.25]),
        ("PE 18:1_18:1", None, 742.54, [281.25]),
        ("PC 16:0_18:1", None, 804.58, [255.23, 281.25]),
        ("PC 16:0_18:1", "[M+CH3COO]-", 818.59, [255.23, 281.25]),
        ("PC 16:0_18:1", "[M+H]+", 760.59, [184.07]),
        ("PC 16:0_18:1", "[M+Na]+", 782.57, [723.49]),
        ("PE P-18:0/20:4", None, 750.54, [303.23]),
        ("PE P-18:0/20:4", "[M+H]+", 752.56, [392.29]),
        ("PE 16:0_18:1", "[M+H]+", 718.54, [577.52]),
        ("LPC O-16:0", None, 526.35, [466.33]),
        ("CL 18:2_18:2_18:2_18:2", "[M-2H]2-", 723.48, [279.23]),
        ("Cer d18:1/16:0", None, 538.52, [264.27]),
        ("Cer d18:2/16:0", None, 536.50, [262.25]),
        ("Cer d18:0/16:0", None, 540.54, [266.28]),
        ("Cer m18:1/16:0", None, 522.52, [266.28]),
        ("Cer d18:1/16:0", "[M+H-H2O]+", 520.51, [264.27]),
        ("GlcCer d18:1/18:0", None, 728.60, [264.27]),
        ("SM d18:1/18:1", None, 729.59, [184.07, 264.27]),
        ("GM3 d18:1/18:0", None, 1179.74, [290.09]),
        ("CE 18:1", None, 668.63, [369.35]),
        ("CAR 16:0", None, 400.34, [85.03]),
        ("TG 16:0_18:1_18:1", None, 876.80, [603.53, 577.52]),
        ("TAG52:2-FA18:1", None, 876.80, [577.52]),
        ("FA 18:1", None, 281.25, [281.25]),
        # Labels
        ("15:0-18:1(d7) PE", None, 709.55, [241.22, 288.29]),
        ("15:0-18:1(d7) PC", "[M+H]+", 753.61, [184.07]),
        ("17:0-14:1 PG-d5", None, 710.50, [269.25, 225.19]),
        ("Cer d18:1(d7)/15:0", None, 531.55, [271.31]),
        ("SM d18:1/18:1(d9)", None, 738.65, [184.07, 264.27]),
        ("SM[D9] 18:1;O2/15:0", None, 698.62, [193.13, 264.27]),
        ("PC[D9] 32:0", None, 787.62, [724.58]),
        ("CE[D7] 16:0", None, 649.66, [376.40]),
        ("CE 18:1[D7]", None, 675.68, [369.35]),
        ("CAR[D3] 16:0", None, 403.36, [85.03]),
    ],
)
def test_transitions(name, adduct, precursor, products):
    found = ions(name, adduct)
    assert found.precursor.mz == pytest.approx(precursor, abs=0.011)
    assert [product.mz for product in found.monitored] == pytest.approx(products, abs=0.011)


@pytest.mark.parametrize(
    ("name", "product"),
    [
        ("PC 34:1", 744.55),
        ("PI 38:4", 241.01),
        ("PS 36:1", 701.51),
        ("SM 34:1", 184.07),
        ("Cer 34:1", 520.51),
    ],
)
def test_a_sum_gets_no_ion_of_a_guessed_chain(name, product):
    found = ions(name)
    assert [ion.mz for ion in found.monitored] == pytest.approx([product], abs=0.011)
    assert not any(ion.names_a_chain for ion in found.formed)
    assert "sum composition" in found.note


def test_an_ion_without_fragments_says_so():
    found = ions("PC 16:0_18:1", "[M+K]+")
    assert found.monitored == (found.precursor,)
    assert "not selective" in found.note


def test_a_label_of_unknown_place_is_not_guessed():
    assert len(ions("PC[D4] 16:0/18:1").monitored) == 2
    with pytest.raises(LipidpropError, match="where on the head group"):
        ions("PC[D4] 16:0/18:1", "[M+H]+")


@pytest.mark.parametrize("head", [head for head, row in HEADS.items() if row.fragments and row.links])
def test_every_rule_gives_a_product(head):
    row = HEADS[head]
    lipid = parse(next(enumerate_lipids(head, level="molecular")))
    for key in row.fragments:
        ion = row.usual_adduct(key) if key in POLARITIES else parse_adduct(key)
        assert "on record" not in fragmentation(lipid, ion).note, key


def test_only_prenols_lack_fragments():
    assert {row.name for row in HEADS.values() if not row.fragments} == {"PR"}


@pytest.fixture(scope="module")
def benchmark(root):
    return runpy.run_path(root / "scripts" / "benchmarks" / "products.py")


def test_measured_spectra_show_the_products(benchmark, shared_data):
    seen = benchmark["in_spectra"](shared_data)
    assert len(seen) > 1500
    assert sum(seen) / len(seen) > 0.95


def test_a_published_method_uses_the_same_products(benchmark, shared_data):
    agree = benchmark["in_method"](shared_data)
    assert sum(agree) / len(agree) > 0.95
