"""The multitask network, and the per-setup parameters that let all labs train it together."""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import linear, silu

from lipidprop.models import warp
from lipidprop.training.design import Design
from lipidprop.training.settings import Settings

# Prior standard deviations. Of a method's selectivity weights, in units of the index:
MIX_UNIT = 0.1
# of a batch's weights and warp about its method's, as shares of those between methods:
_BATCH_MIX, _BATCH_WARP = 0.3, 0.1
# and of a CCS study's offset and slope, and of its random effects, in tenths of log CCS.
_STUDY_SD, _RANDOM_EFFECT_SD = 0.2, 0.04


class Network(nn.Module):
    """A shared trunk, an RT head and an adduct-aware CCS head. Both heads also see the inputs directly.

    The `isomers` columns reach only the elution index and the CCS, and those linearly. Few lipids were measured as
    several isomers, so their effect is one for all classes and methods.
    """

    not_isomer: Tensor
    rt_reads: Tensor

    def __init__(self, inputs: int, ion_inputs: int, settings: Settings, isomers: slice = slice(0)) -> None:
        super().__init__()
        width = settings.width
        self.first = nn.Linear(inputs, width)
        self.second = nn.Linear(width, width)
        self.rt_head = nn.Linear(width + inputs, 2 + settings.selectivities)
        self.ccs_hidden = nn.Linear(width + ion_inputs, width // 2)
        self.ccs_head = nn.Linear(width // 2 + inputs + ion_inputs, 1)
        not_isomer = torch.ones(inputs)
        not_isomer[isomers] = 0
        rt_reads = torch.ones_like(self.rt_head.weight)
        rt_reads[1:, width:] = not_isomer
        self.register_buffer("not_isomer", not_isomer, persistent=False)
        self.register_buffer("rt_reads", rt_reads, persistent=False)
        with torch.no_grad():
            # A masked weight gets no gradient, so it stays 0 and the exported model needs no mask.
            self.first.weight *= not_isomer
            self.rt_head.weight *= rt_reads
            # A class too rare to be learnt should start, and so stay, near having no effect.
            for layer in (self.first, self.rt_head, self.ccs_head):
                layer.weight *= 0.3

    def forward(self, inputs: Tensor, ion_features: Tensor) -> tuple[Tensor, Tensor]:
        hidden = silu(linear(inputs, self.first.weight * self.not_isomer, self.first.bias))
        hidden = hidden + silu(self.second(hidden))
        ion_hidden = silu(self.ccs_hidden(torch.cat([hidden, ion_features], dim=1)))
        return (
            linear(
                torch.cat([hidden, inputs], dim=1), self.rt_head.weight * self.rt_reads, self.rt_head.bias
            ),
            self.ccs_head(torch.cat([ion_hidden, inputs, ion_features], dim=1))[:, 0],
        )


def _constant(values: np.ndarray) -> Tensor:
    return torch.as_tensor(values, dtype=torch.float32)


class LcMethods(nn.Module):
    """Each method's warp and selectivity mix, and each batch's small departure from its method.

    Every parameter is scaled so that its prior is a standard normal. Batches are centred on their
    method and the mixes on their average, which makes the index that of the average method.
    """

    start: Tensor
    shapes: Tensor
    basis: Tensor
    method_of_batch: Tensor
    batch_centring: Tensor
    method_shares: Tensor

    def __init__(self, design: Design, selectivities: int) -> None:
        super().__init__()
        method_of_batch, sizes = (
            design.method_of_batch,
            design.rows.groupby("batch")["rt_weight"].sum().to_numpy(),
        )
        if not len(method_of_batch):  # A corpus of CCS alone: one idle batch keeps the shapes valid.
            method_of_batch, sizes = np.zeros(1, int), np.ones(1)
        methods, batches = method_of_batch.max() + 1, len(method_of_batch)
        siblings = (method_of_batch[:, None] == method_of_batch) * sizes
        self.register_buffer("start", _constant(warp.PLAIN_GRADIENT))
        self.register_buffer("shapes", _constant(warp.SHAPES))
        self.register_buffer("basis", _constant(warp.BASIS))
        self.register_buffer("method_of_batch", torch.tensor(method_of_batch, dtype=torch.long))
        self.register_buffer(
            "batch_centring", _constant(np.eye(batches) - siblings / siblings.sum(axis=1)[:, None])
        )
        self.register_buffer("method_shares", _constant(design.method_shares(methods)))
        self.method_shape = nn.Parameter(torch.zeros(methods, warp.SIZE))
        self.batch_shape = nn.Parameter(torch.zeros(batches, warp.SIZE))
        self.method_mix = nn.Parameter(torch.randn(methods, selectivities) * 0.1)
        self.batch_mix = nn.Parameter(torch.zeros(batches, selectivities))

    def warps(self) -> Tensor:
        return self.start + self.method_shape @ self.shapes.T

    def mixes(self) -> Tensor:
        return MIX_UNIT * (self.method_mix - self.method_shares @ self.method_mix)

    def forward(self, elution: Tensor, batch: Tensor, class_separation: Tensor) -> tuple[Tensor, Tensor]:
        """Each row's time, as a share of its method's run, and how far its method moves it from the index."""
        mixes = (
            self.mixes()[self.method_of_batch] + _BATCH_MIX * MIX_UNIT * self.batch_centring @ self.batch_mix
        )
        warps = (
            self.warps()[self.method_of_batch]
            + _BATCH_WARP * self.batch_centring @ self.batch_shape @ self.shapes.T
        )
        departure = (elution[:, 2:] * mixes[batch]).sum(dim=1)
        reversed_phase = elution[:, 0] + departure
        position = (torch.where(class_separation, elution[:, 1], reversed_phase) - warp.GRID[0]) / warp.STEP
        rise = torch.exp(warps[:, 1:] @ self.basis.T) * warp.STEP
        risen = torch.exp(warps[:, :1]) + rise.cumsum(dim=1) - rise
        cell = position.detach().long().clamp(0, rise.shape[1] - 1)
        return risen[batch, cell] + (position - cell) * rise[batch, cell], departure


class CcsStudies(nn.Module):
    """Each study's offset and slope, and its random effect for each class and adduct, in tenths of log CCS."""

    anchors: Tensor

    def __init__(self, anchors: np.ndarray, random_effects: int) -> None:
        super().__init__()
        self.register_buffer("anchors", _constant(anchors))
        self.line = nn.Parameter(torch.zeros(len(anchors), 2))
        self.random_effect = nn.Parameter(torch.zeros(max(random_effects, 1)))

    def forward(self, study: Tensor, random_effect: Tensor, size: Tensor) -> Tensor:
        line = _STUDY_SD * (self.line - self.anchors @ self.line)[study]
        return line[:, 0] + line[:, 1] * size + _RANDOM_EFFECT_SD * self.random_effect[random_effect]
