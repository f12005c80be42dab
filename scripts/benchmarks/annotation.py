"""Whole feature tables, annotated and calibrated with no names and no standards."""

from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import lipidprop
from benchmarks.episodes import CLASS_SEPARATIONS, span_of
from benchmarks.markdown import table

RATES = (0.01, 0.05, 0.1)
GIVEN = ["mz", "rt_min", "intensity"]
_DECOY_SHARE = 0.25


def _identity(name: object) -> tuple[str, str] | None:
    with suppress(lipidprop.LipidpropError):
        if isinstance(name, str) and name:
            lipid = lipidprop.parse(name)
            return lipid.lipid_class, lipid.formula
    return None


def with_decoys(features: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Made-up features follow the real ones: each column is drawn from the table's own, and the m/z is moved."""
    count = round(_DECOY_SHARE * len(features))
    decoys = pd.DataFrame({name: random.choice(features[name], count) for name in features})
    decoys["mz"] += 1.0005 * random.choice([-11, -9, -7, 7, 9, 11], count)
    return pd.concat([features, decoys], ignore_index=True)


@cache
def figures(path: Path, model: str = "net") -> dict[str, float]:
    whole, random = pd.read_csv(path), np.random.default_rng(0)
    polarity = "positive" if path.stem.endswith("pos") else "negative"
    features, truth = whole[GIVEN], whole["name"].map(_identity)
    named = whole[truth.notna() & (whole["standard"] == 0)]

    calibration = lipidprop.calibrate(features=features, polarity=polarity, model=model)
    predicted = lipidprop.predict(named["name"], calibration, model=model)
    result = lipidprop.annotate(features, polarity=polarity, model=model).loc[named.index]
    accepted, agrees = result["verdict"] == "accept", result["lipid"].map(_identity) == truth[named.index]
    found = {
        "RT error, % of span": 100 * (predicted["rt_pred"] - named["rt_min"]).abs().median() / span_of(named),
        "In the 90% interval, %": 100
        * named["rt_min"].between(predicted["rt_low"], predicted["rt_high"]).mean(),
        "Recall, %": 100 * (accepted & agrees).mean(),
        "Agreement, %": 100 * agrees[accepted].mean(),
    }

    shuffled = features.assign(rt_min=random.permutation(features["rt_min"]))
    found["Accepted once shuffled"] = max(
        (workflow(shuffled, polarity=polarity, model=model)["verdict"] == "accept").sum()
        for workflow in (lipidprop.annotate, lipidprop.score)
    )
    q_value = lipidprop.annotate(with_decoys(features, random), polarity=polarity, model=model)["q_value"]
    for rate in RATES:
        real, decoys = (q_value[: len(features)] <= rate).sum(), (q_value[len(features) :] <= rate).sum()
        found[f"{rate:.0%}"] = 100 * decoys / _DECOY_SHARE / max(real, 1)
    return found


def _by_table(data: Path) -> pd.DataFrame:
    rows = pd.DataFrame(
        {f"`{path.stem}`": figures(path) for path in sorted((data / "benchmark" / "features").glob("*.csv"))}
    ).T
    return pd.concat([rows.mean().to_frame("Mean").T, rows])


def features(data: Path) -> str:
    return table(_by_table(data).iloc[:, : -len(RATES)], "No names and no standards", 2)


def decoys(data: Path) -> str:
    return table(_by_table(data).iloc[:, -len(RATES) :].add_prefix("Stated "), "Decoy rate, %", 1)


def _simulated_features(lipids: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Measured times with simulated masses, among four times as many unrelated features."""
    mz = lipidprop.build_library(lipids["name"], polarity="positive").set_index("name")["mz_calc"]
    real = lipids.assign(mz=lipids["name"].map(mz)).dropna(subset="mz")[["mz", "rt_min"]]
    unrelated = pd.DataFrame({name: random.choice(real[name], 4 * len(real)) for name in real})
    unrelated["mz"] += random.integers(-50, 50, len(unrelated)) + random.normal(0, 0.05, len(unrelated))
    unrelated["rt_min"] *= random.normal(1, 0.1, len(unrelated))
    features = pd.concat([real, unrelated], ignore_index=True)
    return features.assign(mz=features["mz"] * random.normal(1, 2e-6, len(features)))


def class_separations(data: Path) -> str:
    rows = {}
    for name in CLASS_SEPARATIONS:
        lipids = pd.read_csv(data / "benchmark" / "rt" / f"{name}.csv")[["name", "rt_min"]]
        features = _simulated_features(lipids, np.random.default_rng(0))
        classes = lipidprop.predict(lipids["name"])["lipid_class"]
        each = lipids.groupby(classes).sample(1, random_state=0)
        errors = {}
        for label, standards, mode in (
            ("Nothing", None, "auto"),
            ("The mode", None, name),
            ("A standard for each class", each, "auto"),
        ):
            calibration = lipidprop.calibrate(standards, features=features, polarity="positive", mode=mode)
            error = lipidprop.predict(lipids["name"], calibration)["rt_pred"] - lipids["rt_min"]
            errors[label] = 100 * error.abs().median() / span_of(lipids)
        rows[f"`{name}`"] = pd.Series(errors)
    return table(rows, "RT error in % of span, given", 2)
