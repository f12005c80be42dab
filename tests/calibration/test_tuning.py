"""The tuning script has a calibration of its own, with gradients. What it tunes must be what is shipped."""

import numpy as np
import pytest

import lipidprop
from lipidprop.calibration.gp.points import elution_points
from lipidprop.calibration.gp.priors import NUMBERS
from lipidprop.calibration.retention import fit_retention
from lipidprop.models.checkpoint import load_model


@pytest.mark.parametrize(("mode", "size"), [("gradient", 8), ("gradient", 40), ("hilic", 20)])
def test_the_differentiable_calibration_predicts_as_the_real_one(root, simulated, monkeypatch, mode, size):
    monkeypatch.syspath_prepend(root / "scripts")
    from benchmarks.left_out import Lab
    from tune_calibration import predicted

    run, model = simulated(mode)[: size + 30], load_model("net")
    lipids, times = [lipidprop.parse(name) for name in run["name"]], run["rt_min"].to_numpy()
    points = elution_points(model, lipids, model.inputs(lipids))
    lab = Lab("simulated", "", mode, model, lipids, points, times, False)
    error, scale = (
        values[0].numpy() * lab.percent for values in predicted(NUMBERS, [lab], [np.arange(len(run))], size)
    )

    fit = fit_retention(model, lipids[:size], points.take(slice(size)), times[:size], (mode,))
    real = fit.predict(lipids[size:], points.take(slice(size, None)))
    assert np.median(np.abs(times[size:] + error - real.value) / real.scale) < 0.1
    assert np.median(scale / real.scale) == pytest.approx(1, abs=0.15)
