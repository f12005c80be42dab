import os
import pickle
import subprocess
import sys

import pandas as pd

import lipidprop

ELSEWHERE = """
import pickle, sys, lipidprop
from lipidprop.workflows.calibrate import result
result.fit_standards = None  # The fit must arrive whole, and not be made again.
names, calibrations = pickle.load(sys.stdin.buffer)
pickle.dump([lipidprop.predict(names, calibration) for calibration in calibrations], sys.stdout.buffer)
"""


def test_every_kind_of_calibration_predicts_the_same_in_another_process(root, simulated):
    serum = pd.read_csv(root / "examples" / "serum_standards.csv")
    calibrations = [
        *(
            lipidprop.calibrate(simulated(mode)[:20], mode=mode)
            for mode in ("gradient", "isocratic", "hilic", "sfc")
        ),
        *(lipidprop.calibrate(serum, recipe="retimeml"), lipidprop.calibrate(simulated(), recipe="ecn")),
        lipidprop.calibrate(lc_method="riken"),
        lipidprop.calibrate(pd.read_csv(root / "examples" / "corpus" / "ccs_zhou_2017.csv")[::20]),
    ]
    names = ["SM d18:1/20:0", "PC 34:1", "TG 52:2", "Cer d18:1/24:1"]
    here = [lipidprop.predict(names, calibration) for calibration in calibrations]
    done = subprocess.run(
        [sys.executable, "-c", ELSEWHERE],
        input=pickle.dumps((names, calibrations)),
        capture_output=True,
        cwd=root,
        env=os.environ | {"PYTHONHASHSEED": "12345"},
    )
    assert done.returncode == 0, done.stderr.decode()
    for ours, theirs in zip(here, pickle.loads(done.stdout), strict=True):
        pd.testing.assert_frame_equal(ours, theirs)
