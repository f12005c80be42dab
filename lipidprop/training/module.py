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


class Multitask(lightning.LightningModule):
    def __init__(self, design: Design, settings: Settings) -> None:
        super().__init__()
        self.settings = settings
        self.first_class_column = design.inputs.shape[1] - len(design.featuriser.classes)
        self.network = Network(design.inputs.shape[1], design.ion_features.shape[1], settings)
        self.methods = LcMethods(design, settings.selectivities)
        self.studies = CcsStudies(design.scale_shares, int(design.rows["quirk"].max()) + 1)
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
        def column(name: str) -> Tensor:
            return self.get_buffer(name)[rows]

        chance = torch.rand(2, len(rows), device=self.device)
        inputs = self.get_buffer("inputs")[
            torch.where(chance[0] < self.settings.sum_rate, column("sum"), column("lipid"))
        ]
        inputs[chance[1] < self.settings.hidden_class_rate, self.first_class_column :] = 0
        ion_features, batch, study = column("ion_features"), column("batch"), column("study")
        elution, ccs = self.network(inputs, ion_features)

        times, departure = self.methods(elution, batch, column("class_separation"))
        rt_error = times - column("rt")
        ccs_error = ccs + self.studies(study, column("quirk"), ion_features[:, 0]) - column("ccs")
        misfit = column("rt_weight") * self._student(rt_error, _LEAST_RT_NOISE + self.rt_noise.exp()[batch])
        # Without this, what only a few labs report would be learnt as their quirk and not reach the index.
        misfit += column("rt_weight") * (departure / self.settings.departure).square() / 2
        misfit += column("ccs_weight") * self._student(
            ccs_error, _LEAST_CCS_NOISE + self.ccs_noise.exp()[study]
        )

        # The warps could absorb any shift or stretch, so pin the index and the polarity to mean 0 and
        # variance 1, and keep the selectivities from acting as either.
        drift = (
            elution.mean(dim=0).square().sum() + (elution[:, :2].square().mean(dim=0) - 1).square().sum() / 4
        )
        drift += 0.1 * (elution[:, 2:] * elution[:, :1]).mean(dim=0).square().sum()
        prior = (
            sum(values.square().sum() for values in (*self.methods.parameters(), *self.studies.parameters()))
            / 2
        )
        loss = (misfit.mean() * self.row_count + prior) / self.total_weight + drift
        self.log("loss", loss, prog_bar=True)
        return loss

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
        rates = [settings.learning_rate, 5 * settings.learning_rate]
        schedule = torch.optim.lr_scheduler.OneCycleLR(
            optimiser, rates, total_steps=settings.steps, pct_start=0.1
        )
        return {"optimizer": optimiser, "lr_scheduler": {"scheduler": schedule, "interval": "step"}}
