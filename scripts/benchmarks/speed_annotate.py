"""How fast a run is annotated. The largest tables are the serum example, repeated with simulated noise."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from speed_core import EXAMPLES, PEAK_MEMORY, python


def features(count: int) -> pd.DataFrame:
    """Beyond the measured features come others of like masses and times, which are no lipids."""
    serum, random = pd.read_csv(EXAMPLES / "serum_features.csv"), np.random.default_rng(0)
    more = serum.sample(max(count - len(serum), 0), replace=True, random_state=0)
    shift = random.integers(-40, 40, len(more)) + random.normal(0, 0.05, len(more))
    more = more.assign(
        mz=(more["mz"] + shift).abs(), rt_min=more["rt_min"] * random.normal(1, 0.1, len(more))
    )
    return pd.concat([serum[:count], more]).round(4)


def measure() -> dict[str, str]:
    figures = {}
    with tempfile.TemporaryDirectory() as scratch:
        run, output = Path(scratch) / "run.csv", Path(scratch) / "out.csv"
        for count in (20_000, 60_000, 200_000):
            features(count).to_csv(run, index=False)
            start = time.perf_counter()
            memory = float(python("-c", PEAK_MEMORY, "annotate", run, "--polarity", "positive", "-o", output))
            seconds = time.perf_counter() - start
            accepted = (pd.read_csv(output, usecols=["verdict"])["verdict"] == "accept").sum()
            figures[f"`lipidprop annotate`, {count:,} features"] = (
                f"{seconds:.0f} s, {memory:.2f} GB ({accepted:,} accepted)"
            )
    return figures


if __name__ == "__main__":
    for label, figure in measure().items():
        print(f"{label}: {figure}")
