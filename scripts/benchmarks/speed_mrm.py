"""How long a panel of 526 phospholipids takes to schedule, and its simulated peaks to check."""

import time
import warnings
from pathlib import Path

import pandas as pd

import lipidprop

STANDARDS = Path(__file__).resolve().parents[2] / "examples" / "serum_standards.csv"
PANEL_SIZE = 526  # that of Zhang et al. 2024
SAMPLES = 50


def measure() -> dict[str, str]:
    """CPU time. Run alone, the first figure includes loading the libraries and the model."""
    with warnings.catch_warnings(action="ignore", category=lipidprop.LipidpropWarning):
        start = time.process_time()
        names = lipidprop.enumerate_panel(
            "PC,PE,PG,PI,PS,PA", carbons=(34, 38), level="molecular", odd_chains=False
        )
        panel = [names[place * len(names) // PANEL_SIZE] for place in range(PANEL_SIZE)]
        calibration = lipidprop.calibrate(STANDARDS)
        transitions = lipidprop.schedule_mrm(panel, calibration)
        lipidprop.mrm_load(transitions)
        scheduled = time.process_time()
        peaks = transitions[["name", "precursor_mz", "product_mz"]].assign(rt_min=transitions["rt_pred"])
        lipidprop.check_mrm(pd.concat([peaks.assign(sample=n) for n in range(SAMPLES)]), calibration)
        checked = time.process_time()
    lipids = transitions["lipid"].nunique()
    return {
        f"Schedule {len(transitions):,} MRM transitions, from a cold start": f"{scheduled - start:.1f} s of CPU",
        f"Check the MRM peaks of {lipids} lipids in {SAMPLES} samples": f"{checked - scheduled:.1f} s of CPU",
    }


if __name__ == "__main__":
    for label, figure in measure().items():
        print(f"{label}: {figure}")
