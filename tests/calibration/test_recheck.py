"""The quick re-check after the sensors are put on again."""

import numpy as np
import pytest

from neurotrain.decoding.calibration import calibrate, calibrate_second
from neurotrain.decoding.recheck import recheck
from neurotrain_calibration import RECHECK
from support import shared
from support.calibration import Sitting, accuracy, calibrated, held_patterns
from support.quality import wrist_trials


@pytest.mark.parametrize(
    ("body", "kind", "gains"),
    [
        ("healthy", "emg", (0.5, 2.0)),
        ("weak", "emg", (2.0, 0.5)),
        ("healthy", "mmg", (0.5, 0.5)),
        ("healthy", "envelope", (2.0, 0.5)),
    ],
)
def test_a_change_of_gain_is_corrected_in_under_twenty_seconds(body, kind, gains):
    def sensors(samples, _=None):
        return samples * gains + 40

    previous = calibrated(body, kind)
    done = Sitting(RECHECK, body=body, kind=kind, previous=previous, sensors=sensors, seed=4).until().calibrator
    assert done.ticks < 2000
    assert done.outcome.verdict.gains == pytest.approx(gains, rel=0.4 if body == "weak" else 0.25)
    today = {state: sensors(raw) for state, raw in held_patterns(body, kind, seed=9).items()}
    assert accuracy(done.calibration, today) > 0.85 > 0.6 > accuracy(previous, today)


@pytest.mark.parametrize(
    ("sensors", "fault"),
    [
        (lambda x: x * (1, 0.3), ("weaker", 6)),
        (lambda x: x * (3.2, 1), ("stronger", 3)),
        (lambda x: x[:, ::-1], ("swapped", 3)),
        (lambda x: x @ [[1, 0.6], [0.6, 1]], ("moved", 3)),
        (lambda x: x * (1, 0), ("flat", 6)),
        (lambda x: x + np.random.default_rng(int(abs(x[0, 0]) * 1e6)).normal(0, 80, x.shape), ("noisy", 3)),
    ],
)
def test_it_asks_for_a_full_calibration_when_rescaling_cannot_serve(sensors, fault):
    done = Sitting(RECHECK, previous=calibrated(), sensors=lambda samples, _: sensors(samples)).until()
    assert done.faults == [fault]
    assert (done.calibrator.ending, done.calibrator.calibration) == ("completed", None)
    assert done.calibrator.problem
    assert done.calibrator.ticks < 2000


def test_no_contraction_is_not_taken_for_a_low_gain():
    done = Sitting(RECHECK, previous=calibrated(), habit=lambda state, _: (0.0, 0.0) if state == 6 else None).until()
    assert done.faults == [("no_contraction", 6)]


def test_a_full_calibration_can_be_asked_for_and_is_needed_without_an_earlier_one():
    asked = Sitting(RECHECK, previous=calibrated(), patterns=held_patterns()).until_verdict().calibrator
    asked.command("restart")
    for done in (asked, Sitting(RECHECK).calibrator):
        assert (done.ending, done.calibration, bool(done.problem)) == ("completed", None, True)


def test_a_second_muscle_calibrated_alone_stays_on_its_sensor():
    patterns = held_patterns(levels=1)
    previous = calibrate_second({0: patterns[0], 3: patterns[6]}, 1000, 50, kind="emg")
    result = recheck(previous, {0: 2 * patterns[0], 3: 2 * patterns[6]})
    assert result.gains == pytest.approx([2])
    assert result.calibration.serving == ((1,),)


def test_real_muscles_decode_as_well_after_a_change_of_gain_as_with_none():
    scores = []
    for path in sorted(shared("data", "wrist_levels").glob("*.npz")):
        _signal, trials = wrist_trials(path)
        previous = calibrate(trials[0], 1000, 60)
        check, later = ({state: raw * (2, 0.5) for state, raw in trial.items()} for trial in trials[1:3])
        rescaled = recheck(previous, check).calibration
        scores.append((accuracy(previous, trials[2]), accuracy(previous, later), accuracy(rescaled, later)))
    unchanged, uncorrected, corrected = np.mean(scores, axis=0)
    assert corrected > unchanged - 0.05 > uncorrected + 0.2
