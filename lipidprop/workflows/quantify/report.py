"""The results as a tidy table and as a workbook."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import IO, TypeAlias

import numpy as np
import pandas as pd

from lipidprop.errors import LipidpropError
from lipidprop.io.cells import spread
from lipidprop.io.output import check_output, workbook_bytes, write_workbook
from lipidprop.workflows.quantify.concentrations import Concentrations, Flag
from lipidprop.workflows.quantify.features import Features
from lipidprop.workflows.quantify.matching import Match
from lipidprop.workflows.quantify.messages import log, warn_of
from lipidprop.workflows.quantify.summary import SHARE_OF_MINIMUM, Averages, Groups

WorkbookTarget: TypeAlias = str | os.PathLike[str] | IO[bytes]

COLOURS = {"unique": "#C6EFCE", "ambiguous": "#FFC7CE", "near": "#FFEB9C"}
CHANGED_COLOUR = "#D9D9D9"
_FLAG_NOTES = {
    Flag.NO_STANDARD: "its standard is missing",
    Flag.NO_INTENSITY: "the table has no intensity",
    Flag.NEGATIVE: "negative after the isotope correction, so set to zero",
    Flag.FILLED: f"replaced by {SHARE_OF_MINIMUM:.0%} of the species' minimum",
}
_FLAG_SETS = 2 ** len(Flag)


def tidy_table(
    result: Concentrations, averages: Averages, groups: Groups, features: Features
) -> pd.DataFrame:
    """One row for each species and sample."""
    about = _species_table(result, features)
    of_species = np.repeat(np.arange(len(about)), len(groups))
    concentration = averages.mean.ravel()
    columns = {
        "lipid": about.pop("lipid").array.take(of_species),
        "sample": spread(list(groups), np.tile(np.arange(len(groups)), len(about))),
        "concentration": concentration,
    }
    if len(groups) < len(features.injections):
        columns |= {"deviation": averages.deviation.ravel(), "injections": averages.injections.ravel()}
    columns |= {name: about[name].array.take(of_species) for name in about.columns}
    columns["status"] = spread(["ok", "error"], np.isnan(concentration).astype(np.intp))
    notes = [
        "; ".join([*_own_notes(match, standard), *_flag_notes(flags, len(groups) < len(features.injections))])
        for match, standard in zip(result.matches, result.standards, strict=True)
        for flags in range(_FLAG_SETS)
    ]
    columns["note"] = spread(notes, of_species * _FLAG_SETS + averages.flags.ravel())
    return pd.DataFrame(columns, copy=False)


def _own_notes(match: Match, standard: str) -> list[str]:
    return ["internal standard"] * (match.species.name == standard) + match.notes


def _flag_notes(flags: int, has_repeats: bool) -> list[str]:
    return [
        note + " (in one injection or more)" * has_repeats
        for flag, note in _FLAG_NOTES.items()
        if flags & flag.value
    ]


def _species_table(result: Concentrations, features: Features) -> pd.DataFrame:
    matches = result.matches
    return pd.DataFrame(
        {
            "lipid": [match.species.name for match in matches],
            "match": [match.kind for match in matches],
            "lipid_class": [match.species.lipid.lipid_class for match in matches],
            "ion": [match.species.ion.name for match in matches],
            "mz_calc": [round(match.species.mz, 5) for match in matches],
            "mz": [features.mz[match.taken[0]] for match in matches],
            "standard": result.standards,
        }
    )


def announce(matches: Sequence[Match], result: Concentrations) -> None:
    """Say what was found, and list each match that was settled by rule."""
    kinds = ", ".join(f"{sum(match.kind == kind for match in result.matches)} {kind}" for kind in COLOURS)
    log.info("Quantified %d species: %s", len(result.matches), kinds)
    if negative := np.count_nonzero(result.flags & Flag.NEGATIVE):
        log.info("%d values were negative after the isotope correction, and were set to zero", negative)
    by_rule = [match for match in matches if match.species.wanted and match.taken and not match.settled]
    advice = (
        "See the note column or the Matches sheet; --ambiguous, --near and --overrides change the choice."
    )
    doubtful = (
        f"{m.species.name} ({m.kind}{', dropped' * m.dropped})" for m in by_rule if m.kind != "unique"
    )
    warn_of(doubtful, "Some matches were settled by rule", advice)
    shared = (f"{match.species.name} (or {' or '.join(match.rivals)})" for match in by_rule if match.rivals)
    warn_of(
        shared,
        "Some features fit more than one species",
        "Each is counted once; --overrides changes for which.",
    )
    saturated = (m.species.name for m in result.matches if any("saturated" in note for note in m.notes))
    warn_of(saturated, "The features of some species are marked as saturated")


def check_workbook(target: WorkbookTarget | None, inputs: Iterable[object]) -> None:
    """Refuse before the work what could not be written after it."""
    if isinstance(target, str | os.PathLike):
        check_output(Path(target), inputs)
        if Path(target).suffix.lower() != ".xlsx":
            raise LipidpropError(f"Cannot write {target}: the name of a workbook must end in .xlsx.")
    elif target is not None and not hasattr(target, "write"):
        raise LipidpropError(f"workbook must be a path or an open binary file, not {target!r}.")


def save_workbook(
    target: WorkbookTarget,
    result: Concentrations,
    averages: Averages,
    groups: Groups,
    matches: Sequence[Match],
    features: Features,
    settings: Mapping[str, object],
) -> None:
    about = _species_table(result, features)[["lipid", "match", "standard"]]

    def sheet(values: np.ndarray, headers: Iterable[str]) -> pd.DataFrame:
        return pd.concat([about, pd.DataFrame(values, columns=list(headers))], axis=1)

    sheets = {
        "Results": sheet(result.values, features.injections),
        "Average": sheet(averages.mean, groups),
        "Deviation": sheet(averages.deviation, groups),
        "Matches": _matches_table(matches, features),
        "Settings": pd.DataFrame(list(settings.items()), columns=["setting", "value"]),
    }
    fills = {name: _match_fills(sheets[name]) for name in ("Results", "Average", "Deviation", "Matches")}
    changed = result.flags & (Flag.NEGATIVE | Flag.FILLED) > 0
    greys = np.array(["", CHANGED_COLOUR], object)
    marked = {
        name: greys[changed[:, c].astype(int)]
        for c, name in enumerate(features.injections)
        if changed[:, c].any()
    }
    fills["Results"] = pd.DataFrame(marked | dict(fills["Results"].items()))
    if isinstance(target, str | os.PathLike):
        write_workbook(sheets, Path(target), fills=fills)
    else:
        target.write(workbook_bytes(sheets, fills=fills))


def _match_fills(sheet: pd.DataFrame) -> pd.DataFrame:
    colours = [COLOURS[kind] for kind in sheet.iloc[:, 1]]
    return pd.DataFrame({"lipid": colours, "match": colours})


def _matches_table(matches: Sequence[Match], features: Features) -> pd.DataFrame:
    """Every feature within twice the tolerance of a species, taken or not."""
    rows = [
        (
            *(species.name, match.kind, species.ion.name, round(species.mz, 5), mz),
            *(
                round(1e3 * (mz - species.mz), 2),
                round(1e6 * (mz / species.mz - 1), 1),
                features.rt_min[feature],
            ),
            np.nansum(features.values[feature]) / len(features.injections),
            "yes" if match.is_reported and feature in match.taken else "no",
            *(round(100 * species.envelope.m2, 2), "; ".join(match.notes)),
        )
        for match in matches
        if (species := match.species).wanted
        for feature, mz in zip(match.candidates, features.mz[match.candidates], strict=True)
    ]
    headers = "lipid match ion mz_calc mz error_mda ppm rt_min mean_intensity taken m2_percent note"
    return pd.DataFrame(rows, columns=headers.split())
