"""The simulated patient plays the navigator and both of the arm's tasks, with every set of states."""

import pytest

from neurotrain.session.replay import Replay
from support.sessions import QUICK, measures, play, sitting

SETS = {
    (0, 1, 2, 3, 4, 5, 6): (2, {"states": 7}),
    (0, 1, 3, 4, 6): (2, {"states": 5}),
    (0, 3, 6): (2, {"procedure": "two_step"}),
    (0, 1, 2, 3): (1, {"states": 7}),
    (0, 1, 3): (1, {"states": 5}),
    (0, 3): (1, {"procedure": "two_step"}),
}


def sit(folder, patient, states):
    muscles, calibration = SETS[states]
    protocol = {**QUICK, "calibration": {**QUICK["calibration"], **calibration}}
    return sitting(folder, f"sim:{patient}?muscles={muscles}", protocol)


@pytest.mark.parametrize(
    ("patient", "states"),
    [*((patient, states) for patient in ("healthy", "mms") for states in SETS), ("weak", (0, 1, 3, 4, 6))],
)
def test_every_task_is_playable(tmp_path, patient, states):
    with sit(tmp_path, patient, states) as training:
        assert training.calibration.states == states
        quick = {"rest_s": 0.5, "hold_s": 1}
        assert measures(training, "navigator", targets=len(states) - 1, **quick)["success_rate"] == 1
        assert measures(training, "arm", targets=2, joints=3, **quick)["success_rate"] == 1
        assert measures(training, "arm", targets=1, task="carry", **quick)["success_rate"] == 1


def test_a_patient_at_rest_succeeds_in_nothing(tmp_path):
    with sit(tmp_path, "idle", (0, 1, 3, 4, 6)) as training:
        for tool, settings in (("navigator", {}), ("arm", {}), ("arm", {"task": "carry"})):
            found = measures(training, tool, targets=2, timeout_s=6, **settings)
            assert (found["attempts"], found["successes"], found["path_efficiency"]) == (2, 0, None)


def test_the_arm_replays_to_the_same_measures(tmp_path):
    with sit(tmp_path, "healthy", (0, 1, 3, 4, 6)) as training:
        run = play(training, "arm", task="carry", targets=2, speed_follows_effort=True)
        record = run.saved.result()
        assert record.measures["successes"] == 2
        assert Replay(run.recorder.files, record).outcome()[0] == record.measures
