import numpy as np
import pandas as pd
import pytest

import lipidprop
from lipidprop import LipidpropWarning, parse
from lipidprop.chem.ions.adducts import parse_adduct
from lipidprop.workflows.entries import first_rows, read_entries, read_entry
from lipidprop.workflows.structure import structures

OPEN = [
    ("Cer 30:0", "Cer 18:1;O2/30:0"),
    ("SM 26:1", "SM 26:1;O2"),
    ("GlcCer(36:1)", "GlcCer 36:1;O3"),
    ("PC(16:0)", "LPC 16:0"),
    ("PC 16:0", "PC 16:0/16:0"),
    ("24:0 PC", "PC 24:0"),
    ("C36:2 PC plasmalogen", "PC P-36:2"),
    ("BA 24:1;O4;T", "ST 24:1;O4;T"),
    ("C18:1", "CAR 18:1"),
    ("TG 52:2_18:1", "TG 18:1_34:1"),
    ("oxPC 34:2", "PC 34:2;O2"),
    ("PC 34:1|PC 36:1", "PC 36:1"),
    ("PC 15:0/18:1", "PC 15:0/18:1[D7]"),
    ("PC 17:0/20:4 (IS)", "PC[D5] 17:0/20:4"),
    ("dSM(16:0)", "SM 18:1;O2[D7]/16:0"),
    ("dDCER(16:0)", "Cer 18:0;O2/16:0[D9]"),
    ("cholesterol", "Cholesterol[D7]"),
]


def mz_of(name, adduct="[M+H]+"):
    return round(parse_adduct(adduct).mz(parse(name).mass), 4)


@pytest.mark.parametrize(("name", "meant"), OPEN)
def test_a_formula_settles_what_is_open(name, meant):
    entry = read_entry(name, formula=parse(meant).formula)
    assert (entry.lipid.name, entry.error) == (meant, "")
    assert "formula" in entry.remark


@pytest.mark.parametrize("adduct", ["[M+H]+", ""])
@pytest.mark.parametrize(("name", "meant"), OPEN)
def test_an_mz_settles_what_is_open(name, meant, adduct):
    entry = read_entry(name, adduct=adduct, mz=mz_of(meant))
    assert (entry.lipid.name, entry.error, str(entry.ion or "")) == (meant, "", adduct)
    assert "m/z" in entry.remark


def test_a_triple_quadrupole_settles_too():
    assert read_entry("dSM(16:0)", adduct="[M+H]+", mz=710.6).lipid.name == "SM 18:1;O2[D7]/16:0"
    assert read_entry("PC 31:0/PC-O 32:0", adduct="[M+H]+", mz=720.6).lipid is None
    assert read_entry("PC 31:0/PC-O 32:0", adduct="[M+H]+", mz=720.5902).lipid.name == "PC O-32:0"


def test_a_settled_alternative_names_its_rivals():
    entry = read_entry("PC 31:1/PC-O 32:1/PC-P 32:0", adduct="[M+H]+", mz=mz_of("PC O-32:1"))
    assert (entry.lipid.name, "PC-P 32:0" in entry.remark) == ("PC O-32:1", True)


def test_a_deuterated_standard_is_never_read_without_its_label():
    assert read_entry("dSM(16:0)", formula=parse("SM 16:0").formula, mz=mz_of("SM 16:0")).lipid is None


@pytest.mark.parametrize(
    "formula",
    [
        "C39H76NO8P",
        "C39 H76 N1 O8 P1",
        "[C39H77NO8P]+",
        "C39H75NO8P-",
        "C39H75NNaO8P",
        "C39H76NO8P[M+H]",
        "n.d.",
    ],
)
def test_formulas_as_programs_write_them(formula):
    assert read_entry("PE 34:1", formula=formula) == read_entry("PE 34:1")


@pytest.mark.parametrize("formula", ["C41H73D7NO8P", "C41H73[2H]7NO8P", "C41H73H'7NO8P", "C41H80NO8P"])
def test_labelled_formulas(formula):
    assert read_entry("PC 15:0/18:1(d7)", formula=formula) == read_entry("PC 15:0/18:1(d7)")


def test_a_contradicting_formula_is_an_error_unless_the_mz_sides_with_the_name():
    entry = read_entry("PC 34:1", formula="C44H84NO8P")
    assert entry.lipid is None
    assert "C42H82NO8P" in entry.error
    assert "C44H84NO8P" in entry.error
    entry = read_entry("PC 34:1", formula="C44H84NO8P", mz=mz_of("PC 34:1"))
    assert (entry.lipid.name, entry.error) == ("PC 34:1", "")
    assert "C44H84NO8P" in entry.remark
    assert read_entry("PC 15:0/18:1(d7)", formula="C41H75D5NO8P").lipid is None


