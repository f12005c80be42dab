"""What a lab could do without lipidprop's models."""

import numpy as np
import pandas as pd
from sklearn.linear_model import Ridge

import lipidprop
from benchmarks.episodes import Episode


def _described(names: pd.Series) -> pd.DataFrame:
    def describe(name: str) -> tuple[str, float, float]:
        try:
            lipid = lipidprop.parse(name)
        except lipidprop.LipidpropError:
            return "", 0, 0
        return lipid.lipid_class, lipid.carbons / 4, lipid.double_bonds / 2

    return pd.DataFrame(map(describe, names), columns=["lipid_class", "carbons", "double_bonds"])


def ridge(episode: Episode) -> pd.DataFrame:
    """On class, carbons and double bonds, fitted to the standards alone."""
    inputs = pd.get_dummies(
        _described(pd.concat([episode.standards["name"], episode.targets["name"]])), dtype=float
    )
    known = len(episode.standards)
    line = Ridge(0.1).fit(inputs[:known], episode.standards["rt_min"])
    return pd.DataFrame({"rt_pred": line.predict(inputs[known:])})


def class_median(episode: Episode) -> pd.DataFrame:
    times = pd.Series(episode.standards["rt_min"].to_numpy())
    medians = times.groupby(_described(episode.standards["name"])["lipid_class"]).median()
    predicted = _described(episode.targets["name"])["lipid_class"].map(medians)
    return pd.DataFrame({"rt_pred": predicted.fillna(times.median())})


def lipydomics(episode: Episode) -> pd.DataFrame:
    """LiPydomics 1.6.8's predictions, which the benchmark tables carry, scaled by the standards' median ratio."""
    ratios = (episode.standards["ccs"] / episode.standards["lipydomics_ccs"]).dropna()
    scale = np.median(ratios) if len(ratios) else 1.0
    return pd.DataFrame({"ccs_pred": scale * episode.targets["lipydomics_ccs"].to_numpy()})
