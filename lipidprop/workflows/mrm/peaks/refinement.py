"""The expected times: from the calibration or the method at first, and then from the batch's confident peaks."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import hypot, isnan, nan
from typing import NamedTuple

import numpy as np

from lipidprop.calibration.estimate import DEFAULT_COVERAGE
from lipidprop.chem.lipid import Lipid
from lipidprop.messages import log
from lipidprop.models.model import Model
from lipidprop.workflows.calibrate.fitting import Choices, Fits, fit_standards
from lipidprop.workflows.calibrate.result import Calibration
from lipidprop.workflows.calibrate.standards import Standard
from lipidprop.workflows.entries import Entry, read_entry
from lipidprop.workflows.mrm.peak_marks import peak_mark
from lipidprop.workflows.mrm.peaks.assays import Assay, Expected
from lipidprop.workflows.mrm.peaks.choice import Candidate, Group, choose, sized, support
from lipidprop.workflows.mrm.targets import Target
from lipidprop.workflows.predict.estimates import estimate

_CONFIDENT = 0.8
_FEWEST_ANCHORS, _MOST_ANCHORS = 8, 200
# A lipid is predicted without its own fold of anchors, so that no peak vouches for itself.
_FOLDS, _ROUNDS = 5, 2
# The whole batch may elute this share of the run off its standards, as on a new column.
_LARGEST_OFFSET = 0.08
# An offset must explain the peaks e^this times better than none. Absent lipids explain them to the second figure.
_OFFSET_EVIDENCE, _NO_SUPPORT = 5.0, 0.03
# Listed times this close to the predictions, in minutes, are those predictions, written into a method.
_ROUNDING = 0.006
# Peaks anywhere in their windows lie a median quarter of the width from the middle. Centred ones lie within this.
_CENTRED = 0.08
# A Student-t's scale is 1.35 times its median error, and anchors err a little less than the rest.
_SCALE_OF_MEDIAN = 1.5
# A sum stands for isomers, any of which may be the main one, however good the calibration. Their times have these
# standard deviations, in steps of one double bond: medians of 14 curated training tables, below and from 3 bonds.
_ISOMER_SPREADS, _POLYUNSATURATED = (0.2, 0.35), 3


class Assignment(NamedTuple):
    assays: dict[int, Assay]
    candidates: dict[int, list[Candidate]]


def first_expectations(
    targets: Sequence[Target], listed: np.ndarray, fits: Fits, model: Model, peak_width: float
) -> list[Expected]:
    """`listed` has the method's own time for each target, or NaN."""
    gaps = np.abs(listed - [target.rt_pred for target in targets])
    if np.isfinite(gaps).any() and np.nanmedian(gaps) < _ROUNDING:
        listed = np.full(len(targets), np.nan)
    predicted = _predicted(targets, {target.entry.lipid for target in targets}, fits, model)
    return [
        one if isnan(time) else Expected(time, peak_width / 4, is_listed=True)
        for one, time in zip(predicted, listed.tolist(), strict=True)
    ]


def _predicted(
    targets: Sequence[Target], listed: set[Lipid | None], fits: Fits, model: Model
) -> list[Expected]:
    """A plasmalogen that is listed in its own right is no other lipid's second form."""
    lipids = [target.entry.lipid for target in targets]
    isomers = [None if isomer in listed else isomer for isomer in map(_plasmalogen, lipids)]
    sums = [target.entry.lipid if _has_isomers(target) else None for target in targets]
    saturated = [
        read_entry(re.sub(r"(?<=\d:)\d+", "0", lipid.name)).lipid if lipid else None for lipid in sums
    ]
    result = estimate(list(map(Entry, lipids + isomers + saturated)), fits, model, DEFAULT_COVERAGE)
    own, other, without_bonds = result.rt.reshape(3, -1)
    bonds = np.array([lipid.double_bonds if lipid else 1 for lipid in sums])
    spread = np.take(_ISOMER_SPREADS, bonds >= _POLYUNSATURATED) * np.abs(without_bonds - own) / bonds
    # The prediction is that of one isomer. A marked peak may well be another, a difference of two draws away.
    spread *= [np.sqrt(2) if peak_mark(target.name) else 1.0 for target in targets]
    # A Student-t with four degrees of freedom has a standard deviation of √2 scales.
    scales = np.fmax(result.rt_scale[: len(lipids)], spread / np.sqrt(2))
    return list(map(Expected, own.tolist(), scales.tolist(), (other - own).tolist()))


