"""Find a run's lipids and its calibration together: each round's surest lipids anchor the next round's times."""

from dataclasses import dataclass, replace

import numpy as np

from lipidprop.calibration.student_t import is_too_wide, rejection_limit
from lipidprop.workflows.annotate.anchors import choose_anchors
from lipidprop.workflows.annotate.mixture.assignment import Assignment, assign
from lipidprop.workflows.annotate.mixture.features import Features
from lipidprop.workflows.annotate.mixture.fit import Mixture, Posterior
from lipidprop.workflows.annotate.run import Run
from lipidprop.workflows.annotate.start import NoPattern, find_start
from lipidprop.workflows.calibrate.cross_fit import FEWEST_LIPIDS, CrossFit, cross_fit
from lipidprop.workflows.calibrate.known import Known
from lipidprop.workflows.entries import Progress

# Each round's most anchors, and their least probability. The first pattern is too rough to make anything sure,
# and the fit sets wrong anchors aside. Its cost grows with the cube of their number.
_ROUNDS = ((200, 0.6), (400, 0.7), (600, 0.8))


@dataclass(frozen=True)
class Found:
    run: Run
    known: Known  # With the mode settled.
    calibration: CrossFit
    posterior: Posterior
    assignment: Assignment
    is_judged: (
        np.ndarray
    )  # For each match, whether it lies in a 99% interval that is narrow enough to judge by.


def search(
    features: Features, polarity: str | None, known: Known, progress: Progress | None, *, refine: bool = True
) -> Found:
    """Raises NoPattern if the features are no better than chance. Without `refine`, a known calibration is kept."""
    report, steps = progress or (lambda done, total: None), len(_ROUNDS) + 2
    report(0, steps)
    given = known.calibration if known.calibration.has_rt else None
    # A row that names a labelled lipid is a standard too.
    sought = [*known.sought, *(lipid for lipid in features.named if lipid and lipid.labelled)]
    start = find_start(
        features.with_decoys(), polarity, known.model, list(dict.fromkeys(sought)), known.choices.mode, given
    )
    run, calibration, expected = start.run, given, start.expected
    if given and not (refine and start.is_tested and not known.choices.recipe):
        refine, expected = False, run.expected(given)
    assert expected
    report(1, steps)
    mixture = Mixture(run.features, run.library, run.matches)
    posterior = mixture.fit(expected)
    for done, (most, least) in enumerate(_ROUNDS if refine or not given else (), 2):
        report(done, steps)
        anchors = choose_anchors(
            run, assign(run.features, run.library, run.matches, posterior), known, most, least
        )
        if len(anchors) < FEWEST_LIPIDS:
            break
        # The mode is settled once, so that all folds and rounds agree.
        if (
            known.choices.mode in ("auto", "rp")
            and not known.choices.lc_method
            and (fit := known.fit(anchors).rt)
        ):
            known = replace(known, choices=replace(known.choices, mode=fit.mode))
        calibration = cross_fit(anchors, known.fit)
        expected = run.expected(calibration)
        posterior = mixture.fit(expected)
    if calibration is None:
        raise NoPattern(f"has fewer than {FEWEST_LIPIDS} lipids that are sure enough to calibrate on")
    assignment = assign(run.features, run.library, run.matches, posterior)
    is_precise = ~is_too_wide(expected.rt_scale, calibration.run_length(features.rt))
    is_near = np.abs(run.features.rt[run.matches.feature] - expected.rt) < rejection_limit(expected.rt_scale)
    is_judged = is_near & (is_precise | run.library.is_standard[run.lipid])
    report(steps, steps)
    return Found(run, known, calibration, posterior, assignment, is_judged)
