"""lipidprop suggest"""

from pathlib import Path
from typing import Annotated

import typer

from lipidprop.cli import calibration_options as shared
from lipidprop.cli.options import Output, Reading, with_reading_options


@with_reading_options
def suggest(
    lipids: Annotated[
        list[str], typer.Argument(metavar="FILE|NAME...", help="The lipids you want to predict.")
    ],
    *,
    standards: shared.Standards = None,
    calibration: shared.SavedCalibration = None,
    output: Output = None,
    count: Annotated[int, typer.Option("--count", "-n", metavar="N", help="How many to suggest.")] = 5,
    choose_from: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The lipids at hand. [default: commercial standards]")
    ] = None,
    quantity: Annotated[str, typer.Option(metavar="NAME", help="rt or ccs.")] = "rt",
    mode: shared.Mode = "auto",
    model: shared.ModelName = "net",
    reading: Reading,
) -> None:
    """Say which standards to run next."""
    import lipidprop
    from lipidprop.io.output import check_table_output

    table = reading.read(lipids)
    check_table_output(output, [table, standards, calibration, choose_from])
    chosen = shared.choose_calibration(standards, calibration, model=model, mode=mode)
    result = lipidprop.suggest(
        table, chosen, count=count, choose_from=choose_from, quantity=quantity, mode=mode, model=model
    )
    lipidprop.export(result, output)
