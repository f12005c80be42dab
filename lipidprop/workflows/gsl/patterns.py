"""The ions that one glycan gives from one kind of precursor, whatever its ceramide."""

from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from lipidprop.chem.formula import Formula
from lipidprop.chem.glycans import Glycan
from lipidprop.chem.ions.adducts import Adduct, parse_adduct
from lipidprop.chem.ions.glycan_ions import ACIDS, SIALIC_ACIDS, WATER, Fragment, fragments, residues
from lipidprop.workflows.gsl.peaks import Peaks


class _Precursor(NamedTuple):
    carrier: str  # the ion that a singly charged fragment is
    like: str = ""  # the precursor that it becomes by shedding its adduct, and then fragments like
    neutral_only: bool = False


PRECURSORS = {
    "[M+H]+": _Precursor("[M+H]+"),
    "[M+NH4]+": _Precursor("[M+H]+", like="[M+H]+"),
    "[M+H-H2O]+": _Precursor("[M+H]+", neutral_only=True),
    "[M+Na]+": _Precursor("[M+Na]+", neutral_only=True),
    "[M+2H]2+": _Precursor("[M+H]+"),
    "[M+H+NH4]2+": _Precursor("[M+H]+", like="[M+2H]2+"),
    "[M+2NH4]2+": _Precursor("[M+H]+", like="[M+2H]2+"),
    "[M-H]-": _Precursor("[M-H]-"),
    "[M+HCOO]-": _Precursor("[M-H]-", like="[M-H]-", neutral_only=True),
    "[M+CH3COO]-": _Precursor("[M-H]-", like="[M-H]-", neutral_only=True),
    "[M+Cl]-": _Precursor("[M-H]-", like="[M-H]-", neutral_only=True),
    "[M-2H]2-": _Precursor("[M-H]-"),
    "[M-3H]3-": _Precursor("[M-H]-"),
}

# Theoretical intensities are only ranks. An ion that is at least USUAL counts as evidence.
MAIN, STRONG, USUAL, MINOR = 1.0, 0.3, 0.1, 0.01

# Pieces of a sugar's ring, as neutral formulas, that anions give at high energy.
RING_PIECES = {"Hex": ("C3H6O3", "C3H4O2", "C4H6O3", "C5H6O3", "C4H8O4"), "NeuAc": ("C3H4O3",)}
# Phospholipids give ions 0.0095 above those of a sulfate, which is within most tolerances.
PHOSPHATE_FOR_SULFATE = Formula.parse("HP").mass - Formula.parse("S").mass


@dataclass(frozen=True, eq=False)
class Pattern:
    """Ions as parallel arrays, strongest in theory first."""

    fragments: tuple[Fragment, ...]
    labels: tuple[str, ...]
    offset: np.ndarray  # the m/z with a weightless ceramide
    slope: np.ndarray  # 1/charge for a ceramide-bearing ion, 0 for a carbohydrate ion
    expected: np.ndarray  # relative intensity
    telling: np.ndarray  # counts as evidence
    sulfated: np.ndarray  # a carbohydrate ion that a phosphate could mimic

    def mz(self, ceramide_mass: float) -> np.ndarray:
        """Carbohydrate ions stay where they are; the others move with the ceramide."""
        return self.offset + self.slope * ceramide_mass

    def find(self, peaks: Peaks, ceramide_mass: float) -> np.ndarray:
        """Each ion's peak, or -1. A peak goes to the first ion that fits it."""
        mz = self.mz(ceramide_mass)
        found = peaks.find(mz)
        taken = set()
        for ion in np.flatnonzero(found >= 0).tolist():
            peak = int(found[ion])
            if peak in taken or (self.sulfated[ion] and peaks.mz[peak] - mz[ion] > PHOSPHATE_FOR_SULFATE / 2):
                found[ion] = -1
            taken.add(peak)
        return found

    def with_intensities(self, by_label: dict[str, float]) -> "Pattern":
        return replace(self, expected=np.array([by_label.get(label, 0.0) for label in self.labels]))


def precursors_of(glycan: Glycan) -> list[Adduct]:
    acids = sum(kind in ACIDS for kind in residues(glycan))
    ions = [parse_adduct(name) for name, row in PRECURSORS.items() if not (acids and row.neutral_only)]
    return [ion for ion in ions if abs(ion.charge) <= max(2, acids)]


def family(ion: Adduct) -> str:
    """Precursors of one family fragment alike, and share their references."""
    return PRECURSORS[ion.name].like or ion.name


