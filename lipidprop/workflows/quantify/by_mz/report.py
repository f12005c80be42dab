"""What is said about the matches."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lipidprop.messages import log, warn_of
from lipidprop.workflows.quantify.by_mz.features import Features
from lipidprop.workflows.quantify.by_mz.matching import SpeciesMatch
from lipidprop.workflows.quantify.concentrations import Concentrations, Flag
from lipidprop.workflows.quantify.summary import MOST_MISSING


def announce(matches: Sequence[SpeciesMatch], result: Concentrations) -> None:
    """Say what was found, and list each match that was settled by rule."""
    kinds = ", ".join(
        f"{sum(analyte.match == kind for analyte in result.analytes)} {kind}"
        for kind in ("unique", "ambiguous", "near")
    )
    log.info("Quantified %d species: %s", len(result.analytes), kinds)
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
    saturated = (m.species.name for m in matches if m.is_reported and m.saturated)
    warn_of(saturated, "The features of some species are marked as saturated")


def matches_table(matches: Sequence[SpeciesMatch], features: Features, kept: Concentrations) -> pd.DataFrame:
    """Every feature within twice the tolerance of a species, taken or not."""
    reported = {analyte.label for analyte in kept.analytes}
    sparse = [f"dropped: missing from over {MOST_MISSING:.0%} of the samples"]
    rows = [
        (
            *(species.name, match.kind, species.ion.name, round(species.mz, 5), mz),
            *(round(1e3 * (mz - species.mz), 2), round(1e6 * (mz / species.mz - 1), 1)),
            features.rt_min[feature],
            np.nansum(features.values[feature]) / len(features.injections),
            "yes" if species.name in reported and feature in match.taken else "no",
            round(100 * species.envelope.m2, 2),
            "; ".join(match.notes + sparse * (match.is_reported and species.name not in reported)),
        )
        for match in matches
        if (species := match.species).wanted
        for feature, mz in zip(match.candidates, features.mz[match.candidates], strict=True)
    ]
    headers = "lipid match ion mz_calc mz error_mda ppm rt_min mean_intensity taken m2_percent note"
    return pd.DataFrame(rows, columns=headers.split())
