from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def shared_data():
    """The measured data beside the checkout, which is not part of the project."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("needs ../shared/data")
    return folder


@pytest.fixture(scope="session")
def simulated():
    """Simulated runs from textbook rules that owe nothing to the models: name and rt_min, shuffled."""
    import numpy as np
    import pandas as pd

    import lipidprop

    ranges = {
        "LPC": (range(14, 23, 2), 3),
        "PC": (range(30, 43, 2), 6),
        "PE": (range(32, 43, 2), 6),
        "SM": (range(32, 45, 2), 3),
        "Cer": (range(32, 45, 2), 3),
        "DG": (range(30, 41, 2), 5),
        "TG": (range(44, 59, 2), 7),
    }
    names = [
        f"{name} {carbons}:{double_bonds}"
        for name, (lengths, most) in ranges.items()
        for carbons in lengths
        for double_bonds in range(most)
    ]
    lipids = [lipidprop.parse(name) for name in names]
    carbons, double_bonds = np.array([(lipid.carbons, lipid.double_bonds) for lipid in lipids]).T

    def by_class(*values):
        return np.array([dict(zip(ranges, values, strict=True))[lipid.lipid_class] for lipid in lipids])

    equivalent_carbons = carbons - 1.7 * double_bonds + by_class(1, 0, 0.5, -1.5, 1, 4, 5)
    times = {
        "gradient": 1 + 19 / (1 + np.exp((36 - equivalent_carbons) / 9)),
        "isocratic": 0.8 + 0.9 * np.exp(0.15 * (equivalent_carbons - 24)),
        "hilic": by_class(8.2, 6.0, 4.6, 7.1, 0.9, 0.7, 0.6)
        * (1 - 0.003 * (carbons - 34) - 0.002 * double_bonds),
        "sfc": by_class(6.2, 5.3, 4.8, 5.8, 2.9, 2.0, 1.1) + 0.02 * double_bonds + 0.003 * (carbons - 34),
    }

    def run(mode="gradient"):
        noisy = times[mode] * np.random.default_rng(0).normal(1, 0.002, len(names))
        table = pd.DataFrame({"name": names, "rt_min": noisy.round(3)})
        return table[table["rt_min"] < 30].sample(frac=1, random_state=0).reset_index(drop=True)

    return run
