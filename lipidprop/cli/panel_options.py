"""The options that give a target list or enumerate one, and that choose a program to write for."""

import re
from typing import TYPE_CHECKING, Annotated

import typer

from lipidprop.cli.options import Reading
from lipidprop.errors import LipidpropError

if TYPE_CHECKING:
    from lipidprop.io.tables import Table

Targets = Annotated[
    list[str] | None, typer.Argument(metavar="[FILE|NAME...]", help="A table of lipids, or their names.")
]
Classes = Annotated[
    str | None,
    typer.Option("--classes", metavar="LIST", help='Enumerate these instead, as in "PC,PE P-,Cer;O3".'),
]
Carbons = Annotated[
    str | None,
    typer.Option("--carbons", metavar="RANGE", help="Total carbons, as in 30-40. [default: the usual]"),
]
DoubleBonds = Annotated[
    str | None,
    typer.Option(
        "--double-bonds", metavar="RANGE", help="Total double bonds, as in 0-6. [default: the usual]"
    ),
]
Level = Annotated[
    str, typer.Option("--level", metavar="NAME", help="species (PC 34:1) or molecular (PC 16:0_18:1).")
]
OddChains = Annotated[bool, typer.Option("--odd-chains/--no-odd-chains", help="Include odd carbon numbers.")]
Polarity = Annotated[str | None, typer.Option("--polarity", metavar="NAME", help="positive or negative.")]
To = Annotated[str, typer.Option("--to", metavar="NAME", help="table, skyline, msdial or mzmine.")]


def targets_of(
    targets: list[str] | None,
    reading: Reading,
    classes: str | None,
    carbons: str | None = None,
    double_bonds: str | None = None,
    level: str = "species",
    odd_chains: bool = True,
) -> "Table":
    from lipidprop.io.tables import read_table
    from lipidprop.workflows.panel import enumerate_panel

    if targets and not (classes or carbons or double_bonds):
        return reading.read(targets)
    if targets or not classes:
        raise LipidpropError("Give either a list of lipids, or --classes with any ranges.")
    ranges = {"carbons": _range(carbons, "--carbons"), "double_bonds": _range(double_bonds, "--double-bonds")}
    return read_table(enumerate_panel(classes, **ranges, level=level, odd_chains=odd_chains))


def _range(text: str | None, flag: str) -> tuple[int, int] | None:
    if text is None:
        return None
    match = re.fullmatch(r"\s*(\d{1,3})\s*(?:(?:[-–:]|\.\.)\s*(\d{1,3})\s*)?", text)
    if not match:
        raise LipidpropError(f"{flag} takes a number or a range such as 30-40, not {text!r}.")
    return int(match[1]), int(match[2] or match[1])
