"""The two stages for one spectrum, and the rules for calling it a glycosphingolipid."""

import math
from dataclasses import dataclass

import numpy as np

from lipidprop.chem.ions.glycan_ions import SIALIC_ACIDS, Fragment, can_form
from lipidprop.chem.ions.tolerance import Tolerance
from lipidprop.io.spectra.spectrum import Spectrum
from lipidprop.workflows.gsl.ceramides import Base, Ceramide, find_bases
from lipidprop.workflows.gsl.library import THEORETICAL, Library, LibraryEntry
from lipidprop.workflows.gsl.patterns import is_acid_marker
from lipidprop.workflows.gsl.peaks import Peaks

MIN_IONS = 3  # two can be one unspecific loss and its water
MAX_CHANCE = 1e-3  # a precursor has some ten candidates, so under one spectrum in 100 passes by chance
MIN_EXPLAINED = 0.1  # of the fragments' intensity: leaves room for a stronger lipid isolated with it
MIN_EXPLAINED_BY_MARKER = 0.5  # of the whole spectrum, when only the acid's ion speaks
MAX_MARKER_CHANCE = 0.02  # one ion alone needs an accurate mass
MIN_DIAGNOSTIC = 0.02  # of the strongest matched ion, for an ion to rule out an isomer
CLEAR_LEAD = (
    0.85  # a rival above this share of the best score is not ruled out; one unusual feature is no lead
)


@dataclass(frozen=True, eq=False)
class SpectrumMatch:
    entry: LibraryEntry
    ceramide: Ceramide
    found: np.ndarray  # the peak of each ion of the pattern, or -1
    seen: np.ndarray  # and its intensity
    bases: list[Base]
    glycan_score: float
    ceramide_score: float
    explained: float
    score: float
    by_marker: bool  # the ceramide rests on the precursor's mass

    @property
    def lipid(self) -> str:
        return f"{self.entry.lipid_class} {self.ceramide}"


@dataclass(frozen=True)
class Identification:
    peaks: Peaks
    best: SpectrumMatch
    runner_up: SpectrumMatch | None
    isomers: list[str]  # the classes that the spectrum does not rule out


def identify(
    spectrum: Spectrum, library: Library, precursor: Tolerance, fragment: Tolerance
) -> Identification | None:
    width = precursor.width(spectrum.precursor_mz)
    candidates = list(library.candidates(spectrum.precursor_mz, width, spectrum.sign, spectrum.charge))
    if not candidates:
        return None
    peaks = Peaks(spectrum, fragment)
    matches = []
    for entry, ceramide in candidates:
        error = (spectrum.precursor_mz - entry.mz(ceramide)) / width
        if match := _match(peaks, entry, ceramide, mass_fit=math.exp(-(error**2) / 2)):
            matches.append(match)
    if not matches:
        return None
    matches.sort(key=lambda match: -match.score)
    best, isomers = _settle_isomers(matches, library)
    runner_up = next((match for match in matches if match.lipid != best.lipid), None)
    return Identification(peaks, best, runner_up, isomers)


def _match(peaks: Peaks, entry: LibraryEntry, ceramide: Ceramide, mass_fit: float) -> SpectrumMatch | None:
    pattern = entry.pattern
    found = pattern.find(peaks, ceramide.mass)
    telling = [pattern.fragments[i] for i in np.flatnonzero(pattern.telling & (found >= 0)).tolist()]
    if not telling or (entry.acids and not any(_shows_acid(piece, entry) for piece in telling)):
        return None
    seen = np.where(found >= 0, peaks.intensity[found], 0.0)
    bases = find_bases(peaks, ceramide, seen.max()) if entry.ion.charge > 0 else []
    base_peaks = {ion.peak for ion in bases[0].ions} - set(found.tolist()) - {-1} if bases else set()
    matched = float(seen.sum() + sum(peaks.intensity[peak] for peak in base_peaks))
    explained = matched / peaks.total

    ions = len(telling) + bool(bases)
    by_fragments = (
        any(piece.bears_ceramide and piece.cleavages for piece in telling)
        and ions >= MIN_IONS
        and explained >= MIN_EXPLAINED
        and _chance_of(ions, (np.count_nonzero(pattern.telling) + 1) * peaks.chance) <= MAX_CHANCE
    )
    if not by_fragments and not (
        entry.ion.charge < 0 and _marker_suffices(peaks, telling, matched, ceramide)
    ):
        return None

    carbohydrate = pattern.slope == 0
    # Neutral glycans often give no carbohydrate ions, and their absence then costs nothing.
    compared = slice(None) if entry.acids or seen[carbohydrate].any() else ~carbohydrate
    similarity = np.nan_to_num(cosine(pattern.expected[compared], seen[compared]))
    return SpectrumMatch(
        entry,
        ceramide,
        found,
        seen,
        bases,
        glycan_score=cosine(pattern.expected[carbohydrate], seen[carbohydrate]),
        ceramide_score=cosine(pattern.expected[~carbohydrate], seen[~carbohydrate]),
        explained=explained,
        score=float(
            similarity * math.sqrt(explained) * mass_fit * ceramide.plausibility * entry.plausibility
        ),
        by_marker=not by_fragments,
    )


