"""The tables of a study, however they are handed over."""

import os
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

import pandas as pd

from lipidprop.errors import LipidpropError
from lipidprop.io.tables.intensities import read_study_table
from lipidprop.io.tables.table import Table, TableSource

FeatureSource: TypeAlias = TableSource | Mapping[str, TableSource] | Sequence[TableSource]


class Input(NamedTuple):
    lipid_class: str | None  # as the user labelled the table
    table: Table


def read_inputs(source: FeatureSource) -> list[Input]:
    if isinstance(source, Mapping):
        inputs = [Input(name, read_study_table(table)) for name, table in source.items()]
    elif isinstance(source, list | tuple) and all(map(_is_table, source)):
        inputs = [Input(None, read_study_table(table)) for table in source]
    else:
        inputs = [Input(None, read_study_table(source))]
    if not inputs:
        raise LipidpropError("No table of features was given.")
    return inputs


def _is_table(item: object) -> bool:
    return isinstance(item, str | os.PathLike | Table | pd.DataFrame) or hasattr(item, "read")