@cache
def theoretical_pattern(glycan: Glycan, ion: Adduct) -> Pattern:
    carrier = parse_adduct(PRECURSORS[ion.name].carrier)
    rows = sorted(_ions(glycan, ion, carrier), key=lambda row: -row[2])
    pieces = tuple(piece for piece, _, _ in rows)
    charge = np.array([charge for _, charge, _ in rows])
    expected = np.array([intensity for _, _, intensity in rows])
    shifts = np.array([piece.bears_ceramide for piece in pieces])
    # Any lipid can lose water or ammonia, but few anions come back whole from an adduct.
    unspecific = np.array([p.series == "M" and (bool(p.loss) or ion.charge > 0) for p in pieces])
    sign = "+" if ion.charge > 0 else "-"
    return Pattern(
        fragments=pieces,
        labels=tuple(piece.label + (f"({z}{sign})" if z > 1 else "") for piece, z, _ in rows),
        offset=np.array([piece.formula.mass for piece in pieces]) / charge + carrier.mz(0.0),
        slope=shifts / charge,
        expected=expected,
        telling=(expected >= USUAL) & ~unspecific,
        sulfated=~shifts & np.array(["Sulfate" in piece.residues for piece in pieces]),
    )


def _ions(glycan: Glycan, ion: Adduct, carrier: Adduct) -> list[tuple[Fragment, int, float]]:
    """Each fragment with its charge and theoretical intensity."""
    kinds = residues(glycan)
    rule = {"[M+H]+": _protonated, "[M+Na]+": _sodiated}.get(carrier.name, _neutral_anion)
    if ion.charge < 0 and ACIDS.intersection(kinds):
        rule = _acidic_anion
    dried = ion.change == carrier.change - WATER
    rows = []
    for piece in fragments(glycan):
        if piece.series == "M" and not piece.loss:
            if PRECURSORS[ion.name].like:
                rows.append((piece, abs(ion.charge), MAIN if ion.charge < 0 else STRONG))
        elif dried and piece.series in "YM":
            continue  # the water that these would need has gone
        elif intensity := rule(piece):
            for charge in range(1, abs(ion.charge) + 1):
                if charge == 1 and piece.series != "M":
                    rows.append((piece, 1, intensity))
                elif charge == abs(ion.charge) and piece.series == "M":
                    rows.append((piece, charge, intensity))
                elif piece.series != "M" and len(piece.residues) > charge:
                    holds_charges = piece.bears_ceramide and (ion.charge > 0 or piece.acids >= charge)
                    rows.append((piece, charge, min(intensity, USUAL if holds_charges else MINOR)))
    if ion.charge < 0:
        for kind in sorted(RING_PIECES.keys() & set(kinds)):
            for i, text in enumerate(RING_PIECES[kind]):
                # They come as a set, so only the first is evidence.
                intensity = USUAL if i == 0 and rule is _neutral_anion else MINOR
                rows.append((Fragment(f"ring {text}", "A", Formula.parse(text), (kind,)), 1, intensity))
    return rows


def _protonated(piece: Fragment) -> float:
    """The proton stays with an amide: on the ceramide, or on a sugar with an N-acyl group."""
    if piece.loss == "CO2" or (not piece.bears_ceramide and "Sulfate" in piece.residues):
        return 0.0
    if not piece.bears_ceramide:
        if piece.series == "C" or not {"HexNAc", *SIALIC_ACIDS}.intersection(piece.residues):
            return MINOR
        if piece.cleavages > 1:
            return USUAL if piece.series == "B" and "/Z" not in piece.label else MINOR
        return STRONG if not piece.loss or len(piece.residues) == 1 else MINOR
    if piece.label == "Z0":
        return MAIN
    if piece.cleavages > 1:
        return MINOR if piece.acids else USUAL
    if piece.loss:
        return STRONG if piece.label in ("M-H2O", "Z0-H2O") else USUAL if not piece.residues else MINOR
    return STRONG if piece.series == "Z" else USUAL


def _sodiated(piece: Fragment) -> float:
    """Sodium stays with the sugars."""
    if piece.cleavages != 1 or not piece.residues:
        return USUAL if piece.label == "Y0" else MINOR
    return STRONG if piece.series in "BY" and not piece.loss else USUAL


def _neutral_anion(piece: Fragment) -> float:
    if piece.cleavages != 1 or piece.loss or piece.series == "Z":
        return MINOR
    return STRONG if piece.series == "Y" else USUAL


def _acidic_anion(piece: Fragment) -> float:
    """The charge stays on the acid, which leaves first."""
    if piece.cleavages != 1 or piece.loss or piece.series == "Z":
        return MINOR
    if piece.bears_ceramide:
        return USUAL
    if is_acid_marker(piece):
        return MAIN if len(piece.residues) == 1 else STRONG
    return USUAL if piece.acids and piece.series == "B" and len(piece.residues) <= 3 else MINOR


def is_acid_marker(piece: Fragment) -> bool:
    """An ion of nothing but acids: m/z 290, 306 and 581 of sialic acids, or 97 of a sulfate."""
    is_released = piece.series == "B" or piece.label == "HSO4"
    return is_released and piece.acids == len(piece.residues) and piece.loss != "CO2"
