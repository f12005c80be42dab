"""The sparse linear baseline."""

import numpy as np

from lipidprop.models.model import Model


class Lasso(Model):
    kind = "lasso"

    def _elution_outputs(self, inputs: np.ndarray) -> np.ndarray:
        return self._linear("rt", inputs)

    def _ccs_output(self, inputs: np.ndarray, ion_features: np.ndarray) -> np.ndarray:
        return self._linear("ccs", inputs, ion_features)[:, 0]
