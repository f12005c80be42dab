"""lipidprop structure"""

from typing import Annotated

import typer

from lipidprop.cli.console import progress_bar
from lipidprop.cli.options import Lipids, Output, ReadingOptions, with_option_groups


@with_option_groups
def structure(
    lipids: Lipids,
    *,
    adduct: Annotated[
        str | None, typer.Option(metavar="ION", help='Add the m/z of this ion, such as "[M+H]+".')
    ] = None,
    output: Output = None,
    reading: ReadingOptions,
) -> None:
    """Show how names are read: shorthand, class, formula, mass and SMILES."""
    from lipidprop.io.write.output import check_table_output, write_table
    from lipidprop.workflows.structure import structures

    table = reading.read(lipids)
    check_table_output(output, [table])
    with progress_bar("Reading names") as progress:
        result = structures(table, adduct=adduct, progress=progress)
    write_table(result, output, inputs=[table])
