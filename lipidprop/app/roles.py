"""Which rows are standards: as the files say, and then as the user switches them."""

from dataclasses import dataclass, replace
from uuid import uuid4

import numpy as np
import pandas as pd
import streamlit as st

import lipidprop
from lipidprop.app.calls import remembered, run, say, shown

_MOST_TARGETS = 20_000
_FIELDS = ["name", "smiles", "adduct", "rt_min", "ccs"]
_EDITABLE = ["standard", "rt_min", "ccs"]


@dataclass(frozen=True)
class Roles:
    standards: lipidprop.Table | None
    lipids: lipidprop.Table | None


def ask(standards: lipidprop.Table | None, lipids: lipidprop.Table | None) -> Roles:
    if lipids is None and standards is not None and (standards.fields["role"] == "target").any():
        standards, lipids = None, standards  # a Train/Test file works in either box
    if standards is None and lipids is None:
        return Roles(None, None)
    rows, key = run("roles", _listed, standards, lipids)
    if standards is not None and lipids is not None and (lipids.fields["role"] == "standard").any():
        say(f"The sidebar's standards are used, and not the rows that {lipids.source} marks.", "info")
    with st.expander("Switch rows between standard and target"):
        st.caption("Tick a row to calibrate on it, or untick it to predict it. Type in any missing time.")
        if lipids is not None and len(lipids) > _MOST_TARGETS:
            st.caption(f"Only the first {_MOST_TARGETS:,} targets are listed.")
        edited = st.data_editor(
            rows,
            key=key,
            column_order=["standard", "name", "rt_min", "adduct", "ccs", "table"],
            disabled=["_index", "name", "adduct", "table"],
            column_config={name: st.column_config.NumberColumn(min_value=0) for name in ("rt_min", "ccs")},
            placeholder="",
        )
    values = edited[_EDITABLE].to_numpy(float)
    return shown(remembered("switching", _switched, standards, lipids, rows, values), notes=False)


def _listed(standards: lipidprop.Table | None, lipids: lipidprop.Table | None) -> tuple[pd.DataFrame, str]:
    """The rows of both tables, and a new key for their editor so that old ticks never land on new rows."""
    parts = []
    if standards is not None:
        role = standards.fields["role"]
        ticked = role == ("standard" if (role == "standard").any() else "")
        parts.append(standards.fields[_FIELDS].assign(standard=ticked, table="standards"))
    if lipids is not None:
        ticked = (lipids.fields["role"] == "standard") & (standards is None)
        listed = ticked | (lipids.fields.index < _MOST_TARGETS)
        parts.append(lipids.fields[_FIELDS].assign(standard=ticked, table="lipids")[listed])
    rows = pd.concat(parts).rename_axis("place").reset_index()
    rows["name"] = rows["name"].where(rows["name"] != "", rows["smiles"])
    return rows.set_axis(pd.RangeIndex(1, len(rows) + 1, name="row")), f"roles_{uuid4().hex}"


def _switched(
    standards: lipidprop.Table | None, lipids: lipidprop.Table | None, rows: pd.DataFrame, values: np.ndarray
) -> Roles:
    if np.array_equal(values, rows[_EDITABLE].to_numpy(float), equal_nan=True):
        own = lipids if rows["standard"].any() else None
        return Roles(own if standards is None else standards, _unmarked(lipids))

    edited = rows.assign(standard=values[:, 0] == 1, rt_min=values[:, 1], ccs=values[:, 2])
    chosen = None
    if edited["standard"].any():
        marked = edited[_FIELDS].assign(role=np.where(edited["standard"], "standard", "target"))
        chosen = replace(_read(marked), source="the switched rows")
    freed = edited[rows["standard"] & ~edited["standard"] & (rows["table"] == "standards")]
    if lipids is None:
        return Roles(chosen, _read(freed[["name", "adduct", "rt_min", "ccs"]]) if len(freed) else None)
    return Roles(chosen, _unmarked(_with_rows(_with_roles(lipids, edited), freed)))


def _read(rows: pd.DataFrame) -> lipidprop.Table:
    return lipidprop.read_table(rows.reset_index(drop=True), rt_unit="min")


def _unmarked(lipids: lipidprop.Table | None) -> lipidprop.Table | None:
    """Left marked, rows that the user unticked would still be calibrated on."""
    return None if lipids is None else replace(lipids, fields=lipids.fields.assign(role=""))


def _with_roles(lipids: lipidprop.Table, edited: pd.DataFrame) -> lipidprop.Table:
    """Say in the result which of its rows were standards, as their predictions are no test of the method."""
    ticked = lipids.fields.index.isin(edited["place"][edited["standard"] & (edited["table"] == "lipids")])
    column = lipids.columns.get("role", "role")
    if "role" not in lipids.columns and (column in lipids.original or not ticked.any()):
        return lipids
    words = ("Train", "Test") if lipids.format == "retimeml" else ("standard", "target")
    return replace(lipids, original=lipids.original.assign(**{column: np.where(ticked, *words)}))


def _with_rows(lipids: lipidprop.Table, freed: pd.DataFrame) -> lipidprop.Table:
    """Standards that became targets follow the user's own lipids."""
    if freed.empty:
        return lipids
    added = _read(freed[_FIELDS])
    # Numbers go only under headers that leave no doubt of the unit.
    headers = {field: lipids.columns.get(field, field) for field in ("name", "adduct")}
    cells = added.original.drop(columns="smiles").replace("", np.nan).dropna(axis=1, how="all")
    original = pd.concat([lipids.original, cells.rename(columns=headers)], ignore_index=True)
    return replace(
        lipidprop.read_table(original[[]].assign(name="")),
        source=lipids.source,
        original=original,
        fields=pd.concat([lipids.fields, added.fields], ignore_index=True),
    )