def _has_isomers(target: Target) -> bool:
    """Whether the name leaves a chain open, as PC 36:4 and SM C22:1 do, and a double bond could lie in either."""
    lipid = target.entry.lipid
    if lipid is None or lipid.labelled or not lipid.double_bonds:
        return False
    return 0 < len(re.findall(r"\d:\d", target.name)) < len(lipid.chains)


def _plasmalogen(lipid: Lipid | None) -> Lipid | None:
    """The vinyl ether that an O- sum also stands for."""
    if lipid is None or lipid.chains_known or not lipid.double_bonds:
        return None
    own = f" O-{lipid.carbons}:{lipid.double_bonds}"
    other = f" P-{lipid.carbons}:{lipid.double_bonds - 1}"
    return read_entry(lipid.name.replace(own, other)).lipid if own in lipid.name else None


def assign(
    assays: dict[int, Assay],
    groups: Mapping[int, Sequence[Group]],
    spans: np.ndarray,
    calibration: Calibration,
    model: Model,
) -> Assignment:
    """Choose the peaks, learn from the confident ones, and choose again. `spans` is that of the batch."""
    first, offset = assays, _offset(assays, groups)
    if offset:
        log.info(
            "The batch elutes %.2f min %s than expected.", abs(offset), "later" if offset > 0 else "earlier"
        )
        assays = {i: a.expecting(replace(a.expected, rt=a.expected.rt + offset)) for i, a in assays.items()}
    shifted, candidates, used = assays, choose(assays, groups), 0
    for _ in range(_ROUNDS):
        anchors = _anchors(assays, candidates)
        if len(anchors) < _FEWEST_ANCHORS:
            break
        expected = _from_listed(shifted, anchors) | _recalibrated(
            shifted, anchors, calibration, offset, model
        )
        for index, scheduled in _from_schedule(first, anchors, spans).items():
            expected[index] = replace(expected.get(index, shifted[index].expected), scheduled=scheduled)
        if not expected:
            break
        assays = shifted | {index: shifted[index].expecting(one) for index, one in expected.items()}
        candidates, used = choose(assays, groups), len(anchors)
    if used:
        log.info("Refined the expected times on %d confident peaks.", used)
    return Assignment(assays, candidates)


