"""Which feature is which species."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import isnan

import numpy as np

from lipidprop.chem.ions.isotopes import ISOTOPE_STEP
from lipidprop.chem.ions.tolerance import Tolerance
from lipidprop.errors import LipidpropError
from lipidprop.messages import listed
from lipidprop.workflows.quantify.by_mz.features import Features
from lipidprop.workflows.quantify.by_mz.windows import Window
from lipidprop.workflows.quantify.lists import DROP, Override
from lipidprop.workflows.quantify.species import Key, Species

_RULES = {"ambiguous": ("closest", "largest", "sum", DROP), "near": ("closest", DROP)}
# So that a feature that lies just on the limit is inside it, however the subtraction rounds.
_ROUNDING = 1e-9
_SAME_PEAK_MIN = 0.1
# The M+2 of a species' own neighbour pulls its feature up to 0.009 Da down, and is no reason to drop it.
_BEYOND_OWN_OVERLAP_DA = 0.012


@dataclass(frozen=True)
class Rules:
    tolerance: Tolerance
    ambiguous: str
    near: str

    def __post_init__(self) -> None:
        for kind, choices in _RULES.items():
            if getattr(self, kind) not in choices:
                raise LipidpropError(
                    f"{kind} must be one of {', '.join(choices)}, not {getattr(self, kind)!r}."
                )


@dataclass
class SpeciesMatch:
    """A species with at least one feature within twice the tolerance."""

    species: Species
    candidates: list[int]  # features, the closest first
    inside: int  # how many of them lie within the tolerance
    kind: str = ""  # "unique", "ambiguous" or "near"
    taken: list[int] = field(default_factory=list)  # empty if other species have them all
    dropped: bool = False
    settled: bool = False  # by the user
    saturated: bool = False
    rivals: list[str] = field(default_factory=list)  # other species that a taken feature fits
    notes: list[str] = field(default_factory=list)

    @property
    def is_reported(self) -> bool:
        return self.species.wanted and bool(self.taken) and not self.dropped


def match_species(
    database: Sequence[Species],
    features: Features,
    windows: Mapping[str, Window],
    rules: Rules,
    overrides: Mapping[Key, Override],
) -> list[SpeciesMatch]:
    """The matches, in the order of the database. No feature is taken by two species."""
    matches = _find_candidates(database, features, windows, rules.tolerance)
    claims = defaultdict(list)
    for match in matches:
        for feature in match.candidates:
            claims[feature].append(match)
    chosen = _chosen_by_user(matches, features, rules.tolerance, overrides)
    dropped = {key for key, override in overrides.items() if override.drop}
    owners = {
        feature: _owner(feature, rivals, features, windows, dropped) for feature, rivals in claims.items()
    }
    owners |= chosen
    for match in matches:
        own = [feature for feature in match.candidates if owners[feature] is match]
        _resolve(match, own, [feature for feature in own if feature in chosen], features, rules)
        if match.species.key in dropped:
            match.dropped = match.settled = True
            match.notes = ["dropped by the override"]
    for match in matches:
        _remark(match, claims, features)
    return matches


def _find_candidates(
    database: Sequence[Species], features: Features, windows: Mapping[str, Window], tolerance: Tolerance
) -> list[SpeciesMatch]:
    classes = {species.lipid.lipid_class for species in database}
    members = {name: class_members(name, features, windows) for name in classes}
    matches = []
    for species in database:
        rows = members[species.lipid.lipid_class]
        errors, width = np.abs(features.mz[rows] - species.mz), tolerance.width(species.mz) + _ROUNDING
        near = np.flatnonzero(errors <= 2 * width)
        if len(near):
            near = near[np.argsort(errors[near], kind="stable")]
            matches.append(SpeciesMatch(species, rows[near].tolist(), int((errors[near] <= width).sum())))
    return matches


def class_members(lipid_class: str, features: Features, windows: Mapping[str, Window]) -> np.ndarray:
    if not features.by_time:
        return np.flatnonzero(features.lipid_class == lipid_class)
    low, high, _ = windows.get(lipid_class, (np.nan,) * 3)
    return np.flatnonzero(((features.rt_min >= low) & (features.rt_min <= high)) | (low == -np.inf))


def _owner(
    feature: int,
    rivals: list[SpeciesMatch],
    features: Features,
    windows: Mapping[str, Window],
    dropped: set[Key],
) -> SpeciesMatch:
    """Of the species that a feature may be: one within the tolerance, in the likeliest class, the closest."""

    def rank(match: SpeciesMatch) -> tuple[bool, bool, float, float]:
        species = match.species
        window = windows.get(species.lipid.lipid_class)
        off_centre = abs(features.rt_min[feature] - window.centre) if window and len(windows) > 1 else 0.0
        is_outside = feature not in match.candidates[: match.inside]
        return species.key in dropped, is_outside, off_centre, abs(features.mz[feature] - species.mz)

    return min(rivals, key=rank)


def _chosen_by_user(
    matches: Sequence[SpeciesMatch],
    features: Features,
    tolerance: Tolerance,
    overrides: Mapping[Key, Override],
) -> dict[int, SpeciesMatch]:
    match_of = {match.species.key: match for match in matches}
    chosen: dict[int, SpeciesMatch] = {}
    for key, override in overrides.items():
        if isnan(override.mz):
            continue
        candidates = match_of[key].candidates if key in match_of else []
        errors = np.abs(features.mz[candidates] - override.mz)
        if not (errors <= tolerance.width(override.mz) / 2).any():
            offered = listed(f"{mz:.4f}" for mz in features.mz[candidates]) or "none"
            raise LipidpropError(
                f"{override.where}: {override.lipid.sum_name} has no feature at m/z {override.mz:.4f}. "
                f"Its features within twice the tolerance: {offered}."
            )
        if not isnan(override.rt_min) and features.by_time:
            delays = np.abs(features.rt_min[candidates] - override.rt_min)
            errors = np.where(errors <= tolerance.width(override.mz) / 2, delays, np.inf)
        feature = candidates[np.nanargmin(errors)]
        if feature in chosen:
            raise LipidpropError(
                f"{override.where}: that feature is given to {chosen[feature].species.name} too."
            )
        chosen[feature] = match_of[key]
    return chosen


def _resolve(
    match: SpeciesMatch, own: list[int], by_user: list[int], features: Features, rules: Rules
) -> None:
    """Settle the kind of match and the features taken, given those that no other species owns."""
    inside = [feature for feature in by_user or own if feature in match.candidates[: match.inside]]
    is_near = not inside if own else not match.inside
    match.kind = "near" if is_near else "ambiguous" if match.inside > 1 else "unique"
    match.taken, match.settled = by_user or own[:1], bool(by_user)
    if by_user:
        match.notes.append("the override chose the feature")
    elif not own:
        match.notes.append("its features fit other species better")
    elif match.kind == "near" and (parent := _isotope_parent(own[0], match.species, features)):
        match.dropped = True
        match.notes.append(f"dropped: the feature looks like the M+1 peak of m/z {parent:.4f}")
    elif match.kind == "near":
        match.dropped = rules.near == DROP
        match.notes.append(f"only within twice the tolerance{': dropped' * match.dropped}")
    elif match.kind == "ambiguous":
        match.dropped = rules.ambiguous == DROP
        if rules.ambiguous == "sum":
            match.taken = inside
        elif rules.ambiguous == "largest":
            match.taken = [max(inside, key=lambda feature: np.nansum(features.values[feature]))]
        outcome = "dropped" if match.dropped else f"took the {rules.ambiguous}"
        match.notes.append(f"{match.inside} features within the tolerance: {outcome}")


def _isotope_parent(feature: int, species: Species, features: Features) -> float | None:
    """The m/z of a feature whose M+1 peak this one is, by its place, time and height.

    Where the windows of SM and PC overlap, the M+1 of each SM lies 0.02 Da from an ether PC.
    """
    mz, step = features.mz[feature], ISOTOPE_STEP / abs(species.ion.charge)
    if abs(mz - species.mz) < _BEYOND_OWN_OVERLAP_DA:
        return None
    in_place = np.abs(features.mz + step - mz) < abs(mz - species.mz) / 3
    in_time = np.abs(features.rt_min - features.rt_min[feature]) <= _SAME_PEAK_MIN
    for parent in np.flatnonzero(in_place & in_time & features.by_time):
        expected = np.nansum(features.values[parent]) * species.envelope.m1
        if abs(np.nansum(features.values[feature]) - expected) < expected / 3:
            return features.mz[parent]
    return None


def _remark(match: SpeciesMatch, claims: Mapping[int, list[SpeciesMatch]], features: Features) -> None:
    rivals = (
        other.species.name
        for feature in match.taken
        for other in claims[feature]
        if other is not match and not other.settled and feature in other.candidates[: other.inside]
    )
    match.rivals = list(dict.fromkeys(rivals))
    if match.rivals:
        match.notes.append(f"the feature also fits {' and '.join(match.rivals)}")
    match.saturated = bool(features.saturated[match.taken].any())
    if match.saturated:
        match.notes.append("the feature is marked as saturated")
