import pytest
from typer.testing import CliRunner

from lipidprop.cli.main import app
from lipidprop.models.checkpoint import load_model


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch, simulated):
    monkeypatch.chdir(tmp_path)
    run = simulated("hilic")
    run.assign(rt_min=60 * run["rt_min"]).rename(columns={"rt_min": "When"}).to_csv(
        "run.txt", sep="\t", index=False
    )


def test_a_file_is_read_as_told():
    options = [
        "--column",
        "rt_min=When",
        "--rt-unit",
        "s",
        "--mode",
        "hilic",
        "--model",
        "lasso",
        "-o",
        "mine",
    ]
    result = CliRunner().invoke(app, ["train", "run.txt", *options])
    assert result.exit_code == 0 and "run: used 221 of 221 rows" in result.stderr, result.stderr
    method = load_model("mine/lasso").lc_methods["run"]
    assert method.class_separation and method.median_error_min < 0.2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run.txt"], "run.txt has no retention time column"),
        (["--data", "missing"], "missing is no file"),
        ([".", "--rt-unit", "s"], "not for folders"),
        (["--model", "tree"], "Choose net, lasso or both"),
        (["--mode", "tlc"], "Unknown mode"),
        (["--steps", "1"], "at least 20"),
        (["--start-from", "lasso"], "Only the network"),
        (["--start-from", "net", "--descriptors", "3d"], "keeps the descriptors"),
        (["--descriptors", "4d"], "4d"),
        (["-o", "run.txt"], "Cannot make the folder"),
        (["--accelerator", "abacus"], "Cannot train with that accelerator"),
    ],
)
def test_what_cannot_be_trained_is_explained(arguments, message):
    result = CliRunner().invoke(app, ["train", *arguments])
    assert result.exit_code == 1 and message in result.stderr.splitlines()[-1], result.stderr
