"""Commands and blocks, against vectors worked out from the vendor's scripts."""

import struct
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neurotrain.devices.address import Address
from neurotrain.devices.base import COUNT_MAX, COUNT_MIN, physical
from neurotrain.devices.crc import crc8
from neurotrain.devices.novecento.layout import Layout
from neurotrain.devices.novecento.protocol import PROBES, RATES, Command, Configuration, InputSettings
from neurotrain.devices.novecento.settings import read_settings
from neurotrain.devices.novecento.stream import BlockParser
from neurotrain.emulators.amplifiers import NovecentoBoard
from neurotrain.emulators.board import Feed
from neurotrain.errors import DeviceError
from support.devices import feed_in_parts

CUTS = st.lists(st.integers(0, 100_000), max_size=20)
REAR = read_settings(Address("novecento")).rear
A = Configuration({1: InputSettings()})
B = Configuration(dict.fromkeys((1, 2, 3), InputSettings()), 500, analog_input=3, analog_channel=2, analog_gain=4)
C = Configuration({1: InputSettings(500, 24, 1)}, analog_channel=2)
D = Configuration({2: InputSettings(8000, 16, 2), 10: InputSettings(500, 24, 0, high_pass=False)}, 8000)


def probes(codes):
    return {number: PROBES[code] for number, code in codes.items()}


def parser_for(configuration, codes, halves="auto"):
    return BlockParser(partial(Layout, configuration, probes(codes), REAR), frozenset(codes), halves)


def test_short_commands():
    assert [command.encode().hex(" ") for command in Command] == ["01 5e", "02 bc", "03 e2", "06 dd", "07 83"]


def test_configuration_vectors():
    assert A.start() == bytes.fromhex("90 01 00 00 09 00 00 00 00 00 00 00 00 00 62")
    assert A.stop() == bytes.fromhex("00 01 00 00 09 00 00 00 00 00 00 00 00 00 4F")
    assert D.start() == bytes.fromhex("B2 02 00 00 00 2B 00 00 00 00 00 00 00 04 7B")


@pytest.mark.parametrize(
    ("command", "vector", "used"),
    [
        (B.start(), "80 07 22 01 09 09 09 09 09 09 09 09 08 08 49", 7),
        (B.stop(), "00 07 22 01 09 09 09 09 09 09 09 09 08 08 96", 7),
        (C.start(), "90 01 00 01 1C 18 09 09 19 08 09 09 09 09 A4", 5),
    ],
)
def test_the_vendor_defaults_but_for_inputs_that_are_off(command, vector, used):
    assert command[:used] == bytes.fromhex(vector)[:used]
    assert crc8(bytes.fromhex(vector)) == crc8(command) == 0


def test_no_options_means_every_probe_at_2000_hz_16_bits_gain_code_0():
    settings = read_settings(Address.parse("novecento://127.0.0.1:1"))
    assert settings.configure(probes({1: 5})).start() == A.start()
    assert settings.configure(probes({2: 1, 9: 6})).start()[:14].hex(" ") == "91 02 00 00 00 09 00 00 00 00 00 00 09 00"


def test_options_reach_the_configuration():
    source = "novecento://h?inputs=2,10&in2.rate=8000&in2.gain=2&rate=500&in10.bits=24&in10.highpass=off"
    assert read_settings(Address.parse(source)).configure(probes({1: 5, 2: 1, 10: 3})).start() == D.start()


@pytest.mark.parametrize(
    ("configuration", "codes", "size"),
    [(A, {1: 5}, 944), (A, {1: 1}, 496), (B, {1: 1, 2: 3, 3: 5}, 1264), (C, {1: 5}, 664), (D, {2: 1, 10: 3}, 1368)],
)
def test_block_sizes(configuration, codes, size):
    assert Layout(configuration, probes(codes), REAR).block_bytes == size
    assert len(streaming(configuration, codes).frames(1)[0]) == size


def test_scale_factors():
    scales = [InputSettings(bits=bits, gain_code=code).uv_per_count for bits in (16, 24) for code in range(4)]
    published = [0.286102, 0.572205, 0.381470, 0.286102, 0.286102, 0.143051, 0.095367, 0.071526]
    assert scales == pytest.approx(published, abs=1e-6)
    assert [REAR[index].scale for index in (0, 4, 6)] == pytest.approx([152.588, 0.372166, 76.294], rel=1e-5)


