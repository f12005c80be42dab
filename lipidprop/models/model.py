"""What every model offers to calibration, whatever is inside it."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from lipidprop.chem.ions.adducts import Adduct
from lipidprop.chem.lipid import Lipid
from lipidprop.features.featuriser import Featuriser
from lipidprop.models.prevalence import Prevalence
from lipidprop.models.support import Support

# A model predicts how far log CCS lies from this power law of the ion's mass, in tenths.
_LOG_CCS_AT_TYPICAL_MASS, _CCS_EXPONENT, CCS_UNIT = 5.63, 0.5, 0.1
# Rows run through a model at once, so that its layers stay in the processor's cache.
_CHUNK = 256


def typical_log_ccs(ion_features: np.ndarray) -> np.ndarray:
    return _LOG_CCS_AT_TYPICAL_MASS + _CCS_EXPONENT * ion_features[:, 0]


def _in_chunks(function: Callable[..., np.ndarray], *arrays: np.ndarray) -> np.ndarray:
    starts = range(0, max(len(arrays[0]), 1), _CHUNK)
    return np.concatenate(
        [function(*(array[start : start + _CHUNK] for array in arrays)) for start in starts]
    )


def rt_index(index: np.ndarray) -> np.ndarray:
    """The elution index as users see it: most lipids fall between 10 and 90."""
    return 50 + 15 * index


@dataclass(frozen=True)
class Elution:
    """A model's view of how lipids elute, free of any one LC method."""

    index: np.ndarray  # Reversed-phase order: mean 0 and standard deviation 1 over the training lipids.
    polarity: np.ndarray  # The same for a class separation.
    selectivity: np.ndarray  # Directions in which real methods depart from the index, each by about 1.


@dataclass(frozen=True)
class Scaling:
    """Standardises features, and holds a wild descriptor near the range that training saw."""

    centre: np.ndarray
    scale: np.ndarray
    low: np.ndarray
    high: np.ndarray

    @classmethod
    def fit(cls, features: np.ndarray, measured_width: int) -> "Scaling":
        features = np.where(np.isnan(features).all(axis=0), 0.0, features)
        centre, sd = np.nanmean(features, axis=0), np.nanstd(features, axis=0)
        low, high = np.nanmin(features, axis=0), np.nanmax(features, axis=0)
        # A rare feature has a tiny standard deviation. Dividing by that would let a few rows shout.
        scale = np.maximum(sd, (high - low) / 8)
        scale[scale < 1e-9] = 1.0
        centre[measured_width:], scale[measured_width:] = 0.0, 1.0
        return cls(centre, scale, low - (high - low) / 2, high + (high - low) / 2)

    def __call__(self, features: np.ndarray) -> np.ndarray:
        scaled = np.clip(features, self.low, self.high)
        scaled -= self.centre
        scaled /= self.scale
        scaled[np.isnan(scaled)] = 0.0
        return scaled


@dataclass(frozen=True)
class LcMethod:
    """The fitted statistics of one training method."""

    class_separation: bool
    warp: np.ndarray  # See models.warp. It gives minutes.
    mix: np.ndarray  # Its weights on the selectivity coordinates.
    lipids: int
    classes: tuple[str, ...]
    index_range: tuple[float, float]
    median_error_min: float


@dataclass(frozen=True, eq=False)
class Model(ABC):
    kind: ClassVar[str]

    featuriser: Featuriser
    scaling: Scaling
    weights: dict[str, np.ndarray]
    support: Support
    prevalence: Prevalence
    lc_methods: dict[str, LcMethod]
    training: dict[str, Any]  # Settings and row counts, for the record.

    # By content, so that a calibration sent to another process finds its fit under the model loaded there.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    @cached_property
    def _digest(self) -> bytes:
        arrays = [*(self.weights[name] for name in sorted(self.weights)), *vars(self.scaling).values()]
        arrays += [part for method in self.lc_methods.values() for part in (method.warp, method.mix)]
        described = (
            self.kind,
            self.featuriser.to_dict(),
            self.support,
            self.prevalence,
            list(self.lc_methods),
        )
        return hashlib.sha256(b"".join([repr(described).encode(), *map(np.ndarray.tobytes, arrays)])).digest()

    def inputs(self, lipids: Sequence[Lipid]) -> np.ndarray:
        return self.scaling(self.featuriser.of_lipids(lipids))

    def elution(self, inputs: np.ndarray) -> Elution:
        outputs = _in_chunks(self._elution_outputs, inputs)
        return Elution(outputs[:, 0], outputs[:, 1], outputs[:, 2:])

    def log_ccs(self, inputs: np.ndarray, lipids: Sequence[Lipid], ions: Sequence[Adduct]) -> np.ndarray:
        """On the drift-tube scale. `inputs` has one row for each lipid and ion."""
        ion_features = self.featuriser.of_ions(lipids, ions)
        return typical_log_ccs(ion_features) + CCS_UNIT * _in_chunks(self._ccs_output, inputs, ion_features)

    def _linear(self, layer: str, *inputs: np.ndarray) -> np.ndarray:
        return np.hstack(inputs) @ self.weights[f"{layer}.weight"].T + self.weights[f"{layer}.bias"]

    @abstractmethod
    def _elution_outputs(self, inputs: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def _ccs_output(self, inputs: np.ndarray, ion_features: np.ndarray) -> np.ndarray: ...
