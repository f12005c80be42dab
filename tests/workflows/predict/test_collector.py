import gc

import pytest

import lipidprop


def test_the_collector_runs_again_after_a_prediction_that_fails():
    def interrupt(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        lipidprop.predict(["PC 34:1"], progress=interrupt)
    assert gc.isenabled()
