"""Options that mean the same in every command."""

import functools
import inspect
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lipidprop.errors import LipidpropError

if TYPE_CHECKING:
    from lipidprop.io.tables import Table

Output = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", metavar="FILE", help="Write .csv, .tsv or .xlsx instead of standard output."
    ),
]


def _option(flag: str, metavar: str, help: str) -> Any:
    return typer.Option(
        flag, metavar=metavar, help=help, rich_help_panel="Reading the input (detected if not given)"
    )


@dataclass(frozen=True)
class Reading:
    """How to read a command's input. See `with_reading_options`."""

    format: Annotated[
        str | None, _option("--format", "NAME", "The program that wrote it, such as skyline, or plain.")
    ] = None
    column: Annotated[
        list[str] | None,
        _option(
            "--column",
            "FIELD=HEADER",
            "The column that holds name, smiles, adduct, feature, role, mz, rt_min or ccs. Can be repeated.",
        ),
    ] = None
    rt_unit: Annotated[str | None, _option("--rt-unit", "min|s", "The unit of its retention times.")] = None
    sheet: Annotated[str | None, _option("--sheet", "NAME", "A workbook's sheet, or its number from 1.")] = (
        None
    )
    encoding: Annotated[str | None, _option("--encoding", "NAME", "Such as utf-8 or cp1250.")] = None
    decimal: Annotated[str | None, _option("--decimal", ".|,", "The decimal mark.")] = None

    def read(self, source: str | Path | list[str]) -> "Table":
        """Read a file, "-" for standard input, or the arguments of a command: names, or one file."""
        from lipidprop.io.tables import read_table

        return read_table(
            _source(source),
            format=self.format,
            columns=self._columns(),
            rt_unit=self.rt_unit,
            sheet=self.sheet,
            encoding=self.encoding,
            decimal=self.decimal,
        )

    def _columns(self) -> dict[str, str]:
        columns = {}
        for text in self.column or []:
            field, equals, header = text.partition("=")
            if not equals:
                raise LipidpropError(
                    f'--column takes FIELD=HEADER, as in --column "rt_min=Apex RT", not {text!r}.'
                )
            columns[field.strip()] = header.strip()
        return columns


def _source(source: str | Path | list[str]) -> Any:
    from lipidprop.io.sources import names_a_file

    if isinstance(source, list):
        files = [text for text in source if text == "-" or names_a_file(text)]
        if not files:
            return [text.encode(errors="replace").decode() for text in source]  # a shell passes any bytes
        if len(source) > 1:
            raise LipidpropError(
                f"Give either names or one file, but {files[0]} is one of {len(source)} arguments."
            )
        source = files[0]
    return sys.stdin.buffer if str(source) == "-" else Path(source)


def with_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command all the reading options in place of its parameter `reading`.

    @with_reading_options
    def predict(file: Path, *, reading: Reading, output: Output = None) -> None:
        table = reading.read(file)
    """
    own = inspect.signature(command, eval_str=True).parameters
    added = inspect.signature(Reading).parameters
    parameters = [
        parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for parameter in [*own.values(), *added.values()]
        if parameter.name != "reading"
    ]

    @functools.wraps(command)
    def with_options(**arguments: Any) -> None:
        reading = Reading(**{name: arguments.pop(name) for name in added})
        command(reading=reading, **arguments)

    with_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_options.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_options
