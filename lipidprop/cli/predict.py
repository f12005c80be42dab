"""lipidprop predict"""

from lipidprop.cli.calibration_options import Calibrating, Coverage
from lipidprop.cli.console import progress_bar
from lipidprop.cli.options import Lipids, Output, ReadingOptions, with_option_groups
from lipidprop.cli.report_option import Report, check_report


@with_option_groups
def predict(
    lipids: Lipids,
    *,
    calibrating: Calibrating,
    output: Output = None,
    report: Report = None,
    coverage: Coverage = 0.9,
    reading: ReadingOptions,
) -> None:
    """Predict retention times and CCS, with intervals."""
    import lipidprop
    from lipidprop.io.write.output import check_table_output, write_table

    table = reading.read(lipids)
    check_table_output(output, [table, *calibrating.files])
    check_report(report, [table, *calibrating.files])
    chosen = calibrating.choose(reading, table)
    with progress_bar("Predicting") as progress:
        result = lipidprop.predict(
            table, chosen, model=calibrating.model, coverage=coverage, progress=progress
        )
    if report:  # before the table, as a reader of standard output may hang up
        title = f"Predictions for {table.source}, with {100 * coverage:g}% intervals"
        lipidprop.report(result, chosen, path=report, title=title)
    write_table(result, output)
