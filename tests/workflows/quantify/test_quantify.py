import io
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest

from lipidprop import LipidpropError, LipidpropWarning, quantify
from lipidprop.workflows.quantify.workflow import species_database

pytestmark = pytest.mark.filterwarnings("ignore::lipidprop.LipidpropWarning")

# [M+H]+ of PC 28:0, 28:1, 32:2, 32:1, 32:0 and 44:2
IS, PC28_1, PC32_2, PC32_1, PC32_0, PC44_2 = 678.5068, 676.4912, 730.5381, 732.5538, 734.5694, 898.7259
STANDARD = pd.DataFrame({"name": ["PC 14:0/14:0"], "concentration": [60.0]})


def table(rows, samples="A"):
    return pd.DataFrame([(mz, *np.atleast_1d(v)) for mz, v in rows.items()], columns=["m/z", *samples])


def run(rows, samples="A", standards=STANDARD, **options):
    return quantify(table(rows, samples), standards, **{"lipid_class": "PC"} | options)


def values(result, lipid, column="concentration"):
    return result.loc[result["lipid"] == lipid, column].tolist()


def test_a_case_worked_by_hand():
    rows = {PC32_0: 3000, PC32_1: 5000, PC32_2: 10000, IS: 7000, PC28_1: 10000}
    with warnings.catch_warnings(action="error"):
        result = run(rows, adduct="[M+H]+")
    # M+2 is 9.60% for PC 28:1, and by the paper 11.46% for PC 32:2 and 11.47% for PC 32:1.
    # Standard: 7000 - 960 = 6040. PC 32:1: 5000 - 1146 = 3854. PC 32:0: 3000 - 0.1147 * 3854 = 2558.
    assert list(result["lipid"]) == ["PC 28:1", "PC 14:0/14:0", "PC 32:2", "PC 32:1", "PC 32:0"]
    assert list(result["concentration"]) == pytest.approx([99.34, 60, 99.34, 38.28, 25.41], rel=1e-3)
    assert list(result.columns[:4]) == ["lipid", "sample", "concentration", "match"]
    assert set(result["match"]) == {"unique"}
    assert values(run(rows, isotope_correction=False), "PC 32:0") == pytest.approx([3000 / 7000 * 60])


def test_monoisotopic_correction_raises_the_larger_lipid():
    rows = {IS: 100, PC32_0: 100}
    assert values(run(rows), "PC 32:0") == [60]
    four_more_c_and_eight_h = 0.9893**4 * 0.999885**8
    corrected = run(rows, monoisotopic_correction=True)
    assert values(corrected, "PC 32:0") == pytest.approx([60 / four_more_c_and_eight_h])


def test_a_negative_intensity_is_zero_flagged_and_passes_nothing_on():
    result = run({IS: 60, PC32_2: 1000, PC32_1: 50, PC32_0: 7})
    assert values(result, "PC 32:1") == [0]
    assert "negative" in values(result, "PC 32:1", "note")[0]
    assert values(result, "PC 32:0") == pytest.approx([7])


def test_ethers_and_labelled_lipids_overlap_only_their_own_kind():
    labelled = pd.DataFrame({"name": ["15:0-18:1(d7) PC"], "concentration": [100]})
    result = run({753.6134: 100, 744.5538: 1000, 744.5902: 100, 746.6058: 100}, standards=labelled)
    assert values(result, "PC O-34:2") == pytest.approx([100])
    assert values(result, "PC O-34:1") == pytest.approx([100 - 12.24], abs=0.05)


def test_a_resolved_overlap_is_pointed_out():
    with pytest.warns(LipidpropWarning, match="feature of its own beside: PC 32:1"):
        run({IS: 60, PC32_2: 100, 732.5447: 11, PC32_1: 50})


@pytest.mark.parametrize(
    ("offset", "tolerance", "kind"),
    [(0.009, "0.01 Da", ["unique"]), (-0.015, "0.01 Da", ["near"]), (0.021, "0.01 Da", [])]
    + [(0.003, "5 ppm", ["unique"]), (0.005, "5 ppm", ["near"]), (0.01, "5 ppm", [])],
)
def test_kinds_of_match(offset, tolerance, kind):
    assert values(run({IS: 60, PC44_2 + offset: 5}, tolerance=tolerance), "PC 44:2", "match") == kind


