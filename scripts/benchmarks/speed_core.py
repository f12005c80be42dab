"""How fast names become calibrations and scores. The measurements in it are simulated."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from speed_predict import distinct_names

import lipidprop

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
# Linux only. getrusage would give the peak of the parent process, which a child inherits.
PEAK_MEMORY = """
import atexit, re
from lipidprop.cli.main import run
atexit.register(lambda: print(int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 2**20))
run()
"""


def cpu_seconds(*arguments: object) -> float:
    """Of a new Python process."""
    before = os.times()
    python(*arguments)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def python(*arguments: object) -> str:
    """Run in a new process, so that nothing is cached."""
    return subprocess.run(
        [sys.executable, *map(str, arguments)], check=True, capture_output=True, text=True
    ).stdout


def simulated_run(names: list[str]) -> pd.DataFrame:
    random = np.random.default_rng(0)
    predicted = lipidprop.predict(names, lipidprop.calibrate(lc_method="riken"))
    return pd.DataFrame(
        {
            "name": names,
            "adduct": predicted["ion"],
            "mz": (predicted["mz_calc"] * random.normal(1, 2e-6, len(names))).round(5),
            "rt_min": (predicted["rt_pred"] + random.normal(0, 0.05, len(names))).abs().round(3),
            "ccs": (predicted["ccs_pred"] * random.normal(1, 0.003, len(names))).round(2),
        }
    )


def calibrating(run: pd.DataFrame) -> dict[str, str]:
    figures = {}
    for what, standards in (
        ("RT", run[["name", "rt_min"]][:15]),
        ("RT", run[["name", "rt_min"]][:5000]),
        ("RT and CCS", run[5000:10_000]),
    ):
        start = time.process_time()
        lipidprop.calibrate(standards)
        figures[f"Calibrate {what} on {len(standards):,} standards"] = (
            f"{time.process_time() - start:.2f} s of CPU"
        )
    return figures


def measure() -> dict[str, str]:
    run = simulated_run(distinct_names())
    figures = calibrating(run)
    with tempfile.TemporaryDirectory() as scratch:
        standards, candidates, output = (Path(scratch) / name for name in ("s.csv", "c.csv", "o.csv"))
        run[:15].to_csv(standards, index=False)
        for size, options in ((250_000, True), (500_000, True), (1_000_000, True), (1_000_000, False)):
            rows = run.sample(size, replace=True, random_state=0).assign(feature=np.arange(size) // 4)
            rows.assign(rt_min=(rows["rt_min"] + np.arange(size) % 100 / 1000).round(3)).to_csv(
                candidates, index=False
            )
            start = time.perf_counter()
            extra = ["--standards", standards] if options else []
            memory = float(python("-c", PEAK_MEMORY, "score", candidates, "-o", output, *extra))
            label = (
                f"`lipidprop score`, {size:,} rows over 20,000 lipids, {'15' if options else 'no'} standards"
            )
            figures[label] = f"{time.perf_counter() - start:.0f} s, {memory:.2f} GB"
    example = ["predict", EXAMPLES / "serum_lipids.csv", "--standards", EXAMPLES / "serum_standards.csv"]
    figures["`lipidprop predict` on the serum example, from a cold start"] = (
        f"{cpu_seconds('-m', 'lipidprop', *example):.1f} s of CPU"
    )
    figures["`lipidprop --help`"] = f"{cpu_seconds('-m', 'lipidprop', '--help'):.2f} s of CPU"
    return figures


if __name__ == "__main__":
    for label, figure in measure().items():
        print(f"{label}: {figure}")
