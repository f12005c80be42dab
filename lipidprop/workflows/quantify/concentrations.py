"""From matched intensities to concentrations: the isotope corrections, then the ratio to a standard."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntFlag

import numpy as np

from lipidprop.chem.ions.isotopes import ISOTOPE_STEP
from lipidprop.chem.lipid import Lipid
from lipidprop.messages import listed, warn, warn_of
from lipidprop.workflows.quantify.features import Features
from lipidprop.workflows.quantify.lists import InternalStandard, Override
from lipidprop.workflows.quantify.matching import SpeciesMatch
from lipidprop.workflows.quantify.species import Key, key_of

# Measured isotope ratios are good to a few percent. If the correction leaves less than this of a standard's
# intensity, the peak was the neighbour's M+2 alone, and dividing by the rest would give huge values.
_LEAST_OF_STANDARD = 0.05


class Flag(IntFlag):
    """What happened to one value."""

    NO_STANDARD = 1
    NO_INTENSITY = 2
    NEGATIVE = 4
    FILLED = 8


@dataclass(frozen=True)
class Concentrations:
    """A row for each reported species, and a column for each injection."""

    matches: list[SpeciesMatch]
    standards: list[str]  # the name of each species' standard, or ""
    values: np.ndarray
    flags: np.ndarray

    def take(self, rows: np.ndarray) -> "Concentrations":
        matches, standards = [self.matches[row] for row in rows], [self.standards[row] for row in rows]
        return Concentrations(matches, standards, self.values[rows], self.flags[rows])


def find_concentrations(
    matches: Sequence[SpeciesMatch],
    features: Features,
    standards: Sequence[InternalStandard],
    overrides: Mapping[Key, Override],
    *,
    isotope_correction: bool,
    m4_correction: bool,
    monoisotopic_correction: bool,
) -> Concentrations:
    matches = [match for match in matches if match.taken]
    row_of = {match.species.key: row for row, match in enumerate(matches)}
    measured = np.array([_summed(features.values[match.taken]) for match in matches])
    most_double_bonds = 2 if m4_correction else int(isotope_correction)
    corrected, negative = _without_overlap(matches, measured, row_of, most_double_bonds)
    if isotope_correction:
        _warn_if_resolved(matches, features, row_of)
    is_present = corrected > _LEAST_OF_STANDARD * np.abs(measured)
    if monoisotopic_correction:
        corrected /= np.array([[match.species.envelope.monoisotopic] for match in matches])

    def response(standard: InternalStandard) -> np.ndarray:
        row = row_of.get(key_of(standard.lipid))
        if row is None or matches[row].dropped:
            return np.full(len(features.injections), np.nan)
        return np.where(is_present[row], corrected[row], np.nan)

    rows = [row for row, match in enumerate(matches) if match.is_reported]
    chosen = [_standard_for(matches[row].species.lipid, standards, overrides) for row in rows]
    responses = {standard: response(standard) for standard in dict.fromkeys(chosen) if standard}
    values = np.full((len(rows), len(features.injections)), np.nan)
    flags = np.where(negative[rows], Flag.NEGATIVE, 0).astype(np.uint8)
    for index, (row, standard) in enumerate(zip(rows, chosen, strict=True)):
        if standard:
            values[index] = corrected[row] / responses[standard] * standard.concentration
        lacks_standard = np.isnan(responses[standard]) if standard else slice(None)
        flags[index, np.isnan(corrected[row])] = Flag.NO_INTENSITY
        flags[index, lacks_standard] = Flag.NO_STANDARD

    result = Concentrations(
        [matches[r] for r in rows], [s.lipid.name if s else "" for s in chosen], values, flags
    )
    _warn_of_gaps(result, responses, features.injections)
    return result


def _summed(values: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(values).all(axis=0), np.nan, np.nansum(values, axis=0))


def _without_overlap(
    matches: Sequence[SpeciesMatch], measured: np.ndarray, row_of: Mapping[Key, int], most_double_bonds: int
) -> tuple[np.ndarray, np.ndarray]:
    """The corrected intensities, and which of them fell below zero.

    `matches` rise in m/z within a class. Species with up to `most_double_bonds` more double bonds are subtracted.
    """
    corrected, negative = measured.copy(), np.zeros(measured.shape, bool)
    for row, match in enumerate(matches):
        for double_bonds in range(1, most_double_bonds + 1):
            if (lighter := row_of.get(match.species.less_saturated(double_bonds))) is not None:
                envelope = matches[lighter].species.envelope
                abundance = envelope.m2 if double_bonds == 1 else envelope.m4
                corrected[row] -= np.nan_to_num(corrected[lighter]) * abundance
        negative[row] = corrected[row] < 0
        corrected[row, negative[row]] = 0
    return corrected, negative


def _standard_for(
    lipid: Lipid, standards: Sequence[InternalStandard], overrides: Mapping[Key, Override]
) -> InternalStandard | None:
    """The assigned standard, else the class's nearest; of two that are equally near, the first."""
    override = overrides.get(key_of(lipid))
    if override and override.standard:
        return next(standard for standard in standards if standard.lipid == override.standard)

    def distance(standard: InternalStandard) -> tuple[bool, int]:
        other = standard.lipid
        steps = abs(other.carbons - lipid.carbons) + abs(other.double_bonds - lipid.double_bonds)
        return other.formula != lipid.formula, steps

    return min((s for s in standards if s.lipid.lipid_class == lipid.lipid_class), key=distance, default=None)


def _warn_if_resolved(matches: Sequence[SpeciesMatch], features: Features, row_of: Mapping[Key, int]) -> None:
    """Where the M+2 peak is a feature of its own, to subtract it from the species counts it twice."""
    resolved = []
    for match in matches:
        species, lighter = match.species, row_of.get(match.species.less_saturated())
        if lighter is None or not match.is_reported:
            continue
        peak = matches[lighter].species.mz + 2 * ISOTOPE_STEP / abs(species.ion.charge)
        others = [feature for feature in match.candidates if feature not in match.taken]
        if (np.abs(features.mz[others] - peak) < (species.mz - peak) / 3).any():
            resolved.append(species.name)
    warn_of(
        resolved,
        "A neighbour's M+2 peak seems to be a feature of its own beside",
        "If the instrument resolves the overlap, these come out too low: use --no-isotope-correction.",
    )


def _warn_of_gaps(
    result: Concentrations, responses: Mapping[InternalStandard, np.ndarray], injections: Sequence[str]
) -> None:
    for standard, response in responses.items():
        name, missing = standard.lipid.name, np.flatnonzero(np.isnan(response)).tolist()
        if len(missing) == len(injections):
            warn(
                f"The standard {name} is missing from every sample, so its species have no concentration. "
                "Check the adduct and the tolerance, or take it off the list."
            )
        elif missing:
            samples = listed(injections[column] for column in missing)
            warn(
                f"The standard {name} is missing from {samples}, so its species have no concentration there."
            )
    lacking = (
        m.species.lipid.lipid_class for m, s in zip(result.matches, result.standards, strict=True) if not s
    )
    warn_of(dict.fromkeys(lacking), "Classes without a standard have no concentrations")
