"""The time and size of a report, from a few rows to a million."""

import time

import numpy as np

import lipidprop
from lipidprop.resources import shipped_folder

_CLASSES = "PC, PC O-, PE, PE P-, PG, PI, PS, PA, LPC, LPE, DG, TG, CE, Cer, HexCer, SM, CAR, FA"


def measure() -> dict[str, str]:
    calibration = lipidprop.calibrate(shipped_folder("examples") / "serum_standards.csv")
    example = lipidprop.predict(shipped_folder("examples") / "serum_lipids.csv", calibration)
    panel = lipidprop.predict(lipidprop.enumerate_panel(_CLASSES), calibration)
    results = {"the example": example} | {
        f"{rows:,} rows of {len(panel):,} lipids": panel.take(np.arange(rows) % len(panel))
        for rows in (20_000, 1_000_000)
    }
    run = lipidprop.annotate(shipped_folder("examples") / "serum_features.csv", polarity="positive")
    results[f"the annotation of {len(run):,} features"] = run
    report, figures = lipidprop.report, {}
    for label, result in results.items():
        start = time.process_time()
        size = len(report(result, None if result is run else calibration).encode())
        figures[f"HTML report on {label}"] = (
            f"{time.process_time() - start:.1f} s of CPU, {size / 1e6:.1f} MB file"
        )
    return figures


if __name__ == "__main__":
    for label, figure in measure().items():
        print(f"{label}: {figure}")
