"""Tune one section of lipidprop/calibration/gp/priors.toml on left-out training labs, by gradient descent."""

import argparse
import copy
import re
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import Tensor

from benchmarks import differentiable
from benchmarks.left_out import FOLD_SETTINGS, SIZES, Lab, figures, left_out_labs
from lipidprop.calibration.estimate import DEGREES_OF_FREEDOM
from lipidprop.calibration.gp import priors
from lipidprop.training.corpus import read_corpus
from lipidprop.training.fit_net import fit_net

PRIORS_FILE = Path(priors.__file__).with_suffix(".toml")
# `width` is set afterwards, to give 90% coverage. The next two have no gradient here, and the others guard cases
# that the episodes rarely hold.
FIXED = ("width", "prior_strength", "share", "drift_tube_offset", "outlier_scale", "out_of_domain", "lipid")
EPISODES, TARGETS, LEARNING_RATE = 12, 40, 0.06
MIX_SHARE = 0.75  # Of episodes. The others take their standards at random, as annotations are.
# The loss is the log error, with this floor in percent, and this much of the intervals' log score.
FLOOR, INTERVAL_WEIGHT = 0.2, 0.3

Knob = tuple[str, str | None, str]  # A section, a term or None, and a key.


def knobs_of(kind: str) -> list[Knob]:
    knobs: list[Knob] = []
    for section in (kind, "similar_method") if kind == "gradient" else (kind,):
        numbers = priors.NUMBERS[section]
        for term, entry in [(None, numbers), *numbers.get("terms", {}).items()]:
            tuned = [
                key for key, value in entry.items() if isinstance(value, float) and (term or key) not in FIXED
            ]
            knobs += [(section, term, key) for key in tuned]
    return knobs


def owner(numbers: dict[str, Any], knob: Knob) -> dict[str, Any]:
    section, term, _ = knob
    return numbers[section]["terms"][term] if term else numbers[section]


def predicted(
    numbers: dict[str, Any], labs: list[Lab], rows: list[np.ndarray], size: int
) -> tuple[Tensor, Tensor]:
    """Errors and scales in percent, for one episode of each lab. The labs must share their model."""
    arrays = [lab.points.take(own).arrays() for lab, own in zip(labs, rows, strict=True)]
    points = {name: torch.as_tensor(np.stack([each[name] for each in arrays])) for name in arrays[0]}
    truth = torch.as_tensor(np.stack([lab.truth[own] for lab, own in zip(labs, rows, strict=True)]))
    shapes, mixes = map(torch.as_tensor, priors.training_gradients(labs[0].model))
    kind, unit = labs[0].kind, torch.tensor([[lab.percent] for lab in labs])
    episodes = differentiable.Episodes(points, truth[:, :size])
    value, scale = differentiable.predict(
        kind, numbers[kind], numbers["similar_method"], episodes, (shapes, mixes)
    )
    return (value - truth[:, size:]) / unit, scale / unit


def loss_of(error: Tensor, scale: Tensor) -> Tensor:
    tail = DEGREES_OF_FREEDOM
    surprise = scale.log() + (tail + 1) / 2 * torch.log1p((error / scale).square().clamp(max=100) / tail)
    return ((error.abs() + FLOOR).log() + INTERVAL_WEIGHT * surprise).mean()


def tune(labs: list[Lab], steps: int, restraint: float) -> None:
    """`restraint` weighs the squared log change of each number. A lab with many tables is drawn less often."""
    knobs, numbers = knobs_of(labs[0].kind), copy.deepcopy(priors.NUMBERS)
    start = torch.tensor([owner(numbers, knob)[knob[2]] for knob in knobs], dtype=torch.float64)
    change = torch.zeros_like(start, requires_grad=True)
    optimiser, random = torch.optim.Adam([change], betas=(0.8, 0.98)), np.random.default_rng(0)
    tables = Counter(lab.group for lab in labs)
    for step in range(steps):
        optimiser.param_groups[0]["lr"] = LEARNING_RATE * min(1, 2 * (1 - step / steps))
        for knob, value in zip(knobs, start * change.exp(), strict=True):
            owner(numbers, knob)[knob[2]] = value
        loss = restraint * change.square().sum()
        for size in SIZES:
            model = labs[random.integers(len(labs))].model
            fold = [lab for lab in labs if lab.model is model]
            votes = np.array([tables[lab.group] ** -0.5 for lab in fold])
            drawn = [fold[number] for number in random.choice(len(fold), EPISODES, p=votes / votes.sum())]
            count = min(size + TARGETS, *(len(lab.values) for lab in drawn))
            rows = [lab.shuffled(size, random, as_mix=random.random() < MIX_SHARE)[:count] for lab in drawn]
            loss = loss + loss_of(*predicted(numbers, drawn, rows, size))
        optimiser.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_([change], 0.5)
        optimiser.step()
    for knob, tuned in zip(knobs, (start * change.exp()).tolist(), strict=True):
        store(knob, float(f"{tuned:.2g}"))


def store(knob: Knob, value: float) -> None:
    """Change one number in place, which keeps the file's comments."""
    section, term, key = knob
    owner(priors.NUMBERS, knob)[key] = value
    place = rf"^\[{section}\.terms\].*?^{term} = [^\n]*? {key}" if term else rf"^\[{section}\].*?^{key}"
    text = re.sub(
        rf"(?ms)({place} = )[-\d.e]+", rf"\g<1>{value}", PRIORS_FILE.read_text(encoding="utf-8"), count=1
    )
    PRIORS_FILE.write_text(text, encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("section", choices=["gradient", "hilic", "mobility"])
    parser.add_argument("--data", type=Path, required=True, help="a folder of training tables")
    parser.add_argument(
        "--models", type=Path, default=Path("runs/left_out/net"), help="where fold models are kept"
    )
    parser.add_argument("--steps", type=int, default=200)
    parser.add_argument("--restraint", type=float, default=0.002, help="raise it where labs are few")
    arguments = parser.parse_args()

    labs = left_out_labs(read_corpus([arguments.data]), fit_net, FOLD_SETTINGS, arguments.models)
    tune([lab for lab in labs if lab.kind == arguments.section], arguments.steps, arguments.restraint)
    print(figures(labs, arguments.section, 10).groupby("standards").mean().round(3))


if __name__ == "__main__":
    main()
