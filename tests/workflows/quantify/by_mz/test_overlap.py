"""The profiles are simulated: IsoSpecPy's isotopologues as Gaussians, read at their apexes."""

import IsoSpecPy
import numpy as np
import pandas as pd
import pytest

from lipidprop import LipidpropError, quantify

pytestmark = pytest.mark.filterwarnings("ignore::lipidprop.LipidpropWarning")

STANDARD = pd.DataFrame({"name": ["PC 14:0/14:0"], "concentration": [1.0]})
ELECTRON = 0.00054858


def centroids(amounts, width):
    """Features of [M+H]+ of PC 36:n, whose monoisotopic heights are `amounts[n]`."""
    mz, height = [], []
    for double_bonds, amount in amounts.items():
        peaks = IsoSpecPy.IsoTotalProb(0.99999, formula=f"C44H{89 - 2 * double_bonds}N1O8P1")
        mz.append(peaks.np_masses() - ELECTRON)
        height.append(amount * peaks.np_probs() / peaks.np_probs()[mz[-1].argmin()])
    rows = [(678.5068, 1.0)]
    for own in mz:
        x = own.min() + np.linspace(-0.04, 0.02, 3001)
        shapes = np.exp(-4 * np.log(2) * ((x[:, None] - np.concatenate(mz)) / width) ** 2)
        y = shapes @ np.concatenate(height)
        apexes = np.flatnonzero((y[1:-1] > y[:-2]) & (y[1:-1] >= y[2:]) & (y[1:-1] > 1e-3)) + 1
        rows += zip(x[apexes], y[apexes], strict=True)
    return pd.DataFrame(rows, columns=["m/z", "A"])


def found(features, **options):
    result = quantify(features, STANDARD, **options)
    return result.set_index("lipid")["concentration"].drop("PC 14:0/14:0")


@pytest.mark.parametrize("power", [10_000, 40_000, 70_000, 100_000, 150_000, 400_000])
def test_the_true_heights_are_recovered_at_any_resolving_power(power):
    amounts = {4: 100, 3: 25, 2: 60, 1: 9}
    features = centroids(amounts, 786 / power)
    result = found(features, resolving_power=power, m4_correction=True, tolerance="0.012 Da")
    # IsoSpecPy has 0.8% more 13C, and so 1.6% more M+2.
    assert list(result) == pytest.approx(list(amounts.values()), abs=0.2)


def test_subtracting_all_or_nothing_is_wrong_in_between():
    features = centroids({4: 100, 3: 25}, 786 / 80_000)
    assert found(features)["PC 36:3"] < 0.65 * 25
    assert found(features, isotope_correction=False)["PC 36:3"] > 1.05 * 25


def test_an_orbitrap_s_power_falls_with_the_root_of_mz():
    features = centroids({4: 100, 3: 25}, 784.6 / (140_000 * (200 / 784.6) ** 0.5))
    assert found(features, resolving_power=140_000, resolving_power_mz=200)["PC 36:3"] == pytest.approx(
        25, rel=0.003
    )
    assert found(features, resolving_power=140_000)["PC 36:3"] > 27


@pytest.mark.parametrize("power", [30_000, 90_000, 400_000])
def test_an_m2_peak_alone_is_no_species(power):
    features = centroids({4: 100, 3: 1e-9}, 786 / power)
    features = features[~features["m/z"].between(784.578, 784.6) | (features["A"] > 5)]
    assert found(features, resolving_power=power)["PC 36:3"] < 0.3


def test_empty_cells_stay_empty_and_subtract_nothing():
    features = "m/z,A,B\n678.5068,1,1\n782.5694,,100\n784.5851,25,\n"
    assert list(found(features, resolving_power=60_000)["PC 36:3"]) == pytest.approx(
        [25, np.nan], nan_ok=True
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"resolving_power": 75.0}, "as in 75000"),
        ({"resolving_power_mz": 200}, "Give resolving_power too"),
        ({"resolving_power": 75_000, "isotope_correction": False}, "switched off"),
    ],
)
def test_mistakes(options, message):
    with pytest.raises(LipidpropError, match=message):
        found("m/z,A\n678.5068,1\n", **options)
