"""lipidprop calibrate and lipidprop lc-methods"""

from pathlib import Path
from typing import Annotated

import typer

from lipidprop.cli import calibration_options as shared
from lipidprop.cli.options import Output, ReadingOptions, with_option_groups
from lipidprop.cli.report_option import Report, check_report
from lipidprop.errors import LipidpropError


@with_option_groups
def calibrate(
    standards: Annotated[
        Path | None,
        typer.Argument(metavar="FILE", help="The standards: name, and rt_min and/or adduct + ccs."),
    ] = None,
    *,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Save the calibration as this .json file."),
    ] = None,
    report: Report = None,
    mode: shared.Mode = "auto",
    recipe: shared.Recipe = None,
    lc_method: shared.LcMethod = None,
    reference: shared.Reference = None,
    model: shared.ModelName = "net",
    reading: ReadingOptions,
) -> None:
    """Learn your method from standards, and list each one's leave-one-out error."""
    import lipidprop
    from lipidprop.io.write.output import check_output, write_table

    check_output(output, [standards, reference])
    check_report(report, [standards, reference])
    if output and output.suffix.lower() != ".json":
        raise LipidpropError(f"A calibration is saved as JSON: name it {output.with_suffix('.json')}.")
    table = reading.read(standards) if standards else None
    calibration = lipidprop.calibrate(
        table,
        mode=mode,
        recipe=recipe,
        lc_method=lc_method,
        reference=reading.read_beside(reference),
        model=model,
    )
    if output:
        calibration.save(output)
    if report:
        title = f"Calibration on {table.source if table else lc_method}"
        lipidprop.report(calibration=calibration, path=report, title=title)
    write_table(calibration.standards, None)


def lc_methods(*, output: Output = None, model: shared.ModelName = "net") -> None:
    """List the published LC methods that need no standards."""
    import lipidprop
    from lipidprop.io.write.output import write_table

    write_table(lipidprop.lc_methods(model=model), output)
