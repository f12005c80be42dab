"""What is searched: every glycan as every ion, with the user's spectra or the theory as its reference."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lipidprop.chem.classes import CLASSES, find_head
from lipidprop.chem.glycans import Glycan
from lipidprop.chem.ions.adducts import Adduct, parse_adduct
from lipidprop.chem.ions.glycan_ions import ACIDS, residues
from lipidprop.chem.ions.tolerance import Tolerance
from lipidprop.chem.names.reader import read_name
from lipidprop.errors import LipidpropError
from lipidprop.io.spectra.spectrum import Spectrum
from lipidprop.messages import log, warn
from lipidprop.workflows.gsl.ceramides import RARER, Ceramide, searched_ceramides
from lipidprop.workflows.gsl.patterns import Pattern, family, precursors_of, theoretical_pattern
from lipidprop.workflows.gsl.peaks import Peaks

THEORETICAL = "theoretical"
MAX_RESIDUES = 20
NOMINAL_PRECURSOR = 0.1  # Da. Libraries round their precursors; the name gives the exact mass
SKIPPED_SHOWN = 5


@dataclass(frozen=True, eq=False)
class LibraryEntry:
    lipid_class: str
    glycan: Glycan
    ion: Adduct
    reference: str = THEORETICAL
    intensities: dict[str, float] | None = None  # of a measured reference, by the ions' labels

    @cached_property
    def pattern(self) -> Pattern:
        pattern = theoretical_pattern(self.glycan, self.ion)
        return pattern.with_intensities(self.intensities) if self.intensities else pattern

    @cached_property
    def glycan_mass(self) -> float:
        return self.glycan.formula.mass

    @cached_property
    def acids(self) -> int:
        return sum(kind in ACIDS for kind in residues(self.glycan))

    @cached_property
    def plausibility(self) -> float:
        """Less for two charges on a small glycan, and for an ion that has already lost water."""
        crowded = abs(self.ion.charge) > max(1, self.acids, len(residues(self.glycan)) // 2)
        return RARER ** (2 * crowded + 2 * (self.ion.change["O"] < 0))

    def mz(self, ceramide: Ceramide) -> float:
        return self.ion.mz(self.glycan_mass + ceramide.mass)


class Library:
    def __init__(
        self, references: Iterable[Spectrum] | None, glycans: Mapping[str, str], tolerance: Tolerance
    ) -> None:
        self.added = {name: _added_glycan(name, text) for name, text in glycans.items()}
        self.glycans = {
            name: row.glycan for name, row in CLASSES.items() if row.glycan and len(row.slots) == 2
        } | self.added
        measured = [] if references is None else self._read_references(references, tolerance)
        self.entries: list[LibraryEntry] = []
        for name, glycan in self.glycans.items():
            for ion in precursors_of(glycan):
                own = [e for e, _ in measured if e.lipid_class == name and family(e.ion) == family(ion)]
                own = [entry for entry in own if entry.ion == ion] or own
                made = [LibraryEntry(name, glycan, ion, entry.reference, entry.intensities) for entry in own]
                self.entries += made or [LibraryEntry(name, glycan, ion)]
        ceramides = searched_ceramides() | {ceramide for _, ceramide in measured}
        self._ceramides = sorted(ceramides, key=lambda ceramide: (ceramide.mass, str(ceramide)))
        self._masses = np.array([ceramide.mass for ceramide in self._ceramides])
        self._charges = np.array([entry.ion.charge for entry in self.entries])
        self._offsets = np.array([entry.ion.mz(entry.glycan_mass) for entry in self.entries])

    def candidates(
        self, mz: float, width: float, sign: int, charge: int
    ) -> Iterator[tuple[LibraryEntry, Ceramide]]:
        """Every glycan, ion and ceramide with this precursor. A sign of 0 means either.

        Exporters write a charge of 1 when they do not know it, so only a higher one narrows the search.
        """
        size = np.abs(self._charges)
        first = self._masses.searchsorted((mz - width - self._offsets) * size)
        last = self._masses.searchsorted((mz + width - self._offsets) * size)
        fits = (last > first) & (self._charges * sign >= 0) & ((size == charge) | (charge <= 1))
        for i in np.flatnonzero(fits).tolist():
            for ceramide in self._ceramides[first[i] : last[i]]:
                yield self.entries[i], ceramide

    def isomers(self, lipid_class: str) -> list[str]:
        return self._isomers[lipid_class]

    @cached_property
    def _isomers(self) -> dict[str, list[str]]:
        formulas = {name: glycan.formula for name, glycan in self.glycans.items()}
        return {a: [b for b in formulas if b != a and formulas[b] == formulas[a]] for a in formulas}

    def _read_references(
        self, spectra: Iterable[Spectrum], tolerance: Tolerance
    ) -> list[tuple[LibraryEntry, Ceramide]]:
        measured, skipped = [], []
        for spectrum in spectra:
            try:
                measured.append(self._reference(spectrum, tolerance))
            except LipidpropError as error:
                skipped.append(f"{spectrum.where}: {error}")
        causes = "; ".join(skipped[:SKIPPED_SHOWN]) + (" ..." if len(skipped) > SKIPPED_SHOWN else "")
        if not measured:
            raise LipidpropError(
                f"No reference spectrum can be used. {causes}. "
                "Each needs a NAME or TITLE such as GM3 36:1;O2."
            )
        if skipped:
            warn(f"Left out {len(skipped)} of the references. {causes}")
        covered = dict.fromkeys(f"{entry.lipid_class} {entry.ion}" for entry, _ in measured)
        log.info(f"References for {', '.join(covered)}; theoretical fragments for all else.")
        return measured

    def _reference(self, spectrum: Spectrum, tolerance: Tolerance) -> tuple[LibraryEntry, Ceramide]:
        if spectrum.problem:
            raise LipidpropError(spectrum.problem)
        try:
            lipid_class, ceramide, stated = self._read_name(spectrum.name or spectrum.title)
        except LipidpropError:
            if not spectrum.name or spectrum.name == spectrum.title:
                raise
            lipid_class, ceramide, stated = self._read_name(spectrum.title)
        glycan = self.glycans[lipid_class]
        name = f"{lipid_class} {ceramide}"
        ions = precursors_of(glycan)
        stated = parse_adduct(spectrum.adduct) if spectrum.adduct else stated
        if stated and stated not in ions:
            raise LipidpropError(f"{lipid_class} is searched as {', '.join(map(str, ions))}, not as {stated}")
        mass = glycan.formula.mass + ceramide.mass
        ion = stated or min(ions, key=lambda ion: abs(ion.mz(mass) - spectrum.precursor_mz))
        if not math.isclose(ion.mz(mass), spectrum.precursor_mz, abs_tol=NOMINAL_PRECURSOR):
            raise LipidpropError(
                f"its precursor is {spectrum.precursor_mz:.4f}, but {name} {ion} is at {ion.mz(mass):.4f}"
            )
        peaks, pattern = Peaks(spectrum, tolerance), theoretical_pattern(glycan, ion)
        found = pattern.find(peaks, ceramide.mass)
        if not (pattern.telling & (found >= 0)).any():
            raise LipidpropError(f"it shows no fragment of {name} {ion}")
        seen = {pattern.labels[i]: float(peaks.intensity[found[i]]) for i in np.flatnonzero(found >= 0)}
        return LibraryEntry(lipid_class, glycan, ion, name, seen), ceramide

    def _read_name(self, text: str) -> tuple[str, Ceramide, Adduct | None]:
        added = next((name for name in self.added if re.match(rf"{re.escape(name)}[ (]", text)), None)
        # The name reader does not know an added glycan, but its chains are written as any other's.
        lipid, ion, _ = read_name(text.replace(added, "HexCer") if added else text)
        if lipid.lipid_class not in self.glycans:
            raise LipidpropError(f"{lipid.name} is not a glycosphingolipid with a known glycan")
        if lipid.head_labels:
            raise LipidpropError(f"{lipid.name} has its label on the glycan, not on the ceramide")
        ceramide = Ceramide(lipid.carbons, lipid.double_bonds, lipid.oxygens, lipid.labels)
        return added or lipid.lipid_class, ceramide, ion


def _added_glycan(name: str, text: str) -> Glycan:
    if not re.fullmatch(r"[^\W\d][\w-]*", name):
        raise LipidpropError(f"A glycan's name is one word, such as Lc3, not {name!r}.")
    if known := find_head(name):
        raise LipidpropError(f"{name} already means the class {known.name}. Give the glycan another name.")
    try:
        glycan = Glycan.parse("".join(text.split()))
    except LipidpropError as error:
        raise LipidpropError(f"{name}: {error}. Write it as in GlcNAc(b1-3)Gal(b1-4)Glc(b1-1).") from None
    if glycan.kind == "Sulfate" or any(n.children for n in glycan.walk() if n.kind == "Sulfate"):
        raise LipidpropError(f"{name}: a sulfate must sit on a sugar, and can carry none.")
    if len(residues(glycan)) > MAX_RESIDUES:
        raise LipidpropError(f"{name} has more than {MAX_RESIDUES} residues.")
    return glycan
