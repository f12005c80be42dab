"""The Lightning module: one loss over every LC method and CCS study."""

from typing import Any

import lightning
import torch
from torch import Tensor, nn

from lipidprop.training.design import Design
from lipidprop.training.network import CcsStudies, LcMethods, Network
from lipidprop.training.settings import Settings

# No lab is trusted beyond these, as a share of the run and in tenths of log CCS.
_LEAST_RT_NOISE, _LEAST_CCS_NOISE = 0.002, 0.015
# The weight of the selectivities' covariance with the index. It need only break a tie.
_DECORRELATION = 0.1
# Warps and offsets are few and start far from their values, so they learn this much faster than the network.
_SETUP_RATE = 5


class Multitask(lightning.LightningModule):
    def __init__(self, design: Design, settings: Settings) -> None:
        super().__init__()
        self.settings = settings
        self.first_class_column = design.inputs.shape[1] - len(design.featuriser.classes)
        self.network = Network(
            design.inputs.shape[1], design.ion_features.shape[1], settings, design.featuriser.isomer_columns
        )
        self.methods = LcMethods(design, settings.selectivities)
        self.studies = CcsStudies(design.scale_shares, int(design.rows["random_effect"].max()) + 1)
        self.rt_noise = nn.Parameter(torch.full((len(self.methods.method_of_batch),), -2.0))
        self.ccs_noise = nn.Parameter(torch.full((len(self.studies.anchors),), -1.0))
        self.total_weight = float(design.rows["rt_weight"].sum() + design.rows["ccs_weight"].sum())
        self.row_count = len(design.rows)
        # Buffers follow the module to its device, so a batch need only be row numbers.
        columns = {name: design.rows[name].to_numpy(copy=True) for name in design.rows}
        for name, values in {**columns, "inputs": design.inputs, "ion_features": design.ion_features}.items():
            tensor = torch.as_tensor(values)
            self.register_buffer(
                name, tensor.float() if tensor.is_floating_point() else tensor, persistent=False
            )

    def training_step(self, rows: Tensor) -> Tensor:
        """docs/methods.md gives the loss as equations."""
        elution, ccs = self.network(self._augmented_inputs(rows), self._column("ion_features", rows))
        times, departure = self.methods(
            elution, self._column("batch", rows), self._column("class_separation", rows)
        )
        by_row = {
            "rt": self._rt_misfit(rows, times),
            "departure": self._departure_penalty(rows, departure),
            "ccs": self._ccs_misfit(rows, ccs),
        }
        anchoring, prior = self._anchoring(elution), self._setup_prior()
        misfit = by_row["rt"] + by_row["departure"] + by_row["ccs"]
        loss = (misfit.mean() * self.row_count + prior) / self.total_weight + anchoring

        terms = {name: values.mean() * self.row_count / self.total_weight for name, values in by_row.items()}
        terms |= {"prior": prior / self.total_weight, "anchoring": anchoring}
        self.log_dict({f"loss_{name}": value for name, value in terms.items()})
        self.log("loss", loss, prog_bar=True)
        return loss

    def _column(self, name: str, rows: Tensor) -> Tensor:
        return self.get_buffer(name)[rows]

    def _augmented_inputs(self, rows: Tensor) -> Tensor:
        """Now and then a lipid is shown as its sum composition, or without its class."""
        chance = torch.rand(2, len(rows), device=self.device)
        shown = torch.where(
            chance[0] < self.settings.sum_rate, self._column("sum", rows), self._column("lipid", rows)
        )
        inputs = self.get_buffer("inputs")[shown]
        inputs[chance[1] < self.settings.hidden_class_rate, self.first_class_column :] = 0
        return inputs

    def _rt_misfit(self, rows: Tensor, times: Tensor) -> Tensor:
        noise = _LEAST_RT_NOISE + self.rt_noise.exp()[self._column("batch", rows)]
        return self._column("rt_weight", rows) * self._student(times - self._column("rt", rows), noise)

    def _departure_penalty(self, rows: Tensor, departure: Tensor) -> Tensor:
        """Without this, what only a few labs report would be learnt as their own effect and not reach the index."""
        return self._column("rt_weight", rows) * (departure / self.settings.departure).square() / 2

    def _ccs_misfit(self, rows: Tensor, ccs: Tensor) -> Tensor:
        study, size = self._column("study", rows), self._column("ion_features", rows)[:, 0]
        error = (
            ccs + self.studies(study, self._column("random_effect", rows), size) - self._column("ccs", rows)
        )
        return self._column("ccs_weight", rows) * self._student(
            error, _LEAST_CCS_NOISE + self.ccs_noise.exp()[study]
        )

    def _anchoring(self, elution: Tensor) -> Tensor:
        """The warps could absorb any shift or stretch, so pin the index and the polarity to mean 0 and variance 1,
        and keep the selectivities from acting as either."""
        moments = (
            elution.mean(dim=0).square().sum() + (elution[:, :2].square().mean(dim=0) - 1).square().sum() / 4
        )
        return moments + _DECORRELATION * (elution[:, 2:] * elution[:, :1]).mean(dim=0).square().sum()

    def _setup_prior(self) -> Tensor:
        """Every method's and study's parameters are standard normal."""
        squares = [
            values.square().sum() for values in (*self.methods.parameters(), *self.studies.parameters())
        ]
        return sum(squares, torch.zeros((), device=self.device)) / 2

    def _student(self, error: Tensor, noise: Tensor) -> Tensor:
        tail = self.settings.tail
        return (tail + 1) / 2 * torch.log1p((error / noise) ** 2 / tail) + noise.log()

    def configure_optimizers(self) -> Any:
        settings = self.settings
        setups = [*self.methods.parameters(), *self.studies.parameters(), self.rt_noise, self.ccs_noise]
        optimiser = torch.optim.AdamW(
            [
                {"params": self.network.parameters(), "weight_decay": settings.weight_decay},
                {"params": setups, "weight_decay": 0.0},
            ],
            fused=True,
        )
        rates = [settings.learning_rate, _SETUP_RATE * settings.learning_rate]
        schedule = torch.optim.lr_scheduler.OneCycleLR(
            optimiser, rates, total_steps=settings.steps, pct_start=0.1
        )
        return {"optimizer": optimiser, "lr_scheduler": {"scheduler": schedule, "interval": "step"}}
