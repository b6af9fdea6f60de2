"""Opening real ptys with pyserial: recognising boards, timing them, and saying why a port will not open."""

import errno
import os
import sys
from types import SimpleNamespace

import pytest
import serial
from serial.tools import list_ports

from neurotrain.devices.address import make_device
from neurotrain.devices.base import Gap
from neurotrain.devices.serial_boards import detection, recognised_source
from neurotrain.devices.serial_boards.ports import explain, find_ports
from neurotrain.emulators.serial_boards import encode_olimex, encode_spikerbox
from neurotrain.errors import DeviceError, InputError
from support.devices import (
    Script,
    counts_of,
    emulator,
    locate,
    opened,
    read_samples,
    read_until,
    sent_by,
    serve,
    wait_for,
)

posix = pytest.mark.skipif(sys.platform == "win32", reason="Needs ptys")


@posix
@pytest.mark.parametrize(
    ("name", "rate", "channels", "unit", "scale"),
    [
        ("text", 500, 2, "counts", 1),
        ("spikerbox", 5025, 2, "uV", 8.14),
        ("chords", 500, 6, "counts", 1),
        ("bitalino", 1000, 2, "uV", 3.194),
        ("olimex", 250, 6, "uV", 1.71),
        ("uva", 1000, 2, "uV", 0.974),
    ],
)
def test_each_protocol_is_recognised_from_the_port_alone(name, rate, channels, unit, scale):
    with emulator(name) as served, opened(f"serial:{served.transport.target}") as device:
        muscles = [channel for channel in device.info.channels if channel.kind == "emg"]
        assert f"protocol={name}&baud=" in recognised_source(device)
        make_device(recognised_source(device))
        assert device.info.rate == pytest.approx(rate, rel=0.03)
        assert (len(muscles), muscles[0].unit, muscles[0].scale) == (channels, unit, pytest.approx(scale, rel=0.005))
        assert any("Frequency measures" in note for note in device.info.notes) == (device.info.rate < 495)
        counts = counts_of(read_samples(device, 50))
        locate(sent_by(served.board, channels), [counts[:, :channels]])


@posix
def test_the_speed_is_found_by_trying_each():
    import termios

    def frame(number):
        right = termios.tcgetattr(served.transport.master)[5] == termios.B57600
        return encode_olimex(number, [512] * 6) if right else bytes([0x80 + number * 37 % 128, 0, 0xFE])

    served = serve(Script(frame, 250))
    with served, opened(f"serial:{served.transport.target}") as device:
        assert "protocol=olimex&baud=57600" in recognised_source(device)
        assert served.board.heard == b""


def test_a_true_rate_that_is_not_the_stated_one_is_used_and_named():
    with serve(Script(lambda n: b"%d\r\n" % (n % 900), 400)) as served:
        source = f"serial:{served.transport.target}?protocol=text&rate=1000&uv_per_count=24.4&bits=10"
        with opened(source) as device:
            assert device.info.rate == pytest.approx(400, rel=0.03)
            assert "not the stated 1000 Hz" in device.info.notes[0]
            channel = device.info.channels[0]
            assert (channel.unit, channel.scale, channel.high) == ("uV", 24.4, 1023)
            assert counts_of(read_samples(device, 500))[0, 0] < 100  # What came while it was being timed is kept.


def test_a_slow_myoware_sketch_is_an_envelope_with_no_spectral_measures():
    board = Script(lambda n: b"%d\r\n" % (30 + n % 7), 20, b"MyoWare Example_01_analogRead_SINGLE\r\n")
    with serve(board) as served, opened(f"serial:{served.transport.target}?protocol=text") as device:
        assert device.info.rate == pytest.approx(20, abs=1)
        assert device.info.channels[0].kind == "envelope"
        assert any("only the envelope" in note for note in device.info.notes)


def test_a_shield_is_told_how_many_channels_to_send():
    with (
        emulator("spikerbox", channels=1) as served,
        opened(served.source.replace("channels=1", "channels=6")) as device,
    ):
        assert (len(device.info.channels), device.info.rate) == (6, pytest.approx(1675, rel=0.03))


def test_a_box_that_waits_to_be_started_is_started_and_stopped():
    reply = b"\xff\xff\x01\x01\x80\xffHWT:HUMANSB;\xff\xff\x01\x01\x81\xff"
    board = Script(
        lambda n: encode_spikerbox([9000, n % 16384]), 5000, answers={b"b:;\n": reply, b"start:;\n": "stream"}
    )
    board.streaming = board.streams_unasked = False
    with serve(board) as served, opened(f"serial:{served.transport.target}?protocol=spikerbox") as device:
        assert (device.info.name, device.info.channels[0].zero) == ("Human SpikerBox", 8192)
        assert counts_of(read_samples(device, 10))[:2].tolist() == [[9000, 0], [9000, 1]]


@pytest.mark.parametrize("name", ["chords", "bitalino"])
def test_a_board_left_streaming_is_taken_over_and_stopped_afterwards(name):
    with emulator(name) as served:
        served.board.greet = lambda: b""
        served.board.hear(b"START\n" if name == "chords" else b"\xc3\x0d")
        with opened(f"{served.source}&channels=1") as device:
            assert counts_of(read_samples(device, 20)).shape[1] == 1
        wait_for(lambda: not served.board.streaming)


