"""Libraries: each lipid with each of its adducts, and RT and CCS written into MSP files."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from lipidprop.calibration.estimate import DEFAULT_COVERAGE
from lipidprop.chem.adducts import Adduct, parse_adduct
from lipidprop.chem.reader import resolve_adduct
from lipidprop.errors import LipidpropError
from lipidprop.io.msp import update_msp
from lipidprop.io.output import check_output
from lipidprop.io.tables import Table, TableSource, read_table
from lipidprop.messages import log
from lipidprop.models.checkpoint import ModelSource, load_model
from lipidprop.workflows.calibrate import given_or_own
from lipidprop.workflows.calibration import CalibrationSource, fits_of
from lipidprop.workflows.entries import Entry, Progress, first_rows, read_entries
from lipidprop.workflows.estimates import COLUMNS, estimate

MOST_ROWS = 1_000_000


def build_library(
    lipids: TableSource,
    calibration: CalibrationSource = None,
    *,
    adduct: str | Iterable[str] | None = None,
    polarity: str | None = None,
    model: ModelSource = "net",
    coverage: float = DEFAULT_COVERAGE,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """`name` and the columns of `predict`, once for each distinct lipid and ion. `export` writes it out.

    Args:
        lipids: As in `predict`, or the names from `enumerate_panel`.
        adduct: The ion of every lipid, or several in a list. By default a row's own, or its class's usual one.
        polarity: "positive" or "negative": which of the class's usual ions to take.
    """
    texts = adduct.split(",") if isinstance(adduct, str) else () if adduct is None else adduct
    ions: list[Adduct | None] = list(dict.fromkeys(map(parse_adduct, texts)))
    if ions and polarity:
        raise LipidpropError("Give either an adduct or a polarity: the adduct already has one.")
    table = _named_table(lipids)
    if (size := table.fields["name"].nunique() * len(ions)) > MOST_ROWS:
        raise LipidpropError(f"The library would have {size:,} rows. The limit is {MOST_ROWS:,}.")
    entries, codes = read_entries(table.fields, progress)
    names = table.fields["name"].iloc[first_rows(codes)]
    wanted: dict[object, tuple[str, Entry]] = {}
    for name, entry in zip(names, entries, strict=True):
        if entry.lipid is None or (entry.error and not ions):
            wanted.setdefault(name, (name, entry))
            continue
        own = entry.ion if entry.ion and polarity in (None, entry.ion.polarity) else None
        for ion in (resolve_adduct(entry.lipid, ion, polarity=polarity) for ion in ions or [own]):
            wanted.setdefault(
                (entry.lipid, ion), (name or entry.lipid.name, Entry(entry.lipid, ion, remark=entry.remark))
            )
    loaded = load_model(model)
    fits = fits_of(given_or_own(calibration, table, loaded), loaded)
    library = estimate([entry for _, entry in wanted.values()], fits, loaded, coverage)[list(COLUMNS)]
    library.insert(0, "name", [name for name, _ in wanted.values()])
    log.info(
        "The library has %d rows%s.",
        len(library),
        "" if fits.rt else ", and no retention times: those need standards",
    )
    return library


def annotate_msp(
    source: str | Path | Table,
    path: str | Path,
    calibration: CalibrationSource = None,
    *,
    model: ModelSource = "net",
    progress: Progress | None = None,
) -> None:
    """Copy an MSP file to `path` with predicted RT and CCS, and every other byte as it was.

    A record keeps its own value where the prediction has no ground, as the file has no place for a warning.
    """
    table = _named_table(source)
    if table.format != "msp" or table.path is None:
        raise LipidpropError(
            f"{table.source} is not an MSP file, so RT and CCS cannot be written into it. "
            "No spectra are predicted: for a library of RT and CCS alone, write a table, or use --to msdial."
        )
    check_output(path, [table])
    entries, codes = read_entries(table.fields, progress)
    loaded = load_model(model)
    predicted = estimate(entries, fits_of(calibration, loaded), loaded, DEFAULT_COVERAGE)
    has_ion = np.array([entry.ion is not None for entry in entries], bool)
    rt_min = predicted["rt_pred"].where(predicted["rt_grounded"]).take(codes)
    ccs = predicted["ccs_pred"].where(predicted["ccs_grounded"] & has_ion).take(codes)
    update_msp(table.path, path, rt_min=rt_min, ccs=ccs)
    log.info(
        "Of %d records, %d got an RT and %d a CCS. The others keep their own values; predict says why.",
        len(table),
        rt_min.count(),
        ccs.count(),
    )


def _named_table(source: TableSource) -> Table:
    table = read_table(source)
    table.require("name")
    return table
