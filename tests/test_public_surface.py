"""What docs/api.md promises. A line of public_surface.txt may be added, but never changed or removed.

After an addition, write the file again with: python tests/test_public_surface.py
"""

import inspect
import pickle
import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.main import get_command

import lipidprop
from lipidprop.arguments import RULES
from lipidprop.cli.main import app
from lipidprop.workflows.quantify.workflow import species_database
from lipidprop.workflows.structure import structures

ROOT = Path(__file__).resolve().parent.parent
SNAPSHOT = ROOT / "tests" / "public_surface.txt"
STANDARDS, SPECTRA, PEAKS, FEATURES, INTERNAL = (
    ROOT / "examples" / name
    for name in (
        "serum_standards.csv",
        "simulated_gsl_references.mgf",
        "simulated_mrm_peaks.csv",
        "simulated_quant_PC.csv",
        "simulated_quant_standards.csv",
    )
)
NAMES = ["SM d18:1/16:0"]
FUNCTIONS = {
    name: value for name in lipidprop.__all__ if inspect.isfunction(value := getattr(lipidprop, name))
}
# The members of these classes that are promised. The others are internal.
MEMBERS = {
    "Lipid": "name lipid_class level formula mass smiles sum_name carbons double_bonds".split(),  # noqa: SIM905
    "Table": ["source", "format", "original", "fields", "columns", "problems", "describe", "by_sample"],
    "Calibration": [name for name in vars(lipidprop.Calibration) if not name.startswith("_")],
}
RUN = pd.DataFrame({"mz": [703.5749], "rt_min": [14.7]})
WIDENED = "\n# As first promised, and since widened\n"

pytestmark = pytest.mark.filterwarnings("ignore::lipidprop.LipidpropWarning")


def signature(function):
    full = inspect.signature(function)
    bare = [parameter.replace(annotation=parameter.empty) for parameter in full.parameters.values()]
    return full.replace(parameters=bare, return_annotation=full.empty)


def python_lines():
    examples = {
        "Lipid": lipidprop.parse(NAMES[0]),
        "Table": lipidprop.read_table(NAMES),
        "Calibration": lipidprop.calibrate(STANDARDS),
    }
    for name in lipidprop.__all__:
        if name in FUNCTIONS:
            parameters = signature(FUNCTIONS[name]).parameters.values()
            yield f"{name}({', '.join(str(p) for p in parameters if p.kind != p.KEYWORD_ONLY)})"
            yield from (f"    {p}" for p in parameters if p.kind == p.KEYWORD_ONLY)
            continue
        yield f"class {name}({getattr(lipidprop, name).__base__.__name__})"
        for member in MEMBERS.get(name, []):
            value = getattr(examples[name], member)
            yield f"    .{member}{signature(value) if inspect.ismethod(value) else ''}"


def commands(command=None, path="lipidprop"):
    command = command or get_command(app)
    yield path, command
    for name, child in sorted(getattr(command, "commands", {}).items()):
        yield from commands(child, f"{path} {name}")


def options(command):
    return {p.opts[0]: p for p in command.params if p.opts[0].startswith("-")}


def command_lines():
    for path, command in commands():
        arguments = [p.metavar for p in command.params if not p.opts[0].startswith("-")]
        yield " ".join([path, *arguments])
        for _, option in sorted(options(command).items()):
            default = "" if option.default is None else f" = {option.default}"
            yield f"    {' '.join([*option.opts, *option.secondary_opts])}{default}{' ...' * option.multiple}"


