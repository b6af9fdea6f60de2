import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neurotrain.decoding.control import ticks_in
from neurotrain.devices.address import make_device
from neurotrain.devices.base import Block, ChannelInfo, Gap, Group, Outage, StreamInfo
from neurotrain.errors import InputError
from neurotrain.recording.dataset import Dataset
from neurotrain.recording.events import read_events
from neurotrain.recording.profile import Wiring
from neurotrain.session.activity import TickSlicer
from neurotrain.session.engine import Engine
from neurotrain.session.muscle_work import ContractionCounter
from neurotrain.session.replay import Replay
from neurotrain.session.tapping import Tapper
from neurotrain.session.tools import find_tool
from neurotrain.session.training import Training
from support.sessions import QUICK, play, sitting


def events(run, *names):
    return [event for event in read_events(run.recorder.files.raw("events.tsv")) if event.name in names]


def assert_replays(run):
    record = run.saved.result()
    assert Replay(run.recorder.files, record).outcome() == (record.measures, record.reasons)


@given(st.sampled_from([20, 250, 1000, 1259.259, 2048]), st.lists(st.integers(0, 90), max_size=20))
def test_ticks_get_the_same_samples_however_they_were_chunked(rate, sizes):
    samples = np.arange(sum(sizes), dtype=float)[:, None]
    slicer = TickSlicer(rate)
    pieces = [piece for block in np.split(samples, np.cumsum(sizes, dtype=int)) for piece in slicer.split(block)]
    assert len(pieces) == ticks_in(len(samples), rate)
    assert [piece.tolist() for piece in pieces] == [piece.tolist() for piece in TickSlicer(rate).split(samples)]


def test_the_same_seed_gives_the_same_run_whatever_the_block_size(tmp_path):
    outcomes = []
    for block in (3, 37, 100):
        with sitting(tmp_path / str(block), "sim:weak", block=block) as training:
            run = play(training, "pong", duration_s=20, ball_speed=1.0)
        signal = run.recorder.files.raw("emg.bdf").read_bytes()[1024:]
        outcomes.append((run.saved.result().measures, events(run, "attempt"), signal))
    assert outcomes[0] == outcomes[1] == outcomes[2]
    assert outcomes[0][0]["attempts"] > 5


def test_a_pause_counts_toward_nothing_and_replays(tmp_path):
    with sitting(tmp_path) as training:
        engine, run = training.engine, training.play(find_tool("pong"), find_tool("pong").settings(duration_s=15))
        engine.advance(6.03)
        engine.act(lambda activity: activity.hold("user"))
        engine.advance(10)
        engine.act(lambda activity: activity.release("user"))
        record = engine.wait(run)
    assert (record.measures["active_s"], record.duration_s, record.gaps) == (15, 28, 0)
    assert [event.onset for event in events(run, "pause", "resume")] == [6.03, 19.03]
    assert_replays(run)


def test_an_outage_pauses_play_and_is_marked_with_its_length(tmp_path):
    with sitting(tmp_path) as training:
        engine, run = training.engine, training.play(find_tool("pong"), find_tool("pong").settings(duration_s=10))
        engine.advance(5)
        generate = engine.device.generate
        engine.device.generate = lambda count: [Outage("Plug it in.")]
        engine.advance(1)
        assert engine.snapshot(run).holds == {"link": "Plug it in."}
        engine.device.generate = lambda count: [Gap(7.5, "disconnected")]
        engine.advance(0.1)
        engine.device.generate = generate
        record = engine.wait(run)
    assert [(gap.onset, gap.duration) for gap in events(run, "gap")] == [(5, 7.5)]
    assert (record.gaps, record.gap_s, record.measures["active_s"], record.duration_s) == (1, 7.5, 10, 13)
    assert_replays(run)


def test_a_dead_sensor_pauses_play_with_advice_until_it_is_back(tmp_path):
    with sitting(tmp_path) as training:
        engine, run = training.engine, training.play(find_tool("pong"), find_tool("pong").settings(duration_s=10))
        engine.advance(4)
        generate = engine.device.generate
        engine.device.generate = lambda count: [Block((generate(count)[0].counts[0] * 0,))]
        engine.advance(20)
        assert "ensor" in engine.snapshot(run).holds["signal"]
        assert run.activity.rules.seconds < 5
        engine.device.generate = generate
        engine.wait(run)
    assert events(run, "signal_gap")[0].duration == pytest.approx(20, abs=2)
    assert_replays(run)


