"""lipidprop library"""

from typing import Annotated

import typer

from lipidprop.cli import calibration_options as shared
from lipidprop.cli import panel_options as panel
from lipidprop.cli.console import progress_bar
from lipidprop.cli.options import Output, Reading, with_reading_options


@with_reading_options
def library(
    targets: panel.Targets = None,
    *,
    classes: panel.Classes = None,
    carbons: panel.Carbons = None,
    double_bonds: panel.DoubleBonds = None,
    level: panel.Level = "species",
    odd_chains: panel.OddChains = True,
    adducts: Annotated[
        str | None,
        typer.Option(metavar="LIST", help='Ions, as in "[M+H]+,[M+Na]+". [default: the usual one]'),
    ] = None,
    polarity: panel.Polarity = None,
    standards: shared.Standards = None,
    calibration: shared.SavedCalibration = None,
    output: Output = None,
    to: panel.To = "table",
    mode: shared.Mode = "auto",
    lc_method: shared.LcMethod = None,
    model: shared.ModelName = "net",
    coverage: shared.Coverage = 0.9,
    reading: Reading,
) -> None:
    """Write a library with RT and CCS. Given an MSP file and -o NAME.msp, write them into a copy of it."""
    import lipidprop
    from lipidprop.workflows.export import check_export

    table = panel.targets_of(targets, reading, classes, carbons, double_bonds, level, odd_chains)
    into_msp = output if output and output.suffix.lower() == ".msp" else None
    if not into_msp:
        check_export(output, to, [table, standards, calibration])
    chosen = shared.choose_calibration(standards, calibration, model=model, mode=mode, lc_method=lc_method)
    with progress_bar("Predicting") as progress:
        if into_msp:
            lipidprop.annotate_msp(table, into_msp, chosen, model=model, progress=progress)
            return
        result = lipidprop.build_library(
            table,
            chosen,
            adducts=adducts,
            polarity=polarity,
            model=model,
            coverage=coverage,
            progress=progress,
        )
    lipidprop.export(result, output, format=to)
