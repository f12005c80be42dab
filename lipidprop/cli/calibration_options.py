"""The options that choose a calibration and a model, the same in every command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lipidprop.errors import LipidpropError

if TYPE_CHECKING:
    from lipidprop.io.tables import Table
    from lipidprop.workflows.calibration import Calibration

Standards = Annotated[
    Path | None,
    typer.Option(
        "--standards", metavar="FILE", help="Calibrate on this table: name, and rt_min and/or adduct + ccs."
    ),
]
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
ModelName = Annotated[str, typer.Option("--model", metavar="NAME", help="net, lasso or a checkpoint's path.")]
Coverage = Annotated[
    float,
    typer.Option("--coverage", metavar="SHARE", help="The share of true values that the intervals hold."),
]


def choose_calibration(
    standards: "Path | Table | None",
    saved: Path | None,
    *,
    model: str = "net",
    mode: str = "auto",
    recipe: str | None = None,
    lc_method: str | None = None,
) -> "Calibration | None":
    from lipidprop.workflows.calibrate import calibrate
    from lipidprop.workflows.calibration import load_calibration

    if saved:
        if standards or recipe or lc_method or mode != "auto":
            raise LipidpropError(
                "--calibration already settles the standards and the mode. "
                "Leave out --standards, --mode, --recipe and --lc-method."
            )
        return load_calibration(saved, model=model)
    if standards or lc_method or recipe:
        return calibrate(standards, mode=mode, recipe=recipe, lc_method=lc_method, model=model)
    return None
