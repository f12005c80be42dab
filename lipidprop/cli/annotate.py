"""lipidprop annotate"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from lipidprop.cli.calibration_options import Calibrating, Coverage
from lipidprop.cli.console import progress_bar
from lipidprop.cli.options import (
    Fdr,
    Mix,
    Output,
    Polarity,
    ReadingOptions,
    WritingOptions,
    with_option_groups,
)
from lipidprop.cli.report_option import Report, check_report


@with_option_groups
def annotate(
    features: Annotated[Path, typer.Argument(metavar="FILE", help="An export, or a table with m/z and RT.")],
    *,
    polarity: Polarity = None,
    fdr: Fdr = 0.05,
    mix: Mix = None,
    calibrating: Calibrating,
    output: Output = None,
    writing: WritingOptions,
    report: Report = None,
    coverage: Coverage = 0.9,
    reading: ReadingOptions,
) -> None:
    """Name a run's features at a known false discovery rate. Needs no standards."""
    import lipidprop

    check_report(report, [features, *calibrating.files])
    table = reading.read(features)
    writing.check(output, table, calibrating.files)
    # Standards go in as they are where they can, since they then need no times.
    as_given = replace(calibrating, standards=None, mode="auto", model="net") == Calibrating()
    chosen = None if as_given else calibrating.choose(reading)
    with progress_bar("Annotating") as progress:
        result = lipidprop.annotate(
            table,
            chosen,
            polarity=polarity,
            fdr=fdr,
            mix=mix,
            standards=reading.read_beside(calibrating.standards) if as_given else None,
            mode=calibrating.mode,
            model=calibrating.model,
            coverage=coverage,
            progress=progress,
        )
    if report:
        lipidprop.report(result, chosen, path=report, title=f"Annotations for {table.source}")
    writing.write(result, output, table)
