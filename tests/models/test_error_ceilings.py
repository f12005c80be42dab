"""Ceilings on the shipped models' errors. Each guard is also run on a spoilt checkpoint, where it must fail."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import lipidprop
from lipidprop.models.checkpoint import checkpoint_files, load_model
from lipidprop.models.model import CCS_UNIT

pytestmark = pytest.mark.filterwarnings("ignore::lipidprop.LipidpropWarning")

# Median errors in percent, with room for another seed. The CCS tables are among the training data, so these
# catch damage and say nothing of accuracy.
CCS_CEILINGS = {
    "net": dict.fromkeys(["Cer", "HexCer", "LPC", "LPE", "LPS", "PA", "SM"], 0.8)
    | dict.fromkeys(["DG", "PC", "PE", "PG", "PI", "PS", "TG"], 1.2),
    "lasso": dict.fromkeys(["Cer", "HexCer", "LPC", "LPS", "PA", "PE", "PG", "PI", "SM", "TG"], 1.5)
    | dict.fromkeys(["DG", "LPE", "PC", "PS"], 2.0),
}
RT_CEILINGS = {"Cer": 0.9, "SM": 1.6}
BENCHMARK_CEILINGS = {("rt", "fiehn_pos"): 1.3, ("rt", "stanford"): 1.6, ("ccs", "vienna"): 0.6}


def classes_over_ccs_ceiling(root, model, ceilings):
    measured = pd.concat(map(pd.read_csv, (root / "examples" / "corpus").glob("ccs_*")), ignore_index=True)
    result = lipidprop.predict(measured, model=model)
    error = (100 * (result["ccs_pred"] / result["ccs"] - 1)).abs().groupby(result["lipid_class"]).median()
    return {name for name, ceiling in ceilings.items() if not error[name] < ceiling}


def classes_over_rt_ceiling(root, model):
    """Three gradients that the model never saw, each calibrated on every fourth lipid.

    The mode is set, or a regression on the standards alone would stand in for a useless model.
    """
    errors = []
    for tissue in ("serum", "csf", "liver"):
        measured = pd.read_csv(root / "examples" / "corpus" / f"rt_allwright_{tissue}.csv")
        calibration = lipidprop.calibrate(measured[::4], mode="gradient", model=model)
        result = lipidprop.predict(measured.drop(measured.index[::4]), calibration, model=model)
        error = (100 * (result["rt_pred"] / result["rt_min"] - 1)).abs()
        errors.append(error.groupby(result["lipid_class"]).median())
    mean = pd.concat(errors, axis=1).mean(axis=1)
    return {name for name, ceiling in RT_CEILINGS.items() if not mean[name] < ceiling}


def tables_over_benchmark_ceiling(data, model):
    """The first three draws of 15 standards."""
    over = set()
    for (quantity, name), ceiling in BENCHMARK_CEILINGS.items():
        table = pd.read_csv(data / "benchmark" / quantity / f"{name}.csv").filter(
            ["name", "adduct", "rt_min", "ccs"]
        )
        draws = pd.read_csv(data / "benchmark" / f"{quantity}_episodes.csv")
        errors = []
        for text in draws.query("table == @name and standards == 15")["rows"][:3]:
            rows = [int(row) for row in text.split()]
            result = lipidprop.predict(
                table.drop(rows), lipidprop.calibrate(table.loc[rows], model=model), model=model
            )
            if quantity == "rt":
                error = (result["rt_pred"] - result["rt_min"]) / np.ptp(
                    table["rt_min"].quantile([0.02, 0.98])
                )
            else:
                error = result["ccs_pred"] / result["ccs"] - 1
            errors.append(100 * error.abs().fillna(np.inf).median())
        if not np.median(errors) < ceiling:
            over.add(name)
    return over


@pytest.fixture(scope="module")
def spoilt(tmp_path_factory):
    """The network with 5% more CCS in every class but PC and SM, and with the weights of its elution index shuffled."""
    model = load_model("net")
    weights = {name: values.copy() for name, values in model.weights.items()}
    featuriser, inputs = model.featuriser, len(model.scaling.centre)
    first_class = weights["ccs_hidden.bias"].size + inputs - len(featuriser.classes)
    for column, name in enumerate(featuriser.classes, first_class):
        weights["ccs_head.weight"][0, column] += np.log(1.05) / CCS_UNIT * (name not in ("PC", "SM"))
    weights["rt_head.weight"][0] = 10 * np.random.default_rng(0).permutation(weights["rt_head.weight"][0])
    stem = tmp_path_factory.mktemp("spoilt") / "net"
    for suffix, content in checkpoint_files(replace(model, weights=weights)).items():
        stem.with_suffix(suffix).write_bytes(content)
    return stem


@pytest.mark.parametrize("model", ["net", "lasso"])
def test_every_class_is_under_its_ceiling(root, model):
    assert classes_over_ccs_ceiling(root, model, CCS_CEILINGS[model]) == set()
    assert classes_over_rt_ceiling(root, model) == set()


def test_the_ceilings_catch_a_spoilt_checkpoint(root, spoilt):
    ceilings = CCS_CEILINGS["net"]
    assert classes_over_ccs_ceiling(root, spoilt, ceilings) == set(ceilings) - {"PC", "SM"}
    assert classes_over_rt_ceiling(root, spoilt) == set(RT_CEILINGS)


def test_a_short_benchmark_is_under_its_ceilings(shared_data):
    assert tables_over_benchmark_ceiling(shared_data, "net") == set()


def test_the_short_benchmark_catches_a_spoilt_checkpoint(shared_data, spoilt):
    assert tables_over_benchmark_ceiling(shared_data, spoilt) == {name for _, name in BENCHMARK_CEILINGS}
