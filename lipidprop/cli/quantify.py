"""lipidprop quantify"""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from lipidprop.cli.calibration_options import Coverage, ModelName, SavedCalibration
from lipidprop.cli.console import progress_bar
from lipidprop.cli.options import Anion, Mix, Polarity, ReadingOptions, option, with_option_groups
from lipidprop.errors import LipidpropError

_WINDOW = re.compile(r"(.+)=\s*(\d+(?:[.,]\d+)?)\s*[-–:]\s*(\d+(?:[.,]\d+)?)\s*")


@with_option_groups
def quantify(
    tables: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[CLASS=]FILE...",
            help="Named peak areas; or features, in one table for each class or one with RTs for the whole run.",
        ),
    ] = None,
    *,
    standards: Annotated[
        Path | None,
        option("--standards", "FILE", "The internal standards: name, concentration and unit."),
    ] = None,
    mix: Mix = None,
    dilution: Annotated[
        float, option("--dilution", "N", "The volume of sample over that of the standards added to it.")
    ] = 1.0,
    unit: Annotated[
        str | None,
        option("--unit", "UNIT", "That of the results, such as uM or ug/mL. By default the standards'."),
    ] = None,
    qc: Annotated[
        list[str] | None, option("--qc", "PATTERN", 'The QC injections, such as "Pool*". Can be repeated.')
    ] = None,
    match_by: Annotated[
        str, option("--match-by", "auto|mz|name", "What identifies the peaks of a table that has both.")
    ] = "auto",
    output: Annotated[
        Path | None, option("--output -o", "FILE", "Write the tidy .csv or .tsv, or the .xlsx workbook.")
    ] = None,
    workbook: Annotated[
        Path | None, option("--workbook", "FILE", "Write the .xlsx workbook as well.")
    ] = None,
    lipid_class: Annotated[str | None, option("--class", "NAME", "The class of a single table.")] = None,
    adduct: Annotated[
        list[str] | None, option("--adduct", "[CLASS=]ION", "In place of the usual ion. Can be repeated.")
    ] = None,
    polarity: Polarity = None,
    anion: Anion = "formate",
    tolerance: Annotated[str, option("--tolerance", "TEXT", 'To either side, such as "10 ppm".')] = "0.01 Da",
    species: Annotated[Path | None, option("--species", "FILE", "Report only these species.")] = None,
    extra_species: Annotated[
        Path | None, option("--extra-species", "FILE", "Seek these species as well.")
    ] = None,
    list_species: Annotated[
        bool, option("--list-species", None, "Write the built-in species, and stop.")
    ] = False,
    ambiguous: Annotated[
        str, option("--ambiguous", "RULE", "For several features: closest, largest, sum or drop.")
    ] = "closest",
    near: Annotated[
        str, option("--near", "RULE", "Within twice the tolerance: closest or drop.")
    ] = "closest",
    overrides: Annotated[
        Path | None, option("--overrides", "FILE", "Your own choices: name, and mz and/or standard.")
    ] = None,
    isotope_correction: Annotated[
        bool, typer.Option(help="Subtract the M+2 of the species with one more double bond.")
    ] = True,
    resolving_power: Annotated[
        float | None,
        option("--resolving-power", "R", "Subtract only what this power (FWHM) does not resolve."),
    ] = None,
    resolving_power_mz: Annotated[
        float | None,
        option("--resolving-power-mz", "M/Z", "For an Orbitrap, where that power is stated, such as 200."),
    ] = None,
    m4_correction: Annotated[
        bool, option("--m4-correction", None, "Subtract also the M+4 of the species with two more.")
    ] = False,
    monoisotopic_correction: Annotated[
        bool, option("--monoisotopic-correction", None, "Allow for each ion's monoisotopic share.")
    ] = False,
    samples: Annotated[
        list[str] | None, option("--samples", "PATTERN", 'Sample columns, such as "QC*". Can be repeated.')
    ] = None,
    repeats: Annotated[
        str, option("--repeats", "N|FILE", "Adjacent injections of a sample, or a table: injection, sample.")
    ] = "1",
    drop_sparse: Annotated[
        bool, option("--drop-sparse", None, "Drop species missing from over 20% of the samples.")
    ] = False,
    fill_zeros: Annotated[
        bool, option("--fill-zeros", None, "Replace zeros by 80% of the species' minimum.")
    ] = False,
    rt_window: Annotated[
        list[str] | None,
        option("--rt-window", "CLASS=FROM-TO", "In minutes, in place of the calibrated one."),
    ] = None,
    calibration: SavedCalibration = None,
    mode: Annotated[
        str, option("--mode", "NAME", "To calibrate on the standards: auto, hilic or sfc.")
    ] = "auto",
    model: ModelName = "net",
    coverage: Coverage = 0.9,
    reading: ReadingOptions,
) -> None:
    """Concentrations by internal standards, from named peak areas or from HILIC or SFC features."""
    import lipidprop
    from lipidprop.arguments import checked
    from lipidprop.io.write.output import check_table_output, write_table
    from lipidprop.workflows.quantify.workflow import species_database

    ions: dict[str, Any] = {
        "lipid_class": lipid_class,
        "adduct": _adducts(adduct or []),
        "polarity": polarity,
        "anion": anion,
    }
    if list_species:
        write_table(checked(species_database)(**ions), output)
        return
    standards_table = reading.read_beside(standards)
    if not tables or (standards_table is None and mix is None):
        raise LipidpropError("Give the tables of peak areas or features, and --standards FILE or --mix NAME.")
    named = [_class_and_file(text) for text in tables]
    inputs = [
        *(file for _, file in named),
        standards,
        species,
        extra_species,
        overrides,
        repeats,
        calibration,
    ]
    for path in (output, workbook):
        check_table_output(path, inputs)
    only_workbook = output is not None and output.suffix.lower() == ".xlsx"
    if only_workbook and workbook:
        raise LipidpropError("An --output that ends in .xlsx is the workbook. Leave out --workbook.")
    with progress_bar("Quantifying") as progress:
        result = lipidprop.quantify(
            _features(named, reading),
            standards_table,
            **ions,
            tolerance=tolerance,
            species=reading.read_beside(species),
            extra_species=reading.read_beside(extra_species),
            ambiguous=ambiguous,
            near=near,
            overrides=reading.read_beside(overrides),
            isotope_correction=isotope_correction,
            m4_correction=m4_correction,
            monoisotopic_correction=monoisotopic_correction,
            samples=samples,
            repeats=int(repeats) if re.fullmatch(r"-?[0-9]+", repeats) else Path(repeats),
            drop_sparse=drop_sparse,
            fill_zeros=fill_zeros,
            rt_windows=dict(map(_window, rt_window or [])),
            calibration=calibration,
            mode=mode,
            model=model,
            coverage=coverage,
            workbook=output if only_workbook else workbook,
            match_by=match_by,
            mix=mix,
            dilution=dilution,
            unit=unit,
            qc=qc,
            resolving_power=resolving_power,
            resolving_power_mz=resolving_power_mz,
            progress=progress,
        )
    if not only_workbook:
        write_table(result, output)


