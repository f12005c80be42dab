"""Where the search starts: the run's polarity and first pattern, or the reason why it has none."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lipidprop.calibration.gp.priors import CLASS_SEPARATIONS
from lipidprop.calibration.student_t import rejection_limit, t_density
from lipidprop.chem.classes import POLARITIES
from lipidprop.chem.ions.adducts import parse_adduct
from lipidprop.chem.lipid import Lipid
from lipidprop.errors import LipidpropError
from lipidprop.messages import log, warn
from lipidprop.models.model import Model
from lipidprop.workflows.annotate.mixture.features import Features
from lipidprop.workflows.annotate.mixture.fit import LIKELY, Expected, best_of_each
from lipidprop.workflows.annotate.pattern import Pattern, PatternSearch
from lipidprop.workflows.annotate.run import Run
from lipidprop.workflows.calibrate.cross_fit import CrossFit

# Any table shows some pattern, as heavier ions elute later. A run's gain must be this many times its decoys'.
_OVER_DECOYS = 3.0
# One polarity is preferred if it gains this many nats more. The wrong one gains too: the [M+H]+ of PE 34:2
# lies within 2 ppm of the [M-H]- of PE 34:1.
_CLEARLY_MORE = 5.0
_PROTONATED = {"positive": parse_adduct("[M+H]+"), "negative": parse_adduct("[M-H]-")}
# With fewer lipids than this by mass, a table cannot show that a calibration does not fit it.
_ENOUGH_TO_TEST = 25
_FEWEST_TO_MISS = 5
_LARGE_OFFSET_PPM = 25
# A table may merge both polarities if the other gains this share as much, on features whose probability is below this.
# On training labs, single polarities gave up to 0.11 and merged ones from 0.14, so this finds only clear cases.
_MERGED, _FREE = 0.13, 0.2
_SEPARATIONS = {"curve": "reversed phase", "bands": "HILIC or SFC"}
# These two only choose the words of a refusal.
_FEW_FEATURES, _OVER_CHANCE = 200, 1.5


class NoPattern(LipidpropError):  # noqa: N818
    """The features cannot be annotated. The message completes "The table ..."."""


@dataclass(frozen=True)
class Start:
    run: Run
    expected: Expected | None  # None without a pattern.
    gain: float
    is_tested: bool = True  # False if a given calibration is taken on trust.
    misfit: bool = False  # The given calibration does not describe the run.
    better_kind: str = ""  # A separation that the mode rules out, and that fits far better.


def find_start(
    features: Features,
    polarity: str | None,
    model: Model,
    standards: Sequence[Lipid],
    mode: str,
    given: CrossFit | None,
) -> Start:
    mz = features.mz[features.is_real]
    if np.allclose(mz, mz.round(2), rtol=0, atol=1e-7):
        raise NoPattern(
            "has its m/z rounded to 2 decimals or fewer, and telling lipids apart takes accurate m/z"
        )
    starts = [_start(Run(features, name, model, standards), mode, given) for name in POLARITIES]
    best, other = sorted(starts, key=lambda start: -start.gain)
    is_clear = best.gain > other.gain + (_CLEARLY_MORE if best.is_tested else _CLEARLY_MORE / 2)
    chosen, rival = (other, best) if polarity == other.run.polarity else (best, other)
    for name, ion in _PROTONATED.items():
        as_ions = _start(Run(replace(features, mz=ion.mz(features.mz)), name, model, standards), mode, None)
        if as_ions.expected and as_ions.gain > best.gain + _CLEARLY_MORE:
            raise NoPattern("seems to hold neutral masses, or shifted ones: give the m/z of the ions")
    if chosen is not best and (best.expected or best.misfit) and best.is_tested and is_clear:
        raise NoPattern(f"looks like {best.run.polarity} mode, not {polarity}: check the polarity")
    if chosen.misfit:
        raise NoPattern(
            "does not elute as the standards predict, beyond chance. Check that they are from the same LC method "
            "and eluents, that both have their times in the same unit, and that the features are lipids"
        )
    if not chosen.expected:
        raise NoPattern(_why_not(chosen.run))
    if polarity is None:
        if not is_clear:
            raise NoPattern("does not show its polarity: set polarity to positive or negative")
        log.info("The features look like %s mode.", best.run.polarity)
    _warn_of_doubts(chosen, rival, mode)
    return chosen


def _start(run: Run, mode: str, given: CrossFit | None) -> Start:
    is_real = run.features.is_real[run.matches.feature]
    real, decoys = run.plausible[is_real[run.plausible]], run.plausible[~is_real[run.plausible]]
    expected = run.expected(given) if given else None
    found, of_decoys = (_patterns(run, rows, run.by_mass[rows], expected) for rows in (real, decoys))
    excluded = "curve" if mode in CLASS_SEPARATIONS else "" if mode == "auto" else "bands"
    floor = _OVER_DECOYS * run.features.features_per_decoy
    significant = {
        kind: pattern
        for kind, pattern in found.items()
        if kind != excluded and pattern.gain > max(pattern.chance_gain(), floor * of_decoys[kind].gain, 0.0)
    }
    if expected and "given" not in significant and run.by_mass[real].sum() < _ENOUGH_TO_TEST:
        return _on_trust(run, real, expected)
    kind = max(significant, key=lambda kind: significant[kind].gain, default="")
    gain = significant[kind].gain if kind else 0.0
    if not kind or (given and "given" not in significant):
        return Start(run, None, gain, misfit=given is not None)
    if kind != "given":
        everything = (
            run.elution_index(np.arange(len(run.lipid))) if kind == "curve" else run.library.kind[run.lipid]
        )
        expected = significant[kind].expect(everything)
    is_outdone = bool(excluded) and found[excluded].gain > 2 * gain + _CLEARLY_MORE
    return Start(run, expected, gain, better_kind=_SEPARATIONS[excluded] if is_outdone else "")


def _on_trust(run: Run, matches: np.ndarray, expected: Expected) -> Start:
    """Too few features for a test. The calibration still fails if it misses most of the likely matches."""
    feature, weight = run.matches.feature[matches], run.by_mass[matches]
    error, scale = run.features.rt[feature] - expected.rt[matches], expected.rt_scale[matches]
    odds = weight / (1 - np.bincount(feature, weight)[feature]).clip(1e-6)
    fit = np.nan_to_num(t_density(error, scale) * run.features.rt.max(), nan=1.0)
    gain = float(np.log1p(np.bincount(feature, odds * fit)).sum())
    likely = best_of_each(feature, weight)
    likely = likely[weight[likely] > LIKELY]
    missed = np.abs(error[likely]) > rejection_limit(scale[likely])
    if len(likely) >= _FEWEST_TO_MISS and missed.mean() > 0.5:
        return Start(run, None, gain, is_tested=False, misfit=True)
    return Start(run, expected, gain, is_tested=False)


def _patterns(
    run: Run, matches: np.ndarray, weight: np.ndarray, expected: Expected | None
) -> dict[str, Pattern]:
    search = PatternSearch(run.features, run.matches.feature[matches], weight)
    patterns = {
        "curve": search.curve(run.elution_index(matches)),
        "bands": search.bands(run.library.kind[run.lipid[matches]], run.library.kind.max() + 1),
    }
    return (
        patterns | {"given": search.given(expected.rt[matches], expected.rt_scale[matches])}
        if expected
        else patterns
    )


def _warn_of_doubts(chosen: Start, rival: Start, mode: str) -> None:
    if abs(offset := chosen.run.matches.offset) > _LARGE_OFFSET_PPM:
        warn(
            f"The masses seem to be {offset:+.0f} ppm off, which is allowed for. Check the mass calibration."
        )
    if chosen.better_kind:
        warn(f"The features fit {chosen.better_kind} far better than the mode {mode}. Check the mode.")
    if chosen.is_tested and _gain_beside(rival.run, chosen.run) > max(_MERGED * chosen.gain, _ENOUGH_TO_TEST):
        warn(
            f"Many features fit {rival.run.polarity} mode alone, and ions of that polarity would be misnamed. "
            "If the table merges both polarities, add a column Polarity."
        )


def _gain_beside(run: Run, other: Run) -> float:
    """The gain of a polarity among the features that the other does not explain."""
    taken = np.bincount(other.matches.feature, other.by_mass, len(run.features))
    rows = run.plausible[run.features.is_real[run.matches.feature[run.plausible]]]
    weight = run.by_mass[rows] * (taken[run.matches.feature[rows]] < _FREE)
    return max(pattern.gain for pattern in _patterns(run, rows, weight, None).values())


def _why_not(run: Run) -> str:
    features = run.features
    count, is_real = int(features.is_real.sum()), features.is_real[run.matches.feature]
    if count < _FEW_FEATURES:
        return f"has too few features ({count}) to show how lipids elute. Use the whole run's table, or give standards"
    real, chance = run.by_mass[is_real].sum(), run.by_mass[~is_real].sum() * features.features_per_decoy
    if real < max(_OVER_CHANCE * chance, _ENOUGH_TO_TEST):
        return (
            f"matches lipids by m/z hardly more often than chance does ({real:.0f} features against {chance:.0f}). "
            "Check that it is a lipidomics run, and that the column holds accurate m/z and not neutral masses"
        )
    return (
        f"has about {real:.0f} features with the m/z of a lipid, but their times show no elution pattern "
        "beyond chance. Check the time column, and that all rows are from one LC method"
    )
