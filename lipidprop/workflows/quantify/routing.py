"""Whether a study's peaks are identified by their m/z or by their names."""

import warnings
from math import isnan

import numpy as np

from lipidprop.errors import LipidpropError
from lipidprop.io.areas.traces import has_transitions, is_long
from lipidprop.io.tables.columns import listing
from lipidprop.io.tables.table import Table
from lipidprop.messages import listed, log, warn, warn_of
from lipidprop.workflows.entries import read_entry
from lipidprop.workflows.quantify.by_mz.study import MzOptions, quantify_by_mz
from lipidprop.workflows.quantify.by_name.study import quantify_by_name
from lipidprop.workflows.quantify.concentrations import Study
from lipidprop.workflows.quantify.request import Request


def identify_and_quantify(request: Request, options: MzOptions, match_by: str) -> Study:
    """A table with both names and m/z is tried as a class separation first, as that corrects for isotopes."""
    if match_by == "auto":
        match_by = _evident_way(request, options)
    if match_by == "mz":
        return quantify_by_mz(request, options)
    if match_by == "either":
        return _by_mz_or_else_by_name(request, options)
    return _by_name(request, options)


def _by_name(request: Request, options: MzOptions) -> Study:
    unused = _options_for_mz(options) | {"calibration": options.timing.calibration is not None}
    warn_of((name for name, is_given in unused.items() if is_given), "For named peaks these have no effect")
    return quantify_by_name(request)


def _evident_way(request: Request, options: MzOptions) -> str:
    """ "mz", "name" or "either"."""
    tables = [table for _, table in request.inputs]
    for table in tables:
        if not {"mz", "name", "smiles"} & set(table.columns):
            raise LipidpropError(
                f"{table.source} has no m/z column and no lipid name column. Its columns: "
                f"{listing(list(table.original.columns))}. "
                "Call one 'mz' or 'name', or choose it with --column name=HEADER."
            )
    if not all(map(_names_lipids, tables)):
        return "mz"
    if any("mz" not in table.columns or is_long(table) or has_transitions(table) for table in tables):
        return "name"
    if any(_options_for_mz(options).values()) or any(not isnan(o.mz) for o in request.overrides):
        return "mz"
    # Skyline's pivoted report counts as features only if the user picks its columns.
    is_targeted = any(
        not t.mz_is_measured and not (t.format == "skyline" and request.samples) for t in tables
    )
    return "name" if is_targeted or any(standard.from_mix for standard in request.standards) else "either"


def _names_lipids(table: Table) -> bool:
    if "mz" not in table.columns or table.format == "skyline":
        return True
    names = table.fields[["name", "smiles"]].drop_duplicates().to_numpy().tolist()
    return any(read_entry(name, smiles).lipid for name, smiles in names)


def _options_for_mz(options: MzOptions) -> dict[str, bool]:
    return {
        "rt_windows": bool(options.timing.rt_windows),
        "resolving_power": options.resolution is not None,
        "m4_correction": options.m4_correction,
        "extra_species": bool(options.extra_species),
    }


def _by_mz_or_else_by_name(request: Request, options: MzOptions) -> Study:
    study, cause = None, "No standard was found."
    with warnings.catch_warnings(record=True) as held:  # those of a failed attempt would only mislead
        warnings.simplefilter("always")
        try:
            study = quantify_by_mz(request, options)
        except LipidpropError as error:
            cause = str(error)
    if study is None or np.isnan(study.concentrations.values).all():
        log.info("Taking the peaks by their names, as matching by m/z failed: %s", cause)
        try:
            return _by_name(request, options)
        except LipidpropError as error:
            if study is None:
                raise LipidpropError(f"By m/z: {cause} By name: {error}") from None
    for warning in held:
        warn(str(warning.message))
    warn(
        f"The names in {listed(table.source for _, table in request.inputs)} were not used: its features were "
        "matched by m/z, as for a class separation. --match-by name uses the names; --match-by mz ends this warning."
    )
    return study
