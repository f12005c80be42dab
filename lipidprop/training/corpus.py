"""Folders of measured tables to one checked corpus, with an account of every row dropped."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lipidprop.chem.ions.adducts import Adduct, parse_adduct
from lipidprop.chem.ions.ion_choice import NOMINAL_TOLERANCE_DA, adduct_at
from lipidprop.chem.lipid import Lipid
from lipidprop.chem.names.reader import parse, read_name, resolve_adduct
from lipidprop.errors import LipidpropError
from lipidprop.io.tables.table import read_table
from lipidprop.messages import warn

_SHORTHAND = r"\d:\d"
_SUFFIXES = (".csv", ".tsv", ".xlsx")


@dataclass(frozen=True)
class Corpus:
    # Columns: table, method, class_separation, lab, drift_tube, lipid, ion (None if unknown), rt_min, ccs.
    rows: pd.DataFrame
    # One row for each table: rows, used, shorthand_rows, shorthand_used, dropped (the reasons).
    account: pd.DataFrame

    def where(self, keep: pd.Series) -> "Corpus":
        return Corpus(self.rows[keep].reset_index(drop=True), self.account)


def read_corpus(folders: Sequence[Path]) -> Corpus:
    rows: list[pd.DataFrame] = []
    account: list[dict[str, Any]] = []
    for folder in folders:
        sources = _read_sources(folder)
        for path in _tables_in(folder):
            source = sources.get(path.stem, {})
            if sources and not source:
                warn(
                    f"sources.csv has no row for {path.stem}, so it counts as a reversed-phase method of its own."
                )
            if source.get("role", "train") != "train":
                continue
            if any(path.stem == entry["table"] for entry in account):
                raise LipidpropError(f"{path}: another table has the name {path.stem}. Rename one of them.")
            table_rows, table_account = _read_measurements(path)
            rows.append(table_rows.assign(**_describe(path.stem, source)))
            account.append({"table": path.stem, **table_account})
    if not sum(map(len, rows)):
        raise LipidpropError(f"No usable row in {', '.join(map(str, folders))}.")
    return Corpus(pd.concat([part for part in rows if len(part)], ignore_index=True), pd.DataFrame(account))


def _tables_in(folder: Path) -> list[Path]:
    found = [path for path in sorted(folder.glob("*")) if path.suffix.lower() in _SUFFIXES]
    # Excel leaves a ~$ file beside each open workbook.
    tables = [path for path in found if path.stem != "sources" and not path.name.startswith("~$")]
    if not tables:
        raise LipidpropError(f"{folder} is not a folder with {', '.join(_SUFFIXES)} tables in it.")
    return tables


def _read_sources(folder: Path) -> dict[str, dict[str, str]]:
    """The optional sources.csv, in the folder or beside it, by table."""
    for path in (folder / "sources.csv", folder.resolve().parent / "sources.csv"):
        if path.is_file():
            frame = read_table(path, columns={"name": "table"}).original
            frame = frame.rename(columns=lambda header: "_".join(header.lower().split()))
            entries = [
                {
                    str(key): str(value).strip()
                    for key, value in entry.items()
                    if pd.notna(value) and str(value).strip()
                }
                for entry in frame.to_dict("records")
            ]
            return {entry["table"]: entry for entry in entries if "table" in entry}
    return {}


def _describe(table: str, source: dict[str, str]) -> dict[str, Any]:
    mode = source.get("lc_mode", "RP").upper()
    if mode not in ("RP", "HILIC", "SFC"):
        raise LipidpropError(f"sources.csv gives {table} the lc_mode '{mode}'. Use RP, HILIC or SFC.")
    return {
        "table": table,
        "method": source.get("rt_method", table),
        "class_separation": mode != "RP",
        "lab": source.get("lab", table),
        "drift_tube": source.get("ccs_instrument", "").upper() == "DTIMS",
    }


def _read_measurements(path: Path) -> tuple[pd.DataFrame, dict[str, Any]]:
    table = read_table(path)
    used, dropped = {}, Counter[str]()
    for number, row in enumerate(table.fields.to_dict("records")):
        outcome = _measurement(
            **{name: row[name] for name in ("name", "smiles", "adduct", "mz", "rt_min", "ccs")}
        )
        if isinstance(outcome, str):
            dropped[outcome] += 1
        else:
            used[number] = outcome
    shorthand = table.fields["name"].str.contains(_SHORTHAND)
    return pd.DataFrame(list(used.values())), {
        "rows": len(table.fields),
        "used": len(used),
        "shorthand_rows": int(shorthand.sum()),
        "shorthand_used": int(shorthand[list(used)].sum()),
        "dropped": "; ".join(f"{count} {reason}" for reason, count in dropped.most_common()),
    }


def _measurement(
    name: str, smiles: str, adduct: str, mz: float, rt_min: float, ccs: float
) -> dict[str, Any] | str:
    """A usable row, or the reason why it is not."""
    rt_min, ccs = (value if value > 0 else np.nan for value in (rt_min, ccs))
    if np.isnan(rt_min) and np.isnan(ccs):
        return "without RT or CCS"
    lipid, ion = _structure(name, smiles)
    if lipid is None:
        return "with an unreadable name and no SMILES"
    if adduct:
        try:
            ion = parse_adduct(adduct)
        except LipidpropError:
            return "with an unreadable adduct"
    ion = ion and resolve_adduct(lipid, ion)
    if mz > 0 and not (ion and abs(ion.mz(lipid.mass) - mz) < NOMINAL_TOLERANCE_DA):
        explained = adduct_at(lipid.lipid_class, lipid.mass, mz)
        if explained is None or (ion and ion.polarity != explained.polarity):
            return "whose m/z contradicts the name"
        # A wrong adduct spoils the CCS, but the lipid still eluted when it did.
        ion, ccs = explained, np.nan if ion else ccs
    if ion is None:
        ccs = np.nan
    if np.isnan(rt_min) and np.isnan(ccs):
        return "whose CCS has no adduct, or one that contradicts the m/z"
    return {"lipid": lipid, "ion": ion, "rt_min": rt_min, "ccs": ccs}


def _structure(name: str, smiles: str) -> tuple[Lipid | None, Adduct | None]:
    """The name comes first, because the SMILES in an export is often a library's stand-in."""
    with suppress(LipidpropError):
        reading = read_name(name)
        return reading.lipid, reading.adduct
    with suppress(LipidpropError):
        return parse(smiles), None
    return None, None
