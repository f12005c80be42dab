"""A table as candidates to be scored: one lipid and ion set against one measured feature."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from lipidprop.chem.ions.adducts import Adduct
from lipidprop.chem.ions.ion_choice import NOMINAL_TOLERANCE_DA, likely_adducts
from lipidprop.chem.lipid import Lipid
from lipidprop.io.tables.table import Table
from lipidprop.messages import join_notes
from lipidprop.workflows.entries import Entry, Progress, read_entries

# A table is of one polarity if this many times more rows fit only that one.
_CLEAR_MAJORITY = 20


@dataclass(frozen=True)
class Candidates:
    entries: list[Entry]
    # Columns: row (of the input), entry, feature (a number), proposal (its index, or -1), mz, rt_min, ccs.
    rows: pd.DataFrame

    def by_row(self, compute: Callable[[Lipid, Adduct | None], float]) -> np.ndarray:
        """Computed once for each entry. NaN where there is no lipid."""
        values = [compute(entry.lipid, entry.ion) if entry.lipid else np.nan for entry in self.entries]
        return np.array(values, float)[self.rows["entry"]]

    @property
    def is_proposed(self) -> np.ndarray:
        return self.rows["proposal"].to_numpy() >= 0

    @cached_property
    def has_ion(self) -> np.ndarray:
        return self.by_row(lambda _, ion: ion is not None) == 1


def read_candidates(table: Table, polarity: str | None, progress: Progress | None) -> Candidates:
    entries, codes = read_entries(table.fields, progress)
    rows = table.fields[["mz", "rt_min", "ccs"]].assign(
        row=np.arange(len(table)), entry=codes, feature=_features(table.fields), proposal=-1
    )
    stated = set(table.fields["polarity"].unique()) - {""}
    polarity = polarity or (stated.pop() if len(stated) == 1 else None)
    return _with_adducts_from_mz(Candidates(entries, rows), polarity)


def _features(fields: pd.DataFrame) -> np.ndarray:
    """Rows without a feature id are rivals if they have one m/z and RT, and otherwise stand alone."""
    by_id = pd.factorize(fields["feature"])[0]
    by_values = fields.groupby(["mz", "rt_min", "ccs"], dropna=False, sort=False).ngroup().to_numpy()
    size = len(fields)
    choices = [by_id, size + by_values]
    return np.select([fields["feature"] != "", fields["mz"].notna()], choices, 2 * size + np.arange(size))


def _with_adducts_from_mz(candidates: Candidates, polarity: str | None) -> Candidates:
    """Where a row has an m/z and no adduct, take the likely adduct of the run's polarity that explains it."""
    stated = {entry.ion.polarity for entry in candidates.entries if entry.ion}
    if polarity or len(stated) == 1:
        return _inferred(candidates, polarity or stated.pop())
    if not stated:
        positive, negative = (_inferred(candidates, name) for name in ("positive", "negative"))
        only = [
            (own.has_ion & ~other.has_ion).sum()
            for own, other in ((positive, negative), (negative, positive))
        ]
        if max(only) >= _CLEAR_MAJORITY * max(min(only), 1):
            return positive if only[0] > only[1] else negative
    return _inferred(candidates, None)


def _inferred(candidates: Candidates, polarity: str | None) -> Candidates:
    entries, rows = list(candidates.entries), candidates.rows
    entry_of_row, mz = rows["entry"].to_numpy(copy=True), rows["mz"].to_numpy()
    lacking = np.array(
        [entry.lipid is not None and not entry.ion and not entry.error for entry in entries], bool
    )
    open_rows = np.flatnonzero(lacking[entry_of_row] & (mz > 0))
    for indices in pd.Series(open_rows).groupby(entry_of_row[open_rows]).indices.values():
        left = open_rows[indices]
        entry = entries[entry_of_row[left[0]]]
        assert entry.lipid
        for ion in likely_adducts(entry.lipid.lipid_class):
            explained = np.abs(mz[left] - ion.mz(entry.lipid.mass)) < NOMINAL_TOLERANCE_DA
            if explained.any() and polarity in (None, ion.polarity):
                entry_of_row[left[explained]] = len(entries)
                remark = join_notes(entry.remark, "the adduct was inferred from the m/z")
                entries.append(replace(entry, ion=ion, remark=remark))
                left = left[~explained]
    return Candidates(entries, rows.assign(entry=entry_of_row))
