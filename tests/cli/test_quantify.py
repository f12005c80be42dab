import io
import shutil

import pandas as pd
import pytest
from typer.testing import CliRunner

import lipidprop
from lipidprop.cli.main import app

PC, SM, RUN = (f"simulated_quant_{name}.csv" for name in ("PC", "SM", "run"))
STANDARDS = ["--standards", "simulated_quant_standards.csv"]


@pytest.fixture(autouse=True)
def in_examples(root, tmp_path, monkeypatch):
    for file in (root / "examples").glob("simulated_quant*"):
        shutil.copy(file, tmp_path)
    monkeypatch.chdir(tmp_path)


def run(*arguments):
    return CliRunner().invoke(app, ["quantify", *arguments])


def table(*arguments):
    result = run(*arguments)
    assert result.exit_code == 0, result.output
    return pd.read_csv(io.StringIO(result.stdout))


def test_the_command_gives_what_the_function_does():
    expected = lipidprop.quantify({"PC": PC, "SM": SM}, STANDARDS[1], repeats=2)
    for tables in ([PC, SM], [f"PC={PC}", f"sm={SM}"]):
        found = table(*tables, *STANDARDS, "--repeats", "2")
        assert list(found["concentration"]) == pytest.approx(list(expected["concentration"]))


def test_named_areas_with_a_mix():
    found = table(
        "simulated_quant_areas.csv", "--mix", "splash", "--dilution", "10", "--qc", "QC_*", "--unit", "nM"
    )
    row = found.set_index(["name", "sample"]).loc["PC 34:1", "Plasma_1"]
    assert row["concentration"] == pytest.approx(21_245 * 3_920_000 / 410_000)
    assert (row["unit"], row["qc_injections"]) == ("nM", 3)


def test_the_resolving_power_is_passed_on():
    found = table(PC, *STANDARDS, "--resolving-power", "140000", "--resolving-power-mz", "200")
    expected = lipidprop.quantify(PC, STANDARDS[1], resolving_power=140_000, resolving_power_mz=200)
    assert list(found["concentration"]) == pytest.approx(list(expected["concentration"]))
    assert found["concentration"].sum() > table(PC, *STANDARDS)["concentration"].sum()


def test_a_window_picks_a_class_from_the_run():
    found = table(RUN, *STANDARDS, "--class", "PC", "--rt-window", "PC=5.2-5.6", "--adduct", "PC=[M+H]+")
    pd.testing.assert_frame_equal(found, table(PC, *STANDARDS))


def test_workbook_and_tidy_table():
    assert run(PC, *STANDARDS, "-o", "a.xlsx").exit_code == 0
    assert run(PC, *STANDARDS, "-o", "b.csv", "--workbook", "b.xlsx").exit_code == 0
    assert list(pd.read_excel("a.xlsx", "Results", engine="openpyxl")["lipid"]) == list(
        pd.read_csv("b.csv")["lipid"].unique()
    )
    assert "Deviation" in pd.read_excel("b.xlsx", None, engine="openpyxl")


def test_the_species_list():
    species = table("--list-species", "--class", "TG").set_index("name")
    assert species.loc["TG 36:1", "mz_calc"] == pytest.approx(654.5667, abs=1e-4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([PC], "--standards FILE"),
        ([PC, *STANDARDS, "-o", PC], "is an input"),
        ([f"PC={PC}", SM, *STANDARDS], "a class of its own"),
        ([RUN, *STANDARDS, "--rt-window", "PC=late"], "CLASS=FROM-TO"),
        ([PC, *STANDARDS, "--adduct", "+H", "--adduct", "+Na"], "one --adduct"),
    ],
)
def test_mistakes_get_one_line(arguments, message):
    result = run(*arguments)
    assert result.exit_code == 1
    assert message in result.stderr
