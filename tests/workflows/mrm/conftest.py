import runpy
from types import SimpleNamespace

import pytest

import lipidprop


@pytest.fixture(scope="session")
def calibration(root):
    return lipidprop.calibrate(root / "examples" / "serum_standards.csv")


@pytest.fixture(scope="session")
def simulator(root):
    return SimpleNamespace(**runpy.run_path(root / "scripts" / "benchmarks" / "simulated_mrm.py"))
