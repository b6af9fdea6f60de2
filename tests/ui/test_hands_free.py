"""No test here posts a key or mouse event."""

from concurrent.futures import Future

import pytest

from neurotrain.errors import DeviceError, StorageError
from neurotrain.recording.dataset import Dataset
from neurotrain.recording.events import read_events
from neurotrain.recording.records import RunRecord, SessionRecord
from neurotrain.session.replay import Replay
from support.gestures import ask_for_pause, squeezes
from support.launcher import TWO_GAMES, choose_by_muscle, launch, pass_time, set_up
from support.ui import labels, wait_for

QUICK = '[calibration]\nprocedure = "two_step"\nhold_s = 3\nrest_s = 2\n'


def run_to_the_end(app):
    """The names of the screens that come, until the program quits by itself."""
    names = []
    for _ in range(20_000):
        if not app.stack:
            app.shut_down()
            return names
        if app.screen.name not in names[-1:]:
            names.append(app.screen.name)
        app.turn(0.1, draw=False)
    raise AssertionError(f"stuck after {names}")


def sessions(dataset):
    return [SessionRecord.load(dataset.session_path("P01", session)) for session in dataset.sessions("P01")]


def pause_by_muscle(app):
    app.screen.run.activity.on_glance = None  # The test takes over from the game's pilot.
    if app.screen.run.activity.rules.scans:
        pass_time(app, 1, 0, 0)
        pass_time(app, 4, 0.6, 0)
    else:
        pass_time(app, ask_for_pause(app.engine.device.patient, app.engine.seconds))
    assert "It hurts" in labels(app)


@pytest.mark.parametrize("source", ["sim", "sim?muscles=1", "sim:weak?muscles=1"])
def test_a_whole_session_needs_no_hand(tmp_path, source):
    dataset = set_up(tmp_path, source, hands_free=True)
    app = launch(tmp_path)
    wait_for(app, "pong")
    pass_time(app, 6)
    pause_by_muscle(app)
    choose_by_muscle(app, "Go on")
    for screen, answer in (("effort-rating", "4"), ("pain-rating", "0"), ("session-summary", "Keep playing")):
        wait_for(app, screen)
        choose_by_muscle(app, answer)
    assert "Therapist" in labels(app)
    assert "Therapist" not in [target.label for target in app.canvas.targets if target.by_muscle]
    choose_by_muscle(app, "Quit")
    assert not app.stack
    app.shut_down()
    (session,) = sessions(dataset)
    assert (session.ending, session.steps_done, session.effort_rating, session.pain_rating) == ("completed", 2, 4, 0)


def test_the_next_day_starts_with_a_short_recheck_and_quits_by_itself(tmp_path):
    dataset = set_up(tmp_path, hands_free=True)
    run_to_the_end(launch(tmp_path))
    game = ["pong-how-to", "pong", "pong-summary"]
    ending = ["effort-rating", "pain-rating", "session-summary"]
    assert run_to_the_end(launch(tmp_path))[-13:] == [
        "sensors",
        "signal-check",
        "calibration",
        *game,
        "rest",
        *game,
        *ending,
    ]
    first, second = (RunRecord.load(path) for path in dataset.derived_files("capture.json"))
    assert (first.settings["procedure"], second.settings["procedure"]) == ("full", "recheck")
    assert second.duration_s < 20
    assert [(session.ending, session.pain_rating) for session in sessions(dataset)] == [("completed", None)] * 2


def test_pain_stops_the_session(tmp_path):
    dataset = set_up(tmp_path, hands_free=True)
    app = launch(tmp_path)
    wait_for(app, "pong")
    pause_by_muscle(app)
    choose_by_muscle(app, "It hurts")
    assert "pong" not in run_to_the_end(app)[1:]
    assert [record.ending for record in dataset.results("P01")] == ["pain"]
    assert sessions(dataset)[0].ending == "pain"


