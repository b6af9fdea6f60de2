"""The re-check on real muscles: calibrate on one trial, change the gains, re-check on another, test on the rest.

python benchmarks/quality_recheck.py
"""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from neurotrain.decoding.calibration import calibrate
from neurotrain.decoding.recheck import recheck
from support import SHARED
from support.calibration import accuracy
from support.quality import wrist_trials

GAINS = ((1, 1), (0.5, 0.5), (2, 2), (0.5, 2), (2, 0.5), (0.2, 1), (1, 5))

if __name__ == "__main__":
    people = [wrist_trials(path)[1] for path in sorted(SHARED.glob("data/wrist_levels/*.npz"))]
    if not people:
        sys.exit("This needs ../shared/data/wrist_levels.")
    calibrations = [calibrate(trials[0], 1000, 60) for trials in people]
    for gains in GAINS:
        scores = []
        for previous, trials in zip(calibrations, people, strict=True):
            check, *tests = ({state: raw * gains for state, raw in trial.items()} for trial in trials[1:])
            if rescaled := recheck(previous, check).calibration:
                scores += [(accuracy(previous, test), accuracy(rescaled, test)) for test in tests]
        figures = "accuracy {:.0%} without, {:.0%} with".format(*np.mean(scores, axis=0)) if scores else ""
        print(f"gains {gains!s:12} accepted {len(scores) // 2}/{len(people)}  {figures}")
