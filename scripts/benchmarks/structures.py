"""The structures built from names, checked against LIPID MAPS."""

import csv
import gzip
import re
from collections import Counter
from pathlib import Path

from rdkit import Chem, rdBase

from lipidprop import LipidpropError, parse
from lipidprop.chem.formula import Formula

# The core classes are told by name alone, so that the reader has no say in what it is tested on.
CORE_CLASSES = re.compile(
    r"(?:[MDT]G|[MD]GDG|SQDG|DGTS|L?P[ACEGIS]|PE-NMe2?|LBPA|BMP|CL|CE|CAR|NAE|FA|SM|CerP?|CerPE|PI-Cer"
    r"|(?:Glc|Gal|Hex|Lac|\(3'-sulfo\)Galbeta-)Cer|Gb3|GM[1-4]|GD1[ab]|GD[23]|GT1b|GQ1b)"
    r" ?\(?(?:1'-\[|[OP]-|[mdt])?\d+:\d"
    r"|\d+:\d+(?:\(.*\))?$|\d+:\d+ Cholesterol ester|Anandamide|.*\d:\d.*sphingosine$"
)


def compare(name: str, formula: str, inchikey: str) -> dict[str, bool]:
    try:
        lipid = parse(name)
    except LipidpropError:
        return {"entries": True}
    key = Chem.MolToInchiKey(Chem.MolFromSmiles(lipid.smiles))
    return {
        "entries": True,
        "read": True,
        "formula": Formula.parse(lipid.formula) == Formula.parse(formula),
        "skeleton": key[:14] == inchikey[:14],
        "stereo": key == inchikey,
    }


def measure(data: Path, *, every: int = 1) -> dict[str, str]:
    with gzip.open(data / "structures" / "lmsd.csv.gz", "rt", encoding="utf-8") as file:
        entries = list(csv.DictReader(file))[::every]
    core: Counter[str] = Counter()
    everything: Counter[str] = Counter()
    with rdBase.BlockLogs():
        for entry in entries:
            passed = [
                test for test, ok in compare(entry["name"], entry["formula"], entry["inchikey"]).items() if ok
            ]
            everything.update(passed)
            if CORE_CLASSES.match(entry["name"]):
                core.update(passed)
    figures = {}
    for label, counts in (("core classes", core), ("all entries", everything)):
        for test, text, whole in (
            ("read", "read", "entries"),
            ("formula", "right formula", "read"),
            ("skeleton", "right first InChIKey block", "read"),
            ("stereo", "right whole InChIKey", "read"),
        ):
            share = counts[test] / counts[whole]
            figures[f"LIPID MAPS, {label}: {text}"] = f"{share:.2%} ({counts[test]:,} of {counts[whole]:,})"
    return figures
