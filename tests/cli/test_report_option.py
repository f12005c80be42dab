import io

import pandas as pd
import pytest
from typer.testing import CliRunner

from lipidprop.cli.main import app


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


@pytest.mark.parametrize(
    ("command", "title", "images"),
    [
        ("calibrate", "Calibration on serum_standards.csv", 1),
        ("predict", "Predictions for serum_lipids.csv, with 90% intervals", 3),
        ("score", "Scores for serum_lipids.csv, with 90% intervals", 5),
    ],
)
def test_the_report_comes_beside_the_table(root, tmp_path, command, title, images):
    lipids, standards = root / "examples" / "serum_lipids.csv", root / "examples" / "serum_standards.csv"
    inputs = [standards] if command == "calibrate" else [lipids, "--standards", standards]
    done = run(command, *inputs, "--report", tmp_path / "report.html")
    assert done.stdout == run(command, *inputs).stdout != ""
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert f"<h1>{title}</h1>" in text
    assert text.count("<img ") == images


def test_a_retimeml_file_is_the_only_argument_needed(tmp_path):
    file = tmp_path / "sm.csv"
    file.write_text(
        "Lipid ID,Mass ,Type,Retention Time\nSM (d18:1/12:0),647.5,Train,13.3\n"
        "SM (d18:1/24:0),815.7,Train,17.28\nSM (d18:1/18:0),731.6,Test,\n"
    )
    done = run("predict", file, "--report", tmp_path / "report.html")
    assert 13.3 < pd.read_csv(io.StringIO(done.stdout))["rt_pred"][2] < 17.28
    assert "RT: 2 standards" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("command", ["calibrate", "predict", "score"])
@pytest.mark.parametrize(
    ("report", "message"), [("in.html", "is an input"), ("r.pdf", "HTML file"), ("no/r.html", "no folder")]
)
def test_a_bad_report_path_is_refused_before_the_work(tmp_path, command, report, message):
    table = "name,rt_min\nPC 34:1,5\nPC 36:1,6\n"
    (tmp_path / "in.html").write_text(table)
    done = run(command, tmp_path / "in.html", "--report", tmp_path / report)
    assert (done.exit_code, done.stdout) == (1, "")
    assert message in done.stderr
    assert "RT:" not in done.stderr
    assert [file.read_text() for file in tmp_path.iterdir()] == [table]
