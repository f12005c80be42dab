"""The isotope correction against that of LIPIC's authors, on their cardiolipin spectrum."""

from pathlib import Path
from typing import Any

import pandas as pd

import lipidprop
from benchmarks.markdown import table

RESOLVING_POWER = 75_000  # as the authors state it, at the peaks' m/z
CORRECTIONS: dict[str, dict[str, Any]] = {
    "None": {"isotope_correction": False},
    "The whole M+2 (the default)": {},
    "The unresolved part of M+2": {"resolving_power": RESOLVING_POWER},
    "The unresolved part of M+2 and M+4": {"resolving_power": RESOLVING_POWER, "m4_correction": True},
}


def overlap(data: Path) -> str:
    peaks, authors = (pd.read_csv(data / "quant" / f"lipic_{name}.csv") for name in ("CL", "authors"))
    # The lightest peak has no neighbour. As the standard at its own intensity, it leaves all in intensities.
    standard = pd.DataFrame({"name": ["CL 70:8"], "concentration": [peaks["mix"][0]]})
    theirs = authors.sort_values("mz")["type2"].to_numpy()
    rows = {}
    for label, options in CORRECTIONS.items():
        result = lipidprop.quantify(peaks, standard, adduct="[M-2H]2-", **options)
        ours = result.set_index("mz")["concentration"].reindex(peaks["m/z"])
        if ours.isna().any():
            raise RuntimeError("Not every peak was quantified.")
        difference = 100 * (ours / theirs - 1).abs()[theirs > 0]  # one of theirs is negative
        rows[label] = pd.Series({"Median, %": difference.median(), "Largest, %": difference.max()})
    return table(rows, "Correction", decimals=1)
