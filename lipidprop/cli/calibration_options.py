"""The options that choose a calibration and a model, the same in every command."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

import lipidprop
from lipidprop.cli.options import ReadingOptions, option
from lipidprop.errors import LipidpropError

SavedCalibration = Annotated[
    Path | None,
    typer.Option("--calibration", metavar="FILE", help="Use a calibration saved by lipidprop calibrate."),
]
Mode = Annotated[
    str,
    typer.Option(
        "--mode", metavar="NAME", help="auto, gradient, isocratic, rp (either of those two), hilic or sfc."
    ),
]
Recipe = Annotated[
    str | None,
    typer.Option("--recipe", metavar="NAME", help="Predict RT by a published recipe: retimeml or ecn."),
]
LcMethod = Annotated[
    str | None,
    typer.Option(
        "--lc-method",
        metavar="NAME",
        help="A published method from lipidprop lc-methods. Needs no standards.",
    ),
]
Reference = Annotated[
    Path | None,
    typer.Option(
        "--reference", metavar="FILE", help="Also learn from a library of another method: name and rt_min."
    ),
]
ModelName = Annotated[str, typer.Option("--model", metavar="NAME", help="net, lasso or a checkpoint's path.")]
Coverage = Annotated[
    float,
    typer.Option("--coverage", metavar="SHARE", help="The share of true values that the intervals hold."),
]


@dataclass(frozen=True)
class Calibrating:
    """Where a command's calibration comes from."""

    standards: Annotated[
        Path | None,
        option("--standards", "FILE", "Calibrate on this table: name, and rt_min and/or adduct + ccs."),
    ] = None
    calibration: SavedCalibration = None
    mode: Mode = "auto"
    recipe: Recipe = None
    lc_method: LcMethod = None
    reference: Reference = None
    model: ModelName = "net"

    @property
    def files(self) -> list[Path | None]:
        return [self.standards, self.calibration, self.reference]

    def choose(
        self, reading: ReadingOptions, own: "lipidprop.Table | None" = None
    ) -> "lipidprop.Calibration | None":
        """`own` is the command's input, if its rows that are marked as standards may serve."""
        if self.calibration:
            if self.standards or self.recipe or self.lc_method or self.reference or self.mode != "auto":
                raise LipidpropError(
                    "--calibration already settles the standards and the mode. "
                    "Leave out --standards, --mode, --recipe, --lc-method and --reference."
                )
            return lipidprop.load_calibration(self.calibration, model=self.model)
        from lipidprop.workflows.calibrate.fitting import modes_for
        from lipidprop.workflows.calibrate.standards import has_standards

        modes_for(self.mode.lower())  # a misspelt mode is refused even where nothing is calibrated
        standards = reading.read_beside(self.standards)
        if standards is None and own is not None and has_standards(own):
            standards = own
        if standards is None and not (self.lc_method or self.recipe or self.reference):
            return None
        return lipidprop.calibrate(
            standards,
            mode=self.mode,
            recipe=self.recipe,
            lc_method=self.lc_method,
            reference=reading.read_beside(self.reference),
            model=self.model,
        )
