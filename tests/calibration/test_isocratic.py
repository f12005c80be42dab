"""The runs here are simulated."""

import numpy as np
import pandas as pd
import pytest

import lipidprop
from lipidprop.calibration.isocratic import loo_weights

pytestmark = pytest.mark.filterwarnings("ignore::lipidprop.LipidpropWarning")


def test_the_candidate_that_predicts_its_standards_better_weighs_more_and_more():
    few, many = (loo_weights(np.full((2, count), [[0.1], [0.2]]), np.full(count, 5.0)) for count in (6, 60))
    assert few.tolist() == pytest.approx([0.8, 0.2]) and many[0] > 0.99


def test_a_class_separation_in_an_unusual_order_is_not_taken_for_isocratic(simulated):
    run = simulated("hilic")
    classes = run["name"].str.split().str[0]
    shift = classes.map({"LPC": -5.0, "PE": 4.0, "TG": 3.0, "DG": 6.0}).fillna(0.0)
    assert lipidprop.calibrate(run.assign(rt_min=run["rt_min"] + shift)).mode in ("hilic", "sfc")


def test_the_default_keeps_up_with_the_recipe_on_a_run_made_for_it():
    rows = pd.DataFrame(
        (f"{head} d18:{base}/{carbons}:{acyl}", start + 0.05 * (carbons - 10) ** 2 - 0.6 * base - 0.9 * acyl)
        for head, start in (("Cer", 4.0), ("SM", 3.4))
        for base in (0, 1, 2)
        for acyl in (0, 1)
        for carbons in range(14, 26, 2)
    ).set_axis(["name", "rt_min"], axis=1)
    standards = rows.sample(24, random_state=0)
    results = (
        lipidprop.predict(rows.drop(standards.index), lipidprop.calibrate(standards, **options))
        for options in ({"mode": "isocratic"}, {"recipe": "retimeml"})
    )
    default, recipe = ((result["rt_pred"] / result["rt_min"] - 1).abs().mean() for result in results)
    assert default < 1.25 * recipe