def results():
    calibration = lipidprop.calibrate(STANDARDS)
    transitions = lipidprop.schedule_mrm(NAMES, calibration)
    return {
        "predict": lipidprop.predict(NAMES, calibration),
        "score": lipidprop.score(pd.DataFrame({"name": NAMES, "rt_min": 14.7}), calibration),
        "annotate": lipidprop.annotate(RUN, calibration, polarity="positive"),
        "build_library": lipidprop.build_library(NAMES),
        "suggest": lipidprop.suggest(NAMES, count=1),
        "lc_methods": lipidprop.lc_methods(),
        "Calibration.standards": calibration.standards,
        "Calibration.curve": calibration.curve(),
        "Table.fields": lipidprop.read_table(NAMES).fields,
        "schedule_mrm": transitions,
        "mrm_load": lipidprop.mrm_load(transitions),
        "check_mrm": lipidprop.check_mrm(PEAKS, calibration),
        "match_gsl": lipidprop.match_gsl(SPECTRA),
        "match_gsl with a calibration": lipidprop.match_gsl(SPECTRA, calibration=calibration),
        "quantify": lipidprop.quantify(FEATURES, INTERNAL),
        "quantify with repeats": lipidprop.quantify(FEATURES, INTERNAL, repeats=2),
        "quantify from named areas": lipidprop.quantify(
            FEATURES.with_name("simulated_quant_areas.csv"), mix="splash"
        ),
        "lipidprop quantify --list-species": species_database(lipid_class="MG"),
        "lipidprop structure": structures(NAMES),
        "lipidprop structure with an adduct": structures(NAMES, adduct="[M+H]+"),
    }


def surface():
    columns = [f"{name}\n    {' '.join(table.columns)}" for name, table in results().items()]
    parts = {"Python": python_lines(), "Command line": command_lines(), "Columns": columns}
    return "\n".join(f"# {title}\n\n" + "\n".join(lines) + "\n" for title, lines in parts.items())


def recorded():
    """Today's lines, and the earlier ones that have been widened."""
    return SNAPSHOT.read_text(encoding="utf-8").split(WIDENED)


def test_the_surface_is_the_promised_one():
    assert surface().splitlines() == recorded()[0].splitlines()


def test_what_was_widened_still_holds_as_it_was_promised():
    """A result may gain columns at its end, and an argument a default. The old line then moves to the last part."""
    lines, tables = recorded()[1].splitlines(), results()
    for line, below in zip(lines, [*lines[1:], ""], strict=True):
        if line in tables:
            assert list(tables[line].columns[: len(below.split())]) == below.split()
        elif call := re.fullmatch(r"(\w+)\((.*)\)", line):
            now = [str(parameter) for parameter in signature(FUNCTIONS[call[1]]).parameters.values()]
            assert all(
                old in (new, new.partition("=")[0])
                for old, new in zip(call[2].split(", "), now, strict=False)
            )
        else:
            assert line.startswith("    ") or not line


def test_every_public_name_and_column_is_documented():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    documented = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", page))))
    promised = {*lipidprop.__all__, *(member for members in MEMBERS.values() for member in members)}
    promised |= {name for function in FUNCTIONS.values() for name in signature(function).parameters}
    promised |= {column for table in results().values() for column in table.columns}
    assert promised - documented == set()


def test_type_checkers_see_the_same_names():
    source = Path(lipidprop.__file__).read_text(encoding="utf-8")
    assert sorted(re.findall(r"import (\w+) as \1", source)) == lipidprop.__all__


def test_one_name_has_one_default_in_python_and_on_the_command_line():
    defaults = {}
    for function in FUNCTIONS.values():
        for name, parameter in signature(function).parameters.items():
            if parameter.default is not parameter.empty:
                defaults.setdefault(name, set()).add(str(parameter.default))
    for _, command in commands():
        for option in options(command).values():
            defaults.setdefault(option.name, set()).add(str(option.default))
    # score learns its tolerance from the data, which quantify cannot. Commands that fill a folder name it,
    # and train makes both models.
    assert {name: found for name, found in defaults.items() if len(found) > 1} == {
        "tolerance": {"None", "0.01 Da"},
        "output": {"None", "data", "runs"},
        "model": {"net", "both"},
    }


def test_every_option_has_a_rule():
    names = {
        name
        for function in FUNCTIONS.values()
        for name, parameter in signature(function).parameters.items()
        if parameter.kind == parameter.KEYWORD_ONLY
    }
    files = {
        "choose_from",
        "features",
        "standards",
        "reference",
        "source",
        "species",
        "extra_species",
        "overrides",
        "repeats",
        "transitions",
        "workbook",
    }
    assert names - set(RULES) == files


