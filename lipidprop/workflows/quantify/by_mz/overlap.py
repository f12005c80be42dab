"""The overlap of a species with the M+2 peak of the one with one more double bond (type II).

Two 13C weigh 8.9 mDa less than two hydrogens. Without a resolving power the two peaks count as one, and the
whole of the M+2 is subtracted. With one, each isotopologue is a Gaussian of full width w = (m/z) / R at half height,

    g(x) = exp(-4 ln 2 · x² / w²),

and a feature's intensity I is the height of the summed profile at its apex. With x the distance below the
species' own m/z, A its height, and h_k and d_k the heights and distances of its neighbours' isotopologues,

    I = max_x [A g(x) + N(x)],    N(x) = Σ_k h_k g(x - d_k).

The profile stays below I at every other x near the apex, so

    A = min_x [I - N(x)] / g(x),

at the first minimum from x = 0. That is I - Σ h_k for wide peaks, and I for narrow ones. Nothing is fitted, and the
measured m/z, whose error may be as large as d, is not used for it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import log, sqrt

import numpy as np

from lipidprop.chem.ions.isotopes import ISOTOPE_STEP, fine_structure, ion_formula
from lipidprop.messages import warn_of
from lipidprop.workflows.quantify.by_mz.features import Features
from lipidprop.workflows.quantify.by_mz.matching import SpeciesMatch
from lipidprop.workflows.quantify.species import Key, Species

# Two Gaussians closer than two standard deviations have one apex, whatever their heights. In widths w.
_ONE_APEX = 1 / sqrt(2 * log(2))
# The apex is sought up to this many widths from the species, in so many steps.
_REACH, _STEPS = 2, 48


@dataclass(frozen=True)
class Resolution:
    power: float  # m/z over the full width at half height
    at_mz: float | None = None  # None if the power is the same at every m/z, as on a TOF

    def width(self, mz: float) -> float:
        """An Orbitrap's resolving power falls with the square root of m/z."""
        return mz / (self.power * (sqrt(self.at_mz / mz) if self.at_mz else 1))


def without_overlap(
    matches: Sequence[SpeciesMatch],
    measured: np.ndarray,
    features: Features,
    most_double_bonds: int,
    resolution: Resolution | None,
) -> tuple[np.ndarray, np.ndarray]:
    """The corrected intensities, and which of them fell below zero.

    `matches` rise in m/z within a class. Species with up to `most_double_bonds` more double bonds are subtracted.
    """
    row_of = {match.species.key: row for row, match in enumerate(matches)}
    corrected, negative = measured.copy(), np.zeros(measured.shape, bool)
    for row, match in enumerate(matches):
        neighbours = {
            2 * double_bonds: (matches[lighter].species, np.nan_to_num(corrected[lighter]))
            for double_bonds in range(1, most_double_bonds + 1)
            if (lighter := row_of.get(match.species.less_saturated(double_bonds))) is not None
        }
        if resolution and neighbours:
            corrected[row] = _resolved(match, measured[row], neighbours, features, resolution)
        else:
            corrected[row] = _unresolved(measured[row], neighbours)
        negative[row] = corrected[row] < 0
        corrected[row, negative[row]] = 0
    if most_double_bonds and not resolution:
        _warn_if_resolved(matches, features, row_of)
    return corrected, negative


# By the neutrons that put their isotope peak on the species: each neighbour, and its intensities.
_Neighbours = Mapping[int, tuple[Species, np.ndarray]]


def _unresolved(intensity: np.ndarray, neighbours: _Neighbours) -> np.ndarray:
    for neutrons, (neighbour, height) in neighbours.items():
        intensity = intensity - height * (neighbour.envelope.m2 if neutrons == 2 else neighbour.envelope.m4)
    return intensity


def _resolved(
    match: SpeciesMatch,
    intensity: np.ndarray,
    neighbours: _Neighbours,
    features: Features,
    resolution: Resolution,
) -> np.ndarray:
    """A of the module's equations, for each injection."""
    species, width = match.species, resolution.width(match.species.mz)
    peaks = {n: _isotopologues(neighbour, n, species.mz) for n, (neighbour, _) in neighbours.items()}
    gap = min(distances[0] for distances, _ in peaks.values())
    if gap > _ONE_APEX * width and (species.mz - features.mz[match.taken] > gap / 2).any():
        match.notes.append("the feature lies at a neighbour's isotope peak, so all of that was subtracted")
        return _unresolved(intensity, neighbours)

    farthest = max(distances.max() for distances, _ in peaks.values())
    x = np.linspace(0, min(farthest, _REACH * width), _STEPS)[:, None]
    overlap = sum(
        np.outer(_gaussian(x - distances, width) @ abundances, neighbours[n][1])
        for n, (distances, abundances) in peaks.items()
    )
    heights = (intensity - overlap) / _gaussian(x, width)
    is_minimum = np.diff(heights, axis=0, append=np.inf) >= 0
    return heights[is_minimum.argmax(axis=0), np.arange(len(intensity))]


def _isotopologues(neighbour: Species, neutrons: int, mz: float) -> tuple[np.ndarray, np.ndarray]:
    """How far below `mz` each lies, and its abundance. The most abundant comes first."""
    shifts, abundances = np.array(
        fine_structure(ion_formula(neighbour.lipid.formula, neighbour.ion), neutrons)
    ).T
    return mz - neighbour.mz - shifts / abs(neighbour.ion.charge), abundances


def _gaussian(distance: np.ndarray, width: float) -> np.ndarray:
    return np.exp(-4 * log(2) * (distance / width) ** 2)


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
        "If the instrument resolves the overlap, these come out too low: give its --resolving-power, or use "
        "--no-isotope-correction.",
    )