def _offset(assays: Mapping[int, Assay], groups: Mapping[int, Sequence[Group]]) -> float:
    """The one shift of all expected times that fits the peaks best, or 0 if the evidence is weak."""
    seen = [index for index in assays if groups[index]]
    if len(seen) < _FEWEST_ANCHORS:
        return 0.0
    shifts = _LARGEST_OFFSET * max(assays[index].expected.rt for index in seen) * np.linspace(-1, 1, 161)
    evidence = np.sum(
        [np.log(_NO_SUPPORT + support(assays[i], sized(groups[i]), shifts)) for i in seen], axis=0
    )
    best = int(evidence.argmax())
    is_clear = evidence[best] - evidence[len(shifts) // 2] > _OFFSET_EVIDENCE
    return float(shifts[best]) if is_clear and 0 < best < len(shifts) - 1 else 0.0


def _anchors(assays: Mapping[int, Assay], candidates: Mapping[int, list[Candidate]]) -> dict[int, Candidate]:
    return {
        index: best
        for index, (best, *_) in ((index, found) for index, found in candidates.items() if found)
        if best.probability >= _CONFIDENT
        and assays[index].agrees(best.rt)
        and not assays[index].expected.is_plasmalogen(best.rt)
        and all(peak.is_seen for peak in best.group)
        and min(peak.isotope_share for peak in best.group) < 0.5
    }


def _from_listed(assays: Mapping[int, Assay], anchors: Mapping[int, Candidate]) -> dict[int, Expected]:
    """A listed time moves by the median error of its neighbours in the run."""
    known = np.array([index for index in anchors if assays[index].expected.is_listed], int)
    if len(known) < _FEWEST_ANCHORS:
        return {}
    times = np.array([assays[index].expected.rt for index in known])
    errors = np.array([anchors[index].rt for index in known]) - times
    moves = {}
    for index, assay in assays.items():
        if assay.expected.is_listed:
            gaps = np.where(known == index, np.inf, np.abs(times - assay.expected.rt))
            moves[index] = float(np.median(errors[np.argsort(gaps)[: _FEWEST_ANCHORS - 1]]))
    left = float(np.median(np.abs(errors - [moves[index] for index in known])))
    scale = hypot(_SCALE_OF_MEDIAN * left, _apex_error(anchors))
    return {
        i: replace(assays[i].expected, rt=assays[i].expected.rt + move, scale=scale)
        for i, move in moves.items()
    }


def _from_schedule(
    assays: Mapping[int, Assay], anchors: Mapping[int, Candidate], spans: np.ndarray
) -> dict[int, Expected]:
    """A lab that centres each window on its peak has stated the time. The anchors show whether this one does."""
    middles, widths = spans.mean(axis=1), spans[:, 1] - spans[:, 0]
    places = {
        i: a.channels[0] for i, a in assays.items() if widths[a.channels[0]] > 0 and not a.expected.is_listed
    }
    known = [index for index in anchors if index in places]
    if len(known) < _FEWEST_ANCHORS:
        return {}
    rows = [places[index] for index in known]
    errors = [anchors[index].rt for index in known] - middles[rows]
    move, usual = float(np.median(errors)), np.median(widths[rows])
    error = float(np.median(np.abs(errors - move)))
    # Windows that were centred on these very predictions say nothing new.
    news = np.median(np.abs([assays[index].expected.rt for index in known] - middles[rows]))
    if error > _CENTRED * usual or news < error / 2:
        return {}
    scale = hypot(_SCALE_OF_MEDIAN * error, _apex_error(anchors))
    # A wider window marks a wider doubt, or several peaks.
    return {i: Expected(middles[k] + move, scale * max(widths[k] / usual, 1) ** 2) for i, k in places.items()}


def _recalibrated(
    assays: Mapping[int, Assay],
    anchors: Mapping[int, Candidate],
    calibration: Calibration,
    offset: float,
    model: Model,
) -> dict[int, Expected]:
    """Predictions from the standards and the anchors together. Empty unless they beat the first ones."""
    predicted = [index for index, assay in assays.items() if not assay.expected.is_listed]
    if not predicted:
        return {}
    lipids = {index: assays[index].target.entry.lipid for index in assays}
    # Sorted, so that a homologous series is spread over the folds.
    order = sorted(
        assays, key=lambda index: (getattr(lipids[index], "lipid_class", ""), assays[index].expected.rt)
    )
    folds = {
        lipid: rank % _FOLDS for rank, lipid in enumerate(dict.fromkeys(lipids[index] for index in order))
    }
    found = [index for index in order if index in anchors]
    found = [found[k] for k in np.unique(np.linspace(0, len(found) - 1, _MOST_ANCHORS).astype(int))]
    table = calibration.standards
    sound = table[(table["status"] == "ok") & (table["rt_min"] > 0)].head(_MOST_ANCHORS)
    given = {read_entry(name).lipid: rt + offset for name, rt in sound[["lipid", "rt_min"]].to_numpy()}

    expected: dict[int, Expected] = {}
    blur = _apex_error(anchors)
    for fold in range(_FOLDS):
        times = given | {lipids[index]: anchors[index].rt for index in found if folds[lipids[index]] != fold}
        standards = tuple(Standard(Entry(lipid), rt, nan) for lipid, rt in times.items() if lipid)
        fits = fit_standards(standards, Choices(calibration.mode or "auto"), model)
        held = [index for index in predicted if folds[lipids[index]] == fold]
        if held and fits.rt:
            fresh = _predicted([assays[index].target for index in held], set(lipids.values()), fits, model)
            expected |= {
                i: replace(one, scale=hypot(one.scale, blur)) for i, one in zip(held, fresh, strict=True)
            }
    gain = sum(
        expected[index].fit(anchors[index].rt) - assays[index].expected.fit(anchors[index].rt)
        for index in found
        if index in expected
    )
    return expected if gain > 0 else {}


def _apex_error(anchors: Mapping[int, Candidate]) -> float:
    """No time is known better than an apex can be placed."""
    return float(np.median([anchor.slack for anchor in anchors.values()])) / 3