DOUBTFUL = {IS: 60, PC32_0 + 0.002: 3, PC32_0 - 0.008: 9, PC32_0 + 0.015: 100, PC44_2 + 0.015: 5}


@pytest.mark.parametrize(
    ("rule", "expected"), [("closest", [3]), ("largest", [9]), ("sum", [12]), ("drop", [])]
)
def test_rules_for_ambiguous_matches(rule, expected):
    with pytest.warns(LipidpropWarning, match=r"PC 32:0 \(ambiguous(, dropped)?\), PC 44:2 \(near\)"):
        assert values(run(DOUBTFUL, ambiguous=rule), "PC 32:0") == pytest.approx(expected)


def test_near_matches_can_be_dropped():
    assert set(run(DOUBTFUL, near="drop")["lipid"]) == {"PC 14:0/14:0", "PC 32:0"}


def test_overrides_choose_and_drop():
    overrides = pd.DataFrame({"name": ["PC 16:0/16:0", "PC 44:2"], "mz": [734.5614, "drop"]})
    with warnings.catch_warnings(action="error"):
        result = run(DOUBTFUL, overrides=overrides)
    assert values(result, "PC 32:0") == pytest.approx([9])
    assert values(result, "PC 44:2") == []


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"name": "PC 32:0", "mz": 734.9}, "row 1: PC 32:0 has no feature at m/z 734.9000.*734.5714"),
        ({"name": "PC 32:0", "mz": "first"}, "row 1: mz must be"),
        ({"name": "PC 32:0", "standard": "PC 44:2"}, "none of the standards"),
        ({"name": "nonsense", "mz": 700}, "row 1: cannot read"),
        ({"name": "PC 32:0"}, "needs a column"),
    ],
)
def test_a_faulty_override_stops_the_run(row, message):
    with pytest.raises(LipidpropError, match=message):
        run(DOUBTFUL, overrides=pd.DataFrame([row]))


def test_a_feature_is_counted_once():
    with pytest.warns(LipidpropWarning, match=r"PC O-34:1 \(or PC 33:1\)"):
        result = run({IS: 60, 746.595: 10}, tolerance="0.03 Da")
    assert list(result["lipid"]) == ["PC 14:0/14:0", "PC O-34:1"]
    overrides = pd.DataFrame({"name": ["PC 33:1"], "mz": [746.595]})
    assert run({IS: 60, 746.595: 10}, tolerance="0.03 Da", overrides=overrides)["lipid"][1] == "PC 33:1"


def test_the_nearest_standard_is_taken_unless_one_is_assigned():
    standards = pd.DataFrame({"name": ["PC 14:0/14:0", "PC 22:1/22:1"], "Conc. [nmol/mL]": [60, 10]})
    rows = {IS: 60, PC44_2: 100, PC32_0: 5, 834.6007: 50}
    result = run(rows, standards=standards)
    assert values(result, "PC 32:0") + values(result, "PC 40:6") == pytest.approx([5, 5])
    overrides = pd.DataFrame({"name": ["PC 40:6"], "standard": ["PC 14:0/14:0"]})
    assert values(run(rows, standards=standards, overrides=overrides), "PC 40:6") == pytest.approx([50])


def test_a_missing_standard_gives_empty_values():
    # In D its peak is nothing but the M+2 of PC 28:1.
    rows = {IS: [60, 0, np.nan, 97], PC28_1: [0, 0, 0, 1000], PC32_0: [5, 5, 0, 5]}
    with pytest.warns(LipidpropWarning, match="PC 14:0/14:0 is missing from B, C, D"):
        result = run(rows, "ABCD", fill_zeros=True)
    assert values(result, "PC 32:0") == pytest.approx([5, np.nan, np.nan, np.nan], nan_ok=True)
    assert values(result, "PC 32:0", "status") == ["ok", "error", "error", "error"]
    with pytest.warns(LipidpropWarning, match="missing from every sample"):
        assert run({PC32_0: 5})["concentration"].isna().all()


