import numpy as np

from lipidprop.models import warp


def test_any_warp_rises_and_its_derivatives_are_right():
    parameters = warp.PLAIN_GRADIENT + np.random.default_rng(0).normal(0, 0.5, warp.SIZE)
    index = np.linspace(-3.9, 5, 50)
    times, slopes, jacobian = warp.evaluate(parameters, index)
    assert times[0] > 0 and (np.diff(times) > 0).all()
    numeric = [
        (warp.evaluate(parameters + 1e-6 * step, index)[0] - times) / 1e-6 for step in np.eye(warp.SIZE)
    ]
    np.testing.assert_allclose(jacobian, np.transpose(numeric), atol=1e-4)
    np.testing.assert_allclose(slopes, (warp.evaluate(parameters, index + 1e-6)[0] - times) / 1e-6, rtol=0.25)
