"""The manifest: where each public table is, whose it is, and how it is read. docs/data.md explains the keys."""

import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from importlib.resources import files
from math import inf
from pathlib import Path, PurePosixPath
from typing import Any

from lipidprop.errors import LipidpropError

SHIPPED = Path(str(files("lipidprop.datasets") / "data"))
ROLES = ("train", "benchmark", "tuning")
TEXTS, NUMBERS = ["name", "smiles", "adduct"], ["mz", "rt_min", "ccs"]
_TABLE_NAME = re.compile(r"(?:[\w-]+/)?[\w-]+")


@dataclass(frozen=True)
class PinnedFile:
    """A file of a GitHub repository at one commit."""

    repository: str
    commit: str
    path: str
    sha256: str
    numbers: str = ""
    """Such as "1-3 7". The file is then the records that `path.format(number)` names, end to end."""

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[0-9a-f]{40}", self.commit) or not re.fullmatch(r"[0-9a-f]{64}", self.sha256):
            raise ValueError(f"{self.path} needs a whole commit hash and a whole SHA-256")

    @property
    def name(self) -> str:
        return re.sub(r"\{.*\}", "*", PurePosixPath(self.path).name)

    @property
    def paths(self) -> list[str]:
        if not self.numbers:
            return [self.path]
        ranges = ([int(end) for end in part.split("-")] for part in self.numbers.split())
        return [self.path.format(number) for ends in ranges for number in range(ends[0], ends[-1] + 1)]


@dataclass(frozen=True)
class View:
    """One way to take rows from a file."""

    columns: dict[str, str]
    reader: str = "table"
    part: str | None = None
    rt_unit: str = "min"
    constants: dict[str, str] = field(default_factory=dict)
    keep: dict[str, str] = field(default_factory=dict)
    drop: dict[str, str] = field(default_factory=dict)
    within: dict[str, tuple[float, float]] = field(default_factory=dict)
    rename: tuple[tuple[str, str], ...] = ()
    prefix: str = ""


@dataclass(frozen=True)
class Lookup:
    """Other files that hold further columns for each row."""

    files: tuple[PinnedFile, ...]
    on: str
    key: str
    reader: str = "table"


@dataclass(frozen=True)
class Source:
    """One table of the rebuilt folders."""

    table: str
    lab: str
    licence: str
    files: tuple[PinnedFile, ...]
    views: tuple[View, ...]
    role: str = "train"
    rows: int | None = None
    citation: str = ""
    note: str = ""
    rt_method: str = ""
    lc_mode: str = ""
    ccs_instrument: str = ""
    lookup: Lookup | None = None
    lipids_only: bool = False
    as_sums: bool = False
    not_in: str = ""
    merge: tuple[str, ...] = ()
    merge_within_min: float = inf
    reference: str = ""
    pairs_apart_min: float | None = None

    @property
    def all_files(self) -> tuple[PinnedFile, ...]:
        return self.files + (self.lookup.files if self.lookup else ())

    @property
    def place(self) -> str:
        """Where the table goes in the output folder."""
        return f"{self.table}.csv" if self.role == "tuning" else f"{self.role}/{self.table}.csv"


def read_manifest(path: Path | None = None) -> list[Source]:
    """The sources of a manifest file, or of those that lipidprop ships."""
    sources = []
    for file in [path] if path else [SHIPPED / f"{role}.toml" for role in ROLES]:
        try:
            entries = tomllib.loads(file.read_text(encoding="utf-8-sig"))
        except (OSError, ValueError) as error:
            raise LipidpropError(f"Cannot read the manifest {file}: {error}.") from None
        for table, entry in entries.items():
            try:
                sources.append(_source(table, {"role": "train" if path else file.stem, **entry}))
            except KeyError as error:
                raise LipidpropError(f"{file.name}, table {table}: the key {error} is missing.") from None
            except (TypeError, ValueError, re.error) as error:
                cause = re.sub(
                    r"(keyword|positional) argument", "key", str(error).rpartition("__init__() ")[2]
                )
                raise LipidpropError(f"{file.name}, table {table}: {cause}.") from None
    if not sources:
        raise LipidpropError(f"The manifest {path} lists no table.")
    return sources


def _source(table: str, entry: dict[str, Any]) -> Source:
    if not _TABLE_NAME.fullmatch(table):
        raise ValueError("a table's name holds only letters, digits, _ and -, after one folder at most")
    if entry["role"] not in ROLES:
        raise ValueError(f"the role is one of {', '.join(ROLES)}")
    pin = {key: entry.pop(key) for key in ("repository", "commit")}
    common = {key.name: entry.pop(key.name) for key in fields(View) if key.name in entry}
    entry["views"] = tuple(_view(common, view) for view in entry.get("views", [{}]))
    entry["files"] = tuple(PinnedFile(**pin | file) for file in entry["files"])
    if not entry["files"]:
        raise ValueError("it lists no file")
    if lookup := entry.get("lookup"):
        entry["lookup"] = Lookup(**lookup | {"files": tuple(PinnedFile(**pin | f) for f in lookup["files"])})
    _check_fields(entry.get("merge", ()), (*TEXTS, *NUMBERS, "lipid"))
    return Source(table, **entry)


def _check_fields(given: Iterable[str], known: tuple[str, ...]) -> None:
    if unknown := [name for name in given if name not in known]:
        raise ValueError(f"there is no field {unknown[0]!r}. Choose from: {', '.join(known)}")


def _view(common: dict[str, Any], own: dict[str, Any]) -> View:
    view = View(**common | own | {"columns": common.get("columns", {}) | own.get("columns", {})})
    for pattern in [*view.keep.values(), *view.drop.values(), *(old for old, _ in view.rename)]:
        re.compile(pattern)
    _check_fields(view.columns | view.constants, (*TEXTS, *NUMBERS, "intensity"))
    if not all(isinstance(ends, list) and len(ends) == 2 for ends in view.within.values()):
        raise ValueError("within takes [lowest, highest] for each header")
    return view