@pytest.mark.parametrize("other", ["PC 34:2", "LPC 34:1", "PC 34:1;O", "PC 34:1[D7]", "PC O-34:1"])
def test_a_wrong_mz_leaves_the_lipid_as_it_is(other):
    entry = read_entry("PC 34:1", adduct="[M+H]+", mz=mz_of(other))
    assert (entry.lipid.name, entry.ion.name, entry.error) == ("PC 34:1", "[M+H]+", "")
    assert "does not fit" in entry.remark


def test_an_mz_does_not_overrule_a_formula():
    entry = read_entry("PC 16:0", formula=parse("PC 16:0").formula, mz=mz_of("LPC 16:0"))
    assert entry.lipid.name == "PC 16:0"


def test_the_mz_picks_among_the_stated_adducts():
    entry = read_entry("PI 38:4; PI 18:0-20:4; [M-H]-", adduct="[M+FA-H]-", mz=885.5499)
    assert (entry.ion.name, "fits the m/z" in entry.remark) == ("[M-H]-", True)
    assert read_entry("PC 34:1", adduct="M+H, M+Na", mz=782.567).ion.name == "[M+Na]+"
    assert "[M+H]+ was used" in read_entry("PC 34:1 [M+Na]+", adduct="M+H").remark
    entry = read_entry("PC 34:1", adduct="M+H", mz=782.567)
    assert (entry.ion.name, "that of [M+Na]+" in entry.remark) == ("[M+H]+", True)


def test_skylines_label_in_the_adduct():
    for name in ("PC 15:0-18:1", "PC 15:0-18:1(+[2]H7)"):
        entry = read_entry(name, adduct="[M7H2+H]1+")
        assert (entry.lipid.name, entry.ion.name) == ("PC 15:0_18:1[D7]", "[M+H]+")
    assert read_entry("PC 15:0-18:1(+[2]H7)", adduct="[M5H2+H]").error


def test_rows_of_one_name_are_settled_one_by_one():
    mz = [mz_of("LPC 16:0"), mz_of("PC 16:0"), 600.0, np.nan, mz_of("LPC 16:0"), 759.5778, 100.0]
    names = [*["PC 16:0"] * 5, "PC 34:1", "nothing"]
    entries, codes = read_entries(pd.DataFrame({"name": names, "smiles": "", "adduct": "", "mz": mz}))
    assert list(codes) == [0, 1, 2, 1, 0, 3, 4]
    assert len(first_rows(codes)) == len(entries)
    assert [str(entry.lipid) for entry in entries] == ["LPC 16:0", "PC 16:0", "PC 16:0", "PC 34:1", "None"]
    assert ["does not fit" in entry.remark for entry in entries] == [False, False, True, False, False]


def test_workflows_get_the_check():
    table = pd.DataFrame(
        {"name": ["SM 26:1", "PC 34:1"], "formula": [parse("SM 26:1;O2").formula, "C44H84NO8P"]}
    )
    with pytest.warns(LipidpropWarning, match="1 of 2"):
        result = structures(table)
    assert list(result["lipid"]) == ["SM 26:1;O2", ""]
    assert list(lipidprop.predict(table)["status"] == "error") == [False, True]


def test_score_rejects_a_wrong_candidate_by_its_mass():
    table = pd.DataFrame({"name": ["PC 34:1", "PC 34:2"], "adduct": "[M+H]+", "mz": 760.5851, "rt_min": 8.0})
    result = lipidprop.score(table)
    assert list(result["lipid"]) == ["PC 34:1", "PC 34:2"]
    assert list(result["verdict"] == "reject") == [False, True]


BROKEN = ["PC 34:1", "PC 3\udc804:2"]


@pytest.mark.parametrize(
    "lipids",
    [
        pd.DataFrame({"name": BROKEN, "comment": BROKEN}, dtype=object),
        BROKEN,
        [{"name": name} for name in BROKEN],
        [(name,) for name in BROKEN],
        "\n".join(["name", *BROKEN]),
    ],
    ids=["frame", "list", "records", "rows", "text"],
)
def test_a_lone_surrogate_spoils_only_its_row(lipids, tmp_path):
    before = repr(lipids)
    result = lipidprop.predict(lipids)
    assert result["status"].eq("error").tolist() == [False, True]
    lipidprop.export(result, tmp_path / "result.csv")
    assert "PC 3\ufffd4:2" in (tmp_path / "result.csv").read_text(encoding="utf-8")
    assert repr(lipids) == before
