"""Where the search starts: the run's polarity and first pattern, or the reason why it has none."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lipidprop.calibration.gp.priors import CLASS_SEPARATIONS
from lipidprop.chem.classes import POLARITIES
from lipidprop.chem.ions.adducts import parse_adduct
from lipidprop.chem.lipid import Lipid
from lipidprop.errors import LipidpropError
from lipidprop.messages import log
from lipidprop.models.model import Model
from lipidprop.workflows.annotate.mixture.features import Features
from lipidprop.workflows.annotate.mixture.fit import Expected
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
# These two only choose the words of a refusal.
_FEW_FEATURES, _OVER_CHANCE = 200, 1.5


class NoPattern(LipidpropError):  # noqa: N818
    """The features cannot be annotated. The message completes "The table ..."."""


@dataclass(frozen=True)
class Start:
    run: Run
    kind: str  # That of the pattern; "" if there is none.
    expected: Expected | None
    gain: float
    is_tested: bool = True  # False if a given calibration is taken on trust.
    misfit: bool = False  # The given calibration does not describe the run.


def find_start(
    features: Features,
    polarity: str | None,
    model: Model,
    standards: Sequence[Lipid],
    mode: str,
    given: CrossFit | None,
) -> Start:
    if np.allclose(features.mz[features.is_real], features.mz[features.is_real].round(2), rtol=0, atol=1e-7):
        raise NoPattern(
            "has its m/z rounded to 2 decimals or fewer, and telling lipids apart takes accurate m/z"
        )
    starts = {name: _start(Run(features, name, model, standards), mode, given) for name in POLARITIES}
    best, other = sorted(starts.values(), key=lambda start: -start.gain)
    is_clear = best.gain > other.gain + _CLEARLY_MORE
    chosen = starts[polarity] if polarity else best
    for name, ion in _PROTONATED.items():
        as_ions = _start(Run(replace(features, mz=ion.mz(features.mz)), name, model, standards), mode, None)
        if as_ions.kind and as_ions.gain > best.gain + _CLEARLY_MORE:
            raise NoPattern("seems to hold neutral masses, or shifted ones: give the m/z of the ions")
    if chosen is not best and best.kind and best.is_tested and is_clear:
        raise NoPattern(f"looks like {best.run.polarity} mode, not {polarity}: check the polarity")
    if chosen.misfit:
        raise NoPattern(
            "does not elute as the standards predict, beyond chance. Check that they are from the same LC method "
            "and eluents, that both have their times in the same unit, and that the features are lipids"
        )
    if not chosen.kind:
        raise NoPattern(_why_not(chosen.run))
    if polarity is None:
        if not is_clear:
            raise NoPattern("does not show its polarity: set polarity to positive or negative")
        log.info("The features look like %s mode.", best.run.polarity)
    return chosen


def _start(run: Run, mode: str, given: CrossFit | None) -> Start:
    is_real = run.features.is_real[run.matches.feature]
    real, decoys = run.plausible[is_real[run.plausible]], run.plausible[~is_real[run.plausible]]
    expected = run.expected(given) if given else None
    found = _patterns(run, real, mode, expected)
    significant = {
        kind: pattern
        for (kind, pattern), chance in zip(
            found.items(), _patterns(run, decoys, mode, expected).values(), strict=True
        )
        if pattern.gain
        > max(pattern.chance_gain(), _OVER_DECOYS * run.features.features_per_decoy * chance.gain, 0.0)
    }
    if given and "given" not in significant:
        if run.by_mass[real].sum() < _ENOUGH_TO_TEST:
            return Start(run, "given", expected, found["given"].gain, is_tested=False)
        return Start(run, "", None, found["given"].gain, misfit=True)
    if not significant:
        return Start(run, "", None, 0.0)
    kind, pattern = max(significant.items(), key=lambda item: item[1].gain)
    if kind != "given":
        rows = np.arange(len(run.lipid))
        expected = pattern.expect(run.elution_index(rows) if kind == "curve" else run.library.kind[run.lipid])
    return Start(run, kind, expected, pattern.gain)


def _patterns(run: Run, matches: np.ndarray, mode: str, expected: Expected | None) -> dict[str, Pattern]:
    search, patterns = PatternSearch(run.features, run.matches.feature[matches], run.by_mass[matches]), {}
    if mode not in CLASS_SEPARATIONS:
        patterns["curve"] = search.curve(run.elution_index(matches))
    if mode in ("auto", *CLASS_SEPARATIONS):
        patterns["bands"] = search.bands(run.library.kind[run.lipid[matches]], run.library.kind.max() + 1)
    if expected:
        patterns["given"] = search.given(expected.rt[matches], expected.rt_scale[matches])
    return patterns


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
