"""Go on from a trained network with new measurements, and keep what it knew.

The loss is that of training, with the anchoring term replaced by learning without forgetting (Li and Hoiem 2018,
doi:10.1109/TPAMI.2017.2773081). Over rehearsed lipids x, with the starting network's outputs e0 and c0,

    A = mean_x [ |e(x) - e0(x)|² / elution_drift² + (c(x) - c0(x))² / ccs_drift² ] / 2

So a class that the network knew stays where it was, and sets the scale on which a new class is placed. What is
peculiar to a new reversed-phase method goes into a selectivity coordinate that is added for it.
"""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import Tensor

from lipidprop.chem.ions.adducts import parse_adduct
from lipidprop.models.model import Model
from lipidprop.models.net import Net
from lipidprop.training.corpus import Corpus
from lipidprop.training.design import Design, build_design
from lipidprop.training.extend import (
    merged_prevalence,
    merged_support,
    with_new_inputs,
    with_new_selectivities,
)
from lipidprop.training.fit_net import optimise
from lipidprop.training.module import Multitask
from lipidprop.training.network import MIX_UNIT
from lipidprop.training.rehearsal import Rehearsal, rehearsal
from lipidprop.training.settings import FineTuningSettings, Hardware
from lipidprop.training.statistics import summarise_methods, training_record

_REHEARSED_PER_STEP = 256
# Methods beyond this many share the added coordinates.
_MOST_NEW_SELECTIVITIES = 4
# How far an added coordinate may lie from 0, in the units of the network's outputs. It need only stay finite.
_NEW_SELECTIVITY_SD = 5.0


class FineTuning(Multitask):
    settings: FineTuningSettings

    def __init__(self, start: Model, added: int, design: Design, settings: FineTuningSettings) -> None:
        """The last `added` selectivity coordinates of `start` are new."""
        super().__init__(design, settings)
        weights = _rescaled(start.weights, 1 / MIX_UNIT)
        self.network.load_state_dict({name: torch.as_tensor(values) for name, values in weights.items()})
        self.isomer_columns = design.featuriser.isomer_columns
        with torch.no_grad():
            # The starting network has set the average method and the CCS scale. New setups do not move them.
            self.methods.method_shares.zero_()
            self.studies.anchors.zero_()
            for turn, method in enumerate(_reversed_phase(design)):
                self.methods.method_mix[method, -1 - turn % added] = 1.0

        known = rehearsal(start, design.lipids, settings.seed)
        inputs = torch.as_tensor(start.inputs(known.lipids), dtype=torch.float32)
        ions = torch.as_tensor(start.featuriser.of_ions(known.lipids, known.ions), dtype=torch.float32)
        with torch.no_grad():
            outputs = torch.column_stack(self.network(inputs, ions))
        precision = _precision(known, settings, added)
        buffers = {
            "inputs": inputs,
            "ions": ions,
            "outputs": outputs,
            "precision": torch.tensor(precision).float(),
        }
        for name, values in buffers.items():
            self.register_buffer(f"known_{name}", values, persistent=False)

    def _anchoring(self, elution: Tensor) -> Tensor:
        rows = torch.randint(len(self.get_buffer("known_inputs")), (_REHEARSED_PER_STEP,), device=self.device)
        outputs = self.network(self._column("known_inputs", rows), self._column("known_ions", rows))
        change = torch.column_stack(outputs) - self._column("known_outputs", rows)
        return (self._column("known_precision", rows) * change.square()).sum(dim=1).mean() / 2

    def on_after_backward(self) -> None:
        """The isomer effects stay as they were: one table's few isomers would outvote the many that set them."""
        for head, hidden in (
            (self.network.rt_head, self.network.second),
            (self.network.ccs_head, self.network.ccs_hidden),
        ):
            if head.weight.grad is not None:
                head.weight.grad[:, hidden.out_features :][:, self.isomer_columns] = 0

    def configure_optimizers(self) -> Any:
        setups = [values for name, values in self.named_parameters() if not name.startswith("network.")]
        optimiser = torch.optim.AdamW(
            [{"params": list(self.network.parameters())}, {"params": setups}],
            weight_decay=self.settings.weight_decay,
            fused=True,
        )
        rates = [self.settings.learning_rate, self.settings.setup_learning_rate]
        schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, rates, total_steps=self.settings.steps)
        return {"optimizer": optimiser, "lr_scheduler": {"scheduler": schedule, "interval": "step"}}


