"""The trained multitask network, run in NumPy so that predicting never waits for PyTorch to load.

lipidprop.training.network defines and trains it. A test holds the two to the same outputs.
"""

import numpy as np

from lipidprop.models.model import Model


def _silu(values: np.ndarray) -> np.ndarray:
    half = values / 2
    return half + half * np.tanh(half)  # x · sigmoid(x), by the function that NumPy is quickest at


class Net(Model):
    kind = "net"

    def _trunk(self, inputs: np.ndarray) -> np.ndarray:
        hidden = _silu(self._linear("first", inputs))
        return hidden + _silu(self._linear("second", hidden))

    def _elution_outputs(self, inputs: np.ndarray) -> np.ndarray:
        return self._linear("rt_head", self._trunk(inputs), inputs)

    def _ccs_output(self, inputs: np.ndarray, ion_features: np.ndarray) -> np.ndarray:
        hidden = _silu(self._linear("ccs_hidden", self._trunk(inputs), ion_features))
        return self._linear("ccs_head", hidden, inputs, ion_features)[:, 0]
