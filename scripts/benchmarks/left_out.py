"""Episodes on training labs that a model never saw. All tuning uses these, and never the benchmark tables."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lipidprop.calibration.estimate import t_quantile
from lipidprop.calibration.gp.points import elution_points, mobility_points
from lipidprop.calibration.mobility import fit_mobility
from lipidprop.calibration.retention import fit_retention
from lipidprop.chem.lipid import Lipid
from lipidprop.datasets.protocol import _BOUGHT_FIRST
from lipidprop.models.checkpoint import checkpoint_files, load_model
from lipidprop.models.model import Model
from lipidprop.training.corpus import Corpus
from lipidprop.training.folds import lab_folds
from lipidprop.training.settings import Settings
from lipidprop.workflows.calibrate.expected import median_error

FOLDS = 3
# A fold holds two thirds of the rows, and so takes two thirds of the steps.
FOLD_SETTINGS = Settings(steps=Settings.steps * (FOLDS - 1) // FOLDS)
SIZES = (5, 15, 50)
# HILIC tables are few and small.
_FEWEST_ROWS, _FEWEST_HILIC_ROWS, _MOST_ROWS = 100, 65, 400

Trainer = Callable[[Corpus, Settings], Model | None]


@dataclass(frozen=True)
class Lab:
    """One left-out table, with the model that did not train on it."""

    table: str
    group: str  # The lab that it is from.
    kind: str  # gradient, hilic or mobility
    model: Model
    lipids: list[Lipid]
    points: Any  # MobilityPoints for mobility, else ElutionPoints
    values: np.ndarray
    drift_tube: bool

    @cached_property
    def truth(self) -> np.ndarray:
        return np.log(self.values) if self.kind == "mobility" else self.values

    @cached_property
    def percent(self) -> float:
        """1% of the span (RT) or of the value (CCS), in the unit of `truth`."""
        return (
            0.01 if self.kind == "mobility" else float(np.ptp(np.quantile(self.values, [0.02, 0.98]))) / 100
        )

    @cached_property
    def _class_places(self) -> np.ndarray:
        classes = [lipid.lipid_class for lipid in self.lipids]
        order = list(dict.fromkeys([*_BOUGHT_FIRST, *(name for name, _ in Counter(classes).most_common())]))
        return np.array(list(map(order.index, classes)))

    def shuffled(self, size: int, random: np.random.Generator, *, as_mix: bool) -> np.ndarray:
        """Its rows, with `size` standards first. A mix has one lipid of each class, then a second, and so on."""
        rows = random.permutation(len(self.values))
        if not as_mix:
            return rows
        places = self._class_places[rows]
        turns = np.cumsum(places[:, None] == np.arange(places.max() + 1), axis=0)[
            np.arange(len(rows)), places
        ]
        chosen = np.lexsort([places, turns])[:size]
        return np.concatenate([rows[chosen], random.permutation(np.delete(rows, chosen))])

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
        kind = "hilic" if kept["class_separation"].any() else "gradient"
        if len(kept) < (_FEWEST_HILIC_ROWS if (kind, column) == ("hilic", "rt_min") else _FEWEST_ROWS):
            continue
        lipids = list(kept["lipid"])
        inputs = model.inputs(lipids)
        points: Any = elution_points(model, lipids, inputs)
        if column == "ccs":
            kind, points = "mobility", mobility_points(model, lipids, list(kept["ion"]), inputs, points)
        yield Lab(
            table,
            kept["lab"].iloc[0].split()[0],
            kind,
            model,
            lipids,
            points,
            kept[column].to_numpy(),
            bool(kept["drift_tube"].any()),
        )


def episode(
    lab: Lab, size: int, draw: int, modes: tuple[str, ...]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The errors and their predicted scales, in percent of the span (RT) or of the value (CCS), and `sound`."""
    order = lab.shuffled(size, np.random.default_rng([size, draw, *lab.table.encode()]), as_mix=True)
    known, hidden = order[:size], order[size:]
    standards, targets = lab.points.take(known), lab.points.take(hidden)
    if lab.kind == "mobility":
        estimate = fit_mobility(standards, lab.values[known]).predict(targets)
    else:
        fit = fit_retention(lab.model, [lab.lipids[i] for i in known], standards, lab.values[known], modes)
        estimate = fit.predict([lab.lipids[i] for i in hidden], targets)
    return (estimate.value - lab.truth[hidden]) / lab.percent, estimate.scale / lab.percent, lab.sound[hidden]


def figures(labs: list[Lab], kind: str, draws: int, modes: tuple[str, ...] | None = None) -> pd.DataFrame:
    """For each table and number of standards: the median error, the shares of sound rows and of all rows in
    their 90% interval, and the expected error."""
    records = []
    for lab in (lab for lab in labs if lab.kind == kind):
        for size in SIZES:
            for draw in range(draws):
                error, scale, sound = episode(lab, size, draw, modes or (kind,))
                records.append(
                    {
                        "table": lab.table,
                        "standards": size,
                        "error": np.median(np.abs(error)),
                        "coverage": np.mean((np.abs(error) < t_quantile(0.9) * scale)[sound]),
                        "all_held": np.mean(np.abs(error) < t_quantile(0.9) * scale),
                        "expected": median_error(scale),
                    }
                )
    return (
        pd.DataFrame(records)
        .groupby(["table", "standards"])
        .agg({"error": "median", "coverage": "mean", "all_held": "mean", "expected": "median"})
    )
