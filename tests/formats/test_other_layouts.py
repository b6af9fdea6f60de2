import numpy as np
import pytest

from neurotrain import read_recording
from neurotrain.devices.address import make_device
from neurotrain.errors import InputError
from neurotrain.formats.model import MissingRateError
from support import shared
from support.formats import ROWS, A, B, read_text, rows


@pytest.mark.parametrize(
    "text",
    [
        rows("left:{a},right:{b}"),
        rows("left: {a}\tright: {b}"),
        rows("left = {a} right = {b}"),
        rows(">left:{a}\n>right:{b}"),
        "Starting\nft:3,right:2\n" + rows("left:{a},right:{b},"),
        rows("10:00:00.{n:03} -> left:{a} right:{b}"),
        rows("time_ms:{ms:g},left:{a},right:{b}"),
        rows("left:{a},right:{b}") + "left:0.1,rig",
    ],
)
def test_serial_plotter_logs(tmp_path, text):
    channels = read_text(tmp_path, text, 1000).channels
    assert [(c.name, c.rate, c.samples.tolist()) for c in channels] == [("left", 1000, [*A]), ("right", 1000, [*B])]


def test_a_log_of_one_value_needs_a_rate_and_names_a_spoilt_line(tmp_path):
    with pytest.raises(MissingRateError):
        read_text(tmp_path, rows("EMG:{a}"))
    (channel,) = read_text(tmp_path, "Sample rate: 500\n" + rows("EMG: {a} mV")).channels
    assert (channel.name, channel.rate, channel.samples) == ("EMG", 500, pytest.approx(1e3 * A))
    with pytest.raises(InputError, match=f"Line {ROWS + 1} "):
        read_text(tmp_path, rows("EMG:{a}") + "EMG:1EMG:2\n" + rows("EMG:{a}"), 500)


@pytest.mark.parametrize(
    "header",
    [
        "s,mV,mV\nTime,left,right\n",
        "Time,left,right\ns,mV\n",
        "Time,left,right\nmV,mV\n",
        "type,begin_time,frequency,units\n,s,Hz,\nsignal,0,1000,mV\n\ntime,left,right\n",
        "type,begin_time,frequency,units\n,-,-,\nsignal,0,1000,mV\n\ntime,left,right\n",
        "units,count,frequency\nmV,120,1000\n\ntime,left,right\n",
        "Label: left Sampling frequency: 1000 Unit: mV\nLabel: right Sampling frequency: 1000 Unit: mV\n"
        "X[s],left,right\ns,-,-\n",
    ],
)
def test_a_units_row_never_loses_the_unit(tmp_path, header):
    left = read_text(tmp_path, header + rows("{t},{a},{b}")).channels[0]
    assert (left.name, left.unit, left.samples) == ("left", "uV", pytest.approx(1e3 * A))


def test_a_row_of_keys_does_not_name_the_columns(tmp_path):
    text = "units,count,frequency,time_units\nmV,120,1000,s\n,,value,time\n" + rows(",,{a},{t}")
    assert [(c.name, c.unit) for c in read_text(tmp_path, text).channels] == [("value", "uV")]


@pytest.mark.parametrize("quote", ["", '"'])
def test_markers_beside_the_rows_keep_their_own_times(tmp_path, quote):
    heading = ", ".join(quote + word + quote for word in ("Type", "Name", "Label", "Time (s)"))
    first, second, *others = rows("{t}, {a}, ").splitlines()
    lines = ["EMG 1 Time Series (s), EMG 1 (mV)", f", 0.001 s, , {heading}, , Pair"]
    lines += [first + ", General, E1, lift, 0.05, , ", second + ", General, E2, , 0.1, , "]
    recording = read_text(tmp_path, "\n".join(lines + [row + ", " * 6 for row in others]) + "\n")
    assert [(event.onset, event.text) for event in recording.annotations] == [(0.05, "lift"), (0.1, "E2")]
    assert [channel.samples for channel in recording.channels] == [pytest.approx(1e3 * A)]


@pytest.mark.parametrize(
    ("names", "kinds"),
    [
        ("Flexor [a.u.],Force [a.u.]", ["emg", "force"]),
        ("Voltage_0 (V),Trigger (V)", ["emg", "trigger"]),
        ("Biceps (mV),Voltage (V)", ["emg", "aux"]),
        ("Biceps (mV),Source [a.u.]", ["emg", "misc"]),
        ("Control (mV),Patient (mV)", ["emg", "emg"]),
    ],
)
def test_a_vague_channel_is_emg_only_for_want_of_another(tmp_path, names, kinds):
    assert [c.kind for c in read_text(tmp_path, f"time,{names}\n" + rows("{t},{a},{b}")).channels] == kinds


def test_real_emg_in_arbitrary_units():
    path = shared("data", "wrist_levels", "subject05.edf")
    with np.load(shared("data", "wrist_levels", "subject05.npz")) as source:
        expected = source["signal"][:84000]
    recording = read_recording(path)
    assert [(c.name, c.kind, c.rate) for c in recording.channels] == [
        ("Flexor", "emg", 1000),
        ("Extensor", "emg", 1000),
    ]
    assert np.abs(recording.window([0, 1], 0, 84000) - expected).max() < 1e-3
    assert read_recording(path, unit="mV").channels[0].samples.std() == pytest.approx(1e3 * expected[:, 0].std(), 1e-3)


def test_the_file_source_takes_every_reading_option(tmp_path):
    (tmp_path / "a.sig").write_bytes(np.full((500, 3), 100, "<i2").tobytes())
    with pytest.raises(InputError, match=r"Give channel_count=… and rate=…"):
        make_device(f"file:{tmp_path / 'a.sig'}").open()
    info = make_device(f"file:{tmp_path / 'a.sig'}?rate=2048&channel_count=3&bits=12&gain=1000").open()
    assert (info.rate, [channel.unit for channel in info.channels]) == (2048, ["uV"] * 3)
    (tmp_path / "a.csv").write_text("512,498\n" * 50)
    info = make_device(f"file:{tmp_path / 'a.csv'}?rate=500&decimal=comma&unit=mV").open()
    assert [channel.unit for channel in info.channels] == ["uV"]
