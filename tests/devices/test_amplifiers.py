"""The Novecento+ and OT Connector drivers, over sockets on 127.0.0.1."""

import socket
import struct

import edfio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neurotrain.devices import novecento
from neurotrain.devices.address import make_device
from neurotrain.devices.base import Block, physical
from neurotrain.devices.otconnector import SampleParser
from neurotrain.errors import DeviceError, InputError
from neurotrain.recording.profile import Wiring
from neurotrain.session.tapping import Tapper
from support.devices import (
    Script,
    counts_of,
    emulator,
    feed_in_parts,
    opened,
    read_samples,
    read_until,
    sent_by,
    serve,
    wait_for,
)


def values_of(device, readings, name):
    for number, group in enumerate(device.info.groups):
        for column, channel in enumerate(group.channels):
            if channel.name == name:
                return physical(counts_of(readings, number), group.channels)[:, column]
    raise KeyError(name)


def test_the_whole_conversation_ends_with_a_clean_stop():
    with emulator("novecento", probes="bio64") as served:
        with opened(served.source) as device:
            counts = counts_of(read_samples(device, 200))
            assert (device.battery_percent, device.info.name) == (87, "Novecento+ (emulator)")
            assert device.info.simulated
            assert device.info.notes == ()
        wait_for(lambda: not served.board.streaming)
        assert np.array_equal(counts[:, :64], sent_by(served.board, 64)[: len(counts)])
        assert [command.hex(" ") for command in served.board.commands] == [
            *("01 5e", "01 5e", "02 bc", "03 e2"),
            "90 01 00 00 09 00 00 00 00 00 00 00 00 00 62",
            "00 01 00 00 09 00 00 00 00 00 00 00 00 00 4f",
        ]


def test_force_orientation_triggers_and_analog_out():
    options = "?load1.capacity=500&trigger=on&analog_out=1:2&analog_gain=2"
    with emulator("novecento") as served:
        with opened(served.source + options) as device:
            readings = read_samples(device, 400)
            device.set_trigger(False)
            readings += read_until(
                device, lambda got: got and isinstance(got[-1], Block) and not got[-1].counts[1][-1, 1]
            )
            device.set_trigger(True)
            wait_for(lambda: served.board.trigger_out)
        wait_for(lambda: not served.board.trigger_out)
    assert values_of(device, readings, "AUX1") == pytest.approx(1e6, rel=1e-3)
    assert sum(values_of(device, readings, f"IN1-Q{axis}") ** 2 for axis in "WXYZ") == pytest.approx(1, abs=1e-3)
    assert values_of(device, readings, "Trigger-in")[:800].sum() == 80
    assert values_of(device, readings, "Trigger-out").max() == 1
    assert np.array_equal(values_of(device, readings, "Analog-out")[::4], 2 * counts_of(readings)[:, 1])
    load = [channel.name for channel in device.info.channels].index("LOAD1")
    tapper = Tapper(device.info, Wiring(channels=[load]))
    assert (tapper.tap.kind, tapper.tap.channels[0].unit) == ("envelope", "N")
    assert 0 < tapper.take(readings[0].counts).mean() < 20


def test_mixed_rates_and_widths_reach_the_file_exactly(cli, tmp_path):
    with emulator("novecento", probes="bio8,none,bio40,bio32") as served:
        served.board.high_half_first = True
        source = f"{served.source}?in3.rate=4000&in3.bits=24&in3.gain=3&in4.rate=500&in4.bits=24"
        assert cli("record", "--source", source, "--seconds", 0.4, "--data", tmp_path).code == 0
    signals = edfio.read_bdf(next(tmp_path.rglob("*.bdf"))).signals
    sent = np.split(np.concatenate(served.board.log)[:200], [8 * 4, 8 * 4 + 40 * 8], axis=1)
    for first, count, part in zip((0, 8, 48), (8, 40, 32), sent, strict=True):
        assert np.array_equal(np.stack([s.digital for s in signals[first : first + count]], 1), part.reshape(-1, count))
    assert signals[8].data == pytest.approx(signals[8].digital * 0.071526, abs=0.1)
    assert len(signals) == 80 + 3 * 6 + 16 + 8


def test_wrong_first_answers_and_a_stream_left_running_are_got_past():
    with emulator("novecento", probes="bio8,bio32") as served:
        board, hear, lies = served.board, served.board.hear, [bytes([1, 5]).ljust(20, b"\0"), bytes(19) + b"\xff"]
        board.greet = lambda: b""
        board.hear(bytes.fromhex("90 01 00 00 09 00 00 00 00 00 00 00 00 00 62"))
        board.hear = lambda data: lies.pop() if lies and data == b"\x01\x5e" else hear(data)
        with opened(served.source) as device:
            assert sum(channel.kind == "emg" for channel in device.info.channels) == 40
            assert not any("counter" in note for note in device.info.notes)


