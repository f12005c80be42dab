"""What a calibration says about itself."""

import numpy as np
import pandas as pd

from lipidprop.calibration.estimate import DEFAULT_COVERAGE, t_quantile
from lipidprop.calibration.reference import Reference
from lipidprop.calibration.retention import ProcessFit
from lipidprop.messages import join_notes, listed
from lipidprop.models.model import Model, rt_index
from lipidprop.workflows.calibrate.fitting import Choices, Fits
from lipidprop.workflows.calibrate.standards import Standard

MODE_NAMES = {
    "gradient": "reversed-phase gradient",
    "isocratic": "isocratic reversed phase",
    "hilic": "HILIC",
    "sfc": "SFC",
}
_SURE = 0.8


def standards_table(standards: tuple[Standard, ...], fits: Fits, model: Model) -> pd.DataFrame:
    entries = [standard.entry for standard in standards]
    lipids = [entry.lipid for entry in entries if entry.lipid]
    index = np.full(len(entries), np.nan)
    index[[entry.lipid is not None for entry in entries]] = rt_index(
        model.elution(model.inputs(lipids)).index
    )
    rt_min, ccs = np.array([(standard.rt_min, standard.ccs) for standard in standards]).reshape(-1, 2).T
    rt_error = _by_standard(fits.rt.loo_error if fits.rt else np.zeros(0), fits.rt_fit_index, np.nan)
    rt_error += fits.rt_peaks.offset
    ccs_error = _by_standard(fits.ccs.process.loo_error, fits.ccs_fit_index, np.nan)
    ccs_ratio = np.exp(ccs_error + fits.log_ccs_peaks.offset)
    rt_wrong, ccs_wrong = set_aside(fits)

    notes = [[standard.problem] for standard in standards]
    for row in np.flatnonzero(rt_wrong):
        notes[row].append(
            f"its RT is {fits.rt_peaks.offset[row]:+.2f} min from its replicates"
            if fits.rt_peaks.stray[row]
            else f"its RT is {rt_error[row]:+.2f} min from where the other standards put it"
        )
    for row in np.flatnonzero(ccs_wrong):
        notes[row].append(
            f"its CCS is {np.expm1(fits.log_ccs_peaks.offset[row]):+.1%} from its replicates"
            if fits.log_ccs_peaks.stray[row]
            else f"its CCS is {ccs_ratio[row] - 1:+.1%} from where the other standards put it"
        )
    unused = (fits.rt_fit_index < 0) & (fits.ccs_fit_index < 0)
    return pd.DataFrame(
        {
            "name": [standard.name or standard.smiles for standard in standards],
            "lipid": [entry.lipid.name if entry.lipid else "" for entry in entries],
            "lipid_class": [entry.lipid.lipid_class if entry.lipid else "" for entry in entries],
            "ion": [entry.ion.name if entry.ion else "" for entry in entries],
            "rt_index": index.round(2),
            "rt_min": rt_min,
            "rt_loo": (rt_min - rt_error).clip(0).round(3),
            "rt_error": rt_error.round(3),
            "ccs": ccs,
            "ccs_loo": (ccs / ccs_ratio).round(2),
            "ccs_error_percent": (100 * (ccs_ratio - 1)).round(3),
            "status": np.select([unused, rt_wrong | ccs_wrong], ["error", "suspect"], "ok"),
            "note": [join_notes(*parts) for parts in notes],
            "origin": [standard.origin for standard in standards],
        }
    )


def set_aside(fits: Fits) -> tuple[np.ndarray, np.ndarray]:
    """For each standard, whether its RT is taken for wrong, and whether its CCS is."""
    rt_wrong = fits.rt.wrong if fits.rt else np.zeros(0, bool)
    return (
        _by_standard(rt_wrong, fits.rt_fit_index, False) | fits.rt_peaks.stray,
        _by_standard(fits.ccs.wrong, fits.ccs_fit_index, False) | fits.log_ccs_peaks.stray,
    )


def _by_standard(values: np.ndarray, position: np.ndarray, missing: float | bool) -> np.ndarray:
    return np.append(values, missing)[position]


def summary(
    table: pd.DataFrame,
    fits: Fits,
    choices: Choices,
    classes: tuple[str, ...],
    rt_error: float,
    ccs_error: float,
    not_found: tuple[str, ...],
) -> str:
    def expected(error: float, unit: str) -> str:
        return f" Expected error {error:.2f}{unit} (median, for common lipids of their classes)." * (
            error > 0
        )

    rt_count, ccs_count = len(fits.rt_peaks.values), len(fits.log_ccs_peaks.values)
    has_anchors = bool((table["origin"] != "given").any())
    noun = "anchors" if has_anchors else "standards"
    lines = [
        f"RT: {rt_count} {noun}, {_how(fits, choices, has_anchors)}.{expected(rt_error, ' min')}"
        if fits.rt
        else "RT: not calibrated.",
        f"CCS: {ccs_count} {noun}.{expected(ccs_error, '%')}"
        if ccs_count
        else "CCS: no standards, so on the drift-tube scale.",
    ]
    if isinstance(fits.rt, ProcessFit) and fits.rt.reference:
        lines.append(_describe_reference(fits.rt.reference, fits.rt.reference_trust))
    if classes:
        lines.append(f"Classes with {'an anchor' if has_anchors else 'a standard'}: {', '.join(classes)}.")
    if not_found:
        lines.append(f"Not found among the features: {', '.join(not_found)}.")
    if suspects := describe_suspects(table):
        lines.append(suspects)
    return "\n".join(lines)


def describe_suspects(table: pd.DataFrame) -> str:
    suspects = table[(table["status"] == "suspect") & (table["origin"] != "feature")]
    named = listed(
        f"{name} ({note})" for name, note in suspects.drop_duplicates("name")[["name", "note"]].to_numpy()
    )
    return f"Set aside as probably wrong: {named}." if named else ""


def _describe_reference(reference: Reference, trust: float) -> str:
    text = (
        f"Reference: {len(reference):,} lipids ({MODE_NAMES[reference.mode]}), with a weight of {trust:.0%}."
    )
    if doubted := listed((lipid.name for lipid in reference.set_aside), most=5):
        text += f" Its times are not trusted for {doubted}."
    return text


def _how(fits: Fits, choices: Choices, has_anchors: bool) -> str:
    if not isinstance(fits.rt, ProcessFit):
        return f"by the {choices.recipe} recipe"
    name = MODE_NAMES[fits.rt.mode]
    if choices.lc_method:
        return f"on the published method {choices.lc_method} ({name})"
    if has_anchors:
        return f"{name} (from the run's own features)"
    odds = fits.rt.mode_probabilities
    if len(odds) == 1:
        return f"{name} (as told)"
    if odds[fits.rt.mode] >= _SURE:
        return f"{name} (found from the standards)"
    rival = sorted(odds, key=odds.__getitem__)[-2]
    return f"probably {name}, though {MODE_NAMES[rival]} fits too (set the mode to settle it)"


def curve(fits: Fits) -> pd.DataFrame:
    index = value = half_width = np.zeros(0)
    if isinstance(fits.rt, ProcessFit):
        index, estimate = fits.rt.curve()
        value, half_width = estimate.value, estimate.scale * t_quantile(DEFAULT_COVERAGE)
    return pd.DataFrame(
        {
            "rt_index": rt_index(index),
            "rt_pred": value,
            "rt_low": (value - half_width).clip(0),
            "rt_high": value + half_width,
        }
    )
