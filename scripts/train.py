"""Train the network, the LASSO baseline or both from folders of measured tables."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer
from lightning.pytorch.utilities import rank_zero_only

from lipidprop.cli.console import reporting, say
from lipidprop.errors import LipidpropError
from lipidprop.io.write.output import atomic_path
from lipidprop.models.checkpoint import checkpoint_files
from lipidprop.models.model import Model
from lipidprop.training.corpus import Corpus, read_corpus
from lipidprop.training.fit_lasso import fit_lasso
from lipidprop.training.fit_net import fit_net
from lipidprop.training.settings import Hardware, Settings

EXAMPLE_CORPUS = Path(__file__).resolve().parent.parent / "examples" / "corpus"


def main(
    data: Annotated[
        list[Path] | None,
        typer.Option(help="A folder of tables. Can be repeated. [default: examples/corpus]"),
    ] = None,
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder for the checkpoints.")] = Path(
        "runs"
    ),
    model: Annotated[str, typer.Option(help="net, lasso or both.")] = "both",
    descriptors: Annotated[str, typer.Option(help="A set in descriptors/, or a JSON file.")] = "default",
    seed: Annotated[int, typer.Option(min=0)] = Settings.seed,
    steps: Annotated[
        int | None, typer.Option(min=20, help="Optimiser steps. [default: by the size of the data]")
    ] = None,
    accelerator: Annotated[str, typer.Option(help="Lightning's: auto, cpu, gpu...")] = Hardware.accelerator,
    devices: Annotated[
        str, typer.Option(help="Lightning's: a number, or a list such as 0,1.")
    ] = Hardware.devices,
    strategy: Annotated[str, typer.Option(help="Lightning's: auto, ddp...")] = Hardware.strategy,
) -> None:
    """Train models. After an interruption, the same command resumes."""
    with reporting(quiet=True):
        if model not in ("net", "lasso", "both"):
            raise LipidpropError(f"Unknown model '{model}'. Choose net, lasso or both.")
        corpus = read_corpus(data or [EXAMPLE_CORPUS])
        output.mkdir(parents=True, exist_ok=True)
        _report(corpus)
    with reporting():
        settings = Settings(descriptors=descriptors, seed=seed)
        settings = replace(settings, steps=steps or settings.steps_for(len(corpus.rows)))
        if model != "lasso":
            net = fit_net(
                corpus, settings, Hardware(accelerator, devices, strategy), state_folder=output, progress=True
            )
            if net is None:  # Another process of a distributed run saves it.
                return
            _save(net, output)
        if model != "net":
            say("Fitting the LASSO")
            _save(fit_lasso(corpus, settings), output)


@rank_zero_only
def _report(corpus: Corpus) -> None:
    account = corpus.account
    for table in account.to_dict("records"):
        dropped = f"; dropped {table['dropped']}" if table["dropped"] else ""
        say(f"{table['table']}: used {table['used']} of {table['rows']} rows{dropped}")
    total = account[["rows", "used", "shorthand_rows", "shorthand_used"]].sum()
    say(
        f"In all: used {total['used']} of {total['rows']} rows, and {total['shorthand_used']} of the "
        f"{total['shorthand_rows']} whose name holds a carbons:double-bonds shorthand."
    )


def _save(model: Model, folder: Path) -> None:
    for suffix, content in checkpoint_files(model).items():
        with atomic_path(folder / f"{model.kind}{suffix}") as scratch:
            scratch.write_bytes(content)
    say(f"Wrote {folder / model.kind}.json and .safetensors")


if __name__ == "__main__":
    app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
    app.command()(main)
    app()
