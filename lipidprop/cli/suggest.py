"""lipidprop suggest"""

from pathlib import Path
from typing import Annotated

import typer

from lipidprop.cli.calibration_options import Calibrating
from lipidprop.cli.options import Lipids, Output, ReadingOptions, with_option_groups


@with_option_groups
def suggest(
    lipids: Lipids,
    *,
    calibrating: Calibrating,
    output: Output = None,
    count: Annotated[int, typer.Option("--count", "-n", metavar="N", help="How many to suggest.")] = 5,
    choose_from: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The lipids at hand. [default: commercial standards]")
    ] = None,
    quantity: Annotated[str, typer.Option(metavar="NAME", help="rt or ccs.")] = "rt",
    reading: ReadingOptions,
) -> None:
    """Say which standards to run next."""
    import lipidprop
    from lipidprop.io.write.output import check_table_output

    table = reading.read(lipids)
    check_table_output(output, [table, *calibrating.files, choose_from])
    chosen = calibrating.choose(reading)
    result = lipidprop.suggest(
        table,
        chosen,
        count=count,
        choose_from=reading.read_beside(choose_from),
        quantity=quantity,
        mode=calibrating.mode,
        model=calibrating.model,
    )
    lipidprop.export(result, output)