@pytest.mark.parametrize("selection", ["double", "dwell", "scan"])
def test_pausing_types_nothing_live_or_in_the_replay(tmp_path, selection):
    steps = f'[[steps]]\ntool = "keyboard"\nsettings = {{ selection = "{selection}", dwell_s = 0.6 }}\n'
    dataset = set_up(tmp_path, protocol=QUICK + steps, hands_free=True)
    app = launch(tmp_path)
    run = wait_for(app, "keyboard").run
    while not (before := run.activity.scene()).selections:
        app.turn(0.1, draw=False)
    if selection == "scan":  # The rhythm that pauses elsewhere is typing here: the first suggestion, twice.
        run.activity.on_glance = None
        pass_time(app, squeezes(app.engine.device.patient, 4, app.engine.seconds + 1) + 3)
        assert not run.activity.held
        pass_time(app, squeezes(app.engine.device.patient, 1, app.engine.seconds) + 0.5)
        before = run.activity.scene()
    pause_by_muscle(app)
    assert (run.activity.scene().text, run.activity.scene().page) == (before.text, before.page)
    app.shut_down()
    (record,) = dataset.results("P01")
    assert (record.measures["selections"], record.measures["attempts"]) == (before.selections,) * 2
    assert "taken_back" in [event.name for event in read_events(run.recorder.files.raw("events.tsv"))]
    assert Replay(run.recorder.files, record).outcome()[0] == record.measures


def test_an_interrupted_session_resumes_where_it_stopped(tmp_path):
    dataset = set_up(tmp_path, hands_free=True)
    app = launch(tmp_path)
    wait_for(app, "rest")
    app.shut_down()
    assert run_to_the_end(launch(tmp_path)).count("pong") == 1
    (session,) = sessions(dataset)
    assert (session.ending, session.steps_done, len(list(dataset.results("P01")))) == ("completed", 2, 2)


def test_play_never_sets_off_the_pause(tmp_path):
    steps = "".join(
        f'[[steps]]\ntool = "{tool}"\nrest_s = 0\nsettings = {{ duration_s = 45 }}\n'
        for tool in ("navigator", "pong", "trapezoid", "arm", "keyboard")
    )
    dataset = set_up(tmp_path, protocol=f'[stop]\nwhen_tired = "continue"\n{steps}', hands_free=True)
    run_to_the_end(launch(tmp_path))
    assert [record.ending for record in dataset.results("P01")] == ["completed"] * 5
    assert not [
        event for path in tmp_path.rglob("*_events.tsv") for event in read_events(path) if event.name == "pause"
    ]


def test_it_waits_for_sensors_that_are_not_plugged_in_yet(tmp_path, monkeypatch):
    from neurotrain.devices.simulated import SimulatedDevice

    failures = [DeviceError("Plug in the cable.")] * 2

    def open_late(device):
        if failures:
            raise failures.pop()
        return device.info

    monkeypatch.setattr(SimulatedDevice, "open", open_late)
    set_up(tmp_path, hands_free=True)
    app = launch(tmp_path)
    assert wait_for(app, "message").text == "Plug in the cable."
    wait_for(app, "sensors", 30)
    app.shut_down()


@pytest.mark.parametrize("screen", ["pong-how-to", "pong"])
def test_a_source_that_fails_for_good_costs_no_exercise(tmp_path, monkeypatch, screen):
    def fail():
        raise DeviceError("The board has gone.")

    dataset = set_up(tmp_path, protocol=QUICK + TWO_GAMES[TWO_GAMES.index("[[steps]]") :], hands_free=True)
    app = launch(tmp_path)
    wait_for(app, screen)
    app.turn(0.1, draw=False)
    monkeypatch.setattr(app.engine.device, "read", fail)
    monkeypatch.setattr(app.engine, "opened", Future())
    app.engine._acquire()  # What the reader thread of a live engine does.
    assert wait_for(app, "trouble", 30).text == "The board has gone."
    assert [(session.ending, session.steps_done) for session in sessions(dataset)] == [(None, 0)]
    wait_for(app, "sensors", 60)
    app.shut_down()


def test_a_read_only_folder_is_not_tried_for_ever(tmp_path, monkeypatch):
    def refuse(dataset, *_details):
        raise StorageError("It is read-only.")

    set_up(tmp_path, hands_free=True)
    for writer in ("add_participant", "new_session"):
        monkeypatch.setattr(Dataset, writer, refuse)
    assert run_to_the_end(launch(tmp_path)).count("trouble") == 3
