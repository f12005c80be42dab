"""The rules of docs/architecture.md."""

import ast
import shutil
import subprocess
import sys
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
# Lowest first. A part imports from itself and from lower layers, and not from its neighbours in a layer.
LAYERS = [
    ["errors", "resources"],
    ["messages", "versioning"],
    ["chem"],
    ["features", "arguments"],
    ["models"],
    ["calibration"],
    ["io", "plots"],
    ["workflows", "training", "datasets"],
    ["__init__"],
    ["cli", "app"],
    ["__main__"],
]
HEIGHT = {part: height for height, parts in enumerate(LAYERS) for part in parts}


@pytest.fixture(scope="module")
def imports():
    """The modules of the package that each one imports, wherever in the file."""
    paths = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in (ROOT / "lipidprop").rglob("*.py")
    }
    graph = {}
    for module, path in paths.items():
        found = set()
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                found |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{module} has a relative import"
                members = [f"{node.module}.{alias.name}" for alias in node.names]
                found |= {member if member in paths else node.module for member in members}
        graph[module] = found & paths.keys()
    return graph


def part_of(module):
    return [*module.split("."), "__init__"][1]


def python(code, folder):
    done = subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_imports_run_one_way(imports):
    assert set(map(part_of, imports)) == set(HEIGHT)
    upward = [
        f"{module} imports {other}"
        for module, others in imports.items()
        for other in others
        if part_of(other) != part_of(module) and HEIGHT[part_of(other)] >= HEIGHT[part_of(module)]
    ]
    assert upward == []


def test_no_modules_import_each_other_in_a_circle(imports):
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports)


def test_no_folder_but_the_commands_holds_over_15_modules():
    counts = Counter(path.parent for path in (ROOT / "lipidprop").rglob("[!_]*.py"))
    assert [folder.name for folder, count in counts.items() if count > 15 and folder.name != "cli"] == []


def test_predicting_imports_nothing_that_only_training_or_drawing_needs():
    code = """
import sys, lipidprop
calibration = lipidprop.calibrate("examples/serum_standards.csv")
for model in ("net", "lasso"):
    assert lipidprop.predict(["PC 34:1"], calibration, model=model)["rt_pred"][0] > 0
print({"torch", "lightning", "sklearn", "matplotlib", "streamlit"} & set(sys.modules))
"""
    assert python(code, ROOT) == "set()"


def test_a_new_class_takes_one_row_of_data(tmp_path):
    """The row is the one that the docs show. It goes into a copy of the package."""
    for folder in ("lipidprop", "checkpoints", "descriptors", "examples"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    row = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8").split("```toml")[1].split("```")[0]
    with (tmp_path / "lipidprop/chem/data/classes.toml").open("a", encoding="utf-8") as classes:
        classes.write(row)
    code = """
import pandas as pd, lipidprop
lipid = lipidprop.parse("PBut(18:1_16:0)")
assert (lipid.name, lipid.formula) == ("PBuOH 16:0_18:1", "C41H79O8P")
assert lipidprop.parse(lipid.smiles).lipid_class == "PBuOH"
assert "PBuOH 34:1" in lipidprop.enumerate_panel("PBuOH")

calibration = lipidprop.calibrate("examples/serum_standards.csv")
row = lipidprop.predict([lipid.name], calibration).iloc[0]
assert (row["ion"], row["status"]) == ("[M-H]-", "extrapolated") and row["rt_pred"] > 0 and row["ccs_pred"] > 0
transitions = lipidprop.schedule_mrm([lipid.name, "PBuOH 36:2"], calibration)
assert sorted(transitions["product_mz"].round(2)) == [153.03, 255.23, 281.25]

features = pd.DataFrame({"m/z": [647.4657, 729.5440], "sample": [100.0, 50.0]})
standards = pd.DataFrame({"name": ["PBuOH 14:0/14:0"], "concentration": [10]})
found = lipidprop.quantify(features, standards).set_index("lipid")["concentration"]
print(found["PBuOH 34:1"])
"""
    assert python(code, tmp_path) == "5.0"
