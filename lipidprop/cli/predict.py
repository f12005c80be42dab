"""lipidprop predict"""

from typing import Annotated

import typer

from lipidprop.cli import calibration_options as shared
from lipidprop.cli.console import progress_bar
from lipidprop.cli.options import Output, Reading, with_reading_options
from lipidprop.cli.report_option import Report, check_report


@with_reading_options
def predict(
    lipids: Annotated[
        list[str], typer.Argument(metavar="FILE|NAME...", help="A table of lipids, or their names.")
    ],
    *,
    standards: shared.Standards = None,
    calibration: shared.SavedCalibration = None,
    output: Output = None,
    report: Report = None,
    mode: shared.Mode = "auto",
    recipe: shared.Recipe = None,
    lc_method: shared.LcMethod = None,
    model: shared.ModelName = "net",
    coverage: shared.Coverage = 0.9,
    reading: Reading,
) -> None:
    """Predict retention times and CCS, with intervals."""
    import lipidprop
    from lipidprop.io.output import check_table_output, write_table
    from lipidprop.workflows.standards import has_standards

    table = reading.read(lipids)
    check_table_output(output, [table, standards, calibration])
    check_report(report, [table, standards, calibration])
    own_standards = table if has_standards(table) and not (standards or calibration) else None
    chosen = shared.choose_calibration(
        standards or own_standards, calibration, model=model, mode=mode, recipe=recipe, lc_method=lc_method
    )
    with progress_bar("Predicting") as progress:
        result = lipidprop.predict(table, chosen, model=model, coverage=coverage, progress=progress)
    if report:  # before the table, as a reader of standard output may hang up
        title = f"Predictions for {table.source}, with {100 * coverage:g}% intervals"
        lipidprop.report(result, chosen, path=report, title=title)
    write_table(result, output)
