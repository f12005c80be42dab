"""A user's table as the features of each polarity."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from lipidprop.chem.ions.adducts import parse_adduct
from lipidprop.chem.lipid import Lipid
from lipidprop.errors import LipidpropError
from lipidprop.io.tables.table import Table
from lipidprop.workflows.annotate.mixture.features import Features, distinct_features
from lipidprop.workflows.entries import read_entries


@dataclass(frozen=True)
class Part:
    """The rows of one polarity that have an m/z and a time. Its eluents may differ, so it is a run of its own."""

    polarity: str | None  # None if neither the user nor the table says.
    features: Features
    rows: np.ndarray
    feature_of_row: np.ndarray


def parts_of(table: Table, polarity: str | None) -> list[Part]:
    """The largest first."""
    fields = table.fields
    entries, codes = read_entries(fields)
    named = np.array([_described(entry.lipid) for entry in entries], object)[codes]
    polarities = row_polarities(table, polarity)
    usable = ((fields["mz"] > 0) & (fields["rt_min"] >= 0)).to_numpy()
    parts = []
    for name in np.unique(polarities[usable]):
        rows = np.flatnonzero(usable & (polarities == name))
        features, feature_of_row = distinct_features(fields.iloc[rows], named[rows])
        parts.append(Part(name or None, features, rows, feature_of_row))
    return sorted(parts, key=lambda part: -len(part.features))


def row_polarities(table: Table, polarity: str | None) -> np.ndarray:
    """Each row's, or "". An unnamed row's adduct is often a default, so only its sign is believed."""
    adducts, signs = table.fields["adduct"], {}
    for text in adducts.unique():
        with suppress(LipidpropError):
            signs[text] = parse_adduct(text).polarity
    own = table.fields["polarity"].mask(table.fields["polarity"] == "", adducts.map(signs).astype(object))
    stated = own.dropna().unique()
    if len(stated) < 2:
        return np.full(len(own), polarity or next(iter(stated), ""), object)
    return own.fillna(polarity or "").to_numpy(object)


def _described(lipid: Lipid | None) -> Lipid | None:
    return lipid if lipid and lipid.lipid_class else None