def _class_and_file(text: str) -> tuple[str, str]:
    name, equals, file = text.partition("=")
    return (name, file) if equals and not Path(text).exists() else ("", text)


def _features(named: list[tuple[str, str]], reading: ReadingOptions) -> Any:
    def table(file: str) -> Any:
        # A file that needs no option is left to the workflow, which has a quicker reader for wide tables.
        return Path(file) if reading == ReadingOptions() and file != "-" else reading.read(file)

    names = [name for name, _ in named if name]
    if not names:
        return [table(file) for _, file in named]
    if len(set(names)) < len(named):
        raise LipidpropError(
            "Give each table a class of its own, as in PC=pc.txt SM=sm.txt, or give none one."
        )
    return {name: table(file) for name, file in named}


def _adducts(texts: list[str]) -> str | dict[str, str] | None:
    if all("=" in text for text in texts):
        return dict(text.split("=", 1) for text in texts) or None
    if len(texts) > 1:
        raise LipidpropError('Give one --adduct for all classes, or each with its class, as in "TG=[M+Na]+".')
    return texts[0]


def _window(text: str) -> tuple[str, tuple[float, float]]:
    if not (match := _WINDOW.fullmatch(text)):
        raise LipidpropError(f"--rt-window takes CLASS=FROM-TO in minutes, as in PC=5.1-5.6, not {text!r}.")
    return match[1], (float(match[2].replace(",", ".")), float(match[3].replace(",", ".")))