def test_faulty_standards():
    mixed = pd.DataFrame({"name": ["PC 28:0", "what", "PC 44:2"], "concentration": [60, 1, 0]})
    with pytest.warns(LipidpropWarning, match="row 2: cannot read.*row 3: the concentration '0'"):
        assert values(run({IS: 60, PC44_2: 5}, standards=mixed), "PC 44:2") == pytest.approx([5])
    for standards, message in [
        (mixed[1:], "no usable standard"),
        (mixed[["name"]], "no concentration column"),
        (
            pd.DataFrame({"name": ["PC 28:0", "PC 14:0/14:0"], "concentration": [1, 2]}),
            "another concentration",
        ),
        (pd.DataFrame({"name": ["PE 28:0"], "concentration": [1]}), "no standard for PC"),
    ]:
        with pytest.raises(LipidpropError, match=message):
            run({IS: 60}, standards=standards)


def test_a_restricted_list_is_still_corrected_for_the_species_left_off():
    rows = {IS: 60, PC32_2: 100, PC32_1: 50, PC32_0: 30}
    result = run(rows, species=["PC 32:0"])
    assert list(result["lipid"]) == ["PC 14:0/14:0", "PC 32:0"]
    assert values(result, "PC 32:0") == values(run(rows), "PC 32:0")


def test_extra_species():
    rows = {IS: 60, 776.58: 6, 744.5902: 3}
    assert list(run(rows, extra_species=["PC 34:1;O", "PC P-34:1"])["lipid"][1:]) == [
        "PC P-34:1",
        "PC 34:1;O",
    ]


@pytest.mark.parametrize(
    ("mz", "options", "ion"),
    [
        (722.4978, {"polarity": "negative"}, "[M+HCOO]-"),
        (736.5134, {"polarity": "negative", "anion": "acetate"}, "[M+CH3COO]-"),
        (700.4888, {"adduct": {"pc": "+Na"}}, "[M+Na]+"),
        (736.5134, {"standards": STANDARD.assign(adduct="[M+Hac-H]-")}, "[M+CH3COO]-"),
    ],
)
def test_ions(mz, options, ion):
    assert run({mz: 5}, **options)[["ion", "concentration"]].to_numpy().tolist() == [[ion, 60]]


@pytest.mark.parametrize(
    ("options", "classes", "species"),
    [
        ({"polarity": "positive"}, 23, 1470),
        ({"polarity": "negative"}, 24, 1999),
        ({"polarity": "negative", "anion": "acetate"}, 24, 1999),
    ],
)
def test_the_database_is_at_least_as_large_as_lipidquants(options, classes, species):
    database = species_database(**options)
    assert database["lipid_class"].nunique() >= classes
    assert database["name"].nunique() == len(database) >= species
    assert set(database["ion"].str[-1]) == {"+" if options["polarity"] == "positive" else "-"}


def test_repeat_injections():
    rows, injections = {IS: [60, 60, 60, 0], PC32_0: [1, 3, 5, 9]}, ["a_1", "a_2", "b_1", "b_2"]
    result = run(rows, injections, repeats=2)
    assert values(result, "PC 32:0", "sample") == ["a", "b"]
    assert values(result, "PC 32:0") == pytest.approx([2, 5])
    assert values(result, "PC 32:0", "deviation") == pytest.approx([2**0.5, np.nan], nan_ok=True)
    assert values(result, "PC 32:0", "injections") == [2, 1]
    named = pd.DataFrame({"injection": ["a_1", "b_1"], "sample": ["QC", "QC"]})
    for repeats in (named, dict(named.to_numpy())):
        assert values(run(rows, injections, repeats=repeats), "PC 32:0")[:2] == pytest.approx([3, 3])
    with pytest.warns(LipidpropWarning, match=r"unlike names are averaged: a_3\+b_1"):
        run(rows, ["a_1", "a_2", "a_3", "b_1"], repeats=2)


def test_sparse_species_and_zeros():
    rows = {IS: [60] * 5, PC32_0: [0, 5, 10, 10, 10], PC44_2: [0, np.nan, 1, 1, 1]}
    result = run(rows, "ABCDE", drop_sparse=True, fill_zeros=True)
    assert values(result, "PC 32:0") == pytest.approx([4, 5, 10, 10, 10])
    assert "80%" in values(result, "PC 32:0", "note")[0]
    assert values(result, "PC 44:2") == []
    assert values(run(rows, "ABCDE"), "PC 44:2") == pytest.approx([0, np.nan, 1, 1, 1], nan_ok=True)


