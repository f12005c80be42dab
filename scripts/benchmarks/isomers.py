"""Whether isomers come out in their measured order."""

from pathlib import Path

import numpy as np
import pandas as pd

import lipidprop
from benchmarks.markdown import table

ELUTION_ORDERS = (
    ("LPC 0:0/18:1", "LPC 18:1/0:0"),
    ("SM d18:1/24:1", "SM d18:2/24:0"),
    ("PC 18:2_18:2", "PC 16:0_20:4"),
    ("PC O-18:1/18:1", "PC P-18:0/18:1"),
    ("PC 18:1(9Z)/18:1(9Z)", "PC 18:1(9E)/18:1(9E)"),
)
CIS, TRANS = ELUTION_ORDERS[-1]
# The same sum, with the second double bond in the acyl chain and then in the base.
_ACYL_UNSATURATED = r"^((?:SM|Cer) ?\(?d18):1/(\d+):1"


def isomers(data: Path) -> str:
    figures = {name: _figures(data, model) for name, model in (("Network", "net"), ("LASSO", "lasso"))}
    return table(pd.DataFrame(figures), "Measured to be positive")


def _figures(data: Path, model: str) -> dict[str, str]:
    cis, trans = lipidprop.predict([CIS, TRANS], model=model)["ccs_pred"]
    figures = {f"CCS of {TRANS} over that of 9Z": f"{trans / cis - 1:+.2%}"}
    for first, second in ELUTION_ORDERS:
        early, late = lipidprop.predict([first, second], model=model)["rt_index"]
        figures[f"`rt_index` of {second} minus that of {first}"] = f"{late - early:+.2f}"
    pairs = pd.read_csv(data / "benchmark" / "omega_pairs.csv")
    earlier, later = (
        lipidprop.predict(pairs[side], model=model)["rt_index"] for side in ("earlier", "later")
    )
    figures[f"Double-bond position: pairs in the right order, of {len(pairs)}"] = (
        f"{(earlier < later).mean():.1%}"
    )
    measured, predicted = _base_gaps(data, model).T
    label = f"d18:2/x:0 after d18:1/x:1 on Allwright's gradients, {len(measured)} pairs: {measured.mean():.2f} min"
    return figures | {label: f"{predicted.mean():.2f} min"}


def _base_gaps(data: Path, model: str) -> np.ndarray:
    """The measured and the predicted gap of each pair, with each method calibrated on its 12 standards."""
    gaps = []
    for _, rows in (
        pd.read_csv(data / "benchmark" / "retimeml.csv").query("method != 'brain'").groupby("method")
    ):
        calibration = lipidprop.calibrate(rows.query("standard == 1")[["name", "rt_min"]], model=model)
        result = lipidprop.predict(rows[["name", "rt_min"]], calibration, model=model)
        times = result.groupby("name")[["rt_min", "rt_pred"]].mean()
        partners = times.index.str.replace(_ACYL_UNSATURATED, r"\1:2/\2:0", regex=True)
        paired = (partners != times.index) & partners.isin(times.index)
        gaps.append(times.loc[partners[paired]].to_numpy() - times[paired].to_numpy())
    return np.concatenate(gaps)
