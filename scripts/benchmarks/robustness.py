"""Wrong standards, chosen standards, and many standards."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import lipidprop
from benchmarks.accuracy import results
from benchmarks.episodes import REVERSED_PHASE, Episode, episodes, headline, run, with_model
from benchmarks.markdown import listing, table

NETWORK = with_model("net")


def wrong_standard(data: Path) -> str:
    random, spoilt, named = np.random.default_rng(0), [], []
    for episode in episodes(data, REVERSED_PHASE, (15,)):
        times, row = episode.standards["rt_min"].to_numpy(copy=True), random.integers(15)
        shift = 0.2 * episode.span
        times[row] += shift if times[row] <= shift else random.choice([-shift, shift])
        spoilt.append(replace(episode, standards=episode.standards.assign(rt_min=times)))
        named.append(lipidprop.calibrate(spoilt[-1].standards).standards["status"][row] == "suspect")
    before = headline(results(data, "Reversed-phase RT")["Network"])[15]
    after = headline(run(NETWORK, iter(spoilt)))[15]
    return listing(
        {
            "Error with one of 15 moved by 20% of the span": f"{after:.2f}% of span ({after / before - 1:+.0%})",
            "Episodes in which that standard is named": f"{sum(named)} of {len(named)}",
        }
    )


def suggestions(data: Path) -> str:
    chosen = []
    for episode in episodes(data, REVERSED_PHASE, (5,)):
        # Each draw offers another 60 lipids, as a lab's shelf would.
        whole = pd.concat([episode.standards, episode.targets]).drop_duplicates("name")
        shelf = whole.sample(60, random_state=episode.draw)
        order = lipidprop.suggest(whole["name"], choose_from=shelf["name"], count=15)["name"]
        for size in (5, 15):
            picked = lipidprop.read_table(whole).fields["name"].isin(order[:size]).to_numpy()
            chosen.append(replace(episode, standards=whole[picked], targets=whole[~picked]))
    rows = {
        "As in the episodes": headline(results(data, "Reversed-phase RT")["Network"])[[5, 15]],
        "Chosen by `suggest` from 60 drawn at random": headline(run(NETWORK, iter(chosen))),
    }
    return table(pd.DataFrame(rows).T.add_suffix(" standards"), "Reversed-phase RT, % of span")


def growth(data: Path) -> str:
    """On the largest table, with the same 300 targets throughout."""
    whole = pd.read_csv(data / "benchmark" / "rt" / "adipose.csv")
    shuffles = [whole.sample(frac=1, random_state=draw) for draw in range(3)]
    growing = (
        Episode("adipose", "rt", draw, rows[300 : 300 + size], rows[:300])
        for size in (2, 5, 15, 50, 150, 400, 1000)
        for draw, rows in enumerate(shuffles)
    )
    return table({"`adipose`, % of span": headline(run(NETWORK, growing))}, "Standards")
