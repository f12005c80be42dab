"""The examples of the README and the docs run, and their links lead somewhere."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote

import pytest
from typer.testing import CliRunner

from lipidprop.cli.main import app

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^(?P<indent> *)```(?P<language>\w*)\n(?P<code>.*?)^ *```$", re.M | re.S)
NOT_RUN = {"text", "console", "toml", "json", "csv"}
# What only a shell understands, outside quotes.
SHELL_SYNTAX = re.compile(r"[|&;<>$`*?(){}~]")

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page):
    text = page.read_text(encoding="utf-8")
    for match in FENCE.finditer(text):
        code = re.sub(rf"(?m)^{match['indent']}", "", match["code"])
        yield match["language"], code, text.count("\n", 0, match.start("code"))


def run_bash(code):
    """Plain lipidprop commands run in this process, which saves seconds of start-up for each."""
    lines = [line for line in code.replace("\\\n", " ").splitlines() if line.strip() and line[0] != "#"]
    unquoted = [re.sub(r"""("[^"$`]*"|'[^']*')|\s#.*""", "", line) for line in lines]
    if all(line.startswith("lipidprop ") and not SHELL_SYNTAX.search(line) for line in unquoted):
        for line in lines:
            result = CliRunner().invoke(app, shlex.split(line, comments=True)[1:], catch_exceptions=False)
            assert result.exit_code == 0, f"{line}\n{result.stderr}"
        return
    if not shutil.which("bash"):
        pytest.skip("needs bash")
    start = (
        f'python() {{ {shlex.quote(sys.executable)} "$@"; }}\nlipidprop() {{ python -m lipidprop "$@"; }}\n'
    )
    done = subprocess.run(
        ["bash", "-e", "-o", "pipefail", "-c", start + code],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        env=os.environ | {"PYTHONPATH": str(ROOT)},
    )
    assert done.returncode == 0, f"{code}\n{done.stderr}"


@every_page
@pytest.mark.filterwarnings("ignore::lipidprop.LipidpropWarning")
def test_the_examples_run(page, tmp_path, monkeypatch):
    for folder in ("examples", "scripts"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    variables = {"__name__": "__main__"}
    for language, code, lines_above in blocks(page):
        if language == "python":
            exec(compile("\n" * lines_above + code, str(page), "exec"), variables)
        elif language == "bash":
            run_bash(code)
        else:
            assert language in NOT_RUN, (
                f"line {lines_above}: fence it as python or bash to run it, else as text"
            )


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ +(.+)$", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.strip().lower()).replace(" ", "-") for heading in headings}


@every_page
def test_the_links_resolve(page):
    broken = []
    for link in re.findall(r"\]\((?![a-z]+:)([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        path, _, anchor = unquote(link).partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and target.suffix == ".md" and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


@pytest.mark.parametrize("code", ["lipidprop predict missing.csv", "lipidprop predict missing.csv | cat"])
def test_a_failing_example_is_noticed(code):
    with pytest.raises(AssertionError, match="no file missing.csv"):
        run_bash(code)
