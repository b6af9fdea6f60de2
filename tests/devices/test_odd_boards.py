"""Boards that hear no commands, stumble as they start, or send what they have and hang up."""

import numpy as np
import pytest

from neurotrain.devices.base import Gap, Outage
from neurotrain.emulators.serial_boards import encode_bitalino, encode_chords, encode_spikerbox
from support.devices import Script, counts_of, opened, read_samples, read_until, serve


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


@pytest.mark.parametrize("protocol", FRAMES)
def test_a_board_that_hears_nothing_and_hangs_up_during_start_up_is_read_from_first_sample_to_last(protocol):
    def frame(_number):
        if not served.transport.connected:
            return b""
        sent.append(len(sent))
        if len(sent) == 1000:
            served.inject("unplug:600")
        return FRAMES[protocol](sent[-1] - 300) if 300 <= sent[-1] < 600 else b""

    sent = []
    served = serve(Script(frame, 1000))
    with served, opened(source(served, protocol)) as device:
        readings = read_until(device, lambda got: any("connection" in r.advice for r in got if isinstance(r, Outage)))
    assert counts_of(readings)[:, 1].tolist() == list(range(300))


def test_a_stall_while_the_rate_is_being_measured_is_marked_and_does_not_change_the_rate():
    def frame(number):
        sent.extend([number] if served.transport.connected else [])
        return b"" if 600 < len(sent) <= 1100 else FRAMES["spikerbox"](number)

    sent = []
    served = serve(Script(frame, 1000))
    with served, opened(source(served, "spikerbox")) as device:
        readings = read_samples(device, 1000)
    (gap,) = (reading for reading in readings if isinstance(reading, Gap) and reading.seconds)
    before = counts_of(readings[: readings.index(gap)])
    assert device.info.rate == pytest.approx(1000, rel=0.03)
    assert (gap.reason, gap.seconds) == ("stall", pytest.approx(0.5, abs=0.15))
    assert set(np.diff(before[:, 1]) % 1000) == {1}


def test_the_tail_of_a_number_is_no_sample_even_after_silence():
    def frame(number):
        sent.extend([number] if served.transport.connected else [])
        return b"" if len(sent) < 300 else FRAMES["text"](number)[len(sent) == 300 :]

    sent = []
    served = serve(Script(frame, 1000))
    with served, opened(source(served, "text")) as device:
        assert counts_of(read_samples(device, 10))[:, 0].min() >= 300
