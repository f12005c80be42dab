"""Features and internal standards in, concentrations out."""

from collections.abc import Mapping, Sequence

import pandas as pd

from lipidprop.calibration.estimate import DEFAULT_COVERAGE
from lipidprop.chem.classes import CLASSES, find_class
from lipidprop.chem.ions.adducts import Adduct
from lipidprop.chem.ions.tolerance import Tolerance
from lipidprop.errors import LipidpropError
from lipidprop.io.tables.table import TableSource, read_table
from lipidprop.messages import listed, log, warn, warn_of
from lipidprop.models.checkpoint import ModelSource
from lipidprop.workflows.calibrate.fitting import modes_for
from lipidprop.workflows.calibrate.result import CalibrationSource, opened
from lipidprop.workflows.quantify import report, summary
from lipidprop.workflows.quantify.concentrations import find_concentrations
from lipidprop.workflows.quantify.features import Features, FeatureSource, read_features
from lipidprop.workflows.quantify.ions import AdductChoice, choose_ions
from lipidprop.workflows.quantify.lists import (
    InternalStandard,
    Override,
    read_internal_standards,
    read_overrides,
    read_species,
)
from lipidprop.workflows.quantify.matching import Rules, match_species
from lipidprop.workflows.quantify.species import Key, build_database, database_table
from lipidprop.workflows.quantify.windows import Timing, find_windows
from lipidprop.workflows.quantify.workbook import WorkbookTarget, check_workbook, save_workbook


def quantify(
    features: FeatureSource,
    standards: TableSource,
    calibration: CalibrationSource = None,
    *,
    lipid_class: str | None = None,
    adduct: AdductChoice = None,
    polarity: str | None = None,
    anion: str = "formate",
    tolerance: str = "0.01 Da",
    species: TableSource | None = None,
    extra_species: TableSource | None = None,
    ambiguous: str = "closest",
    near: str = "closest",
    overrides: TableSource | None = None,
    isotope_correction: bool = True,
    m4_correction: bool = False,
    monoisotopic_correction: bool = False,
    samples: str | Sequence[str] | None = None,
    repeats: summary.Repeats = 1,
    drop_sparse: bool = False,
    fill_zeros: bool = False,
    rt_windows: Mapping[str, tuple[float, float]] | None = None,
    mode: str = "auto",
    model: ModelSource = "net",
    coverage: float = DEFAULT_COVERAGE,
    workbook: WorkbookTarget | None = None,
) -> pd.DataFrame:
    """Quantify the lipids of a HILIC or SFC study: one row for each species that was found and each sample.

    Args:
        features: A table of `m/z` and one column for each sample: that of one class, or with retention
            times that of the whole run. For several classes, a dict of tables by class, or a list of files
            whose names hold the class.
        standards: The internal standards: `name` and `concentration`, and optionally `adduct` and `rt_min`.
            The results are in the unit of these concentrations.
        calibration: For a whole run, from `calibrate`. By default the standards are calibrated on.
        lipid_class: The class of a single table, or the only class to take from a whole run.
        adduct: The ion of every class, or a dict by class. By default the standard's, else the usual one.
        polarity: "positive" or "negative": which usual ion is meant.
        anion: "formate" or "acetate", for the classes that need one in negative mode.
        tolerance: How far to either side a feature may lie, such as "0.005 Da" or "10 ppm".
        species: Names to report in place of the built-in species.
        extra_species: Names to seek as well.
        ambiguous: Of several features within the tolerance, take the "closest", the "largest" or their
            "sum", or "drop" the species.
        near: If the features are only within twice the tolerance, take the "closest" or "drop" the species.
        overrides: A table with `name`, and `mz` (the feature to take, or "drop") and/or `standard`.
        isotope_correction: Subtract the M+2 peak of the species with one more double bond.
        m4_correction: Subtract also the M+4 peak of the species with two more, which LipidQuant does not.
        monoisotopic_correction: Allow for the share of each ion that is in its monoisotopic peak.
        samples: The sample columns, by header or by a pattern such as "Plasma*". By default all of them.
        repeats: How many adjacent columns are injections of one sample; or each injection's sample, as a
            dict or a table with `injection` and `sample`. `concentration` is then their mean.
        drop_sparse: Leave out species that are missing from over 20% of the samples.
        fill_zeros: Replace zeros by 80% of the species' minimum.
        rt_windows: For a whole run, classes' start and end in minutes, in place of calibrated ones.
        mode: For calibrating on the standards: "auto", "hilic" or "sfc".
        model: "net", "lasso" or a checkpoint's path.
        coverage: The share of a species' true times that its calibrated interval should hold.
        workbook: Also write the xlsx workbook, to a path or to an open binary file such as `io.BytesIO()`.
    """
    rules = Rules(Tolerance.parse(tolerance), ambiguous, near)
    calibration = opened(calibration, model)
    modes_for(mode.lower())
    if m4_correction and not isotope_correction:
        raise LipidpropError("The M+4 correction builds on the isotope correction, which is switched off.")
    standards_table = read_table(standards)
    lists = [None if source is None else read_table(source) for source in (species, extra_species, overrides)]
    only, extra = (None if table is None else read_species(table) for table in lists[:2])
    internal = read_internal_standards(standards_table)
    by_hand = {} if lists[2] is None else read_overrides(lists[2], internal)
    found = read_features(features, lipid_class, samples, [s.lipid.lipid_class for s in internal])
    check_workbook(workbook, [standards_table, *lists, *found.tables, repeats])
    groups = summary.group_injections(found.injections, repeats)

    ions = _ions(found, internal, by_hand, adduct, polarity, anion)
    database = build_database(ions, [standard.lipid for standard in internal], only, extra or ())
    sought = {species.key for species in database}
    unused = (override.lipid.sum_name for key, override in by_hand.items() if key not in sought)
    warn_of(unused, "Some overrides are not used, as their species are not sought")
    by_hand = {key: override for key, override in by_hand.items() if key in sought}
    windows = {}
    if found.by_time:
        timing = Timing(rt_windows or {}, calibration, mode, model, coverage)
        windows = find_windows(database, found, internal, rules.tolerance, timing)
    elif rt_windows or calibration is not None:
        warn("RT windows and calibrations are not used: they are for one table of the whole run, with times.")
    matches = match_species(database, found, windows, rules, by_hand)
    if not any(match.is_reported for match in matches):
        raise LipidpropError(
            f"No feature of {listed(table.source for table in found.tables)} was matched within "
            f"{rules.tolerance} to {_describe(ions)}. Check the class, the adduct and the tolerance."
        )

    result = find_concentrations(
        matches,
        found,
        internal,
        by_hand,
        isotope_correction=isotope_correction,
        m4_correction=m4_correction,
        monoisotopic_correction=monoisotopic_correction,
    )
    if drop_sparse:
        result = summary.without_sparse(result, groups)
    if fill_zeros:
        result = summary.with_zeros_filled(result)
    averages = summary.average(result, groups)
    report.announce(matches, result)
    if workbook is not None:
        settings = {
            "features": ", ".join(table.source for table in found.tables),
            "ions": _describe(ions),
            **{"tolerance": str(rules.tolerance), "ambiguous": ambiguous, "near": near},
            **{"isotope_correction": isotope_correction, "m4_correction": m4_correction},
            "monoisotopic_correction": monoisotopic_correction,
            **{"drop_sparse": drop_sparse, "fill_zeros": fill_zeros},
            **{f"standard {standard.lipid.name}": standard.concentration for standard in internal},
            **{
                f"RT window of {name}": f"{window.low:.2f} to {window.high:.2f} min"
                for name, window in windows.items()
            },
        }
        save_workbook(workbook, result, averages, groups, matches, found, settings)
    return report.tidy_table(result, averages, groups, found)


