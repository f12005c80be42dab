import io
import shutil
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from lipidprop.cli.main import app

STANDARDS = ["--standards", "serum_standards.csv"]


@pytest.fixture(autouse=True)
def in_examples(root, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(root / "examples", tmp_path / "examples"))


def mrm(*arguments):
    return CliRunner().invoke(app, ["mrm", *arguments])


def test_a_list_with_its_load():
    result = mrm("mrm_targets.csv", *STANDARDS, "--load", "load.csv", "--cycle-time-s", "0.5")
    assert len(pd.read_csv(io.StringIO(result.stdout))) == 19
    assert "In a cycle of 0.5 s" in result.stderr
    assert pd.read_csv("load.csv")["transitions"].max() > 1


def test_a_panel_for_skyline():
    panel = ["--class", "PE", "--carbons", "34", "--double-bonds", "1", "--level", "molecular"]
    written = pd.read_csv(io.StringIO(mrm(*panel, *STANDARDS, "--to", "skyline").stdout))
    assert {255.23, 281.25} <= set(written["Product m/z"].round(2))


def test_check():
    result = mrm("check", "simulated_mrm_peaks.csv", *STANDARDS)
    verdicts = pd.read_csv(io.StringIO(result.stdout), index_col="name")["verdict"]
    assert (verdicts["Cer d18:1/24:1"], verdicts["SM d18:1/20:1"]) == ("confirmed", "missing")


def test_help_names_both_uses():
    assert "mrm check" in mrm("--help").stdout
    assert "--transitions" in mrm("check", "--help").stdout


@pytest.mark.parametrize(
    "arguments",
    [
        ["mrm_targets.csv", "--to", "msdial"],
        ["mrm_targets.csv", *STANDARDS, "--load", "mrm_targets.csv"],
        ["mrm_targets.csv", *STANDARDS, "--load", "a.csv", "-o", "a.csv"],
        ["check", "simulated_mrm_peaks.csv"],
    ],
)
def test_refusals(arguments):
    result = mrm(*arguments)
    assert (result.exit_code, result.stdout) == (1, "")
    assert "Error:" in result.stderr


def test_a_split_method_for_an_instrument():
    limits = ["--min-dwell-ms", "9", "--cycle-time-s", "0.12", "--switch-ms", "0"]
    result = mrm("mrm_targets.csv", *STANDARDS, *limits, "--to", "agilent", "-o", "method.csv")
    assert "injections" in result.stderr
    assert pd.read_csv("method_2.csv")["ISTD?"].any()


def test_check_chromatograms_with_a_report():
    files = [f"simulated_mrm_runs/simulated_QC_{number}.mzML" for number in (1, 2)]
    result = mrm(
        "check", *files, *STANDARDS, "--transitions", "simulated_mrm_method.csv", "--report", "a.html"
    )
    assert set(pd.read_csv(io.StringIO(result.stdout))["sample"]) == {"simulated_QC_1", "simulated_QC_2"}
    assert 'alt="Traces"' in Path("a.html").read_text(encoding="utf-8")
