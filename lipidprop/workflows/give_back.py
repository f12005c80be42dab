"""From a scored or annotated result to what is added to each row of its input."""

import numpy as np
import pandas as pd

from lipidprop.errors import LipidpropError
from lipidprop.io.tables.table import Table
from lipidprop.messages import log

_BEST_FIRST = {"accept": 0, "reject": 2}
# A SMILES on every row would only make the user's table hard to read.
_LEFT_OUT = ["structure"]


def without_rejected(result: pd.DataFrame) -> pd.DataFrame:
    if "verdict" not in result:
        raise LipidpropError(
            "The result has no verdicts, so no rejected rows can be left out. Score it first."
        )
    is_rejected = (result["verdict"] == "reject").to_numpy(bool, na_value=False)
    log.info("Left out %d rejected rows of %d.", is_rejected.sum(), len(result))
    return result[~is_rejected]


def results_by_row(result: pd.DataFrame, table: Table) -> pd.DataFrame:
    """The result's own columns, the verdict first, indexed by the row of `table` that each belongs to.

    Of several candidates for one row, the best stands. Rows that the user took out of the result are absent.
    """
    width = table.original.shape[1]
    own = result.iloc[:, width:].drop(columns=_LEFT_OUT, errors="ignore").set_axis(_input_rows(result, table))
    if "verdict" in own:
        own = own[["verdict", *own.columns.drop("verdict")]]
        ranks = own["rank"].to_numpy(float, na_value=np.inf) if "rank" in own else np.zeros(len(own))
        own = own.iloc[np.lexsort([ranks, own["verdict"].map(_BEST_FIRST).fillna(1)])]
    return own[~own.index.duplicated()].sort_index()


def _input_rows(result: pd.DataFrame, table: Table) -> np.ndarray:
    """A result begins with its input's cells, and they tell its rows even after it was sorted or filtered."""
    original = table.original
    cells = result.iloc[:, : original.shape[1]]
    mismatch = LipidpropError(
        f"The result does not begin with the columns and cells of {table.source}. Give as the source the table "
        "that it was made from, read with the same options, and leave the result's first columns as they are."
    )
    if [str(c).replace("_input", "") for c in cells] != [c.replace("_input", "") for c in original]:
        raise mismatch
    rows: dict[int, list[int]] = {}
    for row, key in enumerate(_keys(original)):
        rows.setdefault(key, []).append(row)
    found: dict[int, list[int]] = {}
    for index, key in enumerate(_keys(cells)):
        found.setdefault(key, []).append(index)
    if not found.keys() <= rows.keys():
        raise mismatch
    places = np.empty(len(result), int)
    for key, indices in found.items():
        # Identical rows have as many candidates each, in order.
        each = -(-len(indices) // len(rows[key]))
        places[indices] = np.repeat(rows[key], each)[: len(indices)]
    return places


def _keys(frame: pd.DataFrame) -> list[int]:
    return pd.util.hash_pandas_object(frame, index=False).tolist()