def test_a_uva_board_reports_its_gain_its_sensors_and_its_supply():
    with emulator("uva", kind="mmg", port=0) as served:
        served.board.gain_db, served.board.supply_v = 89, 6.9
        with opened(served.source) as device:
            first = device.info.channels[0]
            assert (first.kind, first.limits[0]) == ("mmg", pytest.approx(-89, abs=0.5))
            assert "supply is low (+6.9 V and -6.9 V)" in device.info.notes[0]
            assert counts_of(read_samples(device, 40))[:, 2:].tolist()[:40] == [[69, -69]] * 40


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        (b"", "protocol=text", "Nothing is arriving"),
        (b"\x80\0\0\0", "protocol=auto", "no protocol that neurotrain knows"),
        (b"ch1:5\r\nch2:7\r\n", "protocol=text", "separate lines"),
        (b"1,2\r\n", "protocol=olimex", "not the olimex protocol"),
        (b"1,2\r\n", "protocol=text&channels=3", "sends 2 channels, not 3"),
    ],
)
def test_a_board_that_is_not_as_stated(monkeypatch, frame, options, message):
    monkeypatch.setattr(detection, "_SEARCH_S", 0.3)
    monkeypatch.setattr(detection, "_SLOW_TEXT_S", 0.3)
    board = Script(lambda _n: frame, 100)
    board.streaming = board.streams_unasked = bool(frame)
    with serve(board) as served, pytest.raises(DeviceError, match=message):
        make_device(f"serial:{served.transport.target}?{options}&baud=57600").open()


@posix
def test_a_busy_port_is_named_and_taken_once_it_is_free():
    with emulator("uva") as served:
        with serial.Serial(served.transport.target, exclusive=True), pytest.raises(DeviceError, match="in use"):
            make_device(served.source).open()
        with opened(served.source) as device:
            read_samples(device, 10)
            served.inject("unplug:0.01")
            read_until(device, lambda got: any("connection" in getattr(reading, "advice", "") for reading in got))
            with take_port(served.transport.target):
                read_until(device, lambda got: any("in use" in getattr(reading, "advice", "") for reading in got))
            read_until(device, lambda got: any(isinstance(reading, Gap) for reading in got))


def take_port(path):
    while True:
        try:
            return serial.Serial(path, exclusive=True)
        except (serial.SerialException, OSError) as error:
            if error.errno == errno.EAGAIN:
                pytest.skip("The driver reconnected before the test could take the port")


@posix
def test_no_permission_says_how_to_fix_it():
    with emulator("uva") as served:
        user = os.geteuid()
        os.chmod(served.transport.target, 0)  # noqa: PTH101
        target = os.path.realpath(served.transport.target)
        device = make_device(f"serial:{target}")
        os.seteuid(user or 65534)
        try:
            with pytest.raises(DeviceError, match=r"no permission.*sudo usermod -aG dialout \$USER"):
                device.open()
        finally:
            os.seteuid(user)


def test_what_windows_says_is_understood():
    denied = serial.SerialException("could not open port 'COM3': PermissionError(13, 'Access is denied.', None, 5)")
    absent = serial.SerialException("could not open port 'COM9': FileNotFoundError(2, 'Not found.', None, 2)")
    assert "in use" in str(explain("COM3", denied, "win32"))
    assert "no serial port COM9" in str(explain("COM9", absent, "win32"))


def test_a_path_that_is_no_port(tmp_path):
    with pytest.raises(DeviceError, match="no serial port"):
        make_device(f"serial:{tmp_path / 'gone'}").open()
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(DeviceError, match="serial port"):
        make_device(f"serial:{tmp_path / 'notes.txt'}").open()
    assert (tmp_path / "notes.txt").read_text() == "mine"


def listed(device, description="n/a", vid=None, pid=None, product=None, serial_number=None):
    return SimpleNamespace(name=device, **locals())


def test_ports_have_friendly_names_and_usb_ones_come_first(monkeypatch):
    found = [
        listed("COM1"),
        listed("COM10", "USB-SERIAL CH340 (COM10)", 0x1A86, 0x7523),
        listed("COM4", "USB Serial Device (COM4)", 0x2E73, 0x0006),
    ]
    monkeypatch.setattr(list_ports, "comports", lambda: found)
    assert [port.name for port in find_ports()] == ["Muscle SpikerBox Pro", "USB-SERIAL CH340", "Serial port"]


@posix
def test_a_board_is_followed_to_its_new_port_name(monkeypatch):
    with emulator("uva") as first, emulator("uva") as second:
        found = [listed(first.transport.target, vid=1, pid=2, serial_number="A1")]
        monkeypatch.setattr(list_ports, "comports", lambda: found)
        with opened(first.source) as device:
            read_samples(device, 10)
            found[0] = listed(second.transport.target, vid=1, pid=2, serial_number="A1")
            first.inject("unplug:600")
            read_until(device, lambda got: any(getattr(reading, "reason", "") == "disconnected" for reading in got))


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("serial", "Name the port"),
        ("serial:COM3?protocol=spikebox", "Did you mean spikerbox"),
        ("serial:COM3?protocol=uva&rate=500", "no option rate"),
        ("serial:COM3?protocol=bitalino&rate=500", "Allowed: 1, 10, 100, 1000"),
        ("serial:COM3?protocol=spikerbox&channels=9", "from 1 to 6"),
        ("serial:COM3?kind=emg,ecg", "cannot be ecg"),
        ("serial:COM3?rate=nan", "must be a number"),
        ("serial:socket://127.0.0.1", "HOST:PORT"),
    ],
)
def test_a_bad_address_is_refused_before_the_port_is_touched(source, message):
    with pytest.raises(InputError, match=message):
        make_device(source)
