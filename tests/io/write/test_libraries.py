import numpy as np
import pandas as pd
import pytest

from lipidprop import LipidpropError, LipidpropWarning, read_table
from lipidprop.io.write.libraries import (
    library_bytes,
    mzmine_database,
    skyline_formula,
    skyline_list,
    write_library,
)

# Simulated predictions, with stand-ins for the structures.
FRAME = pd.DataFrame(
    {
        "name": ["PC 34:1", "α CL 72:8"],
        "lipid": ["PC 34:1", "CL 72:8"],
        "lipid_class": ["PC", "CL"],
        "formula": ["C42H82NO8P", "C81H142O17P2"],
        "structure": ["CCO", "CCN"],
        "ion": ["[M+H]+", "[M-2H]2-"],
        "mz_calc": [760.585082, 723.47884],
        "rt_pred": [7.5, 0.0004],
        "rt_low": [7.3, 0],
        "rt_high": [7.8, 0.2],
        "ccs_pred": [285.456, np.nan],
        "status": ["ok", "extrapolated"],
    },
    index=[7, 7],
)


def lines(frame, format):
    return library_bytes(frame, format).decode().splitlines()


def test_skyline_precursors():
    assert lines(FRAME, "skyline") == [
        "Molecule List Name,Molecule Name,Molecular Formula,Precursor Adduct,Precursor m/z,Precursor Charge,"
        "Explicit Retention Time,Explicit Retention Time Window,Collision Cross Section",
        "PC,PC 34:1,C42H82NO8P,[M+H]+,760.58508,1,7.5,0.6,285.46",
        "CL,α CL 72:8,C81H142O17P2,[M-2H]2-,723.47884,-2,,,",
    ]


def test_skyline_products_take_the_sign_of_their_precursor():
    transitions = skyline_list(FRAME.assign(product_mz=[np.nan, 279.233], product=[None, "FA 18:2"]))
    assert transitions[["Product Name", "Product m/z", "Product Charge"]].to_numpy().tolist() == [
        ["precursor", 760.58508, 1],
        ["FA 18:2", 279.233, -1],
    ]


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("C41H73D7NO8P", "C41H73H'7NO8P"),
        ("C24[13C]3H50[15N]O6", "C24C'3H50N'O6"),
        ("C16H31DO2", "C16H31H'O2"),
    ],
)
def test_skyline_labels(ours, theirs):
    assert skyline_formula(ours) == theirs


def test_msdial_is_ascii_and_has_no_blank_rt_or_ccs():
    assert [line.split("\t") for line in lines(FRAME, "msdial")[1:]] == [
        ["PC 34:1", "760.58508", "7.500", "[M+H]+", "", "C42H82NO8P", "CCO", "PC", "285.46"],
        ["CL 72:8", "723.47884", "-1", "[M-2H]2-", "", "C81H142O17P2", "CCN", "CL"],
    ]


def test_mzmine_never_gets_a_zero():
    database = mzmine_database(FRAME.assign(ccs_pred=[285.456, 0]))
    assert lines(FRAME, "mzmine")[0] == "name,mz,neutral_mass,rt,formula,smiles,comment,adduct,CCS"
    assert database.loc[0, ["neutral_mass", "rt", "CCS"]].tolist() == [759.57781, 7.5, 285.46]
    assert database.loc[1, ["rt", "CCS"]].isna().all()


@pytest.mark.parametrize(("format", "name"), [("skyline", "a.csv"), ("msdial", "a.txt"), ("mzmine", "a.csv")])
@pytest.mark.parametrize("rt", [7.5, None])
def test_libraries_read_back(tmp_path, format, name, rt):
    write_library(FRAME.assign(rt_pred=[rt, None]), tmp_path / name, format)
    row = read_table(tmp_path / name).fields.fillna(0).iloc[0]
    assert row[["name", "adduct", "mz", "rt_min", "ccs"]].tolist() == [
        "PC 34:1",
        "[M+H]+",
        760.58508,
        rt or 0,
        285.46,
    ]


@pytest.mark.parametrize("format", ["skyline", "msdial", "mzmine"])
def test_failed_and_repeated_rows_are_left_out(format):
    frame = pd.concat([FRAME, FRAME, pd.DataFrame({"name": ["nonsense"], "status": ["error"]})])
    with pytest.warns(LipidpropWarning, match="1 of 5 rows.*'nonsense'"):
        assert lines(frame, format) == lines(FRAME, format)
    with pytest.raises(LipidpropError, match="nothing to write"):
        lines(frame.tail(1), format)


def test_unfit_names_and_formats(tmp_path):
    with pytest.raises(LipidpropError, match="must end in .txt"):
        write_library(FRAME, tmp_path / "a.xlsx", "msdial")
    with pytest.raises(LipidpropError, match="skyline, msdial, mzmine"):
        write_library(FRAME, None, "word")


def test_a_precursor_beyond_skylines_limit_is_warned_of():
    with pytest.warns(LipidpropWarning, match="1500 by default: α CL 72:8.*raise Max m/z to 1545"):
        skyline_list(FRAME.assign(mz_calc=[760.585, 1544.87]))


@pytest.mark.parametrize(("program", "switch"), [("msdial", "for scoring"), ("mzmine", "CCS tolerances")])
def test_the_switches_that_make_a_program_use_the_library_are_named(program, switch, caplog):
    with caplog.at_level("INFO", "lipidprop"):
        library_bytes(FRAME, program)
    assert switch in caplog.text
