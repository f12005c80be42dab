"""lipidprop gsl"""

from pathlib import Path
from typing import Annotated

import typer

from lipidprop.cli.calibration_options import Calibrating, Coverage
from lipidprop.cli.console import progress_bar
from lipidprop.cli.options import Encoding, Output, Polarity, ReadingOptions, with_option_groups
from lipidprop.errors import LipidpropError


@with_option_groups
def gsl(
    spectra: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="MS/MS spectra: MGF, MSP or mzML.")
    ],
    *,
    references: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Your own spectra, named by NAME or TITLE. Can be repeated."),
    ] = None,
    glycan: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=TREE", help='Add a glycan: "Lc3=GlcNAc(b1-3)Gal(b1-4)Glc(b1-1)". Can be repeated.'
        ),
    ] = None,
    precursor_tolerance: Annotated[str, typer.Option(metavar="TEXT", help="In ppm or Da.")] = "20 ppm",
    fragment_tolerance: Annotated[str, typer.Option(metavar="TEXT", help="In ppm or Da.")] = "0.02 Da",
    polarity: Polarity = None,
    encoding: Encoding = None,
    calibrating: Calibrating,
    coverage: Coverage = 0.9,
    plots: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Draw a mirror plot of each identified spectrum.")
    ] = None,
    output: Output = None,
) -> None:
    """Identify glycosphingolipids and their ceramide forms from MS/MS spectra."""
    import lipidprop
    from lipidprop.io.write.output import check_table_output, write_table

    inputs = [*spectra, *(references or []), *calibrating.files]
    check_table_output(output, inputs)
    glycans = dict(map(_name_and_tree, glycan or []))
    chosen = calibrating.choose(ReadingOptions())
    with progress_bar("Matching") as progress:
        table = lipidprop.match_gsl(
            spectra,
            references or None,
            calibration=chosen,
            model=calibrating.model,
            coverage=coverage,
            precursor_tolerance=precursor_tolerance,
            fragment_tolerance=fragment_tolerance,
            polarity=polarity,
            glycans=glycans,
            plots=plots,
            encoding=encoding,
            progress=progress,
        )
    write_table(table, output, inputs=inputs)


def _name_and_tree(text: str) -> tuple[str, str]:
    name, equals, tree = text.partition("=")
    if not equals:
        raise LipidpropError(
            f'--glycan takes NAME=TREE, as in "Lc3=GlcNAc(b1-3)Gal(b1-4)Glc(b1-1)", not {text!r}.'
        )
    return name.strip(), tree
