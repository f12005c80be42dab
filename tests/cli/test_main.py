import os
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from lipidprop.cli.console import progress_bar, reporting
from lipidprop.cli.main import app

COMMAND = [sys.executable, "-m", "lipidprop"]


def test_help_imports_nothing_heavy(root):
    code = "import sys, lipidprop.cli.main; print({'pandas', 'numpy', 'rdkit', 'torch'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=root, text=True).strip() == "set()"


def test_help_and_version():
    assert '"[M+H]+"' in CliRunner().invoke(app, ["structure", "--help"]).stdout
    assert CliRunner().invoke(app, ["--version"]).stdout.startswith("lipidprop ")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["[bold]missing.csv"], "Error: There is no file [bold]missing.csv."),
        (["PC 34:1", "--column", "name"], "FIELD=HEADER"),
        (["PC 34:1", "a.csv"], "either names or one file"),
        (["PC 34:1", "--adduct", "wrong"], "cannot read the adduct"),
        (["PC 34:1", "-o", "out.docx"], "Use .csv, .tsv or .xlsx"),
    ],
)
def test_an_error_is_one_plain_line(arguments, message):
    result = CliRunner().invoke(app, ["structure", *arguments])
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (1, "", 1)
    assert message in result.stderr


def test_system_errors_and_escape_codes(capsys):
    with pytest.raises(SystemExit, match="1"), reporting():
        raise PermissionError(13, "Permission denied", "\x1b[2Jx.csv")
    assert capsys.readouterr().err == "Error: \\x1b[2Jx.csv: Permission denied\n"


def test_reading_options_reach_the_reader_and_messages_go_to_standard_error(tmp_path):
    path = tmp_path / "in.csv"
    path.write_text("What;RT [min]\nPC 34:1;450\nnonsense;460\n")
    arguments = ["structure", str(path), "--column", "name=What", "--rt-unit", "s"]
    result = CliRunner().invoke(app, arguments)
    assert result.stdout.startswith("name,") and len(result.stdout.splitlines()) == 3
    assert result.stderr.splitlines() == [
        "Read in.csv: plain table, 2 rows; name = 'What', rt_min = 'RT [min]' (seconds: as told)",
        "Warning: 1 of 2 rows could not be read. Their notes say why.",
    ]
    assert CliRunner().invoke(app, ["--quiet", *arguments]).stderr.startswith("Warning:")


def test_utf8_out_whatever_the_code_page(root):
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run(
        [*COMMAND, "structure", "-"], input="Δ9\n".encode(), capture_output=True, cwd=root, env=environment
    )
    assert "Δ9" in done.stdout.decode()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows reports a closed pipe differently")
def test_a_closed_pipe_is_no_error(root):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, "-q", "structure", "-"], cwd=root, **pipes) as process:
        process.stdout.close()
        _, errors = process.communicate(b"PC 34:1\n" * 5000)
    assert (process.returncode, errors) == (0, b"")


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_progress_bar_only_on_a_terminal(capsys, monkeypatch, is_terminal):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    with progress_bar("[bold]Reading") as report:
        report(1, 2)
    captured = capsys.readouterr()
    assert ("[bold]Reading" in captured.err, captured.out) == (is_terminal, "")
