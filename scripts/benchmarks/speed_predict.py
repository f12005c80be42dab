"""How many distinct names are predicted in a second of CPU time, from a cold cache.

Given the Python of an environment with LiPydomics 1.6.8 (as LIPYDOMICS_PYTHON), it times that in the same run.
"""

import os
import subprocess
import sys
from pathlib import Path

import pandas as pd

import lipidprop
from lipidprop.chem.classes import CLASSES

STANDARDS = Path(__file__).resolve().parents[2] / "examples" / "serum_standards.csv"
PANEL = "PC,PE,PI,PS,PG,PA,PC O-,PC P-,PE O-,PE P-,DG,DG O-,Cer,Cer;O3,SM,HexCer,TG,TG O-,MGDG,DGDG,BMP"
COUNT = 20_000
_OURS = """
import sys, time, lipidprop
names = sys.stdin.read().splitlines()
calibration = lipidprop.calibrate(sys.argv[1])
start = time.process_time()
lipidprop.predict(names, calibration)
middle = time.process_time()
lipidprop.predict(names[:100] * 2000, calibration)
print(len(names) / (middle - start), 200_000 / (time.process_time() - middle))
"""
_THEIRS = """
import itertools, time
from lipydomics.identification import predict_ccs
lipids = list(itertools.product(["PC", "PE", "SM", "PS"], range(28, 45), range(7)))
predict_ccs("PC", 34, 1, "[M+H]+")
start = time.process_time()
for lipid in lipids:
    predict_ccs(*lipid, "[M+H]+")
print(len(lipids) / (time.process_time() - start))
"""


def distinct_names() -> list[str]:
    """Molecular species of the common classes, and sums of every class."""
    panel = lipidprop.enumerate_panel(PANEL, level="molecular") + lipidprop.enumerate_panel(list(CLASSES))
    return list(pd.Series(list(dict.fromkeys(panel))).sample(COUNT, random_state=0))


def rates(python: str, code: str, names: list[str]) -> list[float]:
    command = [python, "-c", code, str(STANDARDS)]
    done = subprocess.run(command, input="\n".join(names), check=True, capture_output=True, text=True)
    return [float(rate) for rate in done.stdout.split()]


def measure() -> dict[str, str]:
    distinct, repeated = rates(sys.executable, _OURS, distinct_names())
    figures = {
        f"Predict RT and CCS of {COUNT:,} distinct names": f"{distinct:,.0f} a second of CPU",
        "Predict repeated names": f"{repeated:,.0f} a second of CPU",
    }
    if other := os.environ.get("LIPYDOMICS_PYTHON"):
        (theirs,) = rates(other, _THEIRS, [])
        figures["LiPydomics 1.6.8's `predict_ccs`, in the same run"] = (
            f"{theirs:,.0f} a second of CPU, so lipidprop is {distinct / theirs:.0f} times as fast"
        )
    return figures


if __name__ == "__main__":
    for label, figure in measure().items():
        print(f"{label}: {figure}")
