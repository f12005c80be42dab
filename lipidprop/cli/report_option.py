"""The --report option, the same in every command."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

Report = Annotated[
    Path | None,
    typer.Option("--report", metavar="FILE", help="Also write an .html report with plots. It works offline."),
]


def check_report(path: Path | None, inputs: Iterable[object]) -> None:
    """Refuse a bad path before the work starts. Without --report, matplotlib is never imported."""
    if path:
        from lipidprop.workflows.report.page import check_report_path

        check_report_path(path, inputs)
