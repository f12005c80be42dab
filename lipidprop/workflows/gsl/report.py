"""An identification as a row of the result, and as a plot."""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lipidprop.io.spectra.spectrum import Spectrum
from lipidprop.workflows.gsl.library import THEORETICAL
from lipidprop.workflows.gsl.stages import CLEAR_LEAD, Identification, SpectrumMatch

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Each column of the result, with what it holds when there is no match.
BLANK_ROW: dict[str, Any] = {
    "title": "",
    "lipid": "",
    "ion": "",
    "score": math.nan,
    "lipid_class": "",
    "chains": "",
    "isomers": "",
    "glycan_score": math.nan,
    "ceramide_score": math.nan,
    "explained": math.nan,
    "mz": math.nan,
    "mz_calc": math.nan,
    "ppm": math.nan,
    "rt_min": math.nan,
    "reference": "",
    "runner_up": "",
    "runner_up_ion": "",
    "runner_up_score": math.nan,
    "peaks": "",
    "file": "",
    "status": "ok",
    "note": "",
}
SECOND_BASE = 0.6  # of the best base's strength, which is about a third of its intensity


class _Ion(NamedTuple):
    label: str
    kind: str
    mz: float
    expected: float
    peak: int


def row_of(spectrum: Spectrum, result: Identification | None) -> dict[str, Any]:
    row = BLANK_ROW | {
        "title": spectrum.title,
        "mz": spectrum.precursor_mz,
        "rt_min": round(spectrum.rt_min, 4),
        "file": spectrum.file,
    }
    if spectrum.problem:
        return row | {"status": "error", "note": f"{spectrum.where}: {spectrum.problem}"}
    if result is None:
        return row | {"note": "no glycosphingolipid fits"}
    best, second = result.best, result.runner_up
    mz_calc = best.entry.mz(best.ceramide)
    annotated = sorted((result.peaks.mz[ion.peak], ion.label) for ion in _ions(best) if ion.peak >= 0)
    if second:
        row |= {
            "runner_up": second.lipid,
            "runner_up_ion": second.entry.ion.name,
            "runner_up_score": round(second.score, 3),
        }
    return row | {
        "lipid": best.lipid,
        "ion": best.entry.ion.name,
        "score": round(best.score, 3),
        "lipid_class": best.entry.lipid_class,
        "chains": best.bases[0].chains if best.bases else "",
        "isomers": "; ".join(result.isomers),
        "glycan_score": round(best.glycan_score, 3),
        "ceramide_score": round(best.ceramide_score, 3),
        "explained": round(best.explained, 3),
        "mz_calc": round(mz_calc, 4),
        "ppm": round((spectrum.precursor_mz / mz_calc - 1) * 1e6, 1),
        "reference": best.entry.reference,
        "peaks": "; ".join(f"{label} {mz:.4f}" for mz, label in annotated),
        "note": "; ".join(_notes(result)),
    }


def _notes(result: Identification) -> list[str]:
    best, second = result.best, result.runner_up
    notes = []
    if result.isomers:
        notes.append(f"the spectrum cannot tell {best.entry.lipid_class} from {' or '.join(result.isomers)}")
    if best.by_marker:
        notes.append("the acid's own ion and the precursor's mass are the only firm evidence")
    elif not best.seen[best.entry.pattern.slope == 0].any():
        notes.append("no carbohydrate ions: the glycan follows from its losses")
    if second and second.score > CLEAR_LEAD * best.score:
        is_isomer = second.ceramide == best.ceramide and second.entry.ion == best.entry.ion
        if not is_isomer:
            notes.append(f"{second.lipid} {second.entry.ion} fits nearly as well")
    others = [base.chains for base in best.bases[1:] if base.strength >= SECOND_BASE * best.bases[0].strength]
    if others:
        notes.append(f"the base ions also show {' and '.join(others)}")
    return notes


def _ions(match: SpectrumMatch) -> list[_Ion]:
    """The ions that were seen or expected, with the reference's intensity from 0 to 1."""
    pattern = match.entry.pattern
    mz, top = pattern.mz(match.ceramide.mass), pattern.expected.max() or 1.0
    expected = pattern.telling if match.entry.reference == THEORETICAL else pattern.expected > 0
    ions = [
        _Ion(
            pattern.labels[i],
            "ceramide" if pattern.slope[i] else "carbohydrate",
            mz[i],
            pattern.expected[i] / top,
            match.found[i],
        )
        for i in np.flatnonzero(expected | (match.found >= 0)).tolist()
    ]
    if match.bases:  # a base ion differs between ceramide forms, so no reference speaks for it
        taken = {-1, *match.found.tolist()}
        ions += [_Ion(i.label, "base", i.mz, 0.0, i.peak) for i in match.bases[0].ions if i.peak not in taken]
    return ions


def figure_of(spectrum: Spectrum, result: Identification) -> "Figure":
    from lipidprop.plots.mirror import Stick, plot_mirror

    best, peaks = result.best, result.peaks
    ions = _ions(best)
    by_peak = {ion.peak: ion for ion in ions}
    measured = [
        Stick(mz, height, by_peak[i].kind, by_peak[i].label) if i in by_peak else Stick(mz, height)
        for i, (mz, height) in enumerate(zip(peaks.mz, peaks.intensity, strict=True))
    ]
    reference = [Stick(ion.mz, ion.expected, ion.kind, ion.label) for ion in ions if ion.expected]
    name = best.lipid + "".join(f" or {isomer}" for isomer in result.isomers)
    is_theory = best.entry.reference == THEORETICAL
    return plot_mirror(
        measured,
        reference,
        precursor_mz=spectrum.precursor_mz,
        title=f"{name}  {best.entry.ion}  score {best.score:.2f}",
        measured_name=spectrum.title,
        reference_name="Theoretical fragments" if is_theory else f"Reference {best.entry.reference}, shifted",
    )
