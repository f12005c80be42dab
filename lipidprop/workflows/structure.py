"""How names are read, with no model involved."""

import numpy as np
import pandas as pd

from lipidprop.chem.ions.adducts import parse_adduct
from lipidprop.io.tables.table import TableSource, read_table
from lipidprop.messages import warn
from lipidprop.workflows.entries import Entry, Progress, read_entries

_COLUMNS = (
    "lipid",
    "lipid_class",
    "level",
    "formula",
    "mass",
    "structure",
    "ion",
    "mz_calc",
    "status",
    "note",
)


def structures(
    lipids: TableSource, *, adduct: str | None = None, progress: Progress | None = None
) -> pd.DataFrame:
    """The shorthand, class, formula, mass and SMILES of each row.

    `ion` and `mz_calc` are added for `adduct`, or without it for the adducts that the rows state.
    """
    table = read_table(lipids)
    table.require("name")
    fields = table.fields.assign(adduct=parse_adduct(adduct).name) if adduct else table.fields
    entries, codes = read_entries(fields, progress)
    result = pd.DataFrame(map(_describe, entries), columns=_COLUMNS).take(codes).reset_index(drop=True)
    result.insert(0, "name", fields["name"].where(fields["name"] != "", fields["smiles"]))
    if failed := (result["status"] == "error").sum():
        message = f"{failed:,} of {len(result):,} rows could not be read. Their notes say why."
        warn(message)
    return (
        result if adduct or any(entry.ion for entry in entries) else result.drop(columns=["ion", "mz_calc"])
    )


def _describe(entry: Entry) -> tuple[object, ...]:
    lipid, ion = entry.lipid, entry.ion
    if lipid is None:
        return "", "", "", "", np.nan, "", "", np.nan, "error", entry.error
    return (
        *(lipid.name, lipid.lipid_class, lipid.level, lipid.formula, round(lipid.mass, 5), lipid.smiles),
        *((ion.name, round(ion.mz(lipid.mass), 5)) if ion else ("", np.nan)),
        *(("error", entry.error) if entry.error else ("ok", entry.remark)),
    )
