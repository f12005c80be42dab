"""Which standards would narrow the predictions for a set of targets the most."""

import numpy as np

from lipidprop.calibration.gp.kernel import Points
from lipidprop.calibration.gp.process import Process


def choose_standards(
    process: Process, targets: Points, candidates: Points, wanted: int
) -> list[tuple[int, float]]:
    """Pick greedily. Gives each pick's row in `candidates`, and the share of the targets' uncertainty left after it.

    A Gaussian process knows how much a measurement will teach it before the value is known.
    """
    first = len(targets)
    joint, noise = process.joint(targets.followed_by(candidates))
    variance = joint.diagonal()[:first] + noise[:first]
    joint, noise = joint[:, first:], noise[first:]
    start = np.sqrt(variance).mean()
    picks: list[tuple[int, float]] = []
    for _ in range(min(wanted, len(candidates))):
        measured = joint[first:].diagonal() + noise
        after = np.maximum(variance[:, None] - joint[:first] ** 2 / measured, 0.0)
        left = np.sqrt(after).mean(axis=0)
        left[[row for row, _ in picks]] = np.inf
        best = int(left.argmin())
        picks.append((best, float(left[best] / start)))
        variance = after[:, best]
        joint = joint - np.outer(joint[:, best], joint[first + best]) / measured[best]
    return picks
