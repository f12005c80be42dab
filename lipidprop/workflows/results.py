"""Results set beside the input that they came from."""

import numpy as np
import pandas as pd

from lipidprop.messages import join_notes


def beside_input(original: pd.DataFrame, results: pd.DataFrame) -> pd.DataFrame:
    """The input's columns, then the results. An input column with a result's name gets the suffix `_input`."""
    taken, renamed = {*original.columns, *results.columns}, {}
    for column in original.columns.intersection(results.columns):
        name = column
        while name in taken:
            name += "_input"
        taken.add(name)
        renamed[column] = name
    parts = [original.rename(columns=renamed), results]
    return pd.concat([part.reset_index(drop=True) for part in parts], axis=1)


def with_index_of(source: object, result: pd.DataFrame) -> pd.DataFrame:
    """Keep a pandas input's index, so that assigning a result's column back to it pairs the right rows."""
    if isinstance(source, pd.DataFrame | pd.Series) and len(source) == len(result):
        return result.set_axis(source.index)
    return result


def joined(*texts: np.ndarray) -> np.ndarray:
    """Row by row, the texts that are not empty. Each distinct combination is joined once."""
    if not len(texts[0]):
        return np.zeros(0, object)
    codes, combinations = pd.MultiIndex.from_arrays(texts).factorize()
    return np.array([join_notes(*parts) for parts in combinations], object)[codes]
