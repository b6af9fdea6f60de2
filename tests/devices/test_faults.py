"""Each fault along the whole path: emulator, pty or socket, driver, engine, and the files on disk."""

import time
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pytest

from neurotrain.devices import link
from neurotrain.devices.address import make_device
from neurotrain.devices.base import MUSCLE_KINDS
from neurotrain.devices.serial_boards import SerialLink
from neurotrain.recording.bdf import CountReader
from neurotrain.recording.dataset import Dataset
from neurotrain.recording.events import read_events
from neurotrain.recording.profile import Wiring
from neurotrain.session.activity import Activity
from neurotrain.session.engine import Engine
from neurotrain.session.tools import find_tool
from neurotrain.session.training import Training
from support.devices import emulator, locate, sent_by, wait_for
from support.sessions import sitting

COUNTED = ["chords", "olimex", "bitalino", "uva", "novecento"]
UNCOUNTED = ["text", "spikerbox", "otconnector"]
OPTIONS = {"spikerbox": {"rate": 1000}}
TIMED_S = 0.15


class Game(Activity):
    played = 0

    def step(self, samples):
        self.played += 1


@dataclass
class Outcome:
    """`marked` is the length of each gap in the events file, and `missing` the signal that is truly absent there."""

    marked: list
    missing: list
    reasons: list
    events: list

    @property
    def pauses(self):
        return [event.details["cause"] for event in self.events if event.name == "pause"]


class Bench:
    def __init__(self, folder, served, engine):
        self.served, self.engine, self.game = served, engine, Game(engine.tap.rate)
        dataset = Dataset(folder)
        self.run = Training(dataset, dataset.add_participant("P01"), engine).capture("game", self.game)
        wait_for(lambda: self.game.ticks)
        engine.act(lambda _game: None)  # Returns once the samples from start-up are all through.

    def let_pass(self, seconds):
        ticks = self.game.ticks + 100 * seconds
        wait_for(lambda: self.game.ticks >= ticks)

    def suffer(self, fault):
        self.let_pass(0.3)
        self.served.inject(fault)
        made = self.served.board.frame_number
        wait_for(lambda: self.served.board.frame_number > made + 10)
        return self

    def advice(self):
        """What the player is told while the link holds the game. Asking the engine would count as drawing."""
        return self.game.snapshot().holds.get("link", "")

    def outcome(self):
        """Stop, and check that the file holds only what was sent, in order, broken only where a gap is marked."""
        self.let_pass(0.3)
        self.engine.stop("completed")
        assert self.run.saved.result(30).simulated
        files, info = self.run.recorder.files, self.engine.info
        channels = [index for index, channel in enumerate(info.channels) if channel.kind in MUSCLE_KINDS]
        reader = CountReader(files.raw("emg.bdf"), channels)
        counts, events = reader.read(0, reader.records), read_events(files.raw("events.tsv"))
        gaps = [event for event in events if event.name == "gap" and event.duration]
        stretches = np.split(counts, [round(gap.onset * info.rate) for gap in gaps])
        starts = locate(sent_by(self.served.board, len(channels)), stretches)
        missing = [(b - a - len(part)) / info.rate for a, b, part in zip(starts, starts[1:], stretches, strict=False)]
        return Outcome([gap.duration for gap in gaps], missing, [gap.details["reason"] for gap in gaps], events)


@pytest.fixture
def bench(tmp_path, monkeypatch):
    @contextmanager
    def start(name, *faults):
        if not faults:  # Nothing happens at start-up, so the stated rate need not be timed.
            monkeypatch.setattr(SerialLink, "_measure", lambda _link, _line: served.board.frame_rate)
        with emulator(name, faults=faults, **OPTIONS.get(name, {})) as served:
            engine = Engine(make_device(served.source), Wiring(source=served.source), held=True)
            try:
                engine.start().result(30)
                yield Bench(tmp_path, served, engine)
            finally:
                engine.close()

    return start


@pytest.mark.parametrize("name", [*COUNTED, "text", "spikerbox"])
def test_joining_mid_frame_with_the_bytes_split_anywhere_and_a_fast_clock(bench, name):
    with bench(name, "midframe:3", "split:3" if name != "novecento" else "split:200", "drift:0.5") as path:
        assert path.outcome().marked == []


@pytest.mark.parametrize("name", COUNTED)
def test_lost_frames_pause_the_game_and_are_marked_exactly(bench, name):
    with bench(name) as path:
        outcome = path.suffer("drop:7").outcome()
        assert outcome.marked == outcome.missing == [7 / path.served.board.frame_rate]
        assert outcome.reasons == ["lost_frames"]
        assert "link" in outcome.pauses
        assert path.game.ticks > path.game.played


@pytest.mark.parametrize("name", COUNTED)
def test_repeated_frames_and_garbage_between_frames_cost_nothing(bench, name):
    with bench(name) as path:
        outcome = path.suffer("repeat:5").suffer("garbage:61").outcome()
        # A Novecento+ block has no header, so the one that garbage touches cannot be trusted.
        assert outcome.marked == outcome.missing == ([0.002] if name == "novecento" else [])


