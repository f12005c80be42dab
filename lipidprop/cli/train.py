"""lipidprop train"""

from pathlib import Path
from typing import Annotated

import typer

from lipidprop.cli.options import ReadingOptions, option, with_option_groups
from lipidprop.errors import LipidpropError


@with_option_groups
def train(
    tables: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[FILE|FOLDER]...", help="Tables or exports with measured RT or CCS."),
    ] = None,
    *,
    data: Annotated[
        list[Path] | None,
        option(
            "--data", "FILE|FOLDER", "The same, as an option. Can be repeated. [default: the example corpus]"
        ),
    ] = None,
    output: Annotated[Path, option("--output -o", "FOLDER", "The folder for the checkpoints.")] = Path(
        "runs"
    ),
    model: Annotated[str, option("--model", "NAME", "net, lasso or both.")] = "both",
    start_from: Annotated[
        str | None, option("--start-from", "NAME|FILE", "net, or a network's checkpoint: fine-tune it.")
    ] = None,
    mode: Annotated[str, option("--mode", "NAME", "hilic or sfc, unless it is reversed phase.")] = "auto",
    descriptors: Annotated[
        str, option("--descriptors", "NAME|FILE", "default, 3d or a JSON file.")
    ] = "default",
    seed: Annotated[int, option("--seed", "N", "The same seed gives the same weights.")] = 0,
    steps: Annotated[
        int | None, option("--steps", "N", "Optimiser steps. [default: by the size of the data]")
    ] = None,
    accelerator: Annotated[str, option("--accelerator", "NAME", "Lightning's: auto, cpu, gpu...")] = "auto",
    devices: Annotated[str, option("--devices", "N", "Lightning's: a number, or a list such as 0,1.")] = "1",
    strategy: Annotated[str, option("--strategy", "NAME", "Lightning's: auto, ddp...")] = "auto",
    reading: ReadingOptions,
) -> None:
    """Train models on your own measurements, or fine-tune the shipped one.

    After an interruption, the same command resumes.
    """
    import lipidprop

    paths = [*(tables or []), *(data or [])]
    if reading != ReadingOptions() and not (paths and all(path.is_file() for path in paths)):
        raise LipidpropError(
            "--column, --rt-unit and their like are for files that you name, and not for folders."
        )
    lipidprop.train(
        [path if reading == ReadingOptions() else reading.read(path) for path in paths] or None,
        output,
        model=model,
        start_from=start_from,
        mode=mode,
        descriptors=descriptors,
        seed=seed,
        steps=steps,
        accelerator=accelerator,
        devices=devices,
        strategy=strategy,
    )
