import pandas as pd
import pytest

import lipidprop
from lipidprop import LipidpropError
from lipidprop.workflows import library
from lipidprop.workflows.export import export_bytes


def test_a_panel_takes_ethers_oxygens_and_ranges():
    names = lipidprop.enumerate_panel("pc, PE P-, Cer;O3", carbons=(33, 34), double_bonds=1, odd_chains=False)
    assert names == ["PC 34:1", "PE P-34:1", "Cer 34:1;O3"]
    assert "PE 16:0_18:1" in lipidprop.enumerate_panel(["PE"], carbons=34, double_bonds=1, level="molecular")


def test_empty_and_oversized_requests_are_refused(monkeypatch):
    with pytest.raises(LipidpropError, match="totals over all chains"):
        lipidprop.enumerate_panel("TG", carbons=18, double_bonds=9)
    monkeypatch.setattr(library, "MOST_LIPIDS", 10)
    with pytest.raises(LipidpropError, match="over 10 lipids"):
        lipidprop.enumerate_panel("PC")
    monkeypatch.setattr(library, "MOST_ROWS", 3)
    with pytest.raises(LipidpropError, match="would have 4 rows"):
        lipidprop.build_library(["PC 34:1", "PC 34:2"], adduct="+H,+Na")


def test_a_library_has_each_lipid_and_ion_once():
    result = lipidprop.build_library(["PC 34:1", "pc(34:1)", "tea"], adduct=["[M+H]+", "M+Na"])
    assert result[["name", "ion", "status"]].to_numpy().tolist() == [
        ["PC 34:1", "[M+H]+", "ok"],
        ["PC 34:1", "[M+Na]+", "ok"],
        ["tea", "", "error"],
    ]
    assert lipidprop.build_library(["PE 34:1"], polarity="negative")["ion"][0] == "[M-H]-"


def test_export_writes_for_another_program(tmp_path):
    result = lipidprop.build_library(["PC 34:1"], lipidprop.calibrate(lc_method="riken"))
    lipidprop.export(result, tmp_path / "list.csv", to="skyline")
    assert pd.read_csv(tmp_path / "list.csv")["Explicit Retention Time"][0] == result["rt_pred"][0]
    assert export_bytes(result, to="skyline") == (tmp_path / "list.csv").read_bytes()
    with pytest.raises(LipidpropError, match="Choose from: table"):
        lipidprop.export(result, tmp_path / "list.csv", to="other")


def test_an_msp_gets_only_in_domain_values_and_is_never_overwritten(tmp_path):
    record = "NAME: {}\r\nPRECURSORTYPE: {}\r\nRETENTIONTIME: -1\r\nNum Peaks: 1\r\n184.07\t999\r\n\r\n"
    records = [
        record.format(*entry) for entry in (("PC 34:1", "[M+H]+"), ("GM3 36:1", "[M-H]-"), ("tea", "[M+H]+"))
    ]
    source, output = tmp_path / "in.msp", tmp_path / "out.msp"
    source.write_bytes("".join(records).encode())
    lipidprop.annotate_msp(source, output, lipidprop.calibrate(lc_method="riken"))
    fields = lipidprop.read_table(output).fields
    assert fields[["rt_min", "ccs"]].notna().to_numpy().tolist() == [
        [True, True],
        [True, False],
        [False, False],
    ]
    assert output.read_bytes().endswith(records[2].encode())
    with pytest.raises(LipidpropError, match="never written over"):
        lipidprop.annotate_msp(source, source)
