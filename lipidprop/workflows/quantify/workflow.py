"""Features or named peak areas, and internal standards in; concentrations out."""

from collections.abc import Mapping, Sequence

import pandas as pd

from lipidprop.calibration.estimate import DEFAULT_COVERAGE
from lipidprop.chem.classes import CLASSES, find_class
from lipidprop.chem.ions.tolerance import Tolerance
from lipidprop.errors import LipidpropError
from lipidprop.io.tables.table import TableSource, read_table
from lipidprop.models.checkpoint import ModelSource
from lipidprop.workflows.calibrate.fitting import modes_for
from lipidprop.workflows.calibrate.result import CalibrationSource, opened
from lipidprop.workflows.entries import Progress
from lipidprop.workflows.quantify import quality, summary
from lipidprop.workflows.quantify.by_mz.matching import Rules
from lipidprop.workflows.quantify.by_mz.overlap import Resolution
from lipidprop.workflows.quantify.by_mz.study import MzOptions
from lipidprop.workflows.quantify.by_mz.windows import Timing
from lipidprop.workflows.quantify.inputs import FeatureSource, read_inputs
from lipidprop.workflows.quantify.ions import AdductChoice, choose_ions
from lipidprop.workflows.quantify.lists import read_overrides, read_species
from lipidprop.workflows.quantify.report import Results, tidy_table
from lipidprop.workflows.quantify.request import Request
from lipidprop.workflows.quantify.routing import identify_and_quantify
from lipidprop.workflows.quantify.species import build_database, database_table
from lipidprop.workflows.quantify.standards import gather_standards
from lipidprop.workflows.quantify.workbook import WorkbookTarget, check_workbook, save_workbook


def quantify(
    features: FeatureSource,
    standards: TableSource | None = None,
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
    match_by: str = "auto",
    mix: str | None = None,
    dilution: float = 1.0,
    unit: str | None = None,
    qc: str | Sequence[str] | None = None,
    resolving_power: float | None = None,
    resolving_power_mz: float | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Quantify by internal standards: one row for each lipid that was found and each sample.

    Args:
        features: Named peak areas, from `check_mrm` or another program; or a list of such tables. Or, from
            HILIC or SFC, a table of `m/z` and one column for each sample: that of one class, or with
            retention times that of the whole run. For several classes, a dict of tables by class, or a list
            of files whose names hold the class.
        standards: The internal standards: `name` and `concentration`, and optionally `unit`,
            `molar_mass`, `adduct` and `rt_min`. With a `mix` they add to it, or replace its values.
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
        match_by: "mz" or "name", for a table that has both.
        mix: A commercial mix of standards, such as "EquiSPLASH", for its nominal concentrations in µM.
        dilution: What every standard's concentration is divided by: the volume of sample over that of the
            standards added to it.
        unit: That of the results, such as "µM" or "µg/mL". By default the standards'.
        qc: The QC injections, by name or by a pattern such as "Pool*". For named peaks, by default those
            whose type or name says QC.
        resolving_power: m/z over the peak's full width at half height. Only the part of an M+2 peak that
            the instrument does not resolve is then subtracted.
        resolving_power_mz: For an Orbitrap, the m/z at which that power is stated, such as 200. By default
            it holds at the lipids' own m/z, as on a TOF.
        progress: Called with the number of steps done and their total: reading, quantifying and writing.
    """
    if not isotope_correction and (m4_correction or resolving_power):
        needs_it = "The M+4 correction" if m4_correction else "The resolving power"
        raise LipidpropError(f"{needs_it} builds on the isotope correction, which is switched off.")
    if resolving_power_mz and not resolving_power:
        raise LipidpropError(
            "resolving_power_mz is where the resolving power holds. Give resolving_power too."
        )
    rules = Rules(Tolerance.parse(tolerance), ambiguous, near)
    timing = Timing(rt_windows or {}, opened(calibration, model), mode, model, coverage)
    modes_for(mode.lower())
    lists = [
        None if table is None else read_table(table)
        for table in (standards, species, extra_species, overrides)
    ]
    internal = gather_standards(lists[0], mix, dilution, unit)
    only, extra = (None if table is None else read_species(table) for table in lists[1:3])
    request = Request(
        inputs=read_inputs(features),
        standards=internal.members,
        overrides=[] if lists[3] is None else read_overrides(lists[3], internal.members),
        species=only,
        lipid_class=lipid_class,
        adduct=adduct,
        polarity=polarity,
        samples=samples,
        monoisotopic_correction=monoisotopic_correction,
    )
    tables = [table for _, table in request.inputs]
    check_workbook(workbook, [*lists, *tables, repeats])
    resolution = Resolution(resolving_power, resolving_power_mz) if resolving_power else None
    options = MzOptions(rules, timing, anion, extra or (), isotope_correction, m4_correction, resolution)

    report = progress or (lambda done, total: None)
    report(1, 3)
    study = identify_and_quantify(request, options, match_by)
    report(2, 3)
    result = study.concentrations.in_unit(internal.unit)
    groups = summary.group_injections(result.injections, repeats)
    if drop_sparse:
        result = summary.without_sparse(result, groups)
    variation = None
    if study.is_named or qc is not None:  # before zeros are filled, which would flatter it
        variation = quality.variation(result, quality.find_qc(result.injections, qc, study.sample_types))
    if fill_zeros:
        result = summary.with_zeros_filled(result)
    shown_unit = internal.unit.text if study.is_named or internal.unit_is_chosen else None
    results = Results(study, result, groups, summary.average(result, groups), variation, shown_unit)
    if workbook is not None:
        settings = {
            "features": ", ".join(table.source for table in tables),
            "match_by": "name" if study.is_named else "mz",
            **study.settings,
            "monoisotopic_correction": monoisotopic_correction,
            **{"drop_sparse": drop_sparse, "fill_zeros": fill_zeros},
            **{"mix": mix, "dilution": dilution, "unit": internal.unit.text},
            **({"qc": ", ".join(variation.names)} if variation else {}),
            **{
                f"standard {s.lipid.name}": s.converted(internal.unit).concentration for s in internal.members
            },
        }
        save_workbook(workbook, results, settings)
    table = tidy_table(results)
    report(3, 3)
    return table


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
