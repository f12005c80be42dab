"""lipidprop library"""

from typing import Annotated

import typer

from lipidprop.cli.calibration_options import Calibrating, Coverage
from lipidprop.cli.console import progress_bar
from lipidprop.cli.options import Output, Polarity, ReadingOptions, option, with_option_groups
from lipidprop.cli.panel_options import Targets
from lipidprop.errors import LipidpropError


@with_option_groups
def library(
    targets: Targets,
    *,
    adduct: Annotated[
        list[str] | None,
        option("--adduct", "ION", 'One or more, as in "[M+H]+,[M+Na]+". [default: the usual]'),
    ] = None,
    polarity: Polarity = None,
    keep_measured: Annotated[
        bool,
        typer.Option("--keep-measured", help="Keep the input's own RT and CCS, and predict only the rest."),
    ] = False,
    calibrating: Calibrating,
    output: Output = None,
    to: Annotated[str, option("--to", "NAME", "table, skyline, msdial or mzmine.")] = "table",
    coverage: Coverage = 0.9,
    reading: ReadingOptions,
) -> None:
    """Write a library with RT and CCS. Given an MSP file and -o NAME.msp, write them into a copy of it."""
    import lipidprop
    from lipidprop.workflows.export import check_export

    table = targets.read(reading)
    into_msp = output if output and output.name.lower().endswith((".msp", ".msp.gz")) else None
    if into_msp and (adduct or polarity or to != "table"):
        raise LipidpropError(
            "An MSP file keeps its own ions and format. Leave out --adduct, --polarity and --to."
        )
    if not into_msp:
        check_export(output, to, [table, *calibrating.files])
    chosen = calibrating.choose(reading, table)
    with progress_bar("Predicting") as progress:
        if into_msp:
            lipidprop.annotate_msp(
                table,
                into_msp,
                chosen,
                keep_measured=keep_measured,
                model=calibrating.model,
                progress=progress,
            )
            return
        result = lipidprop.build_library(
            table,
            chosen,
            adduct=",".join(adduct) if adduct else None,
            polarity=polarity,
            keep_measured=keep_measured,
            model=calibrating.model,
            coverage=coverage,
            progress=progress,
        )
    lipidprop.export(result, output, to=to)