def test_force_in_the_transducers_units():
    source = "novecento://h?load2.capacity=100&load2.sensitivity=2.5&load2.unit=kg&aux1.scale=50&aux1.zero=1"
    rear = read_settings(Address.parse(source)).rear
    values = physical(np.full((1, 16), 13107, np.int32), rear)[0]
    assert (rear[5].kind, rear[5].unit, rear[0].kind, rear[0].unit) == ("force", "kg", "force", "N")
    assert values[5] == pytest.approx(13107 * 5 * 100 * 1000 / (65536 * 205 * 2.5 * 5))
    assert values[0] == pytest.approx(50, abs=0.01)


def by_name(layout, block):
    counts = layout.decode(np.frombuffer(bytes(block), "<i2").reshape(-1, layout.block_bytes // 2))
    return {
        c.name: part[:, i]
        for group, part in zip(layout.groups, counts, strict=True)
        for i, c in enumerate(group.channels)
    }


def test_a_block_laid_out_by_hand():
    block = bytearray(944)
    block[2 * (70 * 2 + 5) : 2 * (70 * 2 + 5) + 2] = bytes.fromhex("18 FC")
    for step, place in enumerate((138, 278, 418, 558)):
        struct.pack_into("<H", block, place, 65532 + step)
    struct.pack_into("<h", block, 560 + 2 * 4, -77)
    struct.pack_into("<4I", block, 688, 0xFEDCBA98, 0xFFFE0041, 99999, 12345)
    layout = Layout(A, probes({1: 5}), REAR)
    channels = by_name(layout, block)
    assert channels["IN1-6"].tolist() == [0, 0, -1000, 0]
    assert channels["IN1-6"][2] * layout.groups[0].channels[5].scale == pytest.approx(-286.102, abs=0.001)
    assert channels["IN1-counter"].tolist() == [65532, 65533, 65534, 65535]
    assert channels["LOAD1"].tolist() == [-77, 0, 0, 0]
    accessory = [int(channels[channel.name][0]) for channel in layout.groups[1].channels]
    assert accessory == [1, 1, 0xBA98, 0xFEDC, 0x41, -2, 99999, 12345]


@pytest.mark.parametrize(("sample", "high_first"), [("18 FC FF FF", ()), ("FF FF 18 FC", (1,))])
def test_a_24_bit_sample_in_either_half_order(sample, high_first):
    layout = Layout(C, probes({1: 5}), REAR, frozenset(high_first))
    assert by_name(layout, bytes.fromhex(sample).ljust(664, b"\0"))["IN1-1"].tolist() == [-1000]


def streaming(configuration, codes, first=0, **options):
    board = NovecentoBoard(Feed(), [codes.get(number, 0) for number in range(1, 11)], **options)
    board.log, board.frame_number = [], first
    board.hear(configuration.start())
    return board


SETTINGS = st.builds(InputSettings, st.sampled_from(RATES), st.sampled_from((16, 24)), st.integers(0, 3), st.booleans())


@given(
    inputs=st.dictionaries(
        st.integers(1, 10), st.tuples(st.sampled_from(list(PROBES)), SETTINGS), min_size=1, max_size=4
    ),
    aux_rate=st.sampled_from(RATES),
    high_first=st.booleans(),
)
def test_any_mix_of_probes_is_read_exactly_with_bioelectric_channels_first(inputs, aux_rate, high_first):
    codes = {number: code for number, (code, _settings) in inputs.items()}
    configuration = Configuration({number: settings for number, (_code, settings) in inputs.items()}, aux_rate)
    board, parser = streaming(configuration, codes, high_half_first=high_first), parser_for(configuration, codes)
    pieces = parser.feed(b"".join(board.frames(30)))
    groups = [np.concatenate(parts) for parts in zip(*pieces, strict=True)]
    columns = [column for group in groups for column in group.T]
    sent, at = board.log[0], 0
    names = [channel.name for group in parser.layout.groups for channel in group.channels]
    for number, (code, settings) in sorted(inputs.items()):
        count, width = PROBES[code].channels, PROBES[code].channels * settings.rate // 500
        assert names[at : at + count] == [f"IN{number}-{index + 1}" for index in range(count)]
        assert np.array_equal(np.stack(columns[at : at + count], axis=1), sent[:, :width].reshape(-1, count))
        sent, at = sent[:, width:], at + count
    assert len(names) == len(set(names)) == at + 6 * len(inputs) + 16 + 8
    assert [len(group) for group in groups] == [30 * group.rate / 500 for group in parser.layout.groups]


def bio8(count, first=0):
    board = streaming(A, {1: 1}, first)
    return board.frames(count), board.log[0].reshape(-1, 8).tolist()


def parse(blocks, cuts=()):
    found = feed_in_parts(parser_for(A, {1: 1}), b"".join(blocks), cuts)
    return [row[:8] if isinstance(row, list) else row for row in found]


BLOCKS, ROWS = bio8(120)


def without_clock(blocks):
    return [block[:-256] + bytes(256) for block in blocks]


either_counter = pytest.mark.parametrize("blocks", [BLOCKS, without_clock(BLOCKS)], ids=["clock", "probe counter only"])


@pytest.mark.parametrize("first", [65536 // 4 - 40, 32768 // 4 - 40, 2**32 // 200 - 40])
def test_counter_wraps_are_no_loss_and_hide_none(first):
    blocks, rows = bio8(60, first)
    assert parse(blocks) == rows
    assert parse(blocks[:38] + blocks[43:]) == [*rows[: 4 * 38], 20, *rows[4 * 43 :]]


@either_counter
@given(lost=st.integers(1, 60), cuts=CUTS)
def test_lost_blocks_are_counted(blocks, lost, cuts):
    assert parse(blocks[:40] + blocks[40 + lost :], cuts) == [*ROWS[:160], 4 * lost, *ROWS[160 + 4 * lost :]]


@either_counter
@given(again=st.integers(1, 40), cuts=CUTS)
def test_repeated_blocks_are_left_out(blocks, again, cuts):
    assert parse(blocks[:40] + blocks[40 - again :], cuts) == ROWS


@given(cut=st.integers(1, 495), cuts=CUTS)
def test_joining_mid_block(cut, cuts):
    assert parse([BLOCKS[0][cut:], *BLOCKS[1:]], cuts) == ROWS[4:]


@given(place=st.integers(0, 495), size=st.integers(-400, 2000), cuts=CUTS)
def test_bytes_added_or_missing_never_shift_the_channels(place, size, cuts):
    data, at = b"".join(BLOCKS), 50 * 496 + place
    garbage = np.random.default_rng(place).bytes(max(size, 0))
    found = parse([data[:at], garbage, data[at + max(-size, 0) :]], cuts)
    position = 0
    for entry in found:
        assert isinstance(entry, int) or entry == ROWS[position]
        position += entry if isinstance(entry, int) else 1
    assert position == len(ROWS)
    assert len(found) >= len(ROWS) - 12


@given(st.integers(0, 999), CUTS)
def test_noise_stays_within_24_bits(seed, cuts):
    found = feed_in_parts(parser_for(C, {1: 1}), np.random.default_rng(seed).bytes(20_000), cuts)
    assert COUNT_MIN <= np.min(found) <= np.max(found) <= COUNT_MAX


def with_counter(blocks, counter):
    changed = np.frombuffer(b"".join(blocks), "<u2").reshape(len(blocks), -1).copy()
    changed[:, 13:56:14] = counter.reshape(-1, 4)
    return [changed.tobytes()]


def test_a_probe_that_skips_while_the_amplifier_carries_on():
    counter = np.arange(480)
    assert parse(with_counter(BLOCKS, counter + 3 * (counter >= 200))) == [*ROWS[:200], 3, *ROWS[200:]]
    assert parse(with_counter(BLOCKS, counter + 3 * (counter >= 202))) == [*ROWS[:200], 4, *ROWS[204:]]
    assert parse(with_counter(BLOCKS, counter - 4 * (counter >= 200))) == [*ROWS[:200], 4, *ROWS[204:]]


def test_with_no_clock_to_realign_by_the_stream_is_restarted():
    blocks = without_clock(BLOCKS)
    with pytest.raises(DeviceError, match="out of step"):
        parse([*blocks[:50], b"abc", *blocks[50:]])
