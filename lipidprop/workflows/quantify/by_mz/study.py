"""From features to concentrations: match by m/z, correct for isotopes, and divide by the standard."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lipidprop.chem.ions.adducts import Adduct
from lipidprop.chem.lipid import Lipid
from lipidprop.errors import LipidpropError
from lipidprop.messages import listed, log, warn, warn_of
from lipidprop.workflows.quantify.by_mz.features import Features, read_features
from lipidprop.workflows.quantify.by_mz.matching import Rules, SpeciesMatch, match_species
from lipidprop.workflows.quantify.by_mz.overlap import Resolution, without_overlap
from lipidprop.workflows.quantify.by_mz.report import announce, matches_table
from lipidprop.workflows.quantify.by_mz.unmatched import (
    advice_on_ions,
    announce_unmatched,
    rare_species,
    unmatched_features,
)
from lipidprop.workflows.quantify.by_mz.windows import Timing, Window, find_windows
from lipidprop.workflows.quantify.concentrations import (
    Analyte,
    Concentrations,
    Flag,
    Study,
    ratio_to_standard,
    warn_of_gaps,
)
from lipidprop.workflows.quantify.ions import choose_ions
from lipidprop.workflows.quantify.lists import Override, by_species
from lipidprop.workflows.quantify.request import Request
from lipidprop.workflows.quantify.species import Key, build_database, key_of
from lipidprop.workflows.quantify.standards import InternalStandard, nearest_standard

# Measured isotope ratios are good to a few percent. If the correction leaves less than this of a standard's
# intensity, the peak was the neighbour's M+2 alone, and dividing by the rest would give huge values.
_LEAST_OF_STANDARD = 0.05


@dataclass(frozen=True)
class MzOptions:
    """The options that only matching by m/z has."""

    rules: Rules
    timing: Timing
    anion: str
    extra_species: Sequence[Lipid]
    isotope_correction: bool
    m4_correction: bool
    resolution: Resolution | None


def quantify_by_mz(request: Request, options: MzOptions) -> Study:
    standards, rules, timing = request.standards, options.rules, options.timing
    classes = [standard.lipid.lipid_class for standard in standards]
    features = read_features(request.inputs, request.lipid_class, request.samples, classes)
    ions = _ions(features, request, options.anion)
    lipids = [standard.lipid for standard in standards]
    database = build_database(ions, lipids, request.species, options.extra_species)
    overrides = by_species(request.overrides)
    windows: dict[str, Window] = {}
    if features.by_time:
        windows = find_windows(database, features, standards, rules.tolerance, timing)
    elif timing.rt_windows or timing.calibration is not None:
        warn("RT windows and calibrations are not used: they are for one table of the whole run, with times.")
    # A whole run holds other compounds too, which a wider search would take for lipids.
    if not features.by_time and request.species is None:
        unusual = rare_species(database, features, rules.tolerance)
        database = build_database(ions, lipids, None, [*options.extra_species, *unusual])

    sought = {species.key for species in database}
    unused = (override.lipid.sum_name for key, override in overrides.items() if key not in sought)
    warn_of(unused, "Some overrides are not used, as their species are not sought")
    overrides = {key: override for key, override in overrides.items() if key in sought}
    matches = match_species(database, features, windows, rules, overrides)
    if not any(match.is_reported for match in matches):
        advice = advice_on_ions(features, ions, windows, rules.tolerance)
        raise LipidpropError(
            f"No feature of {listed(table.source for table in features.tables)} was matched within "
            f"{rules.tolerance} to {_describe(ions)}. {advice or 'Check the class, the adduct and the tolerance.'}"
        )

    result = _concentrations(
        [match for match in matches if match.taken], features, overrides, request, options
    )
    announce(matches, result)
    unmatched = unmatched_features(matches, features, ions, windows, rules.tolerance)
    if request.species is None:
        announce_unmatched(unmatched)

    def sheets(kept: Concentrations) -> dict[str, pd.DataFrame]:
        return {"Matches": matches_table(matches, features, kept)} | (
            {"Unmatched": unmatched} if len(unmatched) else {}
        )

    return Study(result, _settings(ions, windows, options), sheets)


def _ions(features: Features, request: Request, anion: str) -> dict[str, Adduct]:
    """The classes to quantify, each with its ion."""
    served = [standard.lipid.lipid_class for standard in request.standards]
    served += [override.lipid.lipid_class for override in request.overrides if override.standard]
    classes = features.classes or list(dict.fromkeys(served))
    if not set(classes) & set(served):
        raise LipidpropError(
            f"There is no standard for {listed(classes)}, only for {listed(dict.fromkeys(served))}."
        )
    stated = [(standard.lipid.lipid_class, standard.ion) for standard in request.standards if standard.ion]
    ions = choose_ions(classes, request.adduct, request.polarity, anion, stated)
    if left_out := [name for name in classes if name not in ions]:
        if features.classes or not ions:
            raise LipidpropError(f"{left_out[0]} has no usual ion in this polarity. Give its adduct.")
        log.info("Not sought, as they have no usual ion in this polarity: %s", listed(left_out))
    log.info("Ions: %s", _describe(ions))
    return ions


def _describe(ions: Mapping[str, Adduct]) -> str:
    return ", ".join(f"{name} {ion}" for name, ion in ions.items())


def _concentrations(
    matches: Sequence[SpeciesMatch],
    features: Features,
    overrides: Mapping[Key, Override],
    request: Request,
    options: MzOptions,
) -> Concentrations:
    measured = np.array([_summed(features.values[match.taken]) for match in matches])
    most_double_bonds = 2 if options.m4_correction else int(options.isotope_correction)
    corrected, negative = without_overlap(matches, measured, features, most_double_bonds, options.resolution)
    is_present = corrected > _LEAST_OF_STANDARD * np.abs(measured)
    if request.monoisotopic_correction:
        corrected /= np.array([[match.species.envelope.monoisotopic] for match in matches])

    absent = np.full(len(features.injections), np.nan)
    row_of = {match.species.key: row for row, match in enumerate(matches) if not match.dropped}
    signals = {
        standard: np.where(is_present[row], corrected[row], np.nan)
        for standard in request.standards
        if (row := row_of.get(key_of(standard.lipid))) is not None
    }
    # A mix has standards that a method does not measure. The user's own are expected to be there.
    at_hand = [standard for standard in request.standards if standard in signals or not standard.from_mix]

    rows = [row for row, match in enumerate(matches) if match.is_reported]
    lipids = [matches[row].species.lipid for row in rows]
    chosen = [
        (key_of(lipid) in overrides and overrides[key_of(lipid)].standard)
        or nearest_standard(lipid, at_hand)
        or nearest_standard(lipid, request.standards)
        for lipid in lipids
    ]
    values, flags = np.empty((len(rows), len(absent))), np.empty((len(rows), len(absent)), np.uint8)
    for index, (row, standard) in enumerate(zip(rows, chosen, strict=True)):
        signal, spiked = (signals.get(standard, absent), standard.concentration) if standard else (absent, 0)
        values[index], flags[index] = ratio_to_standard(corrected[row], signal, spiked)
    flags[negative[rows] & (flags == 0)] = Flag.NEGATIVE

    used = ((s.lipid.name, signals.get(s, absent)) for s in dict.fromkeys(filter(None, chosen)))
    warn_of_gaps(used, features.injections, "Check the adduct, the tolerance and the list of standards.")
    lacking = (lipid.lipid_class for lipid, standard in zip(lipids, chosen, strict=True) if not standard)
    warn_of(dict.fromkeys(lacking), "Classes without a standard have no concentrations")
    analytes = [
        _analyte(matches[row], standard, features) for row, standard in zip(rows, chosen, strict=True)
    ]
    return Concentrations(analytes, features.injections, values, flags)


def _summed(values: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(values).all(axis=0), np.nan, np.nansum(values, axis=0))


def _analyte(match: SpeciesMatch, standard: InternalStandard | None, features: Features) -> Analyte:
    species, standard_name = match.species, standard.lipid.name if standard else ""
    return Analyte(
        label=species.name,
        lipid=species.lipid,
        lipid_name=species.name,
        match=match.kind,
        ion=species.ion.name,
        standard=standard_name,
        notes=match.notes,
        is_standard=species.name == standard_name,
        mz_calc=round(species.mz, 5),
        mz=features.mz[match.taken[0]],
    )


def _settings(
    ions: Mapping[str, Adduct], windows: Mapping[str, Window], options: MzOptions
) -> dict[str, object]:
    rules = options.rules
    settings: dict[str, object] = {
        "ions": _describe(ions),
        "tolerance": str(rules.tolerance),
        "ambiguous": rules.ambiguous,
        "near": rules.near,
        "isotope_correction": options.isotope_correction,
        "m4_correction": options.m4_correction,
    }
    if resolution := options.resolution:
        settings |= {
            "resolving_power": resolution.power,
            "resolving_power_mz": resolution.at_mz or "every m/z",
        }
    return settings | {
        f"RT window of {name}": f"{w.low:.2f} to {w.high:.2f} min" for name, w in windows.items()
    }