def test_class_tables_are_paired_by_header_and_named_by_file(tmp_path):
    table({IS: [60, 30], PC32_0: [6, 6]}, "AB").to_csv(tmp_path / "pos_PC.txt", sep="\t", index=False)
    table({636.4599: [1, 2], 718.5381: [4, 4]}, "CA").to_csv(tmp_path / "PE-01.csv", index=False)
    standards = pd.DataFrame({"name": ["PC 28:0", "PE 28:0"], "concentration": [60, 1]})
    with pytest.warns(LipidpropWarning, match="table of PE lacks samples that others have: B"):
        result = quantify([tmp_path / "pos_PC.txt", tmp_path / "PE-01.csv"], standards)
    assert values(result, "PE 34:1") == pytest.approx([2, np.nan, 4], nan_ok=True)
    with pytest.raises(LipidpropError, match="Cannot tell which lipid class"):
        quantify(table({IS: 60}), standards)


def test_the_workbook(tmp_path):
    rows = {mz: [value, 2 * value if mz != IS else value] for mz, value in DOUBTFUL.items()}
    file = io.BytesIO()
    run(rows, ["=a_1", "=a_2"], repeats=2, workbook=file)
    book = openpyxl.load_workbook(file)
    assert book.sheetnames == ["Results", "Average", "Deviation", "Matches", "Settings"]
    assert [cell.value for cell in book["Results"][3]] == ["PC 32:0", "ambiguous", "PC 14:0/14:0", 3, 6]
    assert (book["Average"]["D1"].value, book["Average"]["D1"].data_type) == ("=a", "s")
    assert [book[name]["D3"].value for name in ("Average", "Deviation")] == pytest.approx([4.5, 4.5**0.5])
    colours = {row[1].value: row[1].fill.fgColor.rgb[2:] for row in book["Matches"].iter_rows(min_row=2)}
    assert colours == {"unique": "C6EFCE", "ambiguous": "FFC7CE", "near": "FFEB9C"}
    assert list(pd.read_excel(file, "Matches", engine="openpyxl")["taken"]) == [
        "yes",
        "yes",
        "no",
        "no",
        "yes",
    ]

    table(rows, "AB").to_excel(path := tmp_path / "PC.xlsx", index=False)
    with pytest.raises(LipidpropError, match="is an input"):
        quantify(path, STANDARD, workbook=path)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ambiguous": "first"}, "ambiguous must be one of"),
        ({"tolerance": "0.01"}, "with its unit"),
        ({"adduct": "[M+K]+"}, "No feature"),
        ({"adduct": "[M+H]+", "polarity": "negative"}, "no negative ion"),
        ({"m4_correction": True, "isotope_correction": False}, "switched off"),
        ({"anion": "chloride"}, "anion must be"),
        ({"repeats": 2}, "cannot be split"),
        ({"repeats": {"x": "y"}}, "none of the injections"),
        ({"workbook": "results.csv"}, "must end in .xlsx"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(LipidpropError, match=message):
        run({IS: 60}, **options)


def test_m_plus_of_pc_is_its_protonated_ion():
    assert values(run({IS: 60, PC32_0: 5}, adduct="[M]+"), "PC 32:0", "ion") == ["[M+H]+"]


def test_a_sample_that_is_called_like_a_statistic_is_warned_of_and_can_be_named():
    rows, samples = {IS: [60, 60, 60], PC32_0: [5, 6, 7]}, ["WT", "SD", "X"]
    with pytest.warns(LipidpropWarning, match="left out: 'SD', 'X'"):
        assert values(run(rows, samples), "PC 32:0") == pytest.approx([5])
    chosen = quantify(table(rows, samples), STANDARD, samples="*")
    assert values(chosen, "PC 32:0") == pytest.approx([5, 6, 7])


def test_the_variation_over_chosen_qc_injections():
    result = run({IS: [60] * 4, PC32_0: [9, 10, 11, 50]}, ["p1", "p2", "p3", "a"], qc="p*")
    assert values(result, "PC 32:0", "qc_cv_percent") == pytest.approx([10] * 4)
