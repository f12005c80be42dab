"""Repeat injections, sparse species and zeros."""

import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from lipidprop.errors import LipidpropError
from lipidprop.io.cells import meaning, tidy
from lipidprop.io.tables.columns import listing
from lipidprop.io.tables.table import Table, TableSource, read_table
from lipidprop.messages import listed, log, warn_of
from lipidprop.workflows.quantify.concentrations import Concentrations, Flag

# LipidQuant's customary limits.
MOST_MISSING = 0.2
SHARE_OF_MINIMUM = 0.8

_REPEAT_SUFFIX = re.compile(r"[ _.-]+[^ _.-]+$|(?<=\d)[A-Za-z]$")

Repeats: TypeAlias = int | Mapping[str, str] | TableSource
# Each sample's injections, by their columns.
Groups: TypeAlias = dict[str, list[int]]


@dataclass(frozen=True)
class Averages:
    """A row for each species, and a column for each sample."""

    mean: np.ndarray
    deviation: np.ndarray
    injections: np.ndarray  # how many have a value
    flags: np.ndarray  # of any of them


def group_injections(injections: Sequence[str], repeats: Repeats) -> Groups:
    if isinstance(repeats, int | np.integer):
        samples = _consecutive(injections, int(repeats))
    else:
        pairs = repeats.items() if isinstance(repeats, Mapping) else _pairs(read_table(repeats))
        sample_of = {tidy(injection): meaning(sample) for injection, sample in pairs}
        if not sample_of.keys() & set(map(tidy, injections)):
            raise LipidpropError(f"The repeats name none of the injections, which are: {listed(injections)}.")
        warn_of(sorted(sample_of.keys() - set(map(tidy, injections))), "The repeats name unknown injections")
        samples = [sample_of.get(tidy(injection)) or injection for injection in injections]
    groups: Groups = {}
    for column, sample in enumerate(samples):
        groups.setdefault(sample, []).append(column)
    return groups


def _pairs(table: Table) -> list[tuple[str, str]]:
    injection, sample = table.find("injection"), table.find("sample")
    if not injection or not sample:
        raise LipidpropError(
            f"{table.source} needs the columns 'injection' and 'sample'. "
            f"Its columns: {listing(list(table.original.columns))}."
        )
    return list(zip(table.original[injection], table.original[sample], strict=True))


def _consecutive(injections: Sequence[str], size: int) -> list[str]:
    """The sample of each injection: "A" for A_1 and A_2, and "x+y" where the headers share no such name."""
    if size < 1 or len(injections) % size:
        raise LipidpropError(
            f"{len(injections)} injections cannot be split into samples of {size} each. "
            "If the number varies, give the repeats as a table with the columns injection and sample."
        )
    if size == 1:
        return list(injections)
    groups = [injections[start : start + size] for start in range(0, len(injections), size)]
    stems = [_stem(group) for group in groups]
    counts = Counter(stems)
    names = [
        stem if stem and counts[stem] == 1 else "+".join(g) for stem, g in zip(stems, groups, strict=True)
    ]
    if any(stems):
        mixed = (name for name, stem in zip(names, stems, strict=True) if not stem)
        warn_of(mixed, "Injections with unlike names are averaged", "Repeats must stand side by side.")
    return [name for name in names for _ in range(size)]


def _stem(headers: Sequence[str]) -> str:
    extension = os.path.splitext(headers[0])[1]  # noqa: PTH122 (a header is no path)
    if all(header.endswith(extension) for header in headers):
        headers = [header.removesuffix(extension) for header in headers]
    stems = {_REPEAT_SUFFIX.sub("", header) for header in headers}
    return stems.pop() if len(stems) == 1 else ""


def without_sparse(result: Concentrations, groups: Groups) -> Concentrations:
    """Without the species that are zero or empty in too many of the samples that hold their standard."""
    found = _in_any(result.values > 0, groups).sum(axis=1)
    possible = _in_any(result.flags & Flag.NO_STANDARD == 0, groups).sum(axis=1)
    sparse = (possible - found) / np.maximum(possible, 1) > MOST_MISSING
    if sparse.any():
        names = listed(result.analytes[row].label for row in np.flatnonzero(sparse))
        log.info(
            "Dropped %d species missing from over %.0f%% of the samples: %s",
            sparse.sum(),
            100 * MOST_MISSING,
            names,
        )
    return result.take(np.flatnonzero(~sparse))


def _in_any(truths: np.ndarray, groups: Groups) -> np.ndarray:
    return np.column_stack([truths[:, columns].any(axis=1) for columns in groups.values()])


def with_zeros_filled(result: Concentrations) -> Concentrations:
    """Peaks that were not found, be they zero or empty, take a share of the species' minimum."""
    minimum = np.where(result.values > 0, result.values, np.inf).min(axis=1, keepdims=True)
    is_empty = result.flags & (Flag.NO_INTENSITY | Flag.NO_STANDARD) == Flag.NO_INTENSITY
    fill = ((result.values == 0) | is_empty) & np.isfinite(minimum)
    flags = np.where(fill, result.flags & ~np.uint8(Flag.NO_INTENSITY) | np.uint8(Flag.FILLED), result.flags)
    return replace(result, values=np.where(fill, SHARE_OF_MINIMUM * minimum, result.values), flags=flags)


def average(result: Concentrations, groups: Groups) -> Averages:
    """The mean and the sample standard deviation over the injections that have a value."""
    sample_of = np.empty(result.values.shape[1], int)
    for number, columns in enumerate(groups.values()):
        sample_of[columns] = number
    grouped = pd.DataFrame(result.values.T).groupby(sample_of)
    flags = np.column_stack([np.bitwise_or.reduce(result.flags[:, c], axis=1) for c in groups.values()])
    return Averages(
        grouped.mean().to_numpy().T, grouped.std().to_numpy().T, grouped.count().to_numpy().T, flags
    )
