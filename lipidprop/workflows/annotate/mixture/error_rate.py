"""The false discovery rate of a list of annotations."""

import numpy as np


def q_values(probability: np.ndarray, decoys: np.ndarray, decoy_weights: np.ndarray) -> np.ndarray:
    """The lowest false discovery rate at which each annotation is accepted.

    Among the n annotations of at least a probability, the rate is the larger of two estimates:

        Σ (1 - probability) / n        Σ (weights of the decoys of at least that probability) / n

    The first also counts confusion between lipids. The second does not rest on the mixture being right.
    """
    rising = np.sort(probability)
    below = np.searchsorted(rising, rising)
    expected = (1 - rising)[::-1].cumsum()[::-1][below]
    order = np.argsort(decoys)
    counted = np.append(decoy_weights[order][::-1].cumsum()[::-1], 0.0)[
        np.searchsorted(decoys[order], rising)
    ]
    rate = np.maximum(expected, counted) / (len(rising) - below)
    q_value = np.minimum.accumulate(rate).clip(0, 1)[np.searchsorted(rising, probability)]
    # A list of sure annotations has room for some that are likelier wrong than right. They get their own error.
    return np.where(probability < 0.5, np.maximum(q_value, 1 - probability), q_value)
