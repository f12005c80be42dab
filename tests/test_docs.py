"""The examples of the README and the docs run, the tutorial shows what they give, and links lead somewhere."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from difflib import SequenceMatcher
from importlib import import_module
from pathlib import Path
from urllib.parse import unquote

import pytest
from typer.testing import CliRunner

import lipidprop
from lipidprop.cli.main import app

ROOT = Path(__file__).resolve().parent.parent
TUTORIAL = ROOT / "docs" / "tutorial.md"
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^(?P<indent> *)```(?P<language>\w*)\n(?P<code>.*?)^ *```$", re.M | re.S)
NOT_RUN = {"text", "console", "toml", "json", "csv"}
# What only a shell understands, outside quotes.
SHELL_SYNTAX = re.compile(r"[|&;<>$`*?(){}~]")

# A quantity, and not a part of a name or the number of a row.
NUMBER = re.compile(r"(?<!row )(?<![\w:.])[-+]?\d[\d,]*(?:\.\d+)?(?![\w:])")


def each_of(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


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


@each_of([page for page in PAGES if page != TUTORIAL])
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


def is_near(shown, real):
    """Within a fifth, or else within 0.1 for a measurement and 10 for a count."""
    slack = 0.1 if "." in shown else 10
    return float(shown.replace(",", "")) == pytest.approx(float(real.replace(",", "")), rel=0.2, abs=slack)


def has_drifted(shown, real):
    """Another machine may move the last digits and a word or two, but no more."""
    words = [NUMBER.sub("#", text).replace("|", " ").split() for text in (shown, real)]
    numbers = [NUMBER.findall(text) for text in (shown, real)]
    return (
        SequenceMatcher(None, *words, autojunk=False).ratio() < 0.85
        or len(numbers[0]) != len(numbers[1])
        or not all(map(is_near, *numbers))
    )


def test_the_tutorial_runs_and_shows_what_its_commands_give(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    tutorial, markdown = import_module("refresh_tutorial"), import_module("benchmarks.markdown")
    assert {language for language, *_ in blocks(TUTORIAL)} == {"bash", "text"}  # it runs no others
    real = tutorial.outputs(tmp_path, tutorial.run_commands(tmp_path))
    drifted = {
        name: text for name, text in real.items() if has_drifted(markdown.on_page(TUTORIAL, name), text)
    }
    assert drifted == {}, "run python scripts/refresh_tutorial.py, and reread the page"
    assert tutorial.untrue_claims(tutorial.annotated(tmp_path)) == []


@pytest.mark.parametrize(
    ("real", "expected"),
    [
        ("Accepted 1,580 features, the first as PC 34:1 at 8.39 min.", False),
        ("Accepted 1,100 features, the first as PC 34:1 at 8.41 min.", True),
        ("Accepted 1,630 features, the first as PC 34:1 at 5.20 min.", True),
        ("Rejected 1,630 features, the first as PE 37:1 at 8.41 min.", True),
        ("", True),
    ],
)
def test_drift_is_noticed(real, expected):
    assert has_drifted("Accepted 1,630 features, the first as PC 34:1 at 8.41 min.", real) == expected


def test_every_benchmark_has_its_place_on_the_page(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    evaluate = import_module("evaluate")
    places = re.findall(r"<!-- (\S+) -->\n(?s:.*?)<!-- end -->", evaluate.PAGE.read_text(encoding="utf-8"))
    assert sorted(places) == sorted(evaluate.QUICK | evaluate.SLOW)


def test_the_citation_is_of_this_version():
    assert f"\nversion: {lipidprop.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ +(.+)$", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.strip().lower()).replace(" ", "-") for heading in headings}


@each_of(PAGES)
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
