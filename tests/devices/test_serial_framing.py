"""Each serial parser, against frames worked out from the makers' sources and against generated streams."""

from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from neurotrain.devices.crc import crc4, crc8
from neurotrain.devices.serial_boards import bitalino
from neurotrain.devices.serial_boards.bitalino import BitalinoFramer
from neurotrain.devices.serial_boards.chords import ChordsFramer, count_channels
from neurotrain.devices.serial_boards.olimex import OlimexFramer
from neurotrain.devices.serial_boards.spikerbox import MESSAGE_CLOSE, MESSAGE_OPEN, SpikerFramer, read_layout
from neurotrain.devices.serial_boards.text import Layout, TextFramer
from neurotrain.devices.serial_boards.uva import UvaFramer
from neurotrain.emulators import serial_boards as firmware
from neurotrain.errors import DeviceError
from support.devices import feed_in_parts, rows_only

SIX = [700, 300, 512, 0, 1023, 1]
CUTS = st.lists(st.integers(0, 10_000), max_size=30)


@pytest.mark.parametrize(
    ("framer", "encode", "frame", "counter", "values"),
    [
        (ChordsFramer(6, 10), firmware.encode_chords, "C7 7C 2A 02 BC 01 2C 02 00 00 00 03 FF 00 01 01", 42, SIX),
        (OlimexFramer(), firmware.encode_olimex, "A5 5A 02 2A 02 BC 01 2C 02 00 00 00 03 FF 00 01 01", 42, SIX),
        (BitalinoFramer(1), firmware.encode_bitalino, "F0 0A 5F", 5, [700]),
        (BitalinoFramer(2), firmware.encode_bitalino, "2C F1 0A 55", 5, [700, 300]),
        (BitalinoFramer(6), firmware.encode_bitalino, "45 F8 3F 80 2C F1 0A 54", 5, [700, 300, 512, 1023, 33, 5]),
    ],
)
def test_worked_frames(framer, encode, frame, counter, values):
    frame = bytes.fromhex(frame)
    assert framer.counter(frame) == counter
    assert framer.decode(np.array([list(frame)], np.int32)).tolist() == [values]
    assert encode(counter, values) == frame


@pytest.mark.parametrize(
    ("frame", "bits", "values"), [("85 3C 02 2C", 10, [700, 300]), ("C6 28 40 00", 14, [9000, 8192])]
)
def test_worked_spikerbox_frames(frame, bits, values):
    frame = bytes.fromhex(frame)
    assert read_layout(frame * 30) == (2, bits)
    assert feed_in_parts(SpikerFramer(2, bits), frame * 10 + frame[:1]) == [values] * 10
    assert firmware.encode_spikerbox(values) == frame


def test_the_uva_frame_in_the_docs():
    frame = bytes.fromhex("D5 29 AF 12 C8 03 FF 51 B8")
    assert firmware.encode_uva(41, [700, 300, 512, 1023], 81) == frame
    assert UvaFramer().decode(np.array([list(frame)], np.int32)).tolist() == [[700, 300, 81, 0], [512, 1023, 81, 0]]
    assert 500 * len(frame) < 0.8 * 57600 / 10


def test_checks_and_scales_match_the_published_values():
    assert crc8(b"123456789") == 0xA1
    assert pytest.approx(600.5, abs=0.05) == (700 - 512) * bitalino.UV_PER_COUNT


@given(st.binary(max_size=12))
def test_crc4_is_the_polynomial_remainder(data):
    remainder = int.from_bytes(data, "big")
    while remainder >= 16:
        remainder ^= 0b10011 << remainder.bit_length() - 5
    assert crc4(data) == remainder


@dataclass
class Protocol:
    make: object
    encode: object
    width: int = 2
    rows_per_frame: int = 1
    lead_in: bytes = b""
    lead_out: bytes = b""

    def stream(self, count, seed=0, first=0):
        values = np.random.default_rng(seed).integers(0, 1024, (count, self.rows_per_frame * self.width))
        frames = [self.encode(first + number, row) for number, row in enumerate(values.tolist())]
        return frames, values.reshape(-1, self.width).tolist()

    def parse(self, frames, cuts=()):
        found = feed_in_parts(self.make(), self.lead_in + b"".join(frames) + self.lead_out, cuts)
        return [row[: self.width] if isinstance(row, list) else row for row in found]


COUNTED = {
    "chords": Protocol(lambda: ChordsFramer(2, 10), firmware.encode_chords),
    "olimex": Protocol(OlimexFramer, firmware.encode_olimex, 6),
    "bitalino": Protocol(lambda: BitalinoFramer(2), firmware.encode_bitalino),
    "uva": Protocol(UvaFramer, lambda number, row: firmware.encode_uva(number, row, 1), rows_per_frame=2),
}
ALL = {
    **COUNTED,
    "spikerbox": Protocol(
        lambda: SpikerFramer(2, 10), lambda _n, row: firmware.encode_spikerbox(row), lead_out=b"\x84"
    ),
    "text": Protocol(
        lambda: TextFramer(Layout("\0,\0", ("a", "b"), (1, 1))),
        lambda _n, row: b"%d,%d\r\n" % tuple(row),
        lead_in=b"\n",
    ),
}
every_protocol = pytest.mark.parametrize("protocol", ALL.values(), ids=ALL)
counted_protocols = pytest.mark.parametrize("protocol", COUNTED.values(), ids=COUNTED)


