"""The names and measurements in a result. They stand there as the input had them, under its own headers."""

import logging
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import numpy as np
import pandas as pd

from lipidprop.errors import LipidpropError, LipidpropWarning
from lipidprop.io.tables.numbers import to_numbers
from lipidprop.io.tables.table import read_table
from lipidprop.messages import log

# An interval's half-width over the scale of the prediction, for coverages from about 10% to 99.99%.
_QUANTILES = (0.1, 16.0)


def measured_in(result: pd.DataFrame, *, is_judged: bool) -> pd.DataFrame:
    """name, mz, rt_min and ccs for each row.

    The user may have chosen columns or a unit by hand, which the result does not record. So a judged result's
    time and CCS are taken from the column that gives back its `rt_z` and `ccs_z`.
    """
    own = result.iloc[:, : list(result.columns).index("lipid")].reset_index(drop=True)
    own = own.rename(columns={f"{name}_input": name for name in result.columns[own.shape[1] :]})
    found = pd.DataFrame({"name": "", "mz": np.nan, "rt_min": np.nan, "ccs": np.nan}, own.index)
    with _quietly():
        with suppress(LipidpropError):
            fields = read_table(own).fields
            if len(fields) == len(own):
                found = fields[found.columns].assign(
                    name=fields["name"].where(fields["name"] != "", fields["smiles"])
                )
        if not is_judged:
            return found
        judged = result.reset_index(drop=True)
        found["rt_min"] = _confirmed(found["rt_min"], own, judged, "rt", np.asarray, (1, 1 / 60))
        found["ccs"] = _confirmed(found["ccs"], own, judged, "ccs", np.log, (1,))
    exact = judged["mz_calc"] * (1 + judged["ppm"] / 1e6)
    if (found["mz"] - exact).abs().median() > 1e-3:
        found["mz"] = np.nan
    return found.assign(mz=found["mz"].fillna(exact.round(5)))


def _confirmed(
    detected: pd.Series,
    own: pd.DataFrame,
    result: pd.DataFrame,
    quantity: str,
    scale: Callable[[np.ndarray], np.ndarray],
    factors: tuple[float, ...],
) -> np.ndarray:
    """measured − predicted = z · (high − predicted) / q, with one quantile q for the whole result."""
    z, predicted, high = (result[f"{quantity}_{part}"].to_numpy(float) for part in ("z", "pred", "high"))
    rows = np.isfinite(z + high)
    if not rows.any():
        return detected.to_numpy(float)
    centre = scale(predicted[rows])
    spread = z[rows] * (scale(high[rows]) - centre)
    for values in _candidates(detected, own, factors):
        error = scale(values[rows]) - centre
        quantile = np.clip(np.nan_to_num(np.nanmedian(spread / error), nan=1.0), *_QUANTILES)
        rounding = 0.05 * np.abs(error) + 0.02 * (scale(high[rows]) - centre) + 0.002
        if np.mean(np.abs(error - spread / quantile) <= rounding) > 0.8:
            return values
    return np.full(len(own), np.nan)


def _candidates(detected: pd.Series, own: pd.DataFrame, factors: tuple[float, ...]) -> Iterator[np.ndarray]:
    yield detected.to_numpy(float)
    for _, column in own.items():
        with suppress(LipidpropError):
            values = np.asarray(to_numbers(column, "", None)[0], float)
            yield from (factor * values for factor in factors)


@contextmanager
def _quietly() -> Iterator[None]:
    """The user has heard all this when the table was first read."""

    def nothing(_: logging.LogRecord) -> bool:
        return False

    log.addFilter(nothing)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", LipidpropWarning)
            warnings.simplefilter(
                "ignore", RuntimeWarning
            )  # Most columns that are tried hold something else.
            yield
    finally:
        log.removeFilter(nothing)
