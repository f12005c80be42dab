"""Error and interval coverage on labs that no model was trained on."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import lipidprop
from benchmarks import baselines
from benchmarks.episodes import (
    CLASS_SEPARATIONS,
    INSTRUMENTS,
    REVERSED_PHASE,
    SIZES,
    Predictor,
    by_table,
    coverage,
    episodes,
    headline,
    run,
    with_model,
)
from benchmarks.markdown import table

MODELS = {"Network": with_model("net"), "LASSO": with_model("lasso")}
RIDGE: dict[str, Predictor] = {"Ridge on class, carbons and double bonds": baselines.ridge}
CLASS_MEDIAN: dict[str, Predictor] = {"Median of the class's standards": baselines.class_median}
# For each benchmark: its tables, the unit of its error, and the baselines beside the two models.
BENCHMARKS: dict[str, tuple[tuple[str, ...], str, dict[str, Predictor]]] = {
    "Reversed-phase RT": (REVERSED_PHASE, "% of span", RIDGE),
    "HILIC RT": (CLASS_SEPARATIONS[:1], "% of span", CLASS_MEDIAN),
    "SFC RT": (CLASS_SEPARATIONS[1:], "% of span", CLASS_MEDIAN),
    "CCS": (INSTRUMENTS, "%", {"LiPydomics 1.6.8, scaled to the standards": baselines.lipydomics}),
}


@cache
def results(data: Path, benchmark: str) -> dict[str, pd.DataFrame]:
    tables, _, others = BENCHMARKS[benchmark]
    sizes = (0, *SIZES) if benchmark == "CCS" else SIZES
    if benchmark == "CCS" and "lipydomics_ccs" not in next(episodes(data, tables)).targets:
        others = {}
    return {
        name: run(predictor, episodes(data, tables, sizes)) for name, predictor in (MODELS | others).items()
    }


def errors(data: Path) -> str:
    parts = []
    for benchmark, (tables, unit, _) in BENCHMARKS.items():
        found = results(data, benchmark)
        rows = {name: headline(result) for name, result in found.items()}
        if len(tables) > 1:
            rows |= {f"Network, on `{name}`": row for name, row in by_table(found["Network"]).iterrows()}
        parts.append(table(pd.DataFrame(rows).T.add_suffix(" standards"), f"{benchmark}, {unit}"))
    return "\n\n".join(parts)


def intervals(data: Path) -> str:
    network = {benchmark: results(data, benchmark)["Network"] for benchmark in BENCHMARKS}
    with_rt = pd.concat([result for benchmark, result in network.items() if benchmark != "CCS"])
    rows = {"All RT: values inside, %": coverage(with_rt)}
    for benchmark, result in network.items():
        rows[f"{benchmark}: values inside, %"] = coverage(result)
        rows[f"{benchmark}: width, {BENCHMARKS[benchmark][1]}"] = headline(result, "width")
    return table(pd.DataFrame(rows).T.sort_index(axis=1).add_suffix(" standards"), "90% intervals", 1)


def expected_error(data: Path) -> str:
    parts = []
    for column, title in (
        ("expected_by_calibration", "the calibration"),
        ("expected_by_predict", "`predict`"),
    ):
        rows = {}
        for benchmark in BENCHMARKS:
            result = results(data, benchmark)["Network"].query("standards > 0")
            ratios = (result["error"] / result[column]).groupby(result["standards"])
            rows[benchmark] = ratios.agg(
                lambda ratio: f"{ratio.median():.2f} ({ratio.between(0.5, 2).mean():.0%})"
            )
        parts.append(
            table(pd.DataFrame(rows).T.add_suffix(" standards"), f"Real error over that expected by {title}")
        )
    return "\n\n".join(parts)


def modes(data: Path) -> str:
    rows = {}
    for benchmark, mode in (("Reversed-phase RT", "gradient"), ("HILIC RT", "hilic"), ("SFC RT", "sfc")):
        result = results(data, benchmark)["Network"]
        rows[f"{benchmark}: {mode}"] = 100 * (result["mode"] == mode).groupby(result["standards"]).mean()
        if mode != "gradient":
            either = result["mode"].isin(CLASS_SEPARATIONS)
            rows[f"{benchmark}: either class separation"] = 100 * either.groupby(result["standards"]).mean()
    return table(pd.DataFrame(rows).T.add_suffix(" standards"), "Mode found, % of episodes", 0)


def recipes(data: Path) -> str:
    measured = pd.read_csv(data / "benchmark" / "retimeml.csv")
    figures = {}
    for method, rows in measured.groupby("method"):
        standards, targets = rows[rows["standard"] == 1][["name", "rt_min"]], rows[rows["standard"] == 0]
        predictions = {
            "Network": lipidprop.predict(targets["name"], lipidprop.calibrate(standards))["rt_pred"],
            "LASSO": lipidprop.predict(targets["name"], lipidprop.calibrate(standards), model="lasso")[
                "rt_pred"
            ],
            "`retimeml` recipe": lipidprop.predict(
                targets["name"], lipidprop.calibrate(standards, recipe="retimeml")
            )["rt_pred"],
            "The paper, from its own references": targets["retimeml_min"],
        }
        truth = targets["rt_min"].to_numpy()
        figures[method] = {
            name: 100 * np.abs(values.to_numpy() / truth - 1).mean() for name, values in predictions.items()
        }
    by_method = pd.DataFrame(figures)
    allwright = pd.DataFrame(
        {"Gradients": by_method.drop(columns="brain").mean(axis=1), "Isocratic": by_method["brain"]}
    )

    shared = []
    for episode in (each for each in episodes(data, REVERSED_PHASE, (50,)) if each.draw < 3):
        network = episode.errors(MODELS["Network"](episode)["rt_pred"])
        for recipe in ("retimeml", "ecn"):
            try:
                own = episode.errors(with_model("net", recipe)(episode)["rt_pred"])
            except lipidprop.LipidpropError:  # The standards hold nothing that the recipe covers.
                continue
            if (covered := np.isfinite(own)).any():
                shared.append(
                    (
                        f"`{recipe}`",
                        100 * covered.mean(),
                        np.median(own[covered]),
                        np.median(network[covered]),
                    )
                )
    columns = ["recipe", "Rows it can predict, %", "Its error there, % of span", "The network's there"]
    on_benchmark = pd.DataFrame(shared, columns=columns).groupby("recipe").median()
    return "\n\n".join(
        [
            table(allwright, "Allwright et al., mean relative error, %"),
            table(on_benchmark, "Reversed phase, 50 standards"),
        ]
    )


def plot(data: Path, path: Path) -> None:
    figure = Figure(figsize=(12, 3.6), layout="constrained")
    for axes, (benchmark, (_, unit, _)) in zip(
        figure.subplots(1, len(BENCHMARKS)), BENCHMARKS.items(), strict=True
    ):
        for (name, result), style in zip(
            results(data, benchmark).items(), ("o-C0", "s--C1", "^:C7"), strict=False
        ):
            error = headline(result)
            axes.plot(error.index.astype(str), error, style, label=name.split(",")[0].split(" on ")[0])
        axes.set(title=benchmark, xlabel="Standards", ylabel=f"Median error, {unit}", ylim=(0, None))
        axes.legend(fontsize=8)
    figure.savefig(path, dpi=90)
