"""The `lipidprop` command. Commands import what is heavy when they run, so that --help stays quick."""

from typing import Annotated

import typer

import lipidprop
from lipidprop.cli.annotate import annotate
from lipidprop.cli.app import serve
from lipidprop.cli.calibrate import calibrate, lc_methods
from lipidprop.cli.console import reporting, use_utf8
from lipidprop.cli.gsl import gsl
from lipidprop.cli.library import library
from lipidprop.cli.mrm import mrm
from lipidprop.cli.predict import predict
from lipidprop.cli.quantify import quantify
from lipidprop.cli.rebuild_data import rebuild_data
from lipidprop.cli.score import score
from lipidprop.cli.structure import structure
from lipidprop.cli.suggest import suggest
from lipidprop.cli.train import train

# No markup: help texts hold adducts in square brackets.
app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

# One line for each command, in the order of --help.
app.command()(annotate)
app.command()(predict)
app.command()(calibrate)
app.command()(score)
app.command()(library)
app.command()(gsl)
app.command()(quantify)
app.command()(suggest)
app.command()(structure)
app.command()(lc_methods)
app.command()(train)
app.command()(rebuild_data)
app.command("app")(serve)
app.add_typer(mrm, name="mrm")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"lipidprop {lipidprop.__version__}")
        raise typer.Exit


@app.callback()
def _main(
    context: typer.Context,
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Show only warnings and errors.")] = False,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Retention times and collision cross sections of lipids, from their names."""
    context.with_resource(reporting(quiet=quiet))


def run() -> None:
    use_utf8()
    # Left on, Windows would expand the brackets of "[M+H]+" as a file pattern.
    app(prog_name="lipidprop", windows_expand_args=False)
