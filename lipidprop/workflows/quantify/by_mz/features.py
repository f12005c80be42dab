"""The features of a study, from one table for each class or one for the whole run."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np

from lipidprop.chem.classes import find_class, find_head
from lipidprop.errors import LipidpropError
from lipidprop.io.tables.intensities import Intensities, read_intensities
from lipidprop.io.tables.table import Table
from lipidprop.messages import warn_of
from lipidprop.workflows.quantify.inputs import Input


@dataclass(frozen=True)
class Features:
    """Each array has a row for each feature."""

    lipid_class: np.ndarray  # that of its table; "" if its retention time has to tell
    mz: np.ndarray
    rt_min: np.ndarray
    saturated: np.ndarray
    values: np.ndarray  # one column for each injection
    injections: list[str]
    classes: list[str]  # those that the user named, in order; none for a whole run
    tables: list[Table]

    @property
    def by_time(self) -> bool:
        return bool((self.lipid_class == "").any())


def read_features(
    named: Sequence[Input],
    lipid_class: str | None,
    samples: str | Sequence[str] | None,
    classes_of_standards: Sequence[str],
) -> Features:
    if lipid_class and (len(named) > 1 or named[0].lipid_class):
        raise LipidpropError("lipid_class is for a single table. Give each of several tables its own class.")
    tables = [(name or lipid_class, read_intensities(table, samples=samples)) for name, table in named]

    if len(tables) == 1 and not named[0].lipid_class and tables[0][1].has_times:
        return _stack({"": tables[0][1]}, [find_class(lipid_class).name] if lipid_class else [])
    by_class: dict[str, Intensities] = {}
    for name, table in tables:
        name = find_class(name).name if name else _guess_class(table, classes_of_standards, len(tables))
        if name in by_class:
            raise LipidpropError(
                f"{by_class[name].table.source} and {table.table.source} are both tables of {name}. "
                "Quantify each batch on its own."
            )
        by_class[name] = table
    return _stack(by_class, list(by_class))


def _guess_class(features: Intensities, classes_of_standards: Sequence[str], tables: int) -> str:
    source = features.table.source
    heads = map(find_head, re.split(r"[\s_.]+", PurePath(source).stem))
    in_name = {head.name for head in heads if head}
    # "PC-01" is PC, though the hyphen of "PI-Cer" parts nothing.
    in_name = in_name or {head.name for head in map(find_head, re.split(r"[\W_]+", source)) if head}
    for classes in (in_name, set(classes_of_standards) if tables == 1 and not in_name else set()):
        if len(classes) == 1:
            return classes.pop()
    raise LipidpropError(
        f"Cannot tell which lipid class {source} holds. Name it with --class PC (lipid_class=) for one, "
        "or as PC=FILE (a dict) for several. A table of the whole run needs retention times."
    )


def _stack(tables: Mapping[str, Intensities], classes: list[str]) -> Features:
    """All features in one array. Injections are paired by their headers, in whatever order they stand."""
    parts = list(tables.values())
    injections = list(dict.fromkeys(name for part in parts for name in part.samples))
    index = {name: number for number, name in enumerate(injections)}
    values = np.full((sum(len(part.mz) for part in parts), len(injections)), np.nan)
    start = 0
    for name, part in tables.items():
        values[start : start + len(part.mz), [index[sample] for sample in part.samples]] = part.values
        start += len(part.mz)
        own = set(part.samples)
        warn_of(
            (s for s in injections if s not in own), f"The table of {name} lacks samples that others have"
        )
    return Features(
        lipid_class=np.repeat(list(tables), [len(part.mz) for part in parts]),
        mz=np.concatenate([part.mz for part in parts]),
        rt_min=np.concatenate([part.rt_min for part in parts]),
        saturated=np.concatenate([part.saturated for part in parts]),
        values=values,
        injections=injections,
        classes=classes,
        tables=[part.table for part in parts],
    )