def test_notes_on_probes_rates_and_battery():
    with emulator("novecento", probes="bio40") as served:
        served.board.battery_percent = 9
        with opened(served.source) as device:
            assert ["does not list 2000 Hz" in device.info.notes[0], "9%" in device.info.notes[1]] == [True, True]
        with pytest.raises(DeviceError, match="no probe on input IN2"):
            make_device(f"{served.source}?inputs=1,2").open()
    with emulator("novecento", probes="none") as served, opened(served.source) as device:
        assert "only the rear panel" in device.info.notes[0]
        assert counts_of(read_samples(device, 8)).shape[1] == 16


@pytest.mark.parametrize(("scheme", "hint"), [("novecento", "23456 or 54321"), ("otconnector", "OT BioLab is open")])
def test_a_refused_connection(cli, scheme, hint):
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        outcome = cli("devices", "--source", f"{scheme}://127.0.0.1:{held.getsockname()[1]}")
    assert outcome.code == 1
    assert "refused the connection" in outcome.err
    assert hint in outcome.err


@pytest.mark.parametrize("scheme", ["novecento", "otconnector"])
def test_something_else_on_the_port(monkeypatch, scheme):
    monkeypatch.setattr(novecento, "_PROBE_QUERIES", 2)
    monkeypatch.setattr(novecento, "_REPLY_S", 0.1)
    board = Script(None, 1, b"220 a mail server greets you\r\n", scheme=scheme)
    board.streaming = board.streams_unasked = False
    with serve(board) as served, pytest.raises(DeviceError, match="does not answer as"):
        make_device(served.source).open()


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("novecento", "HOST:PORT"),
        ("novecento://:23456", "HOST:PORT"),
        ("novecento://127.0.0.1:99999", "HOST:PORT"),
        ("novecento://127.0.0.1:0", "HOST:PORT"),
        ("novecento://a..b", "HOST:PORT"),
        ("otconnector://", "HOST:PORT"),
        ("otconnector://127.0.0.1?protocol=light", "does not tell its rate"),
        ("novecento://127.0.0.1?rate=1000", "Allowed: 500, 2000, 4000, 8000"),
        ("novecento://127.0.0.1?in11.rate=500", "no option in11.rate"),
        ("novecento://127.0.0.1?inputs=1,x", "whole number from 1 to 10"),
        ("novecento://127.0.0.1?analog_out=8:1", "from 1 to 7"),
        ("novecento://127.0.0.1?load1.unit=kg", "needs load1.capacity"),
    ],
)
def test_a_bad_address_is_refused_without_connecting(source, message):
    with pytest.raises(InputError, match=message):
        make_device(source)


def biolab(greeting, answers, frame):
    board = Script(frame, 200, greeting, answers, "otconnector")
    board.streaming = board.streams_unasked = False
    return serve(board)


@pytest.mark.parametrize(
    ("greeting", "config"), [(b"OTBioLab", "08 00 00 02 00 01 00 02"), (b"OT Biolab", "08 00 00 02 00 01")]
)
def test_ot_connector_bytes_written_by_hand(greeting, config):
    answers = {b"config": bytes.fromhex(config), b"gain": bytes.fromhex("03 E8 01 F4"), b"start": "stream"}
    with biolab(greeting, answers, lambda _n: bytes.fromhex("FC 18 00 64 08 00")) as served:
        with opened(f"{served.source}&bits=12") as device:
            values = physical(counts_of(read_samples(device, 3)), device.info.channels)[0]
        wait_for(lambda: served.board.heard == b"configgainstartstop")
    assert device.info.rate == 2048
    assert values == pytest.approx([-1000 * 5e6 / 4096 / 1000, 100 * 5e6 / 4096 / 500, 5e6])


def test_ot_connector_works_in_counts_until_the_converter_is_named():
    with emulator("otconnector") as served, opened(f"otconnector://{served.transport.target}") as device:
        assert {channel.unit for channel in device.info.channels} == {"counts"}


def test_ot_biolab_light():
    with biolab(b"OTBioLab", {b"startTX": "stream"}, lambda _n: struct.pack("<408h", *range(408))) as served:
        with opened(f"{served.source}&protocol=light&rate=2048") as device:
            assert counts_of(read_samples(device, 2))[1].tolist() == list(range(408))
        wait_for(lambda: served.board.heard == b"startTXstopTX")
    assert [device.info.channels[index].scale for index in (0, 384)] == pytest.approx([0.508626, 152.588], rel=1e-5)


@given(st.lists(st.tuples(*3 * [st.integers(-32768, 32767)]), max_size=30), st.lists(st.integers(0, 999), max_size=20))
def test_ot_connector_samples_survive_any_split(rows, cuts):
    data = b"".join(struct.pack(">3h", *row) for row in rows) + b"\x01"
    assert feed_in_parts(SampleParser(3, ">i2"), data, cuts) == [list(row) for row in rows]
