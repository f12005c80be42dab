"""Measured tables to checkpoints."""

import logging
import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from lipidprop.errors import LipidpropError
from lipidprop.features.descriptor_set import load_descriptor_set
from lipidprop.io.write.output import atomic_path
from lipidprop.messages import log, warn_of
from lipidprop.models.checkpoint import ModelSource, checkpoint_files, load_model
from lipidprop.models.model import Model
from lipidprop.models.net import Net
from lipidprop.resources import shipped_folder
from lipidprop.training.corpus import Corpus, Measurements, read_corpus
from lipidprop.training.settings import FineTuningSettings, Hardware, Settings

_KINDS = {"net": ("net",), "lasso": ("lasso",), "both": ("net", "lasso")}
_LC_MODES = {"auto": "RP", "rp": "RP", "gradient": "RP", "isocratic": "RP", "hilic": "HILIC", "sfc": "SFC"}
# A method needs this many lipids of classes that the model knows, to show where a new class elutes among them.
_FEWEST_KNOWN = 10


def train(
    data: Measurements | Sequence[Measurements] | None = None,
    output: str | os.PathLike[str] = "runs",
    *,
    model: str = "both",
    start_from: ModelSource | None = None,
    mode: str = "auto",
    descriptors: str | os.PathLike[str] = "default",
    seed: int = 0,
    steps: int | None = None,
    accelerator: str = "auto",
    devices: str | int = "1",
    strategy: str = "auto",
) -> dict[str, Path]:
    """Train models on measured RT and CCS. After an interruption, the same call resumes.

    Args:
        data: A table, an export or a folder of them, or a list of these. By default the small example corpus.
        output: The folder for the checkpoints.
        model: "net", "lasso" or "both".
        start_from: "net", or the path of a network's checkpoint, to fine-tune it. No LASSO is fitted then.
        mode: "hilic" or "sfc" for class separations. Otherwise a table is reversed phase, unless its
            sources.csv says what it is.
        descriptors: "default", "3d" or a JSON file.
        seed: The same seed gives the same weights on the same machine.
        steps: The number of optimiser steps. By default it follows from the size of the data.
        accelerator, devices, strategy: Lightning's options of these names.

    Returns:
        The path of each checkpoint, by "net" and "lasso". Every workflow takes one as its `model`.
    """
    if model not in _KINDS:
        raise LipidpropError(f"Unknown model '{model}'. Choose net, lasso or both.")
    base = None if start_from is None else _base(start_from, model, descriptors)
    load_descriptor_set(os.fspath(descriptors))  # A wrong one is refused before the tables are read.
    corpus = read_corpus(_listed(data), mode=_lc_mode(mode))
    folder = _output_folder(output)
    settings = (FineTuningSettings if base else Settings)(descriptors=os.fspath(descriptors), seed=int(seed))
    settings = replace(settings, steps=int(steps or settings.steps_for(len(corpus.rows))))
    # Lightning starts the further processes of a distributed run as copies of this one.
    if os.environ.get("LOCAL_RANK", "0") == "0":
        _report(corpus, base)

    written = {}
    for kind in ("net",) if base else _KINDS[model]:
        trained = _fit(kind, base, corpus, settings, Hardware(accelerator, str(devices), strategy), folder)
        if trained is None:  # The first process saves it.
            break
        written[kind] = _save(trained, folder)
    return written


def _lc_mode(mode: str) -> str:
    if mode.lower() not in _LC_MODES:
        raise LipidpropError(f"Unknown mode '{mode}'. Choose from: {', '.join(_LC_MODES)}.")
    return _LC_MODES[mode.lower()]


def _listed(data: Measurements | Sequence[Measurements] | None) -> Sequence[Measurements]:
    if data is None:
        return [shipped_folder("examples") / "corpus"]
    is_several = isinstance(data, list | tuple) and not any(isinstance(part, dict) for part in data)
    return data if is_several else [data]  # type: ignore[return-value]


def _base(start_from: ModelSource, model: str, descriptors: str | os.PathLike[str]) -> Net:
    base = load_model(start_from)
    if not isinstance(base, Net) or model == "lasso":
        raise LipidpropError("Only the network can be fine-tuned. Start from net, or train the LASSO anew.")
    if descriptors != "default":
        raise LipidpropError("A fine-tuned network keeps the descriptors that it has. Leave out descriptors.")
    return base


def _output_folder(output: str | os.PathLike[str]) -> Path:
    folder = Path(output).expanduser()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise LipidpropError(f"Cannot make the folder {folder}: {error.strerror}.") from None
    return folder


def _report(corpus: Corpus, base: Net | None) -> None:
    for table in corpus.account.to_dict("records"):
        dropped = f"; dropped {table['dropped']}" if table["dropped"] else ""
        log.info("%s: used %d of %d rows%s", table["table"], table["used"], table["rows"], dropped)
    total = corpus.account[["used", "rows", "shorthand_used", "shorthand_rows"]].sum()
    log.info(
        "In all: used %d of %d rows, and %d of the %d whose name holds a carbons:double-bonds shorthand.",
        *total,
    )
    warn_of(corpus.account.loc[corpus.account["used"] == 0, "table"], "No row could be used of")
    if base:
        timed = corpus.rows.dropna(subset="rt_min").drop_duplicates(["method", "lipid"])
        known = pd.Series([_knows_rt(base, lipid.lipid_class) for lipid in timed["lipid"]], timed.index, bool)
        counts = known.groupby(timed["method"]).agg(["sum", "all"])
        warn_of(
            counts.index[(counts["sum"] < _FEWEST_KNOWN) & ~counts["all"]],
            "Too few lipids of known classes show where the new ones elute among them, in",
            "Add some, or always calibrate with standards of the new classes.",
        )
        warn_of(
            sorted(set(timed["method"]) & set(base.lc_methods)),
            "Your LC method takes the place of the model's of the same name",
        )


def _knows_rt(model: Model, lipid_class: str) -> bool:
    return lipid_class in model.support.classes and model.support.classes[lipid_class].rt_lipids > 0


def _fit(
    kind: str, base: Net | None, corpus: Corpus, settings: Settings, hardware: Hardware, folder: Path
) -> Model | None:
    # These load PyTorch and scikit-learn, which bad input need not wait for.
    if kind == "lasso":
        from lipidprop.training.fit_lasso import fit_lasso

        log.info("Fitting the LASSO")
        return fit_lasso(corpus, settings)
    from lipidprop.training.fine_tune import fine_tune
    from lipidprop.training.fit_net import fit_net

    progress = sys.stdout.isatty() and log.isEnabledFor(logging.INFO)
    if base and isinstance(settings, FineTuningSettings):
        return fine_tune(base, corpus, settings, hardware, state_folder=folder, progress=progress)
    return fit_net(corpus, settings, hardware, state_folder=folder, progress=progress)


def _save(model: Model, folder: Path) -> Path:
    for suffix, content in checkpoint_files(model).items():
        with atomic_path(folder / f"{model.kind}{suffix}") as scratch:
            scratch.write_bytes(content)
    log.info("Wrote %s.json and .safetensors", folder / model.kind)
    return folder / f"{model.kind}.json"
