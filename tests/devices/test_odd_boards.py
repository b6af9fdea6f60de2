"""Boards that hear no commands, stumble as they start, or send what they have and hang up."""

import numpy as np
import pytest

from neurotrain.decoding.stretches import quiet_and_active
from neurotrain.devices.base import Outage
from neurotrain.devices.serial_boards.ports import SerialWire
from neurotrain.emulators.serial_boards import encode_bitalino, encode_chords, encode_spikerbox
from support.devices import Script, counts_of, gaps_of, opened, read_samples, read_until, serve


def value(number):
    return 300 + number * 37 % 400


FRAMES = {
    "text": lambda n: b"%d,%d\r\n" % (value(n + 5), n % 1000),
    "spikerbox": lambda n: encode_spikerbox([value(n), n % 1000]),
    "chords": lambda n: encode_chords(n, [value(n), n % 1000]),
    "bitalino": lambda n: encode_bitalino(n, [value(n), n % 1000]),
}


def source(served, protocol):
    return f"serial:{served.transport.target}?protocol={protocol}&rate=1000&channels=2"


@pytest.fixture
def heard(monkeypatch):
    """The result of each read of the port, so that a board can wait for the driver however busy the machine is."""
    reads, receive = [], SerialWire.receive
    monkeypatch.setattr(SerialWire, "receive", lambda wire: reads.append(receive(wire)) or reads[-1])
    return reads


def read_burst(protocol, data, heard):
    """From a board that is silent at first, then sends all this at once, and hangs up when it has been read."""
    unsent = [data]

    def frame(_number):
        if sum(map(len, heard)) == len(data):
            served.inject("unplug:600")
        return unsent.pop() if heard and unsent and served.transport.connected else b""

    served = serve(Script(frame, 100))
    with served, opened(source(served, protocol)) as device:
        return counts_of(
            read_until(device, lambda got: any("connection" in r.advice for r in got if isinstance(r, Outage)))
        )


@pytest.mark.parametrize("protocol", FRAMES)
def test_a_board_that_hears_nothing_and_hangs_up_during_start_up_is_read_from_first_sample_to_last(protocol, heard):
    counts = read_burst(protocol, b"".join(map(FRAMES[protocol], range(300))), heard)
    assert counts[:, 1].tolist() == list(range(300))


def test_the_tail_of_a_number_is_no_sample_even_after_silence(heard):
    counts = read_burst("text", b"".join(map(FRAMES["text"], range(300)))[1:], heard)
    assert counts[:, 1].tolist() == list(range(1, 300))


def test_a_stall_while_the_rate_is_being_measured_is_marked_and_does_not_change_the_rate(heard):
    def frame(number):
        sent.extend([number] if heard else [])
        return b"" if 600 < len(sent) <= 1100 else FRAMES["spikerbox"](number)

    sent = []
    served = serve(Script(frame, 1000))
    with served, opened(source(served, "spikerbox")) as device:
        readings = read_samples(device, 1000)
    (gap,) = gaps_of(readings)
    before = counts_of(readings[: readings.index(gap)])
    assert device.info.rate == pytest.approx(1000, rel=0.03)
    assert (gap.reason, gap.seconds) == ("stall", pytest.approx(0.5, abs=0.15))
    assert set(np.diff(before[:, 1]) % 1000) == {1}


def test_inputs_with_no_sensor_do_not_spoil_an_unprompted_calibration():
    samples = np.random.default_rng(0).normal(0, 3, (24_000, 8))
    samples[:, 0] *= np.tile([1, 30, 100], 4).repeat(2000)
    patterns = quiet_and_active(samples, 1000, "emg", 50, 2)
    assert (patterns[0][:, 0].std(), patterns[3][:, 0].std()) == pytest.approx((3, 300), rel=0.1)