def _precision(known: Rehearsal, settings: FineTuningSettings, added: int) -> np.ndarray:
    """How firmly each rehearsed lipid's outputs are held: index, polarity, selectivities and CCS."""
    # A selectivity moves the index by MIX_UNIT of its value. Those of a new class are held too, the added
    # ones included, so that its times go into the index and reach other methods.
    selectivities = np.full((len(known.lipids), settings.selectivities), MIX_UNIT / settings.elution_drift)
    selectivities[known.knows_rt, settings.selectivities - added :] = 1 / _NEW_SELECTIVITY_SD
    index = known.knows_rt / settings.elution_drift
    return np.column_stack([index, index, selectivities, known.knows_ccs / settings.ccs_drift]) ** 2


def fine_tune(
    base: Net,
    corpus: Corpus,
    settings: FineTuningSettings,
    hardware: Hardware | None = None,
    *,
    state_folder: Path | None = None,
    progress: bool = False,
) -> Model | None:
    """Like `fit_net`, but from `base`, whose descriptors and size it keeps."""
    own = build_design(corpus, base.featuriser.descriptors)
    added = min(len(_reversed_phase(own)), _MOST_NEW_SELECTIVITIES)
    start = with_new_selectivities(with_new_inputs(base, own.featuriser, own.lipids), added)
    ions = [ion or parse_adduct("[M+H]+") for ion in corpus.rows["ion"]]
    design = replace(
        own,
        featuriser=start.featuriser,
        scaling=start.scaling,
        inputs=start.inputs(own.lipids),
        ion_features=start.featuriser.of_ions(list(corpus.rows["lipid"]), ions),
    )
    width, outputs = len(start.weights["first.bias"]), len(start.weights["rt_head.bias"])
    settings = replace(
        settings, descriptors=base.featuriser.descriptors, width=width, selectivities=outputs - 2
    )
    torch.manual_seed(settings.seed)
    module = FineTuning(start, added, design, settings)
    if not optimise(module, design, hardware, state_folder=state_folder, progress=progress):
        return None
    return _export(module.cpu(), start, design, corpus)


def _reversed_phase(design: Design) -> list[int]:
    timed = design.rows[(design.rows["rt_weight"] > 0) & ~design.rows["class_separation"]]
    return sorted(set(timed["method"]))


def _rescaled(weights: dict[str, np.ndarray], factor: float) -> dict[str, np.ndarray]:
    """In a model the mixes have unit variance, and in training they have MIX_UNIT."""
    factors = np.r_[1.0, 1.0, np.full(len(weights["rt_head.bias"]) - 2, factor)]
    return weights | {
        "rt_head.weight": weights["rt_head.weight"] * factors[:, None],
        "rt_head.bias": weights["rt_head.bias"] * factors,
    }


@torch.no_grad()
def _export(module: FineTuning, start: Model, design: Design, corpus: Corpus) -> Model:
    weights = {name: values.double().numpy() for name, values in module.network.state_dict().items()}
    tuned = replace(start, weights=_rescaled(weights, MIX_UNIT))
    elution = tuned.elution(design.inputs)
    methods = summarise_methods(
        design,
        np.column_stack([elution.index, elution.polarity, elution.selectivity]),
        module.methods.warps().double().numpy(),
        module.methods.mixes().double().numpy() / MIX_UNIT,
    )
    return replace(
        tuned,
        support=merged_support(start, corpus),
        prevalence=merged_prevalence(start, corpus),
        lc_methods=start.lc_methods | methods,
        training=training_record(corpus, **asdict(module.settings), started_from=start.training),
    )
