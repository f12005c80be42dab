import pytest

import lipidprop


@pytest.fixture(scope="session")
def calibration(root):
    return lipidprop.calibrate(root / "examples" / "serum_standards.csv")
