import numpy as np
import pandas as pd
import pytest

import lipidprop
from lipidprop.calibration.recipes.ecn import ecn_model, family_of

# Zhang et al. 2024 give times as shares of a 17-minute run, and the ratios between these standards.
PC_31 = 0.317 * 17
PC_33 = PC_31 * 1.077151335
PC_35 = PC_33 * 1.083677686
K = (1.077151335 + 1.083677686) / 2
ZHANG = pd.DataFrame(
    [
        ("17:0-14:1 PC-d5", PC_31),
        ("17:0-16:1 PC-d5", PC_33),
        ("17:0-18:1 PC-d5", PC_35),
        ("17:0-20:3 PC-d5", PC_35 * K * 0.941656387**2),
        ("17:0-22:4 PC-d5", PC_35 * K**2 * 0.943296587**3),
        ("PA(16:0/18:1)", 5.18),
        ("PA(18:0/18:1)", 5.57),
    ],
    columns=["name", "rt_min"],
)


def test_ecn_finds_the_papers_constants():
    model = ecn_model([lipidprop.parse(name) for name in ZHANG["name"]], ZHANG["rt_min"].to_numpy())
    pc, pa = (family_of(lipidprop.parse(name)) for name in ("PC 34:1", "PA 34:1"))
    assert model.series[pc].k == pytest.approx(1.0804, abs=1e-4)
    assert model.series[pa].k == pytest.approx(1.075289575)
    assert model.lambdas[pc] == pytest.approx((0.941656387 + 0.943296587) / 2, abs=3e-4)


def test_ecn_follows_the_papers_curve():
    carbons = np.arange(31, 40)
    result = lipidprop.predict(
        [f"PC {count}:1" for count in carbons], lipidprop.calibrate(ZHANG, recipe="ecn")
    )
    x = carbons / 43
    np.testing.assert_allclose(result["rt_pred"] / 17, 0.3047 - 0.4733 * x + 0.6801 * x**2, atol=0.003)
    assert (result["rt_pred"][[6, 8]] / 17).round(2).tolist() == [0.40, 0.43]


def test_ecn_lends_lambda_to_pa_and_lyso_forms_and_refuses_other_classes():
    lyso = pd.DataFrame({"name": ["LPC 15:0", "LPC 17:0", "LPC 19:0"], "rt_min": [2.0, 2.4, 2.88]})
    calibration = lipidprop.calibrate(pd.concat([ZHANG, lyso]), recipe="ecn")
    result = lipidprop.predict(["PA 36:2", "LPC 17:1", "TG 52:2", "PE 34:1"], calibration)
    assert result["rt_pred"][:2].tolist() == pytest.approx([5.57 * 0.9425, 2.4 * 0.9425], abs=0.01)
    assert result["status"][2:].tolist() == ["error", "error"]
    assert "ecn recipe gives no RT" in result["note"][2]


def test_retimeml_predicts_the_serum_method_from_its_references_alone(root):
    calibration = lipidprop.calibrate(root / "examples/serum_standards.csv", recipe="retimeml")
    results = [
        lipidprop.predict(root / "examples/serum_lipids.csv", calibration, model=name)
        for name in ("net", "lasso")
    ]
    assert (results[0]["rt_pred"] / results[0]["rt_min"] - 1).abs().mean() < 0.012
    assert results[0]["rt_pred"].equals(results[1]["rt_pred"])


def test_a_recipe_that_fits_none_of_the_standards_says_so():
    with pytest.raises(lipidprop.LipidpropError, match="retimeml recipe.*sphingolipid"):
        lipidprop.calibrate(ZHANG, recipe="retimeml")
