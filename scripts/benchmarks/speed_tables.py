"""Time and memory for reading and writing a million simulated rows."""

import multiprocessing
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from lipidprop.io.tables.table import read_table
from lipidprop.io.write.output import write_table

ROWS = 1_000_000
LIPIDS = 20_000


def candidates() -> pd.DataFrame:
    random = np.random.default_rng(0)
    names = np.array(
        [f"PC {10 + i % 20}:{i // 20 % 7}_{10 + i // 140}:1" for i in range(LIPIDS)], dtype=object
    )
    return pd.DataFrame(
        {
            "feature": [f"F{row // 5}" for row in range(ROWS)],
            "name": names[random.integers(LIPIDS, size=ROWS)],
            "adduct": np.array(["[M+H]+", "[M+Na]+", "+NH4"], dtype=object)[random.integers(3, size=ROWS)],
            "mz": random.uniform(300, 1200, ROWS).round(4),
            "rt_min": random.uniform(1, 20, ROWS).round(3),
        }
    )


def result() -> pd.DataFrame:
    """The candidates with 9 more columns of text, one of them as long as a SMILES, and 16 of numbers."""
    frame = candidates()
    random = np.random.default_rng(1)
    structures = np.array([f"{'C' * 70}{i}" for i in range(LIPIDS)], dtype=object)
    frame["structure"] = structures[random.integers(LIPIDS, size=ROWS)]
    for number in range(8):
        frame[f"text{number}"] = frame["name" if number < 3 else "adduct"]
    for number in range(16):
        frame[f"number{number}"] = random.uniform(0, 300, ROWS).round(3)
    return frame


def peak_megabytes() -> float:
    """The most memory that this process has held, or NaN on a system that does not tell."""
    status = Path("/proc/self/status")
    return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024 if status.exists() else np.nan


def make_input(path: Path) -> str:
    write_table(candidates(), path)
    return ""


def time_reading(path: Path) -> str:
    start = time.process_time()
    read_table(path)
    return f"{time.process_time() - start:.1f} s of CPU, {peak_megabytes():.0f} MB peak"


def time_writing(path: Path) -> str:
    frame = result()
    before, start = peak_megabytes(), time.process_time()
    write_table(frame, path)
    return f"{time.process_time() - start:.1f} s of CPU, peak raised by {peak_megabytes() - before:.0f} MB"


def in_new_process(step: Callable[[Path], str], path: Path) -> str:
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(step, path).result()


def measure() -> dict[str, str]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        in_new_process(make_input, path)
        return {
            "Read a CSV of a million rows and 5 columns": in_new_process(time_reading, path),
            "Write a CSV of a million rows and 30 columns": in_new_process(time_writing, path),
        }


if __name__ == "__main__":
    for label, figure in measure().items():
        print(f"{label}: {figure}")
