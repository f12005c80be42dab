import pandas as pd
import pytest
from typer.testing import CliRunner

from lipidprop.cli.main import app


@pytest.fixture
def serum(root, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pd.read_csv(root / "examples" / "serum_features.csv")[:2000].to_csv("run.csv", index=False)


def run(line):
    return CliRunner().invoke(app, line.split(), catch_exceptions=False)


def test_calibrate_on_features_then_annotate_and_predict(serum):
    assert "from the run's own features" in run("calibrate --features run.csv -o run.json").stderr
    done = run(
        "annotate run.csv --calibration run.json --fdr 0.01 --drop-rejected -o out.csv --report out.html"
    )
    assert "at a false discovery rate of 1%" in done.stderr
    result = pd.read_csv("out.csv")
    assert result["lipid"][0] == "PC 34:2" and "reject" not in set(result["verdict"])


def test_the_wrong_polarity_is_named(serum):
    done = run("calibrate --features run.csv --polarity negative")
    assert done.exit_code == 1 and "run.csv looks like positive mode" in done.stderr
