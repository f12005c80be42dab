"""Predictions as the files that Skyline, MS-DIAL and mzmine import.

The frame has the columns name, lipid, lipid_class, formula, structure, ion, mz_calc, rt_pred, rt_low,
rt_high, ccs_pred and status. For Skyline it may add precursor_mz, product_mz, product, product_charge,
rt_centre and collision_energy.
"""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from lipidprop.chem.formula import Formula
from lipidprop.chem.ions.adducts import parse_adduct
from lipidprop.errors import LipidpropError
from lipidprop.io.cells import guard, map_text, tidy
from lipidprop.io.write.instruments import INSTRUMENTS, by_injection, instrument_lines
from lipidprop.io.write.output import atomic_path, check_output, delimited_text
from lipidprop.messages import log, warn, warn_of

_TEXT = ("name", "lipid", "lipid_class", "formula", "structure", "ion", "status", "product")
_DECIMALS = {
    "mz_calc": 5,
    "precursor_mz": 5,
    "product_mz": 5,
    "rt_pred": 3,
    "rt_low": 3,
    "rt_high": 3,
    "rt_centre": 3,
    "ccs_pred": 2,
    "collision_energy": 1,
}
_SKYLINE_ISOTOPES = {"D": "H'", "13C": "C'", "15N": "N'", "18O": "O'", "17O": 'O"'}
# Skyline's default limit. One precursor above it makes Skyline reject the whole list.
_SKYLINE_MAX_MZ = 1500
_MSDIAL_SWITCHES = (
    "MS-DIAL ignores a library's RT and CCS until, under Identification, you switch on their use for scoring "
    "or for filtering."
)
_MZMINE_SWITCHES = (
    "In mzmine's local compound database search, switch on the columns CCS and adduct, and the retention time "
    "and CCS tolerances. All are off by default."
)
_MSDIAL_HEADER = ("Name", "MZ", "RT (min)", "Adduct", "InChIKey", "Formula", "SMILES", "Ontology", "CCS")


def skyline_list(frame: pd.DataFrame) -> pd.DataFrame:
    """A transition list. Without products, Skyline takes each row for a precursor ion."""
    rows = _usable(frame)
    charge = _by_value(rows["ion"], lambda ion: parse_adduct(ion).charge)
    precursor = rows["precursor_mz"].fillna(rows["mz_calc"])
    warn_of(
        rows["name"][precursor > _SKYLINE_MAX_MZ].unique(),
        f"Skyline rejects a whole list for one precursor above its Max m/z, {_SKYLINE_MAX_MZ} by default",
        f"Before you import it, raise Max m/z to {np.ceil(precursor.max()):.0f} or more, "
        "under Settings > Transition Settings > Instrument.",
        most=3,
    )
    # Skyline centres the window on the time, and wants its whole width.
    centre = rows["rt_centre"].fillna(rows["rt_pred"])
    window = 2 * rows[["rt_low", "rt_high"]].sub(centre, axis=0).abs().max(axis=1)
    columns = {
        "Molecule List Name": rows["lipid_class"].replace("", "Other"),
        "Molecule Name": rows["name"],
        "Molecular Formula": map_text(rows["formula"], skyline_formula),
        "Precursor Adduct": rows["ion"],
        "Precursor m/z": precursor,
        "Precursor Charge": charge,
    }
    if (has_product := rows["product_mz"].notna()).any():
        product_charge = (rows["product_charge"].abs().fillna(1) * np.sign(charge)).astype(int)
        columns |= {
            "Product Name": rows["product"].where(has_product, "precursor"),
            "Product m/z": rows["product_mz"].fillna(precursor),
            "Product Charge": product_charge.where(has_product, charge),
        }
    optional = {
        "Explicit Retention Time": centre,
        "Explicit Retention Time Window": window.round(3).where(window > 0),
        # Skyline wants it above zero, also for negative ions.
        "Explicit Collision Energy": rows["collision_energy"].abs().where(has_product).replace(0, np.nan),
        "Collision Cross Section": rows["ccs_pred"],
    }
    columns |= {header: values for header, values in optional.items() if values.notna().any()}
    return pd.DataFrame(columns).drop_duplicates(ignore_index=True)


def skyline_formula(formula: str) -> str:
    """A formula with its heavy atoms primed: C41H73D7NO8P is C41H73H'7NO8P."""
    counts = Formula.parse(formula)
    parts = []
    for element, count in counts.items():
        if element[0].isdigit() and element not in _SKYLINE_ISOTOPES:
            return ""  # Skyline then goes by the m/z.
        parts.append(f"{_SKYLINE_ISOTOPES.get(element, element)}{count if count > 1 else ''}")
    return "".join(parts)


def mzmine_database(frame: pd.DataFrame) -> pd.DataFrame:
    """A local compound database."""
    rows = _usable(frame).drop_duplicates(["name", "ion", "rt_pred"])
    log.info(_MZMINE_SWITCHES)
    remarks = (
        rows["status"].map({"extrapolated": "extrapolated by lipidprop"}).fillna("predicted by lipidprop")
    )
    columns = {
        "name": rows["name"],
        "mz": rows["mz_calc"],
        "neutral_mass": _by_value(rows["formula"], lambda formula: round(Formula.parse(formula).mass, 5)),
        "rt": rows["rt_pred"],
        "formula": rows["formula"],
        "smiles": rows["structure"],
        "comment": remarks,
        "adduct": rows["ion"],
        "CCS": rows["ccs_pred"],
    }
    return pd.DataFrame(columns).reset_index(drop=True)