@pytest.fixture(scope="module")
def sound_calls(tmp_path_factory):
    folder, calibration = tmp_path_factory.mktemp("surface"), lipidprop.calibrate(STANDARDS)
    calibration.save(folder / "method.json")
    (folder / "in.msp").write_text("NAME: PC 34:1\nPRECURSORTYPE: [M+H]+\nNum Peaks: 1\n184.07 1\n")
    result = lipidprop.predict(NAMES)
    (folder / "manifest.toml").write_text(
        f'[a]\nlab = ""\nlicence = ""\nrepository = "a/b"\ncommit = "{"0" * 40}"\ncolumns = {{}}\n'
        f'files = [{{ path = "a.csv", sha256 = "{"0" * 64}" }}]'
    )
    return {
        "annotate": {"features": RUN, "calibration": calibration},
        "annotate_msp": {"source": folder / "in.msp", "path": folder / "out.msp"},
        "calibrate": {"standards": STANDARDS},
        "check_mrm": {"peaks": PEAKS, "calibration": calibration},
        "enumerate_panel": {"lipid_class": "MG"},
        "export": {"result": result, "path": folder / "out.csv"},
        "figures": {"result": result},
        "lc_methods": {},
        "load_calibration": {"path": folder / "method.json"},
        "match_gsl": {"spectra": SPECTRA},
        "mrm_load": {"transitions": lipidprop.schedule_mrm(NAMES, calibration)},
        "parse": {"text": NAMES[0]},
        "quantify": {"features": FEATURES, "standards": INTERNAL},
        "read_table": {"source": STANDARDS},
        "rebuild_data": {"output": folder, "base_address": folder, "manifest": folder / "manifest.toml"},
        "train": {"data": STANDARDS, "output": folder, "model": "lasso"},
        "report": {"result": result},
        "score": {"candidates": STANDARDS, "calibration": calibration},
    }


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.filterwarnings("ignore::lipidprop.LipidpropWarning")
def test_a_wrong_argument_gives_our_error(name, sound_calls):
    function, sound = FUNCTIONS[name], sound_calls.get(name, {"lipids": NAMES})
    function(**sound)
    faults = []
    for argument, parameter in signature(function).parameters.items():
        wrong = [object(), -1.5, float("nan"), -3, b"x", {1: 2}]
        wrong += [pd.DataFrame({"x": [1.5, 2.5]})] * (name not in ("read_table", "export"))  # these take any
        wrong += [None] * (parameter.default is not None) + [[None, 1], np.arange(3.0)] * (argument in RULES)
        for value in wrong:
            try:
                function(**sound | {argument: value})
                faults.append(f"{argument}={value!r} was taken")
            except lipidprop.LipidpropError:
                pass
            except Exception as error:
                faults.append(f"{argument}={value!r}: {error!r}")
    assert not faults, "\n".join(faults)


def test_numpy_values_and_iterators_are_taken():
    names = lipidprop.enumerate_panel(iter(["PC"]), carbons=np.int64(34), double_bonds=np.arange(2))
    assert names == ["PC 34:0", "PC 34:1"]
    assert len(lipidprop.build_library(names, adduct=pd.Series(["+H", "+Na"]), coverage=np.float32(0.5))) == 4


def test_functions_can_be_sent_to_another_process():
    assert all(pickle.loads(pickle.dumps(function)) is function for function in FUNCTIONS.values())


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(lipidprop.LipidpropWarning, match="not scheduled") as caught:
        lipidprop.schedule_mrm(NAMES)
    assert Path(caught[0].filename) == Path(__file__)


def test_the_version_needs_no_installation():
    assert re.fullmatch(r"\d+\.\d+\.\d+", lipidprop.__version__)


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore"):
        SNAPSHOT.write_text(surface() + WIDENED + recorded()[1], encoding="utf-8")
