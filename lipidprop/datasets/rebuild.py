"""The manifest to the training and benchmark folders."""

import logging
import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from lipidprop.datasets.download import GITHUB, Downloader
from lipidprop.datasets.extract import extract
from lipidprop.datasets.manifest import SHIPPED, Source, read_manifest
from lipidprop.datasets.protocol import protocol_tables
from lipidprop.errors import LipidpropError, LipidpropWarning
from lipidprop.io.write.output import atomic_path
from lipidprop.messages import log, warn, warn_of

PathName = str | os.PathLike[str]
_CREDITS = ("table", "role", "rt_method", "lc_mode", "ccs_instrument", "lab", "licence", "citation", "note")


def rebuild_data(
    output: PathName = "data",
    *,
    base_address: PathName | None = None,
    cache: PathName | None = None,
    manifest: PathName | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> pd.DataFrame:
    """Download the public measurements, and make from them the folders that training and the benchmarks read.

    A source that cannot be had is named in a warning, and the others are still made. Calling again
    downloads only what is missing.

    Args:
        output: The folder that gets train/, benchmark/, features/ and sources.csv.
        base_address: A server or a folder with each file at OWNER/REPOSITORY/COMMIT/PATH. In a folder,
            OWNER/REPOSITORY can also be a git clone. By default it is GitHub.
        cache: The folder for the downloads. By default it is cache/ in the output.
        manifest: A manifest of your own, in place of lipidprop's.
        progress: Called with the number of tables done, and their total.

    Returns:
        A row for each table: table, role, rows, status ("ok", "differs" or "missing") and note.
    """
    folder = Path(output).expanduser()
    sources = read_manifest(Path(manifest).expanduser() if manifest else None)
    downloader = Downloader(
        os.fspath(base_address or GITHUB), Path(cache).expanduser() if cache else folder / "cache"
    )
    # First, so that the tables of an interrupted run are never without their methods and credits.
    _write(pd.DataFrame(map(_credit, sources)), folder / "sources.csv")
    made: dict[str, pd.DataFrame] = {}
    outcomes = []
    for done, source in enumerate(sources, start=1):
        outcomes.append((source.table, source.role, *_make(source, downloader, made, folder)))
        if progress:
            progress(done, len(sources))
    benchmarks = {s.table: made[s.table] for s in sources if s.role == "benchmark" and s.table in made}
    for name, table in protocol_tables(benchmarks).items():
        _write(table, folder / "benchmark" / f"{name}.csv")
    if not manifest:
        _write(pd.read_csv(SHIPPED / "allwright_2024.csv"), folder / "benchmark" / "retimeml.csv")
    result = pd.DataFrame(outcomes, columns=["table", "role", "rows", "status", "note"])
    _sum_up(result, folder)
    return result


def _make(
    source: Source, downloader: Downloader, made: dict[str, pd.DataFrame], folder: Path
) -> tuple[int, str, str]:
    """Write one table, and give its rows, status and note."""
    try:
        with _quiet_readers():
            table = extract(source, downloader.get, made)
    except LipidpropError as error:
        cause = str(error).rstrip(".")
        if (folder / source.place).exists():
            cause += ". Its table from an earlier run is left in place"
        warn(f"Could not make {source.table}: {cause}.")
        return 0, "missing", cause
    _write(table, folder / source.place)
    made[source.table] = table
    log.info("%s: %s rows", source.place, f"{len(table):,}")
    if source.rows in (None, len(table)):
        return len(table), "ok", ""
    return len(table), "differs", f"{len(table)} rows where the manifest expects {source.rows}"


@contextmanager
def _quiet_readers() -> Iterator[None]:
    """The readers' advice is for someone who chose the file. Here the manifest has settled how to read it."""
    level = log.level
    log.setLevel(logging.WARNING)
    try:
        with warnings.catch_warnings(action="ignore", category=LipidpropWarning):
            yield
    finally:
        log.setLevel(level)


def _sum_up(result: pd.DataFrame, folder: Path) -> None:
    missing, differing = (result[result["status"] == status] for status in ("missing", "differs"))
    log.info("Made %d of %d tables in %s.", len(result) - len(missing), len(result), folder)
    warn_of(differing["table"] + " has " + differing["note"], "Not as when the manifest was written")
    warn_of(missing["table"], "Missing", "Run it again to try these once more.", most=len(result))


def _credit(source: Source) -> dict[str, str]:
    first = source.files[0]
    return {key: getattr(source, key) for key in _CREDITS} | {
        "repository": f"https://github.com/{first.repository}",
        "commit": first.commit,
        "path": "; ".join(file.path for file in source.files),
    }


def _write(table: pd.DataFrame, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with atomic_path(path) as scratch:
        table.to_csv(scratch, index=False, lineterminator="\n")
