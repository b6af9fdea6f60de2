"""The full and two-step calibrations, with a simulated patient who follows the prompts, or fails to."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from neurotrain.decoding.calibration import Calibration
from neurotrain.decoding.decoders import make_decoder
from neurotrain.recording.events import read_events
from neurotrain.simulation.profiles import PROFILES
from neurotrain_calibration import FULL, TWO_STEP
from support import shared
from support.calibration import PEOPLE, Sitting, held_patterns
from support.quality import wrist_trials
from support.sessions import sitting

NOTHING = (0.0, 0.0)
FIVE, SEVEN = [0, 1, 3, 4, 6], list(range(7))


def at_first(efforts):
    return lambda state, attempt: efforts.get(state) if attempt == 1 else None


def always(efforts):
    return lambda state, attempt: efforts.get(state)


def effort_in(calibration, samples):
    return np.median([control.effort for control in make_decoder("envelope", calibration).process(samples)], axis=0)


@pytest.mark.parametrize(("body", "kind"), PEOPLE)
def test_everyone_who_follows_the_prompts_gets_seven_states_at_once(body, kind):
    done = Sitting(FULL, body=body, kind=kind, states=7, hold_s=4).until()
    assert (done.prompts, done.faults) == (SEVEN, [])
    assert done.calibrator.calibration.states == tuple(SEVEN)
    assert effort_in(done.calibrator.calibration, held_patterns(body, kind, levels=1)[6])[1] == pytest.approx(
        1, abs=0.3
    )


@pytest.mark.parametrize(
    ("procedure", "plan", "states"),
    [
        (TWO_STEP, {}, [0, 3, 6]),
        (TWO_STEP, {"muscles": 1, "columns": 1, "hold_s": 2}, [0, 3]),
        (FULL, {"muscles": 1}, [0, 1, 3]),
        (FULL, {"muscles": 1, "columns": 1, "states": 7, "rate": 256, "block": 20}, [0, 1, 2, 3]),
        (TWO_STEP, {"kind": "envelope", "rate": 20, "block": 2}, [0, 3, 6]),
    ],
)
def test_the_steps_follow_the_settings(procedure, plan, states):
    done = Sitting(procedure, **plan).until()
    assert done.prompts == states == list(done.calibrator.calibration.states)


def test_block_size_changes_nothing():
    first, second = (Sitting(TWO_STEP, muscles=1, block=block).until().calibrator for block in (7, 100))
    assert first.events == second.events
    assert np.array_equal(first.calibration.patterns[3], second.calibration.patterns[3])


@pytest.mark.parametrize("reaction_s", [0.2, 1.8])
def test_the_reaction_time_is_trimmed_however_long(reaction_s):
    done = Sitting(TWO_STEP, muscles=1, body=replace(PROFILES["healthy"], reaction_s=reaction_s)).until()
    pattern = done.calibrator.calibration.patterns[3][:, 0]
    assert pattern[:150].std() > 0.7 * pattern.std() > 180
    assert len(pattern) > 1000 * (3.2 - max(0.3, reaction_s))


def test_an_early_letting_go_is_trimmed():
    done = Sitting(TWO_STEP, muscles=1, habit=lambda *_: NOTHING if done.scene.progress > 0.65 else None)
    pattern = done.until().calibrator.calibration.patterns[3][:, 0]
    assert pattern[-150:].std() > 200


@pytest.mark.parametrize(
    ("states", "efforts", "fault"),
    [
        (5, {1: NOTHING}, ("no_contraction", 1)),
        (5, {6: NOTHING}, ("no_contraction", 6)),
        (5, {1: (1.0, 0)}, ("overlap", 1)),
        (5, {6: (0, 0.22)}, ("overlap", 6)),
        (7, {2: (1.0, 0)}, ("overlap", 2)),
        (7, {5: (0, 0.1)}, ("out_of_order", 5)),
        (7, {3: (0.33, 0)}, ("out_of_order", 3)),
        (7, {1: (0.75, 0)}, ("out_of_order", 1)),
        (5, {4: (0.3, 0)}, ("other_muscle", 4)),
        (5, {6: (1.0, 0)}, ("other_muscle", 6)),
        (5, {0: (0.15, 0)}, ("tense", 0)),
    ],
)
def test_a_faulty_step_is_named_and_only_it_is_repeated(states, efforts, fault):
    done = Sitting(FULL, states=states, habit=at_first(efforts)).until()
    steps = FIVE if states == 5 else SEVEN
    assert done.faults == [fault]
    assert done.prompts == [*steps, fault[1]]
    assert list(done.calibrator.calibration.states) == steps


@pytest.mark.parametrize(("efforts", "harder"), [({2: (1.0, 0)}, False), ({2: (0.22, 0)}, True)])
def test_the_advice_points_the_right_way_and_stays_for_the_repeat(efforts, harder):
    done = Sitting(FULL, muscles=1, states=7, habit=at_first(efforts)).until_verdict()
    last_time = done.until(lambda scene: scene.phase == "hold").scene.last_time
    assert (last_time.state, last_time.harder) == (2, harder)


def test_a_twitch_is_not_a_held_effort():
    def twitch(state, attempt):
        return NOTHING if state and attempt == 1 and done.scene.progress > 0.12 else None

    done = Sitting(TWO_STEP, muscles=1, habit=twitch)
    assert done.until().faults == [("brief", 3)]


def test_clipping_is_named():
    done = Sitting(FULL, reach=900, habit=at_first({3: (1.7, 0)})).until()
    assert (done.faults, done.prompts) == ([("clipping", 3)], [*FIVE, 3])


def test_a_cable_that_is_out_for_one_step_spoils_only_that_step():
    def sensors(samples, now):
        return samples * (1, now.prompts[-1:] != [1] or now.scene.phase != "hold" or len(now.prompts) > 5)

    done = Sitting(FULL, sensors=sensors).until()
    assert (done.faults, done.prompts) == ([("flat", 1)], [*FIVE, 1])


def test_a_sensor_plugged_in_after_the_verdict_is_calibrated_in_full():
    done = Sitting(TWO_STEP, body="weak", sensors=lambda samples, now: samples * (1, bool(now.faults))).until()
    assert done.faults == [("flat", 6), ("flat", 0), ("flat", 3)]
    assert all(pattern[:, 1].std() > 1 for pattern in done.calibrator.calibration.patterns.values())
    assert done.calibrator.calibration.states == (0, 3, 6)


@pytest.mark.parametrize("dead", [0, 1])
def test_with_one_dead_sensor_the_other_muscle_carries_on(dead, tmp_path):
    done = Sitting(FULL, sensors=lambda samples, _: samples * (np.arange(2) != dead)).until()
    assert done.prompts == [*FIVE, 3 * dead + 3, 3 * dead + 3]
    done.calibrator.calibration.save(tmp_path / "calibration.json")
    calibration = Calibration.load(tmp_path / "calibration.json")
    assert calibration.states == (0, 1, 3)
    assert effort_in(calibration, held_patterns(levels=1)[6 - 3 * dead]) == pytest.approx([1], abs=0.2)


def test_a_muscle_that_only_ever_shows_crosstalk_is_left_out():
    done = Sitting(FULL, habit=always({4: (0.22, 0), 6: (1.0, 0)})).until()
    assert set(done.faults) == {("other_muscle", 4), ("other_muscle", 6)}
    assert done.calibrator.calibration.states == (0, 1, 3)


def test_swapped_sensors_are_named_and_at_last_used_as_they_are():
    done = Sitting(TWO_STEP, sensors=lambda samples, _: samples[:, ::-1] * (1, 0.1)).until()
    assert [name for name, _state in done.faults] == ["swapped", "swapped"]
    under_first_sensor = held_patterns(levels=1)[6][:, ::-1] * (1, 0.1)
    assert effort_in(done.calibrator.calibration, under_first_sensor) == pytest.approx([1, 0], abs=0.2)


def test_levels_that_still_overlap_after_two_repeats_are_dropped():
    done = Sitting(FULL, muscles=1, states=7, habit=always({2: (1.0, 0)})).until()
    assert len(done.prompts) == 6
    assert done.calibrator.outcome.verdict.grade == "reduced"
    assert done.calibrator.calibration.states == (0, 1, 3)


@pytest.mark.parametrize("kind", ["emg", "mmg", "envelope"])
def test_with_no_contraction_at_all_it_ends_with_the_problem(kind):
    done = Sitting(TWO_STEP, muscles=1, kind=kind, habit=always({3: NOTHING})).until().calibrator
    assert (done.ending, done.calibration) == ("completed", None)
    assert done.problem.startswith("No squeeze was felt")


def test_a_coarse_converter_that_is_still_at_rest_is_not_flat():
    done = Sitting(TWO_STEP, sensors=lambda samples, _: np.round((samples - (35, -20)) / 70) * 70).until()
    assert done.faults == []


def test_among_many_channels_the_good_ones_serve():
    def cuff(samples, _):
        noise = np.random.default_rng(abs(int(samples[0, 0] * 1e6))).normal(0, 3, (len(samples), 4))
        return (samples @ [[0, 0.1, 1, 0], [0, 1, 0.1, 0]] + noise) * (0, 1, 1, 1)

    done = Sitting(FULL, columns=4, sensors=cuff).until()
    assert done.faults == []
    assert done.calibrator.calibration.serving == ((2,), (1,))


def test_a_pause_redoes_the_step_under_way():
    done = Sitting(TWO_STEP).until(lambda scene: scene.state == 3 and scene.phase == "hold" and scene.progress > 0.6)
    done.calibrator.hold("user")
    for _ in range(20):
        done.feed()
    done.calibrator.release("user")
    assert (done.until().prompts, done.faults) == ([0, 3, 3, 6], [])


def test_the_buttons_of_the_verdict():
    done = Sitting(TWO_STEP, muscles=1)
    done.calibrator.command("continue")
    done.until_verdict().calibrator.command("repeat")
    done.until_verdict().calibrator.command("restart")
    assert done.until_verdict().prompts == [0, 3, 3, 0, 3]
    assert done.calibrator.calibration is None
    done.calibrator.command("continue")
    assert (done.calibrator.ending, done.calibrator.calibration.states) == ("completed", (0, 3))


def test_every_prompt_is_heard_and_the_bar_rises_with_the_level():
    done, bars = Sitting(FULL, muscles=1, states=7), []
    for state in range(4):
        done.until(lambda scene, state=state: (scene.state, scene.phase) == (state, "ready") and scene.progress > 0.7)
        done.calibrator.cues.clear()
        done.until(lambda scene: scene.phase == "hold" and scene.progress > 0.7)
        assert done.calibrator.cues
        bars.append(done.scene.level)
    assert bars[0] < 0.1
    assert min(np.diff(bars)) > 0.12
    assert [state for state, _place in done.scene.marks] == [1, 2]


def test_patterns_from_the_source_keep_their_states_and_prompt_nobody():
    done = Sitting(TWO_STEP, patterns=held_patterns(), note="From a file.").until_verdict()
    done.calibrator.command("repeat")
    assert done.scene.note == "From a file."
    assert (done.until().prompts, list(done.calibrator.calibration.states)) == ([], SEVEN)
    assert done.calibrator.ticks == pytest.approx(400, abs=5)


@pytest.mark.parametrize("patterns", [{}, {3: np.ones((900, 2))}, {0: np.ones((900, 2)), 3: np.ones((0, 2))}])
def test_useless_patterns_from_the_source_end_with_the_reason(patterns):
    done = Sitting(FULL, patterns=patterns).until().calibrator
    assert done.calibration is None
    assert "pattern of state" in done.problem


@pytest.mark.parametrize(
    ("folder", "subject", "faults"),
    [
        *(("wrist_levels", subject, []) for subject in (1, 3, 5, 7, 9)),
        ("wrist_levels_no_feedback", 3, [("overlap", 3)]),
        ("wrist_levels_no_feedback", 5, [("no_contraction", 1)]),
    ],
)
def test_real_people_get_the_verdict_that_their_recordings_are_known_for(folder, subject, faults):
    _signal, trials = wrist_trials(shared("data", folder, f"subject{subject:02}.npz"))
    patterns = {state: trials[0][state] for state in FIVE}
    assert Sitting(FULL, patterns=patterns, reach=5.0, mains=60).until_verdict().faults == faults


def test_the_record_holds_the_figures_and_its_recording_can_be_calibrated_from(tmp_path):
    with sitting(tmp_path, calibrate=False) as training:
        measures = training.engine.wait(training.calibrate("two_step")).measures
    assert (measures["usable"], measures["verdict"], measures["repeats"]) == (True, "good", 0)
    assert measures["muscle1_strong"] == pytest.approx(310, rel=0.15)
    assert measures["muscle2_rest"] == pytest.approx(3.5, rel=0.15)
    assert measures["muscle1_snr_db"] == pytest.approx(39, abs=2)
    marks = [event for event in read_events(next(tmp_path.rglob("*_events.tsv"))) if event.name.startswith("state")]
    assert [(mark.name, round(mark.duration)) for mark in marks] == [("state_0", 3), ("state_3", 3), ("state_6", 3)]
    with sitting(tmp_path / "again", f"file:{next(tmp_path.rglob('*.bdf'))}") as replayed:
        assert np.allclose(replayed.calibration.patterns[6], training.calibration.patterns[6])


def test_the_procedures_need_no_pygame():
    check = "import sys, neurotrain_calibration; sys.exit('pygame' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0
