"""Add LiPydomics' predictions to the CCS benchmark tables, as the column lipydomics_ccs.

LiPydomics 1.6.8 needs older libraries than lipidprop does, so it runs in an environment of its own.
"""

import argparse
import json
import subprocess
from pathlib import Path

import pandas as pd

from lipidprop.datasets.tidy import lipid_of

# Runs in LiPydomics' environment: ions in, and out a CCS for each, or null where it has none.
_PREDICT = """
import json, sys
from lipydomics.identification import predict_ccs

def predict(lipid_class, carbons, double_bonds, adduct, link):
    try:
        return predict_ccs(lipid_class, carbons, double_bonds, adduct, fa_mod=link)
    except (TypeError, ValueError):
        return None

json.dump([ion and predict(*ion) for ion in json.load(sys.stdin)], sys.stdout)
"""
_THEIR_CLASSES = {"HexCer": "GlcCer"}
_THEIR_LINKS = {"ether": "o", "vinyl": "p"}


def in_their_terms(name: str, adduct: str) -> tuple[str, int, int, str, str | None] | None:
    """None for a lipid with extra oxygens, which LiPydomics cannot be told of."""
    lipid = lipid_of(name)
    if lipid is None:
        return None
    link = next((_THEIR_LINKS[chain.link] for chain in lipid.chains if chain.link in _THEIR_LINKS), None)
    if lipid.oxygens != 2 * any(chain.link == "base" for chain in lipid.chains):
        return None
    lipid_class = _THEIR_CLASSES.get(lipid.lipid_class, lipid.lipid_class)
    return lipid_class, lipid.carbons, lipid.double_bonds, adduct, link


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="the Python of an environment that has LiPydomics")
    parser.add_argument("--data", type=Path, default=Path("data"), help="what lipidprop rebuild-data made")
    arguments = parser.parse_args()
    paths = sorted((arguments.data / "benchmark" / "ccs").glob("*.csv"))
    if not paths:
        parser.error(f"{arguments.data} has no tables in benchmark/ccs")
    for path in paths:
        table = pd.read_csv(path)
        ions = json.dumps(list(map(in_their_terms, table["name"], table["adduct"])))
        command = [arguments.python, "-I", "-W", "ignore", "-c", _PREDICT]
        answer = subprocess.run(command, input=ions, stdout=subprocess.PIPE, text=True, check=True).stdout
        table["lipydomics_ccs"] = pd.Series(json.loads(answer), dtype=float).round(2)
        table.to_csv(path, index=False, lineterminator="\n")
        print(f"{path}: LiPydomics predicts {table['lipydomics_ccs'].count()} of {len(table)} rows")


if __name__ == "__main__":
    main()