@pytest.mark.parametrize("name", ["text", "spikerbox"])
def test_garbage_on_a_link_with_no_counter_is_marked_and_pauses(bench, name):
    with bench(name) as path:
        outcome = path.suffer("garbage:61").outcome()
        assert outcome.reasons == ["damaged_frames"]
        assert outcome.marked == pytest.approx(outcome.missing, abs=0.02)
        assert "link" in outcome.pauses


@pytest.mark.parametrize("name", ["uva", "novecento", "bitalino", "text"])
def test_a_silent_stall_pauses_at_once_and_is_marked_when_it_ends(bench, name):
    with bench(name) as path:
        path.suffer("stall:0.8")
        wait_for(lambda: "No signal" in path.advice())
        outcome = path.outcome()
        assert outcome.marked == pytest.approx(outcome.missing, abs=1e-6 if name in ("uva", "novecento") else TIMED_S)
        assert outcome.missing == pytest.approx([0.8], abs=TIMED_S)
        assert outcome.reasons == ["stall"]


def test_a_long_stall_makes_it_start_the_device_again(bench, monkeypatch):
    monkeypatch.setattr(link, "RESTART_AFTER_S", 0.2)
    with bench("chords") as path:
        path.let_pass(0.3)
        path.served.board.streaming = False  # As when the board resets itself.
        wait_for(lambda: path.engine.outage)
        outcome = path.outcome()
        assert outcome.reasons == ["stall"]
        assert outcome.marked[0] > 0.5


@pytest.mark.parametrize("name", ["uva", "novecento"])
def test_signal_that_is_only_held_up_is_all_recorded(bench, name):
    with bench(name) as path:
        outcome = path.suffer("delay:0.7").outcome()
        assert outcome.marked == []
        assert "link" in outcome.pauses


@pytest.mark.parametrize("name", COUNTED + UNCOUNTED)
def test_unplug_and_replug(bench, name):
    with bench(name) as path:
        path.suffer("unplug:0.4")
        wait_for(lambda: "cable" in path.advice())
        began = time.perf_counter()
        wait_for(lambda: not path.engine.outage)
        waited = time.perf_counter() - began
        outcome = path.outcome()
        assert outcome.reasons == ["disconnected"]
        assert 0.3 < outcome.marked[0] < waited + TIMED_S
        if path.served.board.streams_unasked:
            assert outcome.marked == pytest.approx(outcome.missing, abs=TIMED_S)
        assert "link" in outcome.pauses


def test_unplugging_in_the_middle_of_myo_pong_pauses_it_and_the_score_can_be_recomputed(cli, tmp_path):
    with sitting(tmp_path) as calibrated, emulator("uva") as served:
        engine = Engine(make_device(served.source), Wiring(source=served.source), held=True)
        try:
            engine.start().result(30)
            training, pong = Training(calibrated.dataset, calibrated.participant, engine), find_tool("pong")
            training.calibration, training.calibration_path = calibrated.calibration, calibrated.calibration_path
            run = training.play(pong)
            rules = run.activity.rules
            wait_for(lambda: rules.ticks > 50)
            served.inject("unplug:0.3")
            wait_for(lambda: "cable" in run.activity.snapshot().holds.get("link", ""))
            played = rules.ticks
            wait_for(lambda: run.activity.snapshot().countdown_s and run.activity.paused)
            assert rules.ticks == played
            wait_for(lambda: rules.ticks > played + 20)
            engine.stop("completed")
            record = run.saved.result(30)
        finally:
            engine.close()
    events = read_events(run.recorder.files.raw("events.tsv"))
    (gap,) = (event for event in events if event.name == "gap" and event.duration)
    assert (gap.details["reason"], record.gap_s) == ("disconnected", pytest.approx(gap.duration, abs=0.001))
    assert gap.duration > 0.25
    assert [e.name for e in events if e.name in ("pause", "resume") and e.onset <= gap.onset + 0.011][-1] == "pause"
    assert round(100 * record.duration_s) - rules.ticks >= 300  # The countdown is no part of the game.
    verified = cli("verify", "--data", tmp_path)
    assert verified.code == 0, verified.out


def test_a_different_device_after_replugging_is_not_recorded_as_the_same(bench):
    with bench("novecento") as path:
        path.suffer("unplug:0.1")
        wait_for(lambda: path.engine.outage)
        path.served.board.log, log = None, path.served.board.log
        path.served.board.probes[1] = 1
        wait_for(lambda: "other channels" in path.engine.outage)
        wait_for(lambda: not path.served.board.streaming)
        path.served.board.probes[1], path.served.board.log = 0, log
        assert path.outcome().reasons == ["disconnected"]


def test_a_window_that_stops_drawing_for_five_seconds_loses_nothing(bench):
    with bench("uva") as path:
        path.engine.snapshot(path.run)
        path.let_pass(5)
        played = path.game.played
        assert path.engine.snapshot(path.run).countdown_s > 0
        outcome = path.outcome()
        assert played < 150
        assert outcome.marked == []
        assert "display" in outcome.pauses
        assert [event.duration for event in outcome.events if event.name == "display_gap"] == pytest.approx(
            [4.5], abs=1
        )