def msdial_lines(frame: pd.DataFrame) -> Iterator[str]:
    """A text library: ASCII, read by position, with no quoting.

    One blank RT or CCS makes MS-DIAL reject it all, so a missing RT is -1 and a row with no CCS ends early.
    The InChIKey stays blank, since most names do not fix one structure.
    """
    rows = _usable(frame).drop_duplicates(["name", "ion", "rt_pred"])
    columns = [
        "name",
        "lipid",
        "mz_calc",
        "rt_pred",
        "ion",
        "formula",
        "structure",
        "lipid_class",
        "ccs_pred",
    ]
    no_times = " Leave them off for RT: this library has rows without one (-1)."
    log.info(_MSDIAL_SWITCHES + no_times * bool(rows["rt_pred"].isna().any()))
    yield "\t".join(_MSDIAL_HEADER) + "\n"
    for name, lipid, mz, rt, ion, formula, smiles, lipid_class, ccs in rows[columns].itertuples(index=False):
        if not name.isascii() or guard(name) != name:
            name = guard(lipid.encode("ascii", "replace").decode())
        time = "-1" if np.isnan(rt) else f"{rt:.3f}"
        cells = [name, f"{mz:.5f}", time, ion, "", formula, smiles, lipid_class or "Others"]
        yield "\t".join(cells if np.isnan(ccs) else [*cells, f"{ccs:.2f}"]) + "\n"


# For each program, the suffixes that it opens and the file's text. None gets a byte-order mark.
LIBRARY_FORMATS: dict[str, tuple[tuple[str, ...], Callable[[pd.DataFrame], Iterable[str]]]] = {
    "skyline": ((".csv",), lambda frame: delimited_text(skyline_list(frame), ",")),
    "msdial": ((".txt", ".tsv"), msdial_lines),
    "mzmine": ((".csv",), lambda frame: delimited_text(mzmine_database(frame), ",")),
    **{vendor: ((".csv", ".txt"), partial(instrument_lines, vendor=vendor)) for vendor in INSTRUMENTS},
}


def check_library_output(path: str | Path | None, format: str, inputs: Iterable[object] = ()) -> None:
    """Refuse an unknown format or an unfit path. Call it before long work, too."""
    if format not in LIBRARY_FORMATS:
        raise LipidpropError(f"Unknown library format {format!r}. Choose from: {', '.join(LIBRARY_FORMATS)}.")
    check_output(path, inputs)
    suffixes = LIBRARY_FORMATS[format][0]
    if path is not None and Path(path).suffix.lower() not in (*suffixes, ""):
        raise LipidpropError(
            f"Cannot write {path}: the name of a file for {format} must end in {suffixes[0]}."
        )


def write_library(
    frame: pd.DataFrame, path: str | Path | None, format: str, *, inputs: Iterable[object] = ()
) -> None:
    """Write a file in one of LIBRARY_FORMATS, or one for each injection; to standard output for None."""
    check_library_output(path, format, inputs)
    parts = by_injection(frame, path)
    with ExitStack() as files:  # all of them, or none
        for part, place in parts:
            texts = LIBRARY_FORMATS[format][1](part)
            if place is None:
                sys.stdout.writelines(texts)
                sys.stdout.flush()
                return
            with files.enter_context(atomic_path(place, inputs)).open(
                "w", encoding="utf-8", newline=""
            ) as file:
                file.writelines(texts)
    if len(parts) > 1:
        log.info("Wrote a file for each injection: %s.", ", ".join(str(place) for _, place in parts))


def library_bytes(frame: pd.DataFrame, format: str) -> bytes:
    """The file that `write_library` would write, for a download."""
    check_library_output(None, format)
    ((whole, _),) = by_injection(frame, None)
    return "".join(LIBRARY_FORMATS[format][1](whole)).encode()


def _usable(frame: pd.DataFrame) -> pd.DataFrame:
    """The rows that have an ion, with every column present, rounded, and NaN for a value of zero or less."""
    given = frame.reset_index(drop=True).reindex(columns=[*_TEXT, *_DECIMALS, "product_charge"])
    rows = pd.DataFrame({column: map_text(given[column], tidy) for column in _TEXT})
    rows["name"] = rows["name"].where(rows["name"] != "", rows["lipid"])
    for column, decimals in _DECIMALS.items():
        rows[column] = pd.to_numeric(given[column], errors="coerce").astype(float).round(decimals)
    # mzmine matches an RT or CCS of zero with everything.
    for column in ("rt_pred", "ccs_pred"):
        rows[column] = rows[column].where(rows[column] > 0)
    rows["product_charge"] = pd.to_numeric(given["product_charge"], errors="coerce").astype(float)
    rows["mz_calc"] = rows["mz_calc"].fillna(rows["precursor_mz"])

    usable = (rows["status"] != "error") & rows["mz_calc"].notna() & (rows["ion"] != "")
    if not usable.any():
        raise LipidpropError("There is nothing to write: no row has a lipid that could be read, with an ion.")
    if not usable.all():
        warn(
            f"Left {(~usable).sum():,} of {len(rows):,} rows out, for an error or a missing ion; "
            f"the first is {rows['name'][~usable].iloc[0]!r}. The plain table gives each reason."
        )
    return rows[usable].reset_index(drop=True)


def _by_value(column: pd.Series, compute: Callable[[str], float]) -> pd.Series:
    return column.map({value: compute(value) for value in column.unique() if value})
