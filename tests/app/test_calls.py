import ast
import logging
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import lipidprop
from lipidprop.app.calls import attempt


def talk(name):
    logging.getLogger("lipidprop").info("note of %s", name)
    time.sleep(0.01)
    warnings.warn(f"warning of {name}", lipidprop.LipidpropWarning, stacklevel=1)
    return name


def test_each_thread_gets_its_own_messages_every_time():
    names = ["a", "b", "a", "c"]
    handlers, show = logging.getLogger("lipidprop").handlers[:], warnings.showwarning
    with ThreadPoolExecutor(4) as pool:
        outcomes = list(pool.map(lambda name: attempt(talk, name), names))
    heard = [(outcome.value, outcome.notes, outcome.warnings) for outcome in outcomes]
    assert heard == [(name, [f"note of {name}"], [f"warning of {name}"]) for name in names]
    assert (logging.getLogger("lipidprop").handlers, warnings.showwarning) == (handlers, show)


def test_what_another_thread_says_meanwhile_is_not_heard():
    def wait_for_another():
        other = threading.Thread(target=talk, args=["other"])
        other.start()
        other.join()

    outcome = attempt(wait_for_another)
    assert outcome.notes == outcome.warnings == []


def test_the_page_calls_only_the_public_api(root):
    modules, names = set(), set()
    for file in (root / "lipidprop" / "app").rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                modules |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0
                modules |= {f"{node.module}.{alias.name}" for alias in node.names}
            elif isinstance(node, ast.Attribute):
                owner = getattr(node.value, "id", "")
                assert owner == "self" or not node.attr.startswith("_") or node.attr.endswith("__")
                names |= {node.attr} if owner == "lipidprop" else set()
    beyond = {
        name for name in modules if name.startswith("lipidprop.") and not name.startswith("lipidprop.app.")
    }
    # Only a page needs these: the report's tables and plots one by one, where the examples are, which mixes to
    # offer, a file as bytes for a download, and two constants and a type that it must agree on.
    assert {name for name in beyond if not name.startswith("lipidprop.workflows.report.")} == {
        "lipidprop.io.areas.peaks.VERDICTS",
        "lipidprop.io.write.xlsx.XLSX_ROWS",
        "lipidprop.workflows.entries.Progress",
        "lipidprop.resources.shipped_folder",
        "lipidprop.chem.mixes.mix_names",
        "lipidprop.workflows.export.export_bytes",
    }
    workflows = {
        "annotate",
        "score",
        "predict",
        "build_library",
        "schedule_mrm",
        "check_mrm",
        "match_gsl",
        "quantify",
    }
    assert {"calibrate", "suggest", *workflows} <= names <= set(lipidprop.__all__)
