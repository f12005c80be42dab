"""The options that give a target list, or enumerate one."""

import re
from dataclasses import dataclass
from typing import Annotated

import typer

import lipidprop
from lipidprop.cli.options import ReadingOptions, option
from lipidprop.errors import LipidpropError


@dataclass(frozen=True)
class Targets:
    lipids: Annotated[
        list[str] | None, typer.Argument(metavar="[FILE|NAME...]", help="A table of lipids, or their names.")
    ] = None
    lipid_class: Annotated[
        list[str] | None,
        option("--class", "NAME", 'Enumerate these classes instead, as in "PC,PE P-,Cer;O3".'),
    ] = None
    carbons: Annotated[
        str | None, option("--carbons", "RANGE", "In total, as in 30-40. [default: the usual]")
    ] = None
    double_bonds: Annotated[
        str | None, option("--double-bonds", "RANGE", "In total, as in 0-6. [default: the usual]")
    ] = None
    level: Annotated[str, option("--level", "NAME", "species (PC 34:1) or molecular (PC 16:0_18:1).")] = (
        "species"
    )
    odd_chains: Annotated[
        bool, option("--odd-chains/--no-odd-chains", None, "Include odd carbon numbers.")
    ] = True

    def read(self, reading: ReadingOptions) -> "lipidprop.Table":
        if self.lipids and not (self.lipid_class or self.carbons or self.double_bonds):
            return reading.read(self.lipids)
        if self.lipids or not self.lipid_class:
            raise LipidpropError("Give either a list of lipids, or --class with any ranges.")
        names = lipidprop.enumerate_panel(
            ",".join(self.lipid_class),
            carbons=_range(self.carbons, "--carbons"),
            double_bonds=_range(self.double_bonds, "--double-bonds"),
            level=self.level,
            odd_chains=self.odd_chains,
        )
        return lipidprop.read_table(names)


def _range(text: str | None, flag: str) -> tuple[int, int] | None:
    if text is None:
        return None
    match = re.fullmatch(r"\s*(\d{1,3})\s*(?:(?:[-–:]|\.\.)\s*(\d{1,3})\s*)?", text)
    if not match:
        raise LipidpropError(f"{flag} takes a number or a range such as 30-40, not {text!r}.")
    return int(match[1]), int(match[2] or match[1])