def cosine(expected: np.ndarray, seen: np.ndarray) -> float:
    """Of the square roots, so that no one peak decides. NaN if nothing is expected."""
    expected_sum, seen_sum = expected.sum(), seen.sum()
    if not expected_sum:
        return math.nan
    return float(np.sqrt(expected * seen).sum() / math.sqrt(expected_sum * seen_sum)) if seen_sum else 0.0


def _shows_acid(piece: Fragment, entry: LibraryEntry) -> bool:
    """The acid is in a carbohydrate ion, or has left an ion that keeps some of the glycan."""
    if piece.bears_ceramide:
        return bool(piece.residues) and piece.acids < entry.acids
    return piece.acids > 0


def _marker_suffices(peaks: Peaks, telling: list[Fragment], matched: float, ceramide: Ceramide) -> bool:
    """Anions of gangliosides and sulfatides often give nothing but the ion of their acid."""
    markers = [piece for piece in telling if is_acid_marker(piece)]
    if not markers or not ceramide.common or peaks.chance > MAX_MARKER_CHANCE:
        return False
    precursor = peaks.precursor_intensity
    if matched + precursor < MIN_EXPLAINED_BY_MARKER * (peaks.total + precursor):
        return False
    if any(SIALIC_ACIDS.intersection(piece.residues) for piece in markers):
        # Sialic acid is the first thing to leave, so it is no trace among the fragments. Sulfate can be.
        return matched >= MIN_EXPLAINED * peaks.total
    # Only its nitrogen tells a sulfatide's mass from a seminolipid's, and an odd label would hide that.
    return not ceramide.labels


def _chance_of(count: int, mean: float) -> float:
    """Of `count` or more chance matches, by Poisson's law."""
    term, below = math.exp(-mean), 0.0
    for k in range(count):
        below += term
        term *= mean / (k + 1)
    return 1 - below


def _settle_isomers(matches: list[SpectrumMatch], library: Library) -> tuple[SpectrumMatch, list[str]]:
    """The best match, and the glycans of the same formula that remain possible.

    Guessed intensities cannot tell isomers apart. That takes an ion which the other cannot form, or a
    measured reference for each.
    """
    top = matches[0]
    names = [top.entry.lipid_class, *library.isomers(top.entry.lipid_class)]
    if len(names) == 1:
        return top, []
    rivals: dict[str, SpectrumMatch] = {}
    for match in matches:
        if match.entry.lipid_class in names and (match.ceramide, match.entry.ion) == (
            top.ceramide,
            top.entry.ion,
        ):
            rivals.setdefault(match.entry.lipid_class, match)
    shown = {piece for match in rivals.values() for piece in _diagnostic(match)}
    # If each is ruled out by the other's ions, the spectrum is of a mixture.
    possible = [n for n in names if all(can_form(library.glycans[n], piece) for piece in shown)] or names
    best = next((match for name, match in rivals.items() if name in possible), top)
    outscored = [
        name
        for name, match in rivals.items()
        if THEORETICAL not in (match.entry.reference, best.entry.reference)
        and match.score < CLEAR_LEAD * best.score
    ]
    return best, [name for name in possible if name != best.entry.lipid_class and name not in outscored]


def _diagnostic(match: SpectrumMatch) -> list[Fragment]:
    pattern = match.entry.pattern
    clear = pattern.telling & (match.seen >= MIN_DIAGNOSTIC * match.seen.max())
    return [pattern.fragments[i] for i in np.flatnonzero(clear).tolist()]
