"""Options that mean the same in every command."""

import functools
import inspect
import re
import sys
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lipidprop.errors import LipidpropError
from lipidprop.messages import warn

if TYPE_CHECKING:
    import pandas as pd

    from lipidprop.io.tables.table import Table

_BARE_CHAINS = re.compile(r"(?:[OP]-|[dtm])?\d+:\d+[\d:_/;O]*")

Output = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", metavar="FILE", help="Write .csv, .tsv or .xlsx instead of standard output."
    ),
]


Polarity = Annotated[str | None, typer.Option("--polarity", metavar="NAME", help="positive or negative.")]
Fdr = Annotated[
    float,
    typer.Option("--fdr", metavar="SHARE", help="The share of the accepted annotations that may be wrong."),
]
Mix = Annotated[
    str | None,
    typer.Option(
        "--mix",
        metavar="NAME",
        help="The mix of standards in the sample: splash, equisplash or ultimatesplash.",
    ),
]
Anion = Annotated[
    str,
    typer.Option("--anion", metavar="NAME", help="formate or acetate: what PC takes up from your eluent."),
]
Encoding = Annotated[str | None, typer.Option("--encoding", metavar="NAME", help="Such as utf-8 or cp1250.")]
Lipids = Annotated[
    list[str], typer.Argument(metavar="FILE|NAME...", help="A table of lipids, or their names.")
]


def option(flags: str, metavar: str | None, help: str) -> Any:
    return typer.Option(*flags.split(), metavar=metavar, help=help)


@dataclass(frozen=True)
class ReadingOptions:
    """How to read a command's input. What is not given is detected."""

    format: Annotated[
        str | None, option("--format", "NAME", "The program that wrote it, such as skyline, or plain.")
    ] = None
    column: Annotated[
        list[str] | None,
        option(
            "--column",
            "FIELD=HEADER",
            "The column that holds name, smiles, adduct, feature, role, mz, rt_min, ccs, formula, polarity or "
            "intensity. Can be repeated.",
        ),
    ] = None
    rt_unit: Annotated[str | None, option("--rt-unit", "min|s", "The unit of its retention times.")] = None
    sheet: Annotated[str | None, option("--sheet", "NAME", "A workbook's sheet, or its number from 1.")] = (
        None
    )
    encoding: Encoding = None
    decimal: Annotated[str | None, option("--decimal", ".|,", "The decimal mark.")] = None

    def read(self, source: str | Path | list[str]) -> "Table":
        """Read a file, "-" for standard input, or the arguments of a command: names, or one file."""
        from lipidprop.io.tables.table import read_table

        return read_table(
            _source(source),
            format=self.format,
            columns=self._columns(),
            rt_unit=self.rt_unit,
            sheet=self.sheet,
            encoding=self.encoding,
            decimal=self.decimal,
        )

    def read_beside(self, path: Path | None) -> "Table | None":
        """Read a further table, such as the standards.

        It may come from another program than the input, so the options settle only what stops detection.
        """
        if path is None:
            return None
        try:
            return ReadingOptions().read(path)
        except LipidpropError:
            told = ReadingOptions(rt_unit=self.rt_unit, encoding=self.encoding, decimal=self.decimal)
            if told == ReadingOptions():
                raise
            return told.read(path)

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


@dataclass(frozen=True)
class WritingOptions:
    """How to write verdicts on a command's input: as a table of ours, or into the input's own layout."""

    to: Annotated[
        str, option("--to", "NAME", "table, or original for the input's own layout with the results added.")
    ] = "table"
    drop_rejected: Annotated[bool, option("--drop-rejected", None, "Leave out the rejected rows.")] = False
    add_results: Annotated[
        bool,
        option("--add-results/--no-add-results", None, "With --to original: add columns, or only filter."),
    ] = True

    def check(self, output: Path | None, table: "Table", others: Iterable[object] = ()) -> None:
        """Refuse before the work. `table` is the input, and `others` are the further files that are read."""
        from lipidprop.workflows.export import check_export

        check_export(output, self.to, [table, *others])
        if self.to == "original":
            from lipidprop.io.write.original import check_suffix, suffix_of

            check_suffix(table, suffix_of(output))
        elif not self.add_results:
            raise LipidpropError("--no-add-results needs --to original.")

    def write(self, result: "pd.DataFrame", output: Path | None, table: "Table") -> None:
        import lipidprop

        lipidprop.export(result, output, source=table, **asdict(self))


def _source(source: str | Path | list[str]) -> Any:
    from lipidprop.io.tables.sources import names_a_file

    if isinstance(source, list):
        files = [text for text in source if text == "-" or names_a_file(text)]
        if not files:
            if len(source) > 1 and any(map(_BARE_CHAINS.fullmatch, source)):
                warn('Each argument is one name. Put a name that has a space in quotes, as in "PC 34:1".')
            return [text.encode(errors="replace").decode() for text in source]  # a shell passes any bytes
        if len(source) > 1:
            raise LipidpropError(
                f"Give either names or one file, but {files[0]} is one of {len(source)} arguments."
            )
        source = files[0]
    return sys.stdin.buffer if str(source) == "-" else Path(source)


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command, in place of each parameter that is a dataclass, that class's fields as options.

    @with_option_groups
    def predict(file: Path, *, reading: Reading, output: Output = None) -> None:
        table = reading.read(file)
    """
    own = inspect.signature(command, eval_str=True).parameters
    groups: dict[str, Any] = {
        name: parameter.annotation for name, parameter in own.items() if is_dataclass(parameter.annotation)
    }
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}
    parameters = [
        parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for name in own
        for parameter in members.get(name, {name: own[name]}).values()
    ]

    @functools.wraps(command)
    def with_options(**arguments: Any) -> None:
        for name, group in groups.items():
            arguments[name] = group(**{member: arguments.pop(member) for member in members[name]})
        command(**arguments)

    with_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_options.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_options
