"""Ranking candidates, and catching annotations whose RT is wrong."""

from pathlib import Path

import numpy as np
import pandas as pd

import lipidprop
from benchmarks.episodes import CLASS_SEPARATIONS, REVERSED_PHASE, episodes, span_of
from benchmarks.markdown import table


def candidate_figures(scored: pd.DataFrame, is_true: pd.Series) -> dict[str, float]:
    first = scored["rank"].eq(1).fillna(False).astype(bool)
    shared = first / first.groupby(scored["feature"]).transform("sum").clip(lower=1)
    rejected = scored["verdict"] == "reject"
    return {
        "True one ranks first": 100 * shared[is_true].sum() / scored["feature"].nunique(),
        "True ones not rejected": 100 * (~rejected[is_true]).mean(),
        "False ones rejected": 100 * rejected[~is_true].mean(),
    }


def candidates(data: Path) -> str:
    rows = {}
    for path in sorted((data / "benchmark" / "candidates").glob("*.csv")):
        listed = pd.read_csv(path)
        standards = next(
            episode for episode in episodes(data, (path.stem,), (15,)) if episode.draw == 0
        ).standards
        scored = lipidprop.score(listed.drop(columns="is_true"), lipidprop.calibrate(standards))
        rows[f"`{path.stem}`"] = pd.Series(candidate_figures(scored, listed["is_true"] == 1))
    return table({"Mean": pd.DataFrame(rows).mean(axis=1), **rows}, "Candidate lists, %", 1)


def swapped(data: Path) -> str:
    rows = {}
    for name in (*REVERSED_PHASE, *CLASS_SEPARATIONS):
        listed = pd.read_csv(data / "benchmark" / "rt" / f"{name}.csv")
        random, times = np.random.default_rng(0), listed["rt_min"].to_numpy(copy=True)
        picked = random.choice(len(times), len(times) // 10, replace=False)
        times[picked] = times[np.roll(picked, 1)]
        rejected = lipidprop.score(listed.assign(rt_min=times))["verdict"] == "reject"
        moved = (listed["rt_min"] - times).abs() > 0.1 * span_of(listed)
        figures = {
            "Moved rows rejected": rejected[moved].mean(),
            "Untouched rows rejected": rejected.drop(picked).mean(),
        }
        rows[f"`{name}`"] = 100 * pd.Series(figures)
    return table(
        {"Mean": pd.DataFrame(rows).mean(axis=1), **rows}, "A tenth of the RTs swapped, no standards, %", 1
    )