@every_protocol
@given(seed=st.integers(0, 999), first=st.integers(0, 255), cuts=CUTS)
def test_any_split_gives_every_sample(protocol, seed, first, cuts):
    frames, rows = protocol.stream(40, seed, first)
    assert protocol.parse(frames, cuts) == rows


@every_protocol
def test_a_byte_at_a_time_through_counter_wraps(protocol):
    frames, rows = protocol.stream(600)
    assert protocol.parse(frames, range(11_000)) == rows


@every_protocol
@given(seed=st.integers(0, 999), cut=st.integers(1, 16))
def test_joining_mid_frame_gives_no_false_sample(protocol, seed, cut):
    frames, rows = protocol.stream(30, seed)
    data = frames[0][1 + cut % (len(frames[0]) - 1) :] + b"".join(frames[1:]) + protocol.lead_out
    assert [row[: protocol.width] for row in feed_in_parts(protocol.make(), data)] == rows[protocol.rows_per_frame :]


@every_protocol
@given(seed=st.integers(0, 9999), size=st.integers(8, 300), place=st.integers(0, 16), cuts=CUTS)
def test_garbage_costs_only_its_neighbours_and_is_marked(protocol, seed, size, place, cuts):
    frames, rows = protocol.stream(40, seed)
    place %= len(frames[20])
    frames[20] = frames[20][:place] + np.random.default_rng(seed + 1).bytes(size) + frames[20][place:]
    found = protocol.parse(frames, cuts)
    before, after = 19 * protocol.rows_per_frame, 18 * protocol.rows_per_frame
    assert found[:before] == rows[:before]
    assert found[-after:] == rows[-after:]
    assert found == rows or any(isinstance(entry, int) for entry in found)
    assert len(rows_only(found)) <= len(rows)


@every_protocol
@given(parts=st.lists(st.binary(max_size=20) | st.integers(0, 30), max_size=12), cuts=CUTS)
def test_any_bytes_give_one_outcome_however_they_are_split(protocol, parts, cuts):
    frames, _rows = protocol.stream(40)
    mixed = [b"".join(frames[part : part + 8]) if isinstance(part, int) else part for part in parts]
    assert protocol.parse(mixed, cuts) == protocol.parse(mixed)


@counted_protocols
@given(seed=st.integers(0, 999), first=st.integers(0, 255), lost=st.integers(1, 255), cuts=CUTS)
def test_lost_frames_are_counted(protocol, seed, first, lost, cuts):
    lost = lost % (protocol.make().modulus - 1) + 1
    frames, rows = protocol.stream(60 + lost, seed, first)
    each = protocol.rows_per_frame
    expected = [*rows[: 40 * each], lost * each, *rows[(40 + lost) * each :]]
    assert protocol.parse(frames[:40] + frames[40 + lost :], cuts) == expected


@counted_protocols
@given(seed=st.integers(0, 999), first=st.integers(0, 255), again=st.integers(1, 40), cuts=CUTS)
def test_repeated_frames_are_left_out(protocol, seed, first, again, cuts):
    assume(again % protocol.make().modulus)  # A repeat of whole turns leaves the counter nothing to show.
    frames, rows = protocol.stream(60, seed, first)
    assert protocol.parse(frames[:40] + frames[40 - again :], cuts) == rows


@counted_protocols
def test_a_loss_in_a_flat_signal_is_not_taken_for_a_repeat(protocol):
    frames = [protocol.encode(number, [512] * protocol.width * protocol.rows_per_frame) for number in range(400)]
    found = protocol.parse(frames[:300] + frames[303:])
    assert [entry for entry in found if isinstance(entry, int)] == [3 * protocol.rows_per_frame]


@pytest.mark.parametrize("name", ["bitalino", "uva"])
def test_a_frame_with_a_check_shows_any_flipped_bit(name):
    protocol = ALL[name]
    frames, rows = protocol.stream(20)
    each = protocol.rows_per_frame
    for bit in range(8 * len(frames[10])):
        damaged = (int.from_bytes(frames[10], "big") ^ 1 << bit).to_bytes(len(frames[10]), "big")
        assert protocol.parse([*frames[:10], damaged, *frames[11:]]) == [*rows[: 10 * each], each, *rows[11 * each :]]


@given(place=st.integers(0, 119), cuts=CUTS)
def test_a_spikerbox_message_may_come_anywhere(place, cuts):
    frames, rows = ALL["spikerbox"].stream(30)
    data = b"".join(frames)
    assert ALL["spikerbox"].parse([data[:place], MESSAGE_OPEN, b"EVNT:1;", MESSAGE_CLOSE, data[place:]], cuts) == rows


def test_a_spikerbox_message_that_never_closes_holds_nothing_up():
    frames, rows = ALL["spikerbox"].stream(100)
    assert ALL["spikerbox"].parse([*frames[:10], MESSAGE_OPEN, *frames[10:]])[-90:] == rows[10:]


@pytest.mark.parametrize("channels", [1, 3, 6, 8, 16])
def test_chords_channels_come_from_the_spacing_of_frames(channels):
    assert count_channels(b"".join(firmware.encode_chords(n, [0xC77C] * channels) for n in range(8))) == channels


def test_moving_the_gain_switch_is_never_recorded_at_the_old_scale():
    frames = [firmware.encode_uva(number, [512] * 4, 3) for number in range(8)]
    with pytest.raises(DeviceError, match="gain"):
        UvaFramer({0: 0}).feed(b"".join(frames))
