import gzip

import numpy as np
import pandas as pd
import pytest

from lipidprop import LipidpropError, LipidpropWarning
from lipidprop.training.corpus import read_corpus
from lipidprop.training.folds import lab_folds


def test_each_row_is_used_or_its_reason_given(tmp_path):
    (tmp_path / "mine.csv").write_text(
        "name,smiles,adduct,mz,rt_min,ccs\n"
        "PC 34:1,,[M+H]+,760.585,7.5,286\n"
        "PC 34:1,,[M+H]+,782.567,7.5,289\n"  # really the sodium adduct
        "PC 34:1,,,804.576,7.5,291\n"
        "a drug,CN1C=NC2=C1C(=O)N(C(=O)N2C)C,,,1.0,\n"
        "PC 34:1,,[M+H]+,758.569,7.1,284\n"
        "tea,,,,2.0,\n"
        "PC 34:1,,,,,286\n"
        "PC 34:1,,,,,\n"
    )
    corpus = read_corpus([tmp_path])
    assert [ion and ion.name for ion in corpus.rows["ion"]] == ["[M+H]+", "[M+Na]+", "[M+HCOO]-", None]
    np.testing.assert_array_equal(corpus.rows["ccs"], [286, np.nan, 291, np.nan])
    account = corpus.account.iloc[0]
    assert account[["rows", "used", "shorthand_rows", "shorthand_used"]].tolist() == [8, 4, 6, 3]
    for reason in ("m/z contradicts the name", "unreadable name", "CCS has no adduct", "without RT or CCS"):
        assert reason in account["dropped"]


def test_sources_group_tables_and_keep_benchmarks_out(tmp_path):
    for name in "abcd":
        (tmp_path / f"{name}.csv").write_text("name,rt_min\nPC 34:1,7\n")
    (tmp_path / "sources.csv").write_text(
        "table,role,rt_method,lc_mode\na,,one,\nb,train,one,RP\nc,,,hilic\nd,benchmark,,\n"
    )
    corpus = read_corpus([tmp_path])
    assert corpus.rows[["method", "class_separation"]].to_numpy().tolist() == [
        ["one", False],
        ["one", False],
        ["c", True],
    ]
    folds = lab_folds(corpus, 2)
    assert folds[0] == folds[1] != folds[2]


def test_sources_may_have_typed_headers_and_a_table_it_lacks_is_named(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.csv").write_text("name,rt_min\nPC 34:1,7\n")
    (tmp_path / "sources.csv").write_text("Table;LC mode\na;HILIC\n")
    with pytest.warns(LipidpropWarning, match="no row for b"):
        assert read_corpus([tmp_path]).rows["class_separation"].tolist() == [True, False]


def test_a_folder_without_tables_is_refused(tmp_path):
    with pytest.raises(LipidpropError, match="not a folder with"):
        read_corpus([tmp_path / "missing"])


def test_nine_tenths_of_the_shorthand_rows_are_used(shared_data):
    account = read_corpus([shared_data / "train"]).account
    assert account["shorthand_used"].sum() > 0.9 * account["shorthand_rows"].sum()


def test_exports_give_only_the_names_that_their_program_stands_by(tmp_path):
    (tmp_path / "msdial.txt").write_text(
        "Alignment ID\tAverage Rt(min)\tAverage Mz\tMetabolite name\tAdduct type\n"
        "1\t7.5\t760.585\tPC 34:1\t[M+H]+\n2\t2.1\t786.601\tw/o MS2:PC 36:2\t[M+H]+\n3\t3.3\t500.1\tUnknown\t[M+H]+\n"
    )
    (tmp_path / "search.txt.gz").write_bytes(
        gzip.compress(b"Rej.\tLipidMolec\tBaseRt\n0\tPE(16:0_18:1)\t7.7\n1\tPE(16:0_18:2)\t1.7\n")
    )
    (tmp_path / "README.txt").write_text("Measured in spring.\n")
    with pytest.warns(LipidpropWarning, match="Skipped README.txt"):
        corpus = read_corpus([tmp_path])
    assert corpus.rows[["table", "rt_min"]].to_numpy().tolist() == [["msdial", 7.5], ["search", 7.7]]
    assert corpus.account["dropped"].tolist() == [
        "1 named without a match of MS/MS; 1 without a name",
        "1 marked as rejected",
    ]


def test_a_file_given_by_itself_keeps_its_description(tmp_path):
    (tmp_path / "a.csv").write_text("name,rt_min\nPC 34:1,7\n")
    (tmp_path / "sources.csv").write_text("table,rt_method,lc_mode\na,ours,RP\n")
    rows = read_corpus([tmp_path / "a.csv", pd.read_csv(tmp_path / "a.csv")], mode="HILIC").rows
    assert rows[["method", "class_separation"]].to_numpy().tolist() == [["ours", False], ["table_2", True]]
