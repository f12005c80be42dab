"""Measured tables and exports to one checked corpus, with an account of every row dropped."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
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
from lipidprop.io.tables.table import Table, TableSource, read_table
from lipidprop.messages import listed, warn

_SHORTHAND = r"\d:\d"
_TABLE_SUFFIX = re.compile(r"\.(?:[ct]sv|txt|tab|xls[xmb]?|ods|msp|m[zw]tab|maf|gz)", re.IGNORECASE)
# MS-DIAL's marks on a name that rests on the mass alone.
_UNCONFIRMED = r"(?i)^(?:no MS2|w/o MS2|low score|unsettled)\s*:"
# LipidSearch's column, and that of our own results.
_REJECTED = {"Rej": ("1", "1.0", "true"), "verdict": ("reject",)}

# A folder of tables, or one table.
Measurements = TableSource


@dataclass(frozen=True)
class Corpus:
    # Columns: table, method, class_separation, lab, drift_tube, lipid, ion (None if unknown), rt_min, ccs.
    rows: pd.DataFrame
    # One row for each table: rows, used, shorthand_rows, shorthand_used, dropped (the reasons).
    account: pd.DataFrame

    def where(self, keep: pd.Series) -> "Corpus":
        return Corpus(self.rows[keep].reset_index(drop=True), self.account)


def read_corpus(data: Sequence[Measurements], *, mode: str = "RP") -> Corpus:
    """`mode` is the separation of the tables for which no sources.csv gives one."""
    rows: list[pd.DataFrame] = []
    account: list[dict[str, Any]] = []
    for number, given in enumerate(data, start=1):
        for name, table, source in _tables_of(given, f"table_{number}"):
            if any(name == entry["table"] for entry in account):
                raise LipidpropError(f"{table.path}: another table has the name {name}. Rename one of them.")
            table_rows, table_account = _read_measurements(table)
            rows.append(table_rows.assign(**_describe(name, {"lc_mode": mode} | source)))
            account.append({"table": name, **table_account})
    if not sum(map(len, rows)):
        reasons = listed((f"{entry['table']} has {entry['dropped'] or 'no rows'}" for entry in account), ". ")
        raise LipidpropError(f"No usable row: {reasons or 'there is no table for training'}.")
    return Corpus(pd.concat([part for part in rows if len(part)], ignore_index=True), pd.DataFrame(account))


def _tables_of(given: Measurements, unnamed: str) -> Iterator[tuple[str, Table, dict[str, str]]]:
    """Each table with its name, and its row of sources.csv."""
    if not isinstance(given, str | os.PathLike):
        table = _measured(given)
        name = _name_of(table.path) if table.path else unnamed
        yield name, table, _read_sources(table.path.parent).get(name, {}) if table.path else {}
        return
    place = Path(given).expanduser()
    is_file = place.is_file()
    sources = _read_sources(place.parent if is_file else place)
    for path in [place] if is_file else _tables_in(place):
        name = _name_of(path)
        if sources.get(name, {}).get("role", "train") != "train":
            continue
        try:
            table = _measured(path)
        except LipidpropError as error:
            if is_file:
                raise
            warn(f"Skipped {path.name}. {error}")
            continue
        if sources and name not in sources:
            warn(f"sources.csv has no row for {name}, so it counts as a method of its own.")
        yield name, table, sources.get(name, {})


def _measured(source: TableSource) -> Table:
    table = read_table(source)
    table.require("name", "ccs" if "ccs" in table.columns else "rt_min")
    return table


def _name_of(path: Path) -> str:
    return Path(path.name.removesuffix(".gz")).stem


def _tables_in(folder: Path) -> list[Path]:
    found = [path for path in sorted(folder.glob("*")) if _TABLE_SUFFIX.fullmatch(path.suffix)]
    # Excel leaves a ~$ file beside each open workbook, and macOS a ._ file beside each that it copies.
    tables = [path for path in found if path.stem != "sources" and not path.name.startswith(("~$", "."))]
    if not tables:
        raise LipidpropError(f"{folder} is no file, and not a folder with tables in it.")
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


def _read_measurements(table: Table) -> tuple[pd.DataFrame, dict[str, Any]]:
    used, dropped = {}, Counter[str]()
    rows = table.fields[["name", "smiles", "adduct", "mz", "rt_min", "ccs"]].itertuples(index=False)
    for number, (row, doubt) in enumerate(zip(rows, _doubts(table), strict=True)):
        outcome = doubt or _measurement(*row)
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


def _doubts(table: Table) -> list[str]:
    """For each row of an export, why its name is not to be learnt from, or ""."""
    names = table.fields["name"]
    rejected = np.zeros(len(table), bool)
    for header, marks in _REJECTED.items():
        if column := table.find(header):
            rejected |= table.original[column].astype(str).str.strip().str.lower().isin(marks).to_numpy()
    reasons = {
        "without a name": (names == "") & (table.fields["smiles"] == ""),
        "marked as rejected": rejected,
        "named without a match of MS/MS": names.str.contains(_UNCONFIRMED),
    }
    return np.select(list(reasons.values()), list(reasons), "").tolist()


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
