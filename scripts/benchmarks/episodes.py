"""The benchmark protocol: calibrate on an episode's standards, and predict the table's other rows."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

import lipidprop
from lipidprop.calibration.estimate import t_quantile
from lipidprop.workflows.calibrate.expected import median_error

REVERSED_PHASE = (
    "fiehn_pos",
    "fiehn_neg",
    "stanford",
    "ocean",
    "adipose",
    "anpc",
    "fudan",
    "unc",
    "chubu_c30",
)
CLASS_SEPARATIONS = ("hilic", "sfc")
INSTRUMENTS = ("vienna", "shanghai", "bruker")
SIZES = (5, 15, 50)


@dataclass(frozen=True)
class Episode:
    table: str
    quantity: str  # rt or ccs
    draw: int
    standards: pd.DataFrame
    targets: pd.DataFrame

    @property
    def span(self) -> float:
        return span_of(pd.concat([self.standards, self.targets]))

    def errors(self, predicted: pd.Series | np.ndarray) -> np.ndarray:
        """In percent of the span (RT) or of the value (CCS). A row with no prediction is infinitely wrong."""
        truth = self.truth
        unit = self.span if self.quantity == "rt" else truth
        return np.nan_to_num(100 * np.abs(np.asarray(predicted, float) - truth) / unit, nan=np.inf)

    @property
    def truth(self) -> np.ndarray:
        return self.targets["rt_min" if self.quantity == "rt" else "ccs"].to_numpy()


# Gives a frame with rt_pred or ccs_pred for the episode's targets, and optionally the intervals and the mode.
Predictor = Callable[[Episode], pd.DataFrame]


def span_of(table: pd.DataFrame) -> float:
    return float(np.ptp(table["rt_min"].quantile([0.02, 0.98])))


def episodes(data: Path, tables: tuple[str, ...], sizes: tuple[int, ...] = SIZES) -> Iterator[Episode]:
    quantity = "ccs" if tables[0] in INSTRUMENTS else "rt"
    draws = pd.read_csv(data / "benchmark" / f"{quantity}_episodes.csv")
    for name in tables:
        table = pd.read_csv(data / "benchmark" / quantity / f"{name}.csv")
        # CCS is compared on the rows that LiPydomics can predict, where the table says which.
        judged = table[table["lipydomics_ccs"].notna()] if "lipydomics_ccs" in table else table
        if 0 in sizes:
            yield Episode(name, quantity, 0, table[:0], judged)
        for draw in draws[(draws["table"] == name) & draws["standards"].isin(sizes)].to_dict("records"):
            rows = [int(row) for row in draw["rows"].split()]
            yield Episode(name, quantity, draw["draw"], table.iloc[rows], judged.drop(rows, errors="ignore"))


def with_model(model: str, recipe: str | None = None) -> Predictor:
    def predict(episode: Episode) -> pd.DataFrame:
        standards = episode.standards.filter(["name", "adduct", "rt_min", "ccs"])
        calibration = lipidprop.calibrate(standards, model=model, recipe=recipe) if len(standards) else None
        result = lipidprop.predict(episode.targets.filter(["name", "adduct"]), calibration, model=model)
        if calibration is None:
            return result.assign(mode=None)
        expected = (
            calibration.expected_rt_error
            if episode.quantity == "rt"
            else calibration.expected_ccs_error_percent
        )
        return result.assign(mode=calibration.mode, expected=expected)

    return predict


def run(predictor: Predictor, all_episodes: Iterator[Episode]) -> pd.DataFrame:
    """One row for each episode: its median error and, where there are intervals, their hits and width."""
    records = []
    for episode in all_episodes:
        result = predictor(episode)
        record = {
            "table": episode.table,
            "standards": len(episode.standards),
            "rows": len(result),
            "error": np.median(episode.errors(result[f"{episode.quantity}_pred"])),
        }
        if f"{episode.quantity}_low" in result:
            low, high = (result[f"{episode.quantity}_{end}"].to_numpy() for end in ("low", "high"))
            record["held"] = ((low <= episode.truth) & (episode.truth <= high)).sum()
            record["width"] = np.median(episode.errors(episode.truth + high - low))
            record["mode"] = result["mode"].iloc[0]
        if "expected" in result:
            percent = 100 / episode.span if episode.quantity == "rt" else 1.0
            half_widths = episode.errors(episode.truth + high - result[f"{episode.quantity}_pred"].to_numpy())
            record["expected_by_calibration"] = percent * result["expected"].iloc[0]
            record["expected_by_predict"] = median_error(
                half_widths[np.isfinite(half_widths)] / t_quantile(0.9)
            )
        records.append(record)
    return pd.DataFrame(records)


def by_table(results: pd.DataFrame, column: str = "error") -> pd.DataFrame:
    return results.groupby(["table", "standards"], sort=False)[column].median().unstack()


def headline(results: pd.DataFrame, column: str = "error") -> pd.Series:
    """For each number of standards: the median over draws, then the mean over tables."""
    return by_table(results, column).mean()


def coverage(results: pd.DataFrame) -> pd.Series:
    pooled = results.groupby("standards")[["held", "rows"]].sum()
    return 100 * pooled["held"] / pooled["rows"]