def test_a_window_that_stops_drawing_pauses_the_run_and_loses_no_sample(tmp_path):
    dataset, engine = Dataset(tmp_path), Engine(make_device("sim"), Wiring(source="sim"))
    engine.start().result()
    run = Training(dataset, dataset.add_participant("A"), engine).play(find_tool("signal_viewer"))
    engine.snapshot(run)
    while not run.activity.paused:
        time.sleep(0.01)
    assert engine.snapshot(run).countdown_s == 3
    engine.close()
    assert [event.name for event in events(run, "gap", "display_gap", "padding")] == ["display_gap"]


@pytest.mark.parametrize(("rule", "ending"), [("rest", "completed"), ("stop", "fatigue")])
def test_a_tiring_player_is_given_a_rest_or_stopped(tmp_path, rule, ending):
    with sitting(tmp_path, "sim:tiring", {**QUICK, "stop": {"when_tired": rule, "rest_s": 10}}) as training:
        run = play(training, "pong", duration_s=150)
    assert events(run, "tired")
    assert run.saved.result().ending == ending
    assert [event.details for event in events(run, "pause")][:1] == ([{"cause": "rest"}] if rule == "rest" else [])
    assert_replays(run)


@pytest.mark.parametrize(("source", "mode"), [("sim", "training"), ("sim:tiring", "fatigue")])
def test_a_fresh_player_and_an_assessment_are_not_interrupted(tmp_path, source, mode):
    with sitting(tmp_path, source, {**QUICK, "stop": {}}) as training:
        assert not events(play(training, "pong", mode=mode, duration_s=120), "tired", "pause")


def test_a_resting_muscle_gets_no_slope_from_its_neighbours_crosstalk(tmp_path):
    with sitting(tmp_path, "sim:tiring") as training:
        outcome = play(training, "pong", duration_s=40).saved.result().measures
    assert outcome["muscle1_frequency_slope_hz_per_s"] < 0
    assert outcome["muscle2_frequency_slope_hz_per_s"] is None


def test_physical_units_do_not_depend_on_the_decoders_gain(tmp_path):
    maxima = []
    for gain in (1, 2):
        with sitting(tmp_path / str(gain), protocol={**QUICK, "decoder": {"gain": gain}}) as training:
            maxima.append(play(training, "trapezoid", task="maximum").saved.result().measures)
    assert maxima[0] == maxima[1]


def test_contractions_are_counted_from_rest_or_from_an_easing():
    counter = ContractionCounter()
    for effort, ticks in [(0, 20), (0.8, 5), (0, 20), (0.4, 30), (0.9, 30), (0.7, 30), (0.3, 30), (0.8, 30), (0.1, 30)]:
        for _ in range(ticks):
            counter.step(effort)
    assert counter.count == 2


def test_wired_channels_are_found_by_name_when_a_probe_shifts_them():
    info = StreamInfo("", (Group(2000, tuple(map(ChannelInfo, ["IN1-1", "IN2-1", "IN2-2"]))),))
    assert Tapper(info, Wiring(channels=[0, 1], names=["IN2-1", "IN2-2"])).tap.indices == [1, 2]
    with pytest.raises(InputError, match="lacks"):
        Tapper(info, Wiring(channels=[0], names=["IN3-1"]))


def test_the_tap_takes_the_wired_channels_across_groups():
    emg, force = ChannelInfo("e", scale=2), ChannelInfo("f", "force", "N", 0.5, 10)
    info = StreamInfo("", (Group(2000, (emg, emg)), Group(500, (force,)), Group(2000, (emg,))))
    counts = (np.array([[1, 2]] * 4), np.array([[30]]), np.array([[4]] * 4))
    assert Tapper(info, Wiring()).tap.indices == [0, 1]
    assert Tapper(info, Wiring(channels=[3, 1])).take(counts)[0].tolist() == [8, 4]
    by_force = Tapper(info, Wiring(channels=[2]))
    assert (by_force.tap.kind, by_force.tap.rate, by_force.take(counts).tolist()) == ("envelope", 500, [[10]])
    for channels, words in ([0, 2], "one sampling rate"), ([9], "lacks"):
        with pytest.raises(InputError, match=words):
            Tapper(info, Wiring(channels=channels))
