"""The multitask network, and the per-setup parameters that let all labs train it together."""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import silu

from lipidprop.models import warp
from lipidprop.training.settings import Settings

MIX_UNIT = 0.1


class Network(nn.Module):
    """A shared trunk, an RT head and an adduct-aware CCS head. Both heads also see the inputs directly."""

    def __init__(self, inputs: int, ion_inputs: int, settings: Settings) -> None:
        super().__init__()
        width = settings.width
        self.first = nn.Linear(inputs, width)
        self.second = nn.Linear(width, width)
        self.rt_head = nn.Linear(width + inputs, 2 + settings.selectivities)
        self.ccs_hidden = nn.Linear(width + ion_inputs, width // 2)
        self.ccs_head = nn.Linear(width // 2 + inputs + ion_inputs, 1)
        with torch.no_grad():
            # A class too rare to be learnt should start, and so stay, near having no effect.
            for layer in (self.first, self.rt_head, self.ccs_head):
                layer.weight *= 0.3

    def forward(self, inputs: Tensor, ion_features: Tensor) -> tuple[Tensor, Tensor]:
        hidden = silu(self.first(inputs))
        hidden = hidden + silu(self.second(hidden))
        ion_hidden = silu(self.ccs_hidden(torch.cat([hidden, ion_features], dim=1)))
        return (
            self.rt_head(torch.cat([hidden, inputs], dim=1)),
            self.ccs_head(torch.cat([ion_hidden, inputs, ion_features], dim=1))[:, 0],
        )


def _constant(values: np.ndarray) -> Tensor:
    return torch.as_tensor(values, dtype=torch.float32)


class LcMethods(nn.Module):
    """Each method's warp and selectivity mix, and each batch's small departure from its method.

    Every parameter is scaled so that its prior is a standard normal.
    """

    start: Tensor
    shapes: Tensor
    basis: Tensor
    method_of_batch: Tensor

    def __init__(self, method_of_batch: np.ndarray, selectivities: int) -> None:
        super().__init__()
        methods, batches = int(method_of_batch.max(initial=0)) + 1, max(len(method_of_batch), 1)
        self.register_buffer("start", _constant(warp.PLAIN_GRADIENT))
        self.register_buffer("shapes", _constant(warp.SHAPES))
        self.register_buffer("basis", _constant(warp.BASIS))
        self.register_buffer(
            "method_of_batch", torch.as_tensor(np.resize(method_of_batch, batches), dtype=torch.long)
        )
        self.method_shape = nn.Parameter(torch.zeros(methods, warp.SIZE))
        self.batch_shape = nn.Parameter(torch.zeros(batches, warp.SIZE))
        self.method_mix = nn.Parameter(torch.randn(methods, selectivities) * 0.1)
        self.batch_mix = nn.Parameter(torch.zeros(batches, selectivities))

    def warps(self, shape: Tensor) -> Tensor:
        return self.start + shape @ self.shapes.T

    def batch_mixes(self) -> Tensor:
        return MIX_UNIT * (self.method_mix[self.method_of_batch] + 0.3 * self.batch_mix)

    def batch_warps(self) -> Tensor:
        return self.warps(self.method_shape[self.method_of_batch] + 0.1 * self.batch_shape)

    def forward(self, elution: Tensor, batch: Tensor, class_separation: Tensor) -> Tensor:
        """Each row's time, as a share of its method's run."""
        reversed_phase = elution[:, 0] + (elution[:, 2:] * self.batch_mixes()[batch]).sum(dim=1)
        position = (torch.where(class_separation, elution[:, 1], reversed_phase) - warp.GRID[0]) / warp.STEP
        warps = self.batch_warps()
        rise = torch.exp(warps[:, 1:] @ self.basis.T) * warp.STEP
        risen = torch.exp(warps[:, :1]) + rise.cumsum(dim=1) - rise
        cell = position.detach().long().clamp(0, rise.shape[1] - 1)
        return risen[batch, cell] + (position - cell) * rise[batch, cell]


class CcsStudies(nn.Module):
    """Each study's offset and slope, and its quirk for each class and adduct, in tenths of log CCS."""

    anchors: Tensor

    def __init__(self, is_drift_tube: np.ndarray, quirks: int) -> None:
        super().__init__()
        anchors = is_drift_tube if is_drift_tube.any() else np.ones(max(len(is_drift_tube), 1))
        self.register_buffer("anchors", _constant(anchors / anchors.sum()))
        self.line = nn.Parameter(torch.zeros(len(anchors), 2))
        self.quirk = nn.Parameter(torch.zeros(max(quirks, 1)))

    def forward(self, study: Tensor, quirk: Tensor, size: Tensor) -> Tensor:
        line = 0.2 * (self.line - self.anchors @ self.line)[study]
        return line[:, 0] + line[:, 1] * size + 0.04 * self.quirk[quirk]
