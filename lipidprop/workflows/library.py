"""Libraries: panels of lipids, each lipid with each of its adducts, and RT and CCS written into MSP files."""

import re
from collections.abc import Iterable
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from lipidprop.calibration.estimate import DEFAULT_COVERAGE
from lipidprop.chem.ions.adducts import Adduct, parse_adduct
from lipidprop.chem.names.reader import resolve_adduct
from lipidprop.chem.species import Counts, enumerate_lipids
from lipidprop.errors import LipidpropError
from lipidprop.io.spectra.msp import update_msp
from lipidprop.io.tables.table import Table, TableSource, read_table
from lipidprop.io.write.output import check_output
from lipidprop.messages import log, warn
from lipidprop.models.checkpoint import ModelSource, load_model
from lipidprop.workflows.calibrate.result import CalibrationSource, fits_of
from lipidprop.workflows.calibrate.standards import rows_of
from lipidprop.workflows.calibrate.workflow import given_or_own
from lipidprop.workflows.entries import Entry, Progress, first_rows, read_entries
from lipidprop.workflows.predict.estimates import Estimates, estimate
from lipidprop.workflows.predict.measured import with_measured

MOST_ROWS = 1_000_000
MOST_LIPIDS = 200_000
_CLASS = re.compile(r"(?P<head>.+?)(?:[ _-](?P<ether>[OP])-?)?(?:;(?P<oxygens>O\d?))?", re.IGNORECASE)
_LINKS = {"": "acyl", "O": "ether", "P": "vinyl"}


def build_library(
    lipids: TableSource,
    calibration: CalibrationSource = None,
    *,
    adduct: str | Iterable[str] | None = None,
    polarity: str | None = None,
    keep_measured: bool = False,
    model: ModelSource = "net",
    coverage: float = DEFAULT_COVERAGE,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """`name` and the columns of `predict`, once for each distinct lipid and ion. `export` writes it out.

    Args:
        lipids: As in `predict`, or the names from `enumerate_panel`.
        adduct: The ion of every lipid, or several in a list. By default a row's own, or its class's usual one.
        polarity: "positive" or "negative": which of the class's usual ions to take.
        keep_measured: Keep the input's own RT and CCS where it has them. Adds `rt_source` and `ccs_source`.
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
    listed = [entry for _, entry in wanted.values()]
    predicted = estimate(listed, fits, loaded, coverage)
    library = _keeping_measured(listed, predicted, table) if keep_measured else predicted.table
    library.insert(0, "name", [name for name, _ in wanted.values()])
    log.info(
        "The library has %d rows%s.",
        len(library),
        "" if library["rt_pred"].notna().any() else ", and no retention times: those need standards",
    )
    return library


def _keeping_measured(entries: list[Entry], predicted: Estimates, table: Table) -> pd.DataFrame:
    library = with_measured(entries, predicted, rows_of(table, table.fields))
    rt, ccs = (library[["rt_source", "ccs_source"]] == "measured").sum()
    if rt or ccs:
        log.info("Kept the measured RT in %d rows and the measured CCS in %d.", rt, ccs)
    else:
        warn(
            f"{table.source} has no retention time, and no CCS of these ions, to keep. All values are predicted."
        )
    return library


def annotate_msp(
    source: str | Path | Table,
    path: str | Path,
    calibration: CalibrationSource = None,
    *,
    keep_measured: bool = False,
    model: ModelSource = "net",
    progress: Progress | None = None,
) -> None:
    """Copy an MSP file to `path` with predicted RT and CCS, and every other byte as it was.

    A record keeps its own value where the prediction is out of domain, as the file has no place for a warning.
    With `keep_measured` it keeps every value that it has, and only the missing ones are filled in.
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
    rt_min = pd.Series(predicted.rt).where(predicted.rt_in_domain).take(codes)
    ccs = pd.Series(predicted.ccs).where(predicted.ccs_in_domain & has_ion).take(codes)
    if keep_measured:
        rt_min = rt_min.mask(table.fields["rt_min"].to_numpy() > 0)
        ccs = ccs.mask(table.fields["ccs"].to_numpy() > 0)
    update_msp(table.path, path, rt_min=rt_min, ccs=ccs, rt_unit=table.rt_unit)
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


def enumerate_panel(
    lipid_class: str | Iterable[str],
    *,
    carbons: Counts = None,
    double_bonds: Counts = None,
    level: str = "species",
    odd_chains: bool = True,
) -> list[str]:
    """The names of the plausible lipids of some classes.

    Args:
        lipid_class: One class, or several such as ["PC", "PE P-", "Cer;O3"], or the same as one text with commas.
        carbons, double_bonds: Totals over the chains: a number, a (lowest, highest) tuple, or a list.
            By default each class's usual range.
        level: "species" for sums such as PC 34:1, or "molecular" for chains such as PC 16:0_18:1.
        odd_chains: False leaves out odd carbon numbers.
    """
    texts = [
        text.strip() for text in (lipid_class.split(",") if isinstance(lipid_class, str) else lipid_class)
    ]
    names: dict[str, None] = {}
    for match in filter(None, map(_CLASS.fullmatch, texts)):
        found = enumerate_lipids(
            match["head"],
            carbons,
            double_bonds,
            level=level,
            link=_LINKS[(match["ether"] or "").upper()],
            oxygens=int(match["oxygens"][1:] or 1) if match["oxygens"] else None,
            odd_chains=odd_chains,
        )
        names |= dict.fromkeys(islice(found, MOST_LIPIDS + 1 - len(names)))
        if len(names) > MOST_LIPIDS:
            raise LipidpropError(
                f"The panel has over {MOST_LIPIDS:,} lipids. Choose fewer classes or narrower ranges."
            )
    if not names:
        raise LipidpropError(
            f"No lipid of {', '.join(texts) or 'no class'} lies in these ranges. They are totals over all chains."
        )
    return list(names)
