"""lipidprop rebuild-data"""

from pathlib import Path
from typing import Annotated

import typer

from lipidprop.cli.console import progress_bar


def rebuild_data(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FOLDER", help="It gets train/ and benchmark/.")
    ] = Path("data"),
    base_address: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS",
            help="A server or folder with the files at OWNER/REPOSITORY/COMMIT/PATH, or a folder with git "
            "clones at OWNER/REPOSITORY. [default: GitHub]",
        ),
    ] = None,
    cache: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="For the downloads. [default: cache/ in the output]")
    ] = None,
    manifest: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A manifest of your own, in place of lipidprop's.")
    ] = None,
) -> None:
    """Download the public measurements, and make the training and benchmark folders.

    After an interruption or a failure, the same command fetches only what is missing.
    """
    import lipidprop

    with progress_bar("Tables") as progress:
        result = lipidprop.rebuild_data(
            output, base_address=base_address, cache=cache, manifest=manifest, progress=progress
        )
    if (result["status"] == "missing").any():
        raise typer.Exit(1)
