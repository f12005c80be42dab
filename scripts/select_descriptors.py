"""Choose a small, fast descriptor set from the whole RDKit and Mordred pool.

1. Fast: keep the descriptors that add up over a lipid's building blocks, checked against whole molecules,
   and that take about a millisecond or less for one block.
2. Small: add them one at a time, each time the one that most lowers a ridge regression's error on labs
   left out. The error counts RT and CCS, both with the lipid features and with descriptors alone, which
   is all that a structure of an unknown class has.
"""

import argparse
import json
import timeit
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pandas as pd

from lipidprop.chem.lipid import Lipid
from lipidprop.features.descriptor_set import DescriptorSet
from lipidprop.features.descriptors import calculate, mordred_pool, rdkit_pool
from lipidprop.features.featuriser import descriptor_matrix
from lipidprop.models import warp
from lipidprop.training.corpus import Corpus, read_corpus
from lipidprop.training.design import build_design
from lipidprop.training.fit_lasso import fit_lasso
from lipidprop.training.folds import lab_folds
from lipidprop.training.settings import Settings

FOLDS = 5
RIDGE = 1.0
MOST = 24
LEAST_GAIN = 0.002
PROBE, SLOWEST_S = "COC(=O)CCCCCCCC=CCCCCCCCC", 0.0012
# Only used to bring the labs onto one scale before the selection starts.
STARTER = DescriptorSet(rdkit=("MolLogP", "TPSA", "HeavyAtomCount", "RingCount"), additive=True)


def subset(names: list[str]) -> DescriptorSet:
    def of(library: str) -> tuple[str, ...]:
        return tuple(name.split(":", 1)[1] for name in names if name.startswith(library))

    return DescriptorSet(rdkit=of("rdkit"), mordred=of("mordred"), additive=True)


def additive_descriptors(pool: DescriptorSet, lipids: list[Lipid]) -> list[str]:
    whole, summed = descriptor_matrix(lipids, pool), descriptor_matrix(lipids, replace(pool, additive=True))
    with np.errstate(invalid="ignore", over="ignore"):
        agree = np.abs(whole - summed).max(axis=0) <= 1e-3 * whole.std(axis=0) + 1e-9
    return [name for name, good in zip(pool.names, agree, strict=True) if good]


def is_quick(name: str) -> bool:
    """Path and cluster searches cost more than all the rest together, so a rough clock is enough."""
    alone = subset([name])
    calculate("CCCC", alone)
    return min(timeit.repeat(lambda: calculate.__wrapped__(PROBE, alone), number=1, repeat=3)) < SLOWEST_S


class Task:
    """Ridge regression on any choice of columns, from each fold's cross products."""

    def __init__(
        self, inputs: np.ndarray, target: np.ndarray, weights: np.ndarray, rows: pd.DataFrame
    ) -> None:
        data = np.column_stack([inputs, target])
        # Each table is centred, because calibration would remove its offset too.
        for members in rows.groupby("table").indices.values():
            data[members] -= np.average(data[members], axis=0, weights=weights[members])
        data *= np.sqrt(weights)[:, None]
        self.folds = [data[members].T @ data[members] for members in rows.groupby("fold").indices.values()]
        self.total = np.sum(self.folds, axis=0)

    def error(self, columns: list[int]) -> float:
        block = np.ix_([*columns, -1], [*columns, -1])
        error = 0.0
        for fold in self.folds:
            left_out = fold[block]
            kept = self.total[block] - left_out
            line = np.append(
                np.linalg.solve(kept[:-1, :-1] + RIDGE * np.eye(len(columns)), kept[:-1, -1]), -1
            )
            error += line @ left_out @ line
        return error


