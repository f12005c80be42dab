"""Simulated feature tables: lipids at textbook times, the other ions that they give, and unrelated features."""

import numpy as np
import pandas as pd
import pytest

import lipidprop
from lipidprop.chem.ions.adducts import parse_adduct


@pytest.fixture(scope="package")
def feature_table(simulated):
    def make(mode="gradient", unrelated=1200):
        """`truth` is the lipid, `what` the kind of feature, and `of` the row that it belongs to."""
        random, run = np.random.default_rng(1), simulated(mode)
        ions = lipidprop.predict(run["name"])
        lipids = pd.DataFrame(
            {"truth": ions["lipid"], "mz": ions["mz_calc"], "rt_min": run["rt_min"]}
        ).assign(
            ccs=ions["ccs_pred"] * 1.025, intensity=random.lognormal(12, 1.2, len(run)), what="lipid", of=-1
        )

        def related(lipid_class, what, shift, ratio):
            parents = lipids[ions["lipid_class"] == lipid_class]
            times = parents["rt_min"] + random.normal(0, 0.004, len(parents))
            return parents.assign(
                mz=parents["mz"] + shift,
                rt_min=times,
                intensity=parents["intensity"] * ratio,
                what=what,
                of=parents.index,
            )

        sodium = parse_adduct("[M+Na]+").mz(0) - parse_adduct("[M+H]+").mz(0)
        mass = random.uniform(300, 1000, unrelated)
        others = pd.DataFrame(
            {"mz": mass.round() + mass * 0.0008 + random.normal(0, 0.06, unrelated)}
        ).assign(
            rt_min=random.uniform(0.5, run["rt_min"].max() + 1, unrelated),
            ccs=10 * mass**0.5 * random.normal(1, 0.04, unrelated),
            intensity=random.lognormal(10.5, 1.2, unrelated),
            truth="",
            what="unrelated",
            of=-1,
        )
        table = pd.concat(
            [
                lipids,
                related("PC", "isotope", 1.00336, 0.47),
                related("PC", "isotope", 2.0062, 0.12),
                related("PC", "adduct", sodium, 0.2),
                related("TG", "fragment", -273.26678, 0.1),  # Less palmitic acid and ammonia.
                others,
            ],
            ignore_index=True,
        )
        return table.assign(mz=(table["mz"] * (1 + random.normal(4, 1.2, len(table)) / 1e6)).round(5))

    return make


@pytest.fixture(scope="package")
def run(feature_table):
    return feature_table()


@pytest.fixture(scope="package")
def features(run):
    return run[["mz", "rt_min", "intensity"]]


@pytest.fixture(scope="package")
def annotated(features):
    return lipidprop.annotate(features, polarity="positive")


@pytest.fixture(scope="package")
def spiked(run):
    """The features with five of EquiSPLASH's standards, each between its even-chain neighbours."""
    time = run[run["what"] == "lipid"].set_index("truth")["rt_min"]
    times = {
        "PC 15:0/18:1[D7]": time[["PC 32:1", "PC 34:1"]].mean(),
        "PE 15:0/18:1[D7]": time[["PE 32:1", "PE 34:1"]].mean(),
        "LPC 18:1[D7]": time["LPC 18:1"],
        "TG 15:0/18:1[D7]/15:0": time["TG 48:1"],
        "SM 18:1;O2/18:1[D9]": time["SM 36:2;O2"],
    }
    standards = pd.DataFrame({"truth": list(times), "rt_min": list(times.values()), "intensity": 2e6})
    standards["mz"] = lipidprop.predict(standards["truth"])["mz_calc"] * (1 + 4e-6)
    # The same mass at a wrong time, and more intense.
    impostor = standards[:1].assign(truth="", rt_min=3.0, intensity=5e6)
    return pd.concat([standards, impostor, run], ignore_index=True)
