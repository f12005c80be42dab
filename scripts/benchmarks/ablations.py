"""What each ingredient adds. Every figure here takes a training run; finished runs are kept in runs/."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import lipidprop
from benchmarks.episodes import INSTRUMENTS, REVERSED_PHASE, SIZES, episodes, headline, run, with_model
from benchmarks.left_out import FOLD_SETTINGS, figures, left_out_labs, trained
from benchmarks.markdown import table
from lipidprop.features.descriptor_set import DescriptorSet, load_descriptor_set
from lipidprop.training.corpus import Corpus, read_corpus
from lipidprop.training.fit_lasso import fit_lasso
from lipidprop.training.fit_net import fit_net
from lipidprop.training.settings import Settings

RUNS = Path("runs")
# One table of each named method that has several: another study or batch from the same lab.
SECOND_TABLES = {
    "riken_aging_kidney": "riken",
    "lipidex_liver": "coon",
    "sling_masshunter": "sling",
    "hine0119": "xu_hilic",
}


def _only(corpus: Corpus, kept: str, dropped: str) -> Corpus:
    return Corpus(corpus.rows.assign(**{dropped: np.nan}), corpus.account).where(corpus.rows[kept].notna())


def ingredients(data: Path) -> str:
    corpus, shipped = read_corpus([data / "train"]), Settings()
    variants = {
        "Another seed": (corpus, replace(shipped, seed=1)),
        "RT alone": (_only(corpus, "rt_min", "ccs"), shipped),
        "CCS alone": (_only(corpus, "ccs", "rt_min"), shipped),
        "No Mordred descriptors": (
            corpus,
            replace(shipped, descriptors=replace(load_descriptor_set("default"), mordred=())),
        ),
        "No descriptors, only lipid features": (
            corpus,
            replace(shipped, descriptors=DescriptorSet(additive=True)),
        ),
    }
    models = {"As shipped": "net"} | {
        name: str(trained(RUNS / "ablations" / name.lower().replace(" ", "_"), fit_net, *variant))
        for name, variant in variants.items()
    }
    rows = {}
    for name, model in models.items():
        parts = []
        if name != "CCS alone":
            parts.append(headline(run(with_model(model), episodes(data, REVERSED_PHASE))).add_prefix("RT, "))
        if name != "RT alone":
            parts.append(
                headline(run(with_model(model), episodes(data, INSTRUMENTS, (0, *SIZES)))).add_prefix("CCS, ")
            )
        rows[name] = pd.concat(parts)
    return table(pd.DataFrame(rows).T[rows["As shipped"].index], "Error by number of standards", 3)


def conformers(data: Path) -> str:
    """Conformers are slow, so this uses the drift-tube studies alone, with labs left out in turn."""
    corpus = read_corpus([data / "train"])
    corpus = corpus.where(
        corpus.rows["drift_tube"] & np.array([bool(lipid.chains) for lipid in corpus.rows["lipid"]])
    )
    rows = {}
    for name, train in (("Network", fit_net), ("LASSO", fit_lasso)):
        for descriptors in ("default", "3d"):
            settings = Settings(descriptors=descriptors, steps=1200)
            labs = left_out_labs(corpus, train, settings, RUNS / "conformers" / f"{name}_{descriptors}")
            rows[f"{name}, `{descriptors}`"] = (
                figures(labs, "mobility", 10)["error"].groupby("standards").mean()
            )
    return table(pd.DataFrame(rows).T.add_suffix(" standards"), "CCS, %", 3)


def named_methods(data: Path) -> str:
    corpus = read_corpus([data / "train"])
    left_out = corpus.rows["table"].isin(SECOND_TABLES)
    model = trained(RUNS / "ablations" / "second_tables", fit_net, corpus.where(~left_out), FOLD_SETTINGS)
    rows = {}
    for name, method in SECOND_TABLES.items():
        measured = corpus.rows[corpus.rows["table"] == name]
        calibration = lipidprop.calibrate(lc_method=method, model=model)
        result = lipidprop.predict([lipid.name for lipid in measured["lipid"]], calibration, model=model)
        truth = measured["rt_min"].to_numpy()
        rows[f"`{method}`, on `{name}`"] = pd.Series(
            {
                "Median error, min": (result["rt_pred"] - truth).abs().median(),
                "Median width, min": (result["rt_high"] - result["rt_low"]).median(),
                "Rows in the 90% interval, %": 100
                * ((result["rt_low"] <= truth) & (truth <= result["rt_high"])).mean(),
            }
        )
    return table(rows, "No standards")


def training_labs(data: Path) -> str:
    labs = left_out_labs(read_corpus([data / "train"]), fit_net, FOLD_SETTINGS, RUNS / "left_out" / "net")
    rows = {}
    for kind, name in (("gradient", "Reversed-phase RT"), ("hilic", "HILIC RT"), ("mobility", "CCS")):
        found = figures(labs, kind, 5).groupby("standards").mean()
        rows[f"{name}: error"], rows[f"{name}: inside the 90% interval, %"] = (
            found["error"],
            100 * found["coverage"],
        )
    return table(pd.DataFrame(rows).T.add_suffix(" standards"), "Left-out training labs")