def tasks_of(corpus: Corpus, pool: DescriptorSet) -> tuple[list[Task], list[int]]:
    """The RT and the CCS task, whose first columns are the pool's, and the columns of the lipid features."""
    design, starter = build_design(corpus, pool), fit_lasso(corpus, Settings(descriptors=STARTER))
    rows = corpus.rows.assign(fold=lab_folds(corpus, FOLDS))
    inputs = np.hstack([design.inputs[design.rows["lipid"]], design.ion_features])
    lipids, known = list(rows["lipid"]), starter.inputs(list(rows["lipid"]))

    index = np.full(len(rows), np.nan)
    for name, method in starter.lc_methods.items():
        members = (rows["method"] == name) & ~rows["class_separation"]
        index[members] = np.interp(
            rows["rt_min"][members], warp.evaluate(method.warp, warp.GRID)[0], warp.GRID
        )
    with_ccs = rows["ccs"].notna()
    ccs_error = np.full(len(rows), np.nan)
    predicted = starter.log_ccs(
        known[with_ccs], [lipids[i] for i in np.flatnonzero(with_ccs)], list(rows["ion"][with_ccs])
    )
    ccs_error[with_ccs] = np.log(rows["ccs"][with_ccs]) - predicted

    tasks = []
    for target, error, votes in (
        (index, index - starter.elution(known).index, design.rows["rt_weight"]),
        (design.rows["ccs"].to_numpy(), ccs_error, design.rows["ccs_weight"]),
    ):
        used = np.isfinite(error)
        off = np.abs(error - pd.Series(error).groupby(rows["table"]).transform("median")).to_numpy()[used]
        weights = votes.to_numpy()[used] / (
            1 + (off / (3 * np.median(off))) ** 2
        )  # Misannotations count little.
        tasks.append(Task(inputs[used], target[used], weights, rows[used]))
    return tasks, list(range(len(pool.names), inputs.shape[1]))


def select(tasks: list[Task], others: list[int], ion_columns: int, names: tuple[str, ...]) -> list[str]:
    def loss(chosen: list[int]) -> float:
        rt, ccs = tasks
        errors = [task.error(chosen + others) for task in tasks] + [
            rt.error(chosen),
            ccs.error(chosen + others[-ion_columns:]),
        ]
        return float(np.log(errors).mean() / 2)

    chosen: list[int] = []
    current = loss(chosen)
    while len(chosen) < MOST:
        best, column = min(
            (loss([*chosen, column]), column) for column in range(len(names)) if column not in chosen
        )
        if current - best < LEAST_GAIN:
            break
        print(f"{names[column]}: error {np.expm1(best - current):+.1%}", flush=True)
        chosen.append(column)
        current = best
    return [names[column] for column in chosen]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--data", type=Path, required=True, help="a folder of training tables")
    parser.add_argument("-o", "--output", type=Path, default=Path("descriptors/default.json"))
    arguments = parser.parse_args()

    corpus = read_corpus([arguments.data])
    lipids = pd.Series([lipid for lipid in dict.fromkeys(corpus.rows["lipid"]) if lipid.chains])
    kinds = [f"{lipid.lipid_class} {lipid.chains[0].link}" for lipid in lipids]
    examples = list(lipids.groupby(np.array(kinds)).sample(1, random_state=0))
    pool = DescriptorSet(rdkit=tuple(rdkit_pool()), mordred=tuple(mordred_pool()))
    fast = subset(list(filter(is_quick, additive_descriptors(pool, examples))))
    print(f"{len(fast.names)} of {len(pool.names)} descriptors are additive and quick", flush=True)

    tasks, others = tasks_of(corpus, fast)
    ion_columns = build_design(corpus, DescriptorSet()).ion_features.shape[1]
    chosen = subset(select(tasks, others, ion_columns, fast.names))
    about = f"Chosen by scripts/select_descriptors.py from {len(pool.names)} RDKit and Mordred descriptors."
    arguments.output.write_text(
        json.dumps({"about": about, **asdict(chosen)}, indent=1) + "\n", encoding="utf-8"
    )


if __name__ == "__main__":
    main()
