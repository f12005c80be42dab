"""The results as a tidy table, and what is said about them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lipidprop.io.cells import broadcast
from lipidprop.messages import log, warn_of
from lipidprop.workflows.quantify.concentrations import Concentrations, Flag
from lipidprop.workflows.quantify.features import Features
from lipidprop.workflows.quantify.matching import SpeciesMatch
from lipidprop.workflows.quantify.summary import SHARE_OF_MINIMUM, Averages, Groups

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
    about = species_table(result, features)
    of_species = np.repeat(np.arange(len(about)), len(groups))
    concentration = averages.mean.ravel()
    columns = {
        "lipid": about.pop("lipid").array.take(of_species),
        "sample": broadcast(list(groups), np.tile(np.arange(len(groups)), len(about))),
        "concentration": concentration,
    }
    if len(groups) < len(features.injections):
        columns |= {"deviation": averages.deviation.ravel(), "injections": averages.injections.ravel()}
    columns |= {name: about[name].array.take(of_species) for name in about.columns}
    columns["status"] = broadcast(["ok", "error"], np.isnan(concentration).astype(np.intp))
    notes = [
        "; ".join([*_own_notes(match, standard), *_flag_notes(flags, len(groups) < len(features.injections))])
        for match, standard in zip(result.matches, result.standards, strict=True)
        for flags in range(_FLAG_SETS)
    ]
    columns["note"] = broadcast(notes, of_species * _FLAG_SETS + averages.flags.ravel())
    return pd.DataFrame(columns, copy=False)


def _own_notes(match: SpeciesMatch, standard: str) -> list[str]:
    return ["internal standard"] * (match.species.name == standard) + match.notes


def _flag_notes(flags: int, has_repeats: bool) -> list[str]:
    return [
        note + " (in one injection or more)" * has_repeats
        for flag, note in _FLAG_NOTES.items()
        if flags & flag.value
    ]


def species_table(result: Concentrations, features: Features) -> pd.DataFrame:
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


def announce(matches: Sequence[SpeciesMatch], result: Concentrations) -> None:
    """Say what was found, and list each match that was settled by rule."""
    kinds = ", ".join(
        f"{sum(match.kind == kind for match in result.matches)} {kind}"
        for kind in ("unique", "ambiguous", "near")
    )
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
    saturated = (m.species.name for m in result.matches if m.saturated)
    warn_of(saturated, "The features of some species are marked as saturated")
