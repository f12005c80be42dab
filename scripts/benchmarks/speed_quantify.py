"""Time and memory for quantifying a simulated study of 2,500 samples by 1,500 species, from file to file."""

import multiprocessing
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from speed_tables import peak_megabytes

from lipidprop import quantify
from lipidprop.io.write.output import write_table
from lipidprop.workflows.quantify.workflow import species_database

SAMPLES = 2500
SPECIES = 1500
CLASSES = ("TG", "DG", "MG", "CE", "Cer", "HexCer", "PC", "LPC", "PE", "LPE", "SM")


def make_study(folder: Path) -> None:
    """One table for each class. Each class's first species is its standard."""
    random = np.random.default_rng(0)
    species = pd.concat(species_database(lipid_class=name, polarity="positive") for name in CLASSES)
    species = species.iloc[np.sort(random.choice(len(species), SPECIES, replace=False))]
    for name, rows in species.groupby("lipid_class"):
        intensities = random.lognormal(10, 0.5, (len(rows), SAMPLES)).round(2)
        table = pd.DataFrame(intensities, columns=[f"S{number}" for number in range(SAMPLES)])
        table.insert(0, "m/z", (rows["mz_calc"].to_numpy() + random.normal(0, 0.001, len(rows))).round(4))
        write_table(table, folder / f"{name}.txt")
    standards = species.groupby("lipid_class").head(1)[["name"]].assign(concentration=50)
    write_table(standards, folder / "standards.csv")


def time_study(folder: Path, workbook: Path | None) -> str:
    start = time.process_time()
    result = quantify(
        [folder / f"{name}.txt" for name in CLASSES], folder / "standards.csv", workbook=workbook
    )
    quantified = time.process_time()
    if result["concentration"].notna().sum() != SAMPLES * SPECIES:
        raise RuntimeError("Not every species was quantified in every sample.")
    if workbook:
        return f"{quantified - start:.1f} s of CPU, {peak_megabytes():.0f} MB peak"
    write_table(result, folder / "result.csv")
    end = time.process_time()
    return (
        f"{end - start:.1f} s of CPU ({end - quantified:.1f} s of it writing), {peak_megabytes():.0f} MB peak"
    )


def measure() -> dict[str, str]:
    context = multiprocessing.get_context("spawn")
    with (
        tempfile.TemporaryDirectory() as name,
        ProcessPoolExecutor(1, mp_context=context, max_tasks_per_child=1) as pool,
    ):
        folder = Path(name)
        pool.submit(make_study, folder).result()
        targets = {"tidy CSV": None, "workbook": folder / "result.xlsx"}
        return {
            f"Quantify {SAMPLES:,} samples by {SPECIES:,} species, to a {label}": pool.submit(
                time_study, folder, target
            ).result()
            for label, target in targets.items()
        }


if __name__ == "__main__":
    for label, figure in measure().items():
        print(f"{label}: {figure}")
