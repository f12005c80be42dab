"""Models on disk: NAME.safetensors holds the arrays, and NAME.json says what they mean."""

import hashlib
from dataclasses import asdict, fields
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from safetensors import SafetensorError
from safetensors import numpy as safetensors

from lipidprop.errors import LipidpropError
from lipidprop.features.featuriser import Featuriser
from lipidprop.models.lasso import Lasso
from lipidprop.models.model import LcMethod, Model, Scaling
from lipidprop.models.net import Net
from lipidprop.models.prevalence import KindStatistics, Prevalence
from lipidprop.models.support import ClassSupport, Support
from lipidprop.resources import shipped_folder
from lipidprop.versioning import dump_versioned, load_versioned

FORMAT_VERSION = 2  # It added isomer features.
_KINDS: dict[str, type[Model]] = {"net": Net, "lasso": Lasso}
_METHOD_ARRAYS = ("warp", "mix")

ModelSource = str | Path | Model


def checkpoint_files(model: Model) -> dict[str, bytes]:
    """The contents of a model's two files, by suffix."""
    arrays = {f"weights/{name}": values.astype(np.float32) for name, values in model.weights.items()}
    arrays |= {f"scaling/{name}": values for name, values in asdict(model.scaling).items()}
    methods = {name: asdict(method) for name, method in model.lc_methods.items()}
    for name, method in methods.items():
        arrays |= {f"{part}/{name}": method.pop(part) for part in _METHOD_ARRAYS}
    tensors = safetensors.save({name: np.ascontiguousarray(values) for name, values in arrays.items()})
    description = {
        "kind": model.kind,
        "tensors_sha256": hashlib.sha256(tensors).hexdigest(),
        "featuriser": model.featuriser.to_dict(),
        "support": asdict(model.support),
        "prevalence": asdict(model.prevalence),
        "lc_methods": methods,
        "training": model.training,
    }
    return {
        ".safetensors": tensors,
        ".json": dump_versioned("checkpoint", FORMAT_VERSION, description).encode(),
    }


def load_model(model: ModelSource) -> Model:
    """Open "net", "lasso", or a checkpoint by the path of either of its files."""
    if isinstance(model, Model):
        return model
    path = shipped_folder("checkpoints") / model if model in _KINDS else Path(model)
    stem = path.with_suffix("") if path.suffix in (".json", ".safetensors") else path
    files = Path(f"{stem}.json"), Path(f"{stem}.safetensors")
    if missing := [file for file in files if not file.is_file()]:
        raise LipidpropError(
            f"No model '{model}': {missing[0]} does not exist. Choose net or lasso, or give a checkpoint's path."
        )
    return _load(files[0].resolve(), files[1].resolve(), files[0].stat().st_mtime_ns)


@lru_cache(maxsize=8)
def _load(description_file: Path, tensor_file: Path, _modified: int) -> Model:
    description = load_versioned(
        description_file.read_bytes(), description_file, "checkpoint", FORMAT_VERSION
    )
    tensors = tensor_file.read_bytes()
    if hashlib.sha256(tensors).hexdigest() != description.get("tensors_sha256"):
        raise LipidpropError(f"{tensor_file} is damaged, or does not belong to {description_file.name}.")
    try:
        return _assemble(description, safetensors.load(tensors))
    except (KeyError, TypeError, SafetensorError) as error:
        raise LipidpropError(f"{description_file} is damaged: {error!r}.") from error


def _assemble(description: dict[str, Any], arrays: dict[str, np.ndarray]) -> Model:
    support, prevalence = description["support"], description["prevalence"]
    return _KINDS[description["kind"]](
        featuriser=Featuriser.from_dict(description["featuriser"]),
        scaling=Scaling(*(arrays[f"scaling/{part.name}"] for part in fields(Scaling))),
        weights={
            name.removeprefix("weights/"): values.astype(float)
            for name, values in arrays.items()
            if name.startswith("weights/")
        },
        support=Support(
            {name: ClassSupport(**entry) for name, entry in support["classes"].items()},
            support["longest_chain"],
            support.get("isomers", {}),
        ),
        prevalence=Prevalence(
            {name: KindStatistics(**entry) for name, entry in prevalence["kinds"].items()},
            prevalence["adducts"],
            prevalence.get("species", {}),
        ),
        lc_methods={
            name: LcMethod(**entry, warp=arrays[f"warp/{name}"], mix=arrays[f"mix/{name}"])
            for name, entry in description["lc_methods"].items()
        },
        training=description["training"],
    )
