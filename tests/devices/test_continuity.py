"""Gap accounting, on a made-up clock."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neurotrain.devices.base import Block, ChannelInfo, Gap, Group, Outage, StreamInfo
from neurotrain.devices.continuity import Continuity, Lost
from neurotrain.devices.floats import pieces_of, real_channel, storage_step
from neurotrain.devices.link import Link, LinkedDevice
from neurotrain.devices.lsl import StampCheck
from neurotrain.devices.serial_boards.detection import is_steady, measure_rate, tidy_rate
from neurotrain.recording.bdf import CountReader
from neurotrain.recording.dataset import Dataset
from neurotrain.recording.events import read_events
from neurotrain.recording.profile import Wiring
from neurotrain.session.capture import TimedCapture
from neurotrain.session.engine import Engine
from neurotrain.session.training import Training
from support.devices import counts_of

RATE = 1000


class Timetable(Link):
    """Delivers (time, first sample, end sample) entries, as a link with an 8-bit counter or none would."""

    def __init__(self, entries, span):
        super().__init__()
        self.counter_span, self.entries, self.now, self.next = span, entries[::-1], 0.0, 0

    def connect(self):
        return StreamInfo("test", (Group(RATE, (ChannelInfo("a"),)),))

    def receive(self):
        if not self.entries or self.entries[-1][0] > self.now + 0.05:
            self.now += 0.05
            return []
        when, start, stop = self.entries.pop()
        self.now, skipped, self.next = max(self.now, when), start - self.next, stop
        counted = skipped % self.counter_span if self.counter_span else 0
        return [*([Lost(counted)] if counted else []), (np.arange(start, stop, dtype=np.int32)[:, None],)]

    def disconnect(self):
        pass


def steady(start, stop, speed=1.0, burst=10):
    jitter = np.random.default_rng(start).exponential(0.003, (stop - start) // burst + 1).tolist()
    return [((at + burst) / RATE / speed + jitter.pop(), at, at + burst) for at in range(start, stop, burst)]


def play(entries, span=0):
    link = Timetable(entries, span)
    device = LinkedDevice(link, clock=lambda: link.now)
    device.open()
    readings = []
    while link.entries:
        readings += device.read()
    assert counts_of(readings).ravel().tolist() == [n for _when, start, stop in entries for n in range(start, stop)]
    return [reading for reading in readings if not isinstance(reading, Block)]


@pytest.mark.parametrize("speed", [0.995, 1.005])
def test_a_clock_half_a_percent_off_for_an_hour_makes_no_gap_and_no_lag(speed, tmp_path):
    hour, waiting = 3600 * RATE, []
    link = Timetable(steady(0, hour, speed, 200), span=256)
    engine = Engine(LinkedDevice(link, clock=lambda: link.now), Wiring(), held=True)
    receive = link.receive
    link.receive = lambda: waiting.append(link.next - round(engine.seconds * RATE)) or receive()
    try:
        engine.start().result(30)
        dataset = Dataset(tmp_path)
        run = Training(dataset, dataset.add_participant("P01"), engine).capture("hour", TimedCapture(RATE, 3600))
        record = run.saved.result(300)
    finally:
        engine.close()
    reader = CountReader(run.recorder.files.raw("emg.bdf"), [0])
    assert np.array_equal(reader.read(0, reader.records).ravel(), np.arange(hour))
    assert (record.ending, record.gaps, read_events(run.recorder.files.raw("events.tsv"))) == ("completed", 0, [])
    assert set(waiting) == {0}  # Whenever the link was read again, all that it had given had been dealt with.


@pytest.mark.parametrize("speed", [0.995, 1.005])
def test_drift_does_not_spoil_the_length_of_a_later_gap(speed):
    events = play(steady(0, 600_000, speed, 50) + steady(601_000, 602_000, speed), span=256)
    assert events[1:] == [Gap(1.0, "stall")]


@given(st.integers(1, 250))
def test_the_clock_says_how_often_a_counter_wrapped(tens):
    events = play(steady(0, 3000) + steady(3000 + 10 * tens, 7000), span=256)
    assert [event.seconds for event in events if isinstance(event, Gap)] == [10 * tens / RATE]


def test_with_no_counter_a_stall_is_timed():
    outage, gap = play(steady(0, 3000) + steady(4500, 6000))
    assert isinstance(outage, Outage)
    assert (gap.seconds, gap.reason) == (pytest.approx(1.5, abs=0.01), "stall")


@pytest.mark.parametrize("span", [0, 16, 256])
def test_a_backlog_that_comes_late_but_whole_is_no_loss(span):
    late = [(max(when, 4 + 0.004 * index), *rest) for index, (when, *rest) in enumerate(steady(3000, 7000))]
    assert play(steady(0, 3000) + late, span)[1:] == [Gap(0.0, "delayed")]


def test_a_buffer_that_overflowed_has_its_gap_after_the_backlog():
    continuity = Continuity(RATE, 256, 0.25)
    continuity.take([(np.zeros((10, 1), np.int32),)], 0.01)
    backlog, fresh = np.ones((400, 1), np.int32), np.ones((10, 1), np.int32)
    readings = continuity.take([(backlog,), Lost(4590 % 256), (fresh,)], 5.01) + continuity.take([], 5.3)
    assert [len(r.counts[0]) if isinstance(r, Block) else r.seconds for r in readings] == [400, 4.59, 10]


def test_with_no_counter_a_frozen_computer_has_its_gap_after_the_backlog():
    continuity, readings = Continuity(RATE, 0, 0.25), []
    for now, samples in [(0.01, 10), (5.0, 400), (5.0, 400), (5.0, 40), (5.3, 0)]:
        readings += continuity.take([(np.ones((samples, 1), np.int32),)] if samples else [], now)
    assert [len(r.counts[0]) if isinstance(r, Block) else r.seconds for r in readings] == [10, 800, 4.15, 40]


@pytest.mark.parametrize("rate", [20, 250, 437, 5025])
def test_the_rate_is_measured_through_buffering_and_hiccups(rate):
    rng = np.random.default_rng(rate)
    totals = np.unique(np.arange(0.016, 1.5, 0.016) * rate // 1).astype(int)
    times = np.maximum.accumulate(totals / rate + rng.exponential(0.004, len(totals)) + 0.1 * (totals < rate / 8))
    assert measure_rate(times.tolist(), totals.tolist()) == pytest.approx(rate, rel=0.005)


@pytest.mark.parametrize("lost_s", [0, 0.06, 0.15])
def test_a_hiccup_while_the_rate_is_measured_is_not_taken_for_a_slow_clock(lost_s):
    totals = np.arange(8, 750, 8)
    times = totals / 500 + np.random.default_rng(0).uniform(0, 0.004, len(totals)) + lost_s * (totals > 400)
    rate = measure_rate(times.tolist(), totals.tolist())
    assert is_steady(times.tolist(), totals.tolist(), rate) == (lost_s == 0)


def test_a_burst_is_not_a_rate():
    assert measure_rate([0.001 * step for step in range(50)], list(range(0, 5000, 100))) is None
    assert [tidy_rate(rate) for rate in (498.2, 437.4, 0.2)] == [500, 437, 1]


def test_real_numbers_get_a_step_that_keeps_rest_and_fits_effort():
    rest = np.random.default_rng(0).normal(0, 5e-6, 500)
    assert 1e-3 / 8e6 < storage_step(rest) <= 5e-6 / 100
    assert storage_step(np.array([187_000.0]), 0.01) == 0.1
    assert storage_step(np.array([np.nan])) == 0.001


def test_samples_that_are_not_numbers_become_a_loss():
    values = np.array([[1.0], [np.nan], [np.inf], [4.0], [4.0], [9.0]])
    pieces = pieces_of(values, np.array([0, 0, 0, 0, -1, 4]), (real_channel("a", "emg", "uV", 1),))
    assert [p.samples if isinstance(p, Lost) else p[0].tolist() for p in pieces] == [[[1]], 1, 1, [[4]], 4, [[9]]]


@given(st.lists(st.integers(0, 60), min_size=2, max_size=40), st.integers(1, 39))
def test_time_stamps_never_let_a_sample_repeat_or_go_back(numbers, cut):
    check, numbers = StampCheck(0.001), np.array(numbers)
    missing = np.concatenate([check.missing(5000 + part / 1000) for part in np.split(numbers, [cut]) if len(part)])
    kept = numbers[missing >= 0]
    assert (np.diff(kept) - 1).tolist() == missing[missing >= 0][1:].tolist()
    assert kept[-1] == numbers.max()


def test_jittery_time_stamps_are_not_trusted():
    even = np.arange(500) / 1000
    assert StampCheck.learn(even, 1000, chunks=10)
    assert not StampCheck.learn(even + np.random.default_rng(0).uniform(0, 2e-4, 500), 1000, chunks=10)
