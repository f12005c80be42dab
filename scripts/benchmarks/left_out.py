"""Episodes on training labs that a model never saw. All tuning uses these, and never the benchmark tables."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lipidprop.calibration.estimate import Estimate, t_quantile
from lipidprop.calibration.gp.points import elution_points, mobility_points
from lipidprop.calibration.mobility import fit_mobility
from lipidprop.calibration.retention import fit_retention
from lipidprop.chem.lipid import Lipid
from lipidprop.models.checkpoint import checkpoint_files, load_model
from lipidprop.models.model import Model
from lipidprop.training.corpus import Corpus
from lipidprop.training.folds import lab_folds
from lipidprop.training.settings import Settings

FOLDS = 7
SIZES = (5, 15, 50)
_FEWEST_ROWS, _MOST_ROWS = 90, 300

Trainer = Callable[[Corpus, Settings], Model | None]


@dataclass(frozen=True)
class Lab:
    """One left-out table, with the model that did not train on it."""

    table: str
    kind: str  # gradient, hilic or mobility
    model: Model
    lipids: list[Lipid]
    points: Any  # MobilityPoints for mobility, else ElutionPoints
    values: np.ndarray
    drift_tube: bool

    @cached_property
    def sound(self) -> np.ndarray:
        """The rows that the rest of their own table does not expose as misannotated."""
        if self.kind == "mobility":
            return ~fit_mobility(self.points, self.values).wrong
        return ~fit_retention(self.model, self.lipids, self.points, self.values, (self.kind,)).wrong


def trained(stem: Path, train: Trainer, corpus: Corpus, settings: Settings) -> Path:
    """Train into `stem`, unless a model is there already, so that an interrupted run loses little."""
    if not stem.with_suffix(".json").exists():
        model = train(corpus, settings)
        assert model
        stem.parent.mkdir(parents=True, exist_ok=True)
        for suffix, content in checkpoint_files(model).items():
            stem.with_suffix(suffix).write_bytes(content)
    return stem


def left_out_labs(corpus: Corpus, train: Trainer, settings: Settings, folder: Path) -> list[Lab]:
    fold_of = lab_folds(corpus, FOLDS)
    labs: list[Lab] = []
    for fold in range(FOLDS):
        stem = trained(folder / f"fold{fold}", train, corpus.where(fold_of != fold), settings)
        for table, rows in corpus.rows[fold_of == fold].groupby("table"):
            labs += _labs_of(str(table), rows, load_model(stem))
    return labs


def _labs_of(table: str, rows: pd.DataFrame, model: Model) -> Iterator[Lab]:
    rows = rows[[bool(lipid.chains) for lipid in rows["lipid"]]].sample(frac=1, random_state=0)
    for column, identity in (("rt_min", ["lipid"]), ("ccs", ["lipid", "ion"])):
        kept = rows.dropna(subset=column).drop_duplicates(identity).head(_MOST_ROWS)
        if len(kept) < _FEWEST_ROWS:
            continue
        lipids = list(kept["lipid"])
        inputs = model.inputs(lipids)
        points: Any = elution_points(model, lipids, inputs)
        kind = "hilic" if kept["class_separation"].any() else "gradient"
        if column == "ccs":
            kind, points = "mobility", mobility_points(model, lipids, list(kept["ion"]), inputs, points)
        yield Lab(table, kind, model, lipids, points, kept[column].to_numpy(), bool(kept["drift_tube"].any()))


def episode(
    lab: Lab, size: int, draw: int, modes: tuple[str, ...]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The errors and their predicted scales, in percent of the span (RT) or of the value (CCS), and `sound`."""
    order = np.random.default_rng([size, draw, len(lab.values), *lab.table.encode()]).permutation(
        len(lab.values)
    )
    known, hidden = order[:size], order[size:]
    standards, targets = lab.points.take(known), lab.points.take(hidden)
    estimate: Estimate
    if lab.kind == "mobility":
        estimate, truth, unit = (
            fit_mobility(standards, lab.values[known]).predict(targets),
            np.log(lab.values),
            0.01,
        )
    else:
        fit = fit_retention(lab.model, [lab.lipids[i] for i in known], standards, lab.values[known], modes)
        estimate, truth, unit = (
            fit.predict([], targets),
            lab.values,
            np.ptp(np.quantile(lab.values, [0.02, 0.98])) / 100,
        )
    return (estimate.value - truth[hidden]) / unit, estimate.scale / unit, lab.sound[hidden]


def figures(labs: list[Lab], kind: str, draws: int, modes: tuple[str, ...] | None = None) -> pd.DataFrame:
    """For each table and number of standards: the median error, the share of sound rows in their
    90% interval, and a loss to tune on."""
    records = []
    for lab in (lab for lab in labs if lab.kind == kind):
        for size in SIZES:
            for draw in range(draws):
                error, scale, sound = episode(lab, size, draw, modes or (kind,))
                surprise = np.log(scale) + 2.5 * np.log1p(np.minimum((error / scale) ** 2, 100) / 4)
                records.append(
                    {
                        "table": lab.table,
                        "standards": size,
                        "error": np.median(np.abs(error)),
                        "coverage": np.mean((np.abs(error) < t_quantile(0.9) * scale)[sound]),
                        "loss": np.log(np.abs(error) + 0.1).mean() + 0.3 * surprise[sound].mean(),
                    }
                )
    return (
        pd.DataFrame(records)
        .groupby(["table", "standards"])
        .agg({"error": "median", "coverage": "mean", "loss": "mean"})
    )
