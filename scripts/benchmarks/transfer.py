"""Times carried over from another method: the whole old column is known, and the new one for the standards."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.interpolate import make_interp_spline

import lipidprop
from benchmarks.episodes import Episode, by_table, coverage, headline, run, with_model
from benchmarks.markdown import table


def transfer_episodes(data: Path) -> Iterator[Episode]:
    for name, draws in pd.read_csv(data / "benchmark" / "transfer_episodes.csv").groupby("table"):
        rows = pd.read_csv(data / "benchmark" / "transfer" / f"{name}.csv")
        for draw in draws.to_dict("records"):
            known = [int(row) for row in draw["rows"].split()]
            yield Episode(str(name), "rt", draw["draw"], rows.iloc[known], rows.drop(known))


def with_reference(episode: Episode) -> pd.DataFrame:
    rows = pd.concat([episode.standards, episode.targets]).sort_index()
    reference = pd.DataFrame({"name": rows["name"], "rt_min": rows["reference_min"]})
    calibration = lipidprop.calibrate(episode.standards[["name", "rt_min"]], reference=reference)
    return lipidprop.predict(episode.targets["name"], calibration).assign(mode=calibration.mode)


def interpolation(episode: Episode) -> pd.DataFrame:
    """Straight lines from old to new times through the standards. Beyond them it keeps their overall slope."""
    known = episode.standards.groupby("reference_min")["rt_min"].mean()
    old, ends = episode.targets["reference_min"].to_numpy(), known.iloc[[0, -1]]
    inside = old.clip(*ends.index)
    overall = make_interp_spline(ends.index, ends, k=1)
    return pd.DataFrame({"rt_pred": np.interp(inside, known.index, known) + overall(old) - overall(inside)})


def transfer(data: Path) -> str:
    ours = run(with_reference, transfer_episodes(data))
    lines = run(interpolation, transfer_episodes(data))
    alone = run(with_model("net"), (each for each in transfer_episodes(data) if len(each.standards) == 15))
    rows = {
        "With the reference": headline(ours),
        "Linear interpolation from old to new": headline(lines),
        "Without the reference": headline(alone),
    }
    for label, results in (("With the reference", ours), ("Interpolation", lines)):
        rows |= {f"{label}, on `{name}`": row for name, row in by_table(results).iterrows()}
    rows["Rows in the 90% interval, %"] = coverage(ours)
    return table(pd.DataFrame(rows).T.add_suffix(" standards"), "Error, % of span")
