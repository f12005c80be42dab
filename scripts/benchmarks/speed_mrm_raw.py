"""How long 500 transitions in 200 simulated injections take to check, and how memory grows with the files."""

import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from simulated_mrm import EXAMPLES, Trace, signal, write_mzml

import lipidprop

TRANSITIONS, INJECTIONS, FEW = 500, 200, 20
WINDOW_MIN, POINTS = 2.0, 300
STANDARDS = EXAMPLES / "serum_standards.csv"


def simulate(folder: Path) -> None:
    """Each lipid's peak lies near its prediction, with two strangers in its trace and a drift for each injection."""
    rng = np.random.default_rng(0)
    names = lipidprop.enumerate_panel("Cer,HexCer,SM,PC,PE,PI,PS,PG")
    method = lipidprop.schedule_mrm(names[:: len(names) // TRANSITIONS], lipidprop.calibrate(STANDARDS))
    method = method[method["status"] != "error"].head(TRANSITIONS)
    assert len(method) == TRANSITIONS
    true = method["rt_pred"] + method["name"].map({name: rng.normal(0, 0.03) for name in method["name"]})
    method.assign(true=true)[["name", "precursor_mz", "product_mz", "true"]].to_csv(
        folder / "method.csv", index=False
    )
    strangers = rng.choice([-1, 1], (TRANSITIONS, 2)) * rng.uniform(0.3, 0.9, (TRANSITIONS, 2))
    places = true.to_numpy()[:, None] + np.insert(strangers, 0, 0, axis=1)
    areas = rng.lognormal([9, 8, 8], 1, (TRANSITIONS, 3))
    rows = method[["precursor_mz", "product_mz", "polarity", "rt_pred"]].to_numpy().tolist()
    for number in range(INJECTIONS):
        drift, traces = rng.normal(0, 0.04), []
        for (precursor, product, polarity, centre), rts, sizes in zip(rows, places, areas, strict=True):
            minutes = max(centre, WINDOW_MIN) + WINDOW_MIN * np.linspace(-0.5, 0.5, POINTS)
            counts = signal(minutes, zip(rts + drift, sizes, strict=True), rng)
            traces.append(Trace(precursor, product, minutes, counts, polarity))
        write_mzml(folder / f"{number:03}.mzML", traces)


def check(folder: Path, count: int) -> None:
    """In a process of its own, whose peak memory is then this work's."""
    start = time.process_time()
    files = sorted(folder.glob("*.mzML"))[:count]
    result = lipidprop.check_mrm(files, lipidprop.calibrate(STANDARDS), transitions=folder / "method.csv")
    seconds = time.process_time() - start
    true = pd.read_csv(folder / "method.csv").groupby("name")["true"].first()
    right = ((result.groupby("name")["rt_min"].median() - true).abs() < 0.05).mean()
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    megabytes = next((int(line.split()[1]) / 1024 for line in lines if line.startswith("VmHWM")), np.nan)
    print(seconds, right, megabytes)


def measure() -> dict[str, str]:
    with tempfile.TemporaryDirectory() as folder:
        simulate(Path(folder))
        size = sum(path.stat().st_size for path in Path(folder).glob("*.mzML")) / 2**20
        (_, _, few), (seconds, right, many) = (
            map(float, subprocess.check_output([sys.executable, __file__, folder, str(count)]).split())
            for count in (FEW, INJECTIONS)
        )
    return {
        f"Check {TRANSITIONS} MRM transitions in {INJECTIONS} simulated mzML files of {size:.0f} MB": (
            f"{seconds:.0f} s of CPU ({right:.0%} of the lipids at their true peak)"
        ),
        f"Peak memory for {FEW} and for {INJECTIONS} of those files": f"{few:.0f} and {many:.0f} MB",
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore", lipidprop.LipidpropWarning)
    if sys.argv[1:]:
        check(Path(sys.argv[1]), int(sys.argv[2]))
    else:
        for label, figure in measure().items():
            print(f"{label}: {figure}")