def species_database(
    *,
    lipid_class: str | None = None,
    adduct: AdductChoice = None,
    polarity: str | None = None,
    anion: str = "formate",
) -> pd.DataFrame:
    """The built-in species of one class or of all, with their ions, m/z and M+2 abundances."""
    classes = [find_class(lipid_class).name] if lipid_class else list(CLASSES)
    return database_table(build_database(choose_ions(classes, adduct, polarity, anion)))


def _ions(
    features: Features,
    standards: Sequence[InternalStandard],
    overrides: Mapping[Key, Override],
    adduct: AdductChoice,
    polarity: str | None,
    anion: str,
) -> dict[str, Adduct]:
    """The classes to quantify, each with its ion."""
    served = [standard.lipid.lipid_class for standard in standards]
    served += [override.lipid.lipid_class for override in overrides.values() if override.standard]
    classes = features.classes or list(dict.fromkeys(served))
    if not set(classes) & set(served):
        raise LipidpropError(
            f"There is no standard for {listed(classes)}, only for {listed(dict.fromkeys(served))}."
        )
    stated = [(standard.lipid.lipid_class, standard.ion) for standard in standards if standard.ion]
    ions = choose_ions(classes, adduct, polarity, anion, stated)
    if left_out := [name for name in classes if name not in ions]:
        if features.classes or not ions:
            raise LipidpropError(f"{left_out[0]} has no usual ion in this polarity. Give its adduct.")
        log.info("Not sought, as they have no usual ion in this polarity: %s", listed(left_out))
    log.info("Ions: %s", _describe(ions))
    return ions


def _describe(ions: Mapping[str, Adduct]) -> str:
    return ", ".join(f"{name} {ion}" for name, ion in ions.items())
