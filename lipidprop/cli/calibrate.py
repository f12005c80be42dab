"""lipidprop calibrate and lipidprop lc-methods"""

from pathlib import Path
from typing import Annotated

import typer

from lipidprop.cli import calibration_options as shared
from lipidprop.cli.console import progress_bar
from lipidprop.cli.options import Mix, Output, Polarity, ReadingOptions, with_option_groups
from lipidprop.cli.report_option import Report, check_report
from lipidprop.errors import LipidpropError


@with_option_groups
def calibrate(
    standards: Annotated[
        Path | None,
        typer.Argument(metavar="FILE", help="The standards: name, and rt_min and/or adduct + ccs."),
    ] = None,
    *,
    features: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="A run's feature table or export, with m/z and RT. Needs no standards."
        ),
    ] = None,
    polarity: Polarity = None,
    mix: Mix = None,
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
    """Learn your method from standards or from a run's features, and list each one's leave-one-out error."""
    import lipidprop
    from lipidprop.io.write.output import check_output, write_table

    check_output(output, [standards, features, reference])
    check_report(report, [standards, features, reference])
    if output and output.suffix.lower() != ".json":
        raise LipidpropError(f"A calibration is saved as JSON: name it {output.with_suffix('.json')}.")
    run = reading.read(features) if features else None
    table = reading.read(standards) if standards and run is None else reading.read_beside(standards)
    with progress_bar("Calibrating") as progress:
        calibration = lipidprop.calibrate(
            table,
            features=run,
            polarity=polarity,
            mix=mix,
            mode=mode,
            recipe=recipe,
            lc_method=lc_method,
            reference=reading.read_beside(reference),
            model=model,
            progress=progress,
        )
    if output:
        calibration.save(output)
    if report:
        title = f"Calibration on {source.source if (source := run or table) else lc_method}"
        lipidprop.report(calibration=calibration, path=report, title=title)
    listed = calibration.standards
    # Hundreds of anchors would bury the summary, and the saved file has them.
    if output and features:
        listed = listed[listed["origin"] != "feature"]
    if len(listed) or not features:
        write_table(listed, None)


def lc_methods(*, output: Output = None, model: shared.ModelName = "net") -> None:
    """List the published LC methods that need no standards."""
    import lipidprop
    from lipidprop.io.write.output import write_table

    write_table(lipidprop.lc_methods(model=model), output)
