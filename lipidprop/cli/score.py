"""lipidprop score"""

from pathlib import Path
from typing import Annotated

import typer

from lipidprop.cli.calibration_options import Calibrating, Coverage
from lipidprop.cli.console import progress_bar
from lipidprop.cli.options import Fdr, Output, Polarity, ReadingOptions, WritingOptions, with_option_groups
from lipidprop.cli.report_option import Report, check_report


@with_option_groups
def score(
    candidates: Annotated[Path, typer.Argument(metavar="FILE", help="An export or a table of candidates.")],
    *,
    calibrating: Calibrating,
    output: Output = None,
    writing: WritingOptions,
    report: Report = None,
    tolerance: Annotated[
        str | None, typer.Option(metavar="TEXT", help='A fixed m/z window, such as "5 ppm".')
    ] = None,
    rt_tolerance_min: Annotated[
        float | None, typer.Option(metavar="MIN", help="A fixed RT window, to each side.")
    ] = None,
    ccs_tolerance_percent: Annotated[
        float | None, typer.Option(metavar="PERCENT", help="A fixed CCS window, to each side.")
    ] = None,
    polarity: Polarity = None,
    proposals: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="The most library candidates for an unnamed feature. [default: 1; all if no row has a name]",
        ),
    ] = None,
    fdr: Fdr = 0.05,
    coverage: Coverage = 0.9,
    reading: ReadingOptions,
) -> None:
    """Rank candidate annotations and flag the false ones."""
    import lipidprop

    check_report(report, [candidates, *calibrating.files])
    table = reading.read(candidates)
    writing.check(output, table, calibrating.files)
    chosen = calibrating.choose(reading)
    with progress_bar("Scoring") as progress:
        result = lipidprop.score(
            table,
            chosen,
            model=calibrating.model,
            coverage=coverage,
            mode=calibrating.mode,
            tolerance=tolerance,
            rt_tolerance_min=rt_tolerance_min,
            ccs_tolerance_percent=ccs_tolerance_percent,
            polarity=polarity,
            proposals=proposals,
            fdr=fdr,
            progress=progress,
        )
    if report:
        title = f"Scores for {table.source}, with {100 * coverage:g}% intervals"
        lipidprop.report(result, chosen, path=report, title=title)
    writing.write(result, output, table)
