"""Scheduled MRM on measured data: a method for a whole table, and peaks against their authors' curated ones."""

from pathlib import Path
from typing import Any

import pandas as pd

import lipidprop
from benchmarks.markdown import table

SAME_APEX_MIN = 0.06
SAME_AREA = 0.2
MIN_DWELL_MS = 5


def method(data: Path) -> str:
    """Every fifth lipid of the stanford table calibrates. The others' times only judge the windows."""
    measured = pd.read_csv(data / "benchmark" / "rt" / "stanford.csv")
    calibration = lipidprop.calibrate(measured[::5])
    cases: dict[str, dict[str, Any]] = {
        "No limit": {},
        f"{MIN_DWELL_MS} ms": {"min_dwell_ms": MIN_DWELL_MS},
        f"{MIN_DWELL_MS} ms, qualifiers may go": {"min_dwell_ms": MIN_DWELL_MS, "drop_qualifiers": True},
    }
    rows = {}
    for label, options in cases.items():
        listed = lipidprop.schedule_mrm(measured["name"], calibration, **options).query("status != 'error'")
        windows = measured.drop(measured.index[::5]).merge(listed.drop_duplicates("name"), on="name")
        rows[label] = {
            "Injections": str(listed["injection"].max() if options else 1),
            "Transitions": f"{len(listed):,}",
            "Shortest dwell (ms)": f"{lipidprop.mrm_load(listed)['dwell_ms'].min():.1f}",
            "Times in their window": f"{windows['rt_min'].between(windows['rt_low'], windows['rt_high']).mean():.1%}",
        }
    return table(pd.DataFrame(rows).T, "Least dwell time")


def peaks(data: Path) -> str:
    """Only the standards' times are given. Areas are compared as they are, and after one common factor."""
    folder = data / "mrm"
    calibration = lipidprop.calibrate(folder / "standards.csv")
    result = lipidprop.check_mrm(folder, calibration, transitions=folder / "transitions.csv")
    pairs = pd.read_csv(folder / "targetlynx.csv").merge(
        result, "left", ["sample", "name"], suffixes=("_curated", "")
    )
    is_same = (pairs["rt_min"] - pairs["rt_min_curated"]).abs() <= SAME_APEX_MIN
    ratio = pairs["area"] / pairs["area_curated"]
    scores = pd.DataFrame(
        {
            "The authors' peak": is_same,
            f"Area within {SAME_AREA:.0%}": (ratio - 1).abs() <= SAME_AREA,
            "The same, after a common factor": (ratio / ratio[is_same].median() - 1).abs() <= SAME_AREA,
        }
    )
    groups = {"All": scores} | dict(list(scores.groupby(pairs["verdict"].fillna("").replace("", "error"))))
    rows = {
        name: {"Peaks": str(len(part)), **part.mean().map("{:.1%}".format)} for name, part in groups.items()
    }
    return table(pd.DataFrame(rows).T, "Verdict")
