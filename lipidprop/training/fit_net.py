"""Train the network with Lightning, and export it as a model."""

import hashlib
import logging
import warnings
from dataclasses import asdict
from pathlib import Path

import lightning
import numpy as np
import torch
from lightning.pytorch.callbacks import Callback, ModelCheckpoint, TQDMProgressBar
from lightning.pytorch.utilities.exceptions import MisconfigurationException
from scipy.linalg import block_diag
from torch.utils.data import DataLoader, Dataset

from lipidprop.errors import LipidpropError
from lipidprop.features.descriptor_set import load_descriptor_set
from lipidprop.messages import log
from lipidprop.models.net import Net
from lipidprop.training.corpus import Corpus
from lipidprop.training.design import Design, build_design
from lipidprop.training.module import Multitask
from lipidprop.training.network import MIX_UNIT
from lipidprop.training.settings import Hardware, Settings
from lipidprop.training.statistics import (
    measure_prevalence,
    measure_support,
    summarise_methods,
    training_record,
)

_SAVES = 20


class _RowNumbers(Dataset[int]):
    def __init__(self, count: int) -> None:
        self.count = count

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, row: int) -> int:
        return row


class _SeedEachEpoch(Callback):
    """Gives each epoch and process its own shuffling and augmentation, in a resumed run too."""

    def __init__(self, seed: int) -> None:
        self.seed = seed

    def on_train_epoch_start(self, trainer: lightning.Trainer, module: lightning.LightningModule) -> None:
        torch.manual_seed(hash((self.seed, trainer.current_epoch, trainer.global_rank)) % 2**32)


def fit_net(
    corpus: Corpus,
    settings: Settings,
    hardware: Hardware | None = None,
    *,
    state_folder: Path | None = None,
    progress: bool = False,
) -> Net | None:
    """Train, resuming from `state_folder` if the same run was interrupted. Only rank 0 gets the model."""
    design = build_design(corpus, load_descriptor_set(settings.descriptors))
    torch.manual_seed(settings.seed)
    module = Multitask(design, settings)
    if not optimise(module, design, hardware, state_folder=state_folder, progress=progress):
        return None
    return export(module.cpu(), design, corpus)


def optimise(
    module: Multitask, design: Design, hardware: Hardware | None, *, state_folder: Path | None, progress: bool
) -> bool:
    """Fit the module in place. False in all but the first process of a distributed run."""
    logging.getLogger("lightning.pytorch").setLevel(logging.WARNING)
    settings = module.settings
    callbacks: list[Callback] = [_SeedEachEpoch(settings.seed)]
    if progress:
        callbacks.append(TQDMProgressBar(refresh_rate=20))
    state = None
    if state_folder:
        state = state_folder / f"{_fingerprint(design, module)}.ckpt"
        epochs = settings.steps * settings.batch_size // len(design.rows)
        callbacks.append(
            ModelCheckpoint(
                state_folder,
                state.stem,
                every_n_epochs=max(1, epochs // _SAVES),
                enable_version_counter=False,
            )
        )
    resume = state if state and state.exists() else None
    if resume:
        log.info("Resuming from %s", resume)
    try:
        trainer = lightning.Trainer(
            **asdict(hardware or Hardware()),
            max_steps=settings.steps,
            callbacks=callbacks,
            logger=False,
            enable_checkpointing=state is not None,
            enable_progress_bar=progress,
            enable_model_summary=False,
        )
    except (MisconfigurationException, ValueError, TypeError) as error:
        raise LipidpropError(f"Cannot train with that accelerator, devices and strategy: {error}") from error
    rows = DataLoader(
        _RowNumbers(len(design.rows)), settings.batch_size, shuffle=True, collate_fn=torch.tensor
    )
    with warnings.catch_warnings():
        # Lightning's advice on workers and loggers does not apply to batches of row numbers.
        warnings.filterwarnings("ignore", module="lightning")
        trainer.fit(module, rows, ckpt_path=resume, weights_only=True)
    if not trainer.is_global_zero:
        return False
    log.info("Trained for %d steps on %d processes.", trainer.global_step, trainer.world_size)
    terms = (f"{name} {value:.3f}" for name, value in trainer.callback_metrics.items())
    log.info("On the last batch: %s.", ", ".join(terms))
    if state:
        state.unlink(missing_ok=True)
    return True


def _fingerprint(design: Design, module: Multitask) -> str:
    data = repr(module.settings).encode() + design.inputs.tobytes() + design.rows.to_numpy(float).tobytes()
    data += b"".join(start.detach().numpy().tobytes() for start in module.parameters())
    return hashlib.sha256(data).hexdigest()[:16]


@torch.no_grad()
def export(module: Multitask, design: Design, corpus: Corpus) -> Net:
    weights = {name: values.double().numpy() for name, values in module.network.state_dict().items()}
    mixes, shares = module.methods.mixes().double().numpy(), module.methods.method_shares.double().numpy()
    # Rescale the selectivities so that real methods differ by 1 on each. The floor matters when they are few.
    root = np.linalg.cholesky((mixes.T * shares) @ mixes + (MIX_UNIT / 10) ** 2 * np.eye(mixes.shape[1]))
    change = block_diag(np.eye(2), root.T)
    for part in ("weight", "bias"):
        weights[f"rt_head.{part}"] = change @ weights[f"rt_head.{part}"]
    inputs = torch.as_tensor(design.inputs, dtype=torch.float32)
    elution = (
        module.network(inputs, torch.zeros(len(inputs), design.ion_features.shape[1]))[0].numpy() @ change.T
    )
    warps = module.methods.warps().double().numpy()
    return Net(
        design.featuriser,
        design.scaling,
        weights,
        measure_support(corpus),
        measure_prevalence(corpus),
        summarise_methods(design, elution, warps, np.linalg.solve(root, mixes.T).T),
        training_record(corpus, **asdict(module.settings)),
    )
