import contextlib
import wave
import zipfile

import edfio
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat, wavfile

from neurotrain import read_recording
from neurotrain.errors import InputError
from support.formats import A, B, described, otb_plus, rows, track, track_list, write_tar

COUNTS = np.random.default_rng(3).integers(-30000, 30000, (512, 65))
WAVES = np.random.default_rng(4).uniform(-1, 1, (3, 3000))


def write_edf(path):
    file, signal = (edfio.Bdf, edfio.BdfSignal) if path.suffix == ".bdf" else (edfio.Edf, edfio.EdfSignal)
    signals = [
        signal(WAVES[0], 1000, label="left", physical_dimension="mV", physical_range=(-2, 3)),
        signal(WAVES[1, :300], 100, label="grip", physical_dimension="N"),
        signal(WAVES[2], 1000, label="right", physical_dimension="uV"),
    ]
    file(signals, annotations=[edfio.EdfAnnotation(1.5, 0.25, "flexión")]).write(path)
    return path


@pytest.fixture(scope="module", params=["edf", "bdf"])
def edf(request, tmp_path_factory):
    return write_edf(tmp_path_factory.mktemp("edf") / f"a.{request.param}")


@given(start=st.integers(-5, 3005), length=st.integers(0, 3005))
def test_any_window_of_edf_and_bdf_is_what_edfio_reads(edf, start, length):
    signals = (edfio.read_bdf(edf) if edf.suffix == ".bdf" else edfio.read_edf(edf, lazy_load_data=False)).signals
    expected = np.c_[signals[2].data, signals[0].data * 1000][max(start, 0) : max(start + length, 0)]
    np.testing.assert_allclose(read_recording(edf).window([2, 0], start, start + length), expected, atol=1e-8)


def test_edf_header_and_annotations(edf):
    recording = read_recording(edf)
    assert described(recording) == [
        ("left", "emg", "uV", 1000),
        ("grip", "force", "N", 100),
        ("right", "emg", "uV", 1000),
    ]
    assert recording.channels[0].limits == (-2000, 3000)
    assert [(e.onset, e.duration, e.text) for e in recording.annotations] == [(1.5, 0.25, "flexión")]
    with pytest.raises(InputError, match="different sampling rates"):
        recording.window([0, 1], 0, 10)


def test_a_truncated_edf_gives_its_whole_records(edf, tmp_path):
    (tmp_path / "cut").write_bytes(edf.read_bytes()[:-100])
    recording = read_recording(tmp_path / "cut")
    assert (recording.duration, "cut short" in recording.notes[0]) == (2, True)


def test_a_break_in_a_discontinuous_edf_is_a_gap(edf, tmp_path):
    content = edf.read_bytes().replace(b"DF+C", b"DF+D").replace(b"+2\x14\x14", b"+7\x14\x14")
    (tmp_path / "broken").write_bytes(content.replace(b"+1.5\x15", b"+7.5\x15"))
    events = read_recording(tmp_path / "broken").annotations
    assert [(e.onset, e.duration, e.text) for e in events] == [(2, 5, "gap"), (2.5, 0.25, "flexión")]


@pytest.mark.parametrize("dtype", ["u1", "i2", "i4", "f4"])
def test_wav(tmp_path, dtype):
    stored = (COUNTS[:, :2] % 200).astype(dtype)
    wavfile.write(tmp_path / "a.wav", 8000, stored)
    (tmp_path / "a-events.txt").write_text("# Marker ID,\tTime (in s)\n1,\t0.02\n")
    recording = read_recording(tmp_path / "a.wav")
    np.testing.assert_array_equal(recording.window([0, 1], 0, 512), stored - 128.0 * (dtype == "u1"))
    assert (recording.channels[0].unit, recording.annotations[0].onset) == ("" if dtype == "f4" else "counts", 0.02)


def test_a_truncated_24_bit_wav(tmp_path):
    with wave.open(str(tmp_path / "a.wav"), "wb") as file:
        file.setparams((1, 3, 8000, 0, "NONE", ""))
        file.writeframes(b"".join(value.to_bytes(3, "little", signed=True) for value in (-(2**23), -1, 2**23 - 1, 5)))
    (tmp_path / "a.wav").write_bytes((tmp_path / "a.wav").read_bytes()[:-1])
    recording = read_recording(tmp_path / "a.wav")
    assert recording.channels[0].samples.tolist() == [-(2**23), -1, 2**23 - 1]
    assert "cut short" in recording.notes[0]


@pytest.mark.parametrize(
    "variables",
    [
        {"x": np.c_[A, B], "fs": 1000},
        {"x": np.array([A, B]), "Fs": np.uint16(1000), "gains": np.ones(2)},
        {"left": A, "right": B, "t": np.arange(120) / 1000},
        {"x": np.c_[np.arange(120) / 1000, A, B]},
        {"trial": {"emg": np.c_[A, B], "force": np.c_[B, B], "sampling_rate": 1000.0}},
        {"data": np.c_[A, B], "isi": 1.0, "isi_units": "ms", "labels": ["left ", "right"], "units": ["uV", "uV"]},
        {"Data": np.c_[A, B], "SamplingFrequency": 1000, "Description": np.array(["a[uV]", "b[µV]"], object)},
    ],
)
@pytest.mark.parametrize("compressed", [False, True])
def test_mat_layouts(tmp_path, variables, compressed):
    savemat(tmp_path / "a.mat", variables, do_compression=compressed)
    recording = read_recording(tmp_path / "a.mat")
    assert [(channel.kind, channel.rate) for channel in recording.channels] == [("emg", 1000)] * 2
    np.testing.assert_array_equal(recording.window([0, 1], 0, 200), np.c_[A, B])


def test_mat_with_several_matrices_and_no_rate_asks_for_both(tmp_path):
    savemat(tmp_path / "a.mat", {"before": np.c_[A, A], "after": np.c_[B, B]})
    with pytest.raises(InputError, match="--variable: before, after"):
        read_recording(tmp_path / "a.mat")
    with pytest.raises(InputError, match="--rate"):
        read_recording(tmp_path / "a.mat", variable="after")
    np.testing.assert_array_equal(read_recording(tmp_path / "a.mat", 500, variable="after").channels[0].samples, B)


@pytest.mark.parametrize("compressed", [False, True])
def test_a_truncated_mat_gives_the_values_before_the_cut(tmp_path, compressed):
    savemat(tmp_path / "a.mat", {"fs": 1000, "emg": WAVES.T}, do_compression=compressed)
    (tmp_path / "a.mat").write_bytes((tmp_path / "a.mat").read_bytes()[:-5003])
    recording = read_recording(tmp_path / "a.mat")
    whole, _second, cut = recording.channels
    assert (whole.length, cut.length // 500, "cut short" in recording.notes[0]) == (3000, 4, True)
    np.testing.assert_array_equal(cut.samples, WAVES[2, : cut.length])


def test_a_mat_whose_flags_promise_more_than_it_holds_is_refused(tmp_path):
    savemat(tmp_path / "a.mat", {"emg": A, "fs": 1000})
    content = bytearray((tmp_path / "a.mat").read_bytes())
    content[145] |= 0x08  # Complex: scipy would take the next variable for the imaginary part, and crash.
    (tmp_path / "a.mat").write_bytes(content)
    with pytest.raises(InputError, match="malformed"):
        read_recording(tmp_path / "a.mat")


def test_a_deeply_nested_mat_is_refused(tmp_path):
    nested = {"emg": A}
    for _level in range(20):
        nested = {"inner": nested}
    savemat(tmp_path / "a.mat", nested)
    with pytest.raises(InputError, match="deeper than 16"):
        read_recording(tmp_path / "a.mat", 1000)


@pytest.mark.parametrize(
    ("device", "bits", "gain", "adapter", "step"),
    [
        ("QUATTROCENTO; ID=Unknown", 16, 150, "AD1x64SP", 0.508626),
        ("SYNCSTATION", 16, 202, "Due+", 0.24928),
        ("SYNCSTATION", 16, 256, "Muovi+", 0.286102),
        ("SESSANTAQUATTRO", 24, 1, "AD64", 0.286102),
    ],
)
def test_otb_plus(tmp_path, device, bits, gain, adapter, step):
    recording = read_recording(otb_plus(tmp_path / "a.otb+", COUNTS, device, bits, gain, adapter))
    assert described(recording)[63:] == [
        ("Soleus - GR08MM1305 (64)", "emg", "uV", 2048),
        ("Ramp Channel", "counter", "", 2048),
    ]
    np.testing.assert_allclose(recording.window([3, 64], 0, 512), COUNTS[:, [3, 64]] * [step, 1], rtol=2e-5)
    assert (recording.grids[0].layout.shape, recording.notes) == ((13, 5), ())


def test_a_truncated_archive_gives_the_samples_before_the_cut(tmp_path):
    path = otb_plus(tmp_path / "a.otb+", COUNTS)
    path.write_bytes(path.read_bytes()[:40_000])
    recording = read_recording(path)
    ramp = recording.channels[64].samples
    assert len(ramp) > 200
    np.testing.assert_array_equal(ramp, COUNTS[: len(ramp), 64])
    assert "cut short" in recording.notes[0]


def novecento(path, mode="w", **changes):
    probe = {"ChannelsInBlock": 6, "AcquisitionChannel": 96}
    tracks = track_list(
        track(**probe | {"NumberOfChannels": 4, "ChannelOffsetInSubPacket": 0} | changes),
        track(
            **probe,
            NumberOfChannels=2,
            ChannelOffsetInSubPacket=4,
            Title="Ramp",
            IsControl="true",
            ADC_Nbits=0,
            UnitOfMeasurement="A.U.",
        ),
        track(SignalStreamPath="C:\\x\\Rear.sig", NumberOfChannels=1, Title="Load Cell", SamplingFrequency=500),
    )
    signals = {
        "x/probe.sig": COUNTS[:, :6].astype("<i4").tobytes(),
        "rear.sig": COUNTS[:128, 9].astype("<i4").tobytes(),
    }
    return write_tar(path, {"Tracks_000.xml": tracks} | signals, mode)


@pytest.mark.parametrize("mode", ["w", "w:gz"])
def test_otb4_from_a_novecento(tmp_path, mode):
    recording = read_recording(novecento(tmp_path / "a.otb4", mode))
    assert [(c.kind, c.rate) for c in recording.channels] == [("emg", 2000)] * 4 + [("counter", 2000)] * 2 + [
        ("force", 500)
    ]
    np.testing.assert_allclose(recording.window([3, 4], 0, 512), COUNTS[:, 3:5] * [0.286102, 1], rtol=2e-6)
    assert [path.name for path in tmp_path.iterdir()] == ["a.otb4"]


def test_an_unpacked_otb4_with_its_force_traces(tmp_path):
    force = track(
        SignalStreamPath="path.sig", SampleSize=8, SamplingFrequency=10, Title="Performed Path", UnitOfMeasurement="%"
    )
    members = {
        "Tracks_000.xml": track_list(track(NumberOfChannels=2)).encode(),
        "probe.sig": COUNTS[:, :2].astype("<i4").tobytes(),
        "TrapezoidalTracks_000.xml": track_list(force).encode(),
        "path.sig": A.tobytes(),
    }
    for name, content in members.items():
        (tmp_path / name).write_bytes(content)
    for path in (write_tar(tmp_path / "a.otb4", members), tmp_path / "probe.sig"):
        recording = read_recording(path)
        assert described(recording)[1:] == [("IN1 (2)", "emg", "uV", 2000), ("Performed Path", "force", "%", 10)]
        np.testing.assert_array_equal(recording.channels[2].samples, A)


def test_overlapping_tracks_are_refused(tmp_path):
    with pytest.raises(InputError, match="overlap"):
        read_recording(novecento(tmp_path / "a.otb4", NumberOfChannels=5))


def test_the_oldest_files_ask_what_they_hold(tmp_path):
    (tmp_path / "a.sig").write_bytes((COUNTS[:, :4] // 16).astype("<i2").tobytes())
    with zipfile.ZipFile(tmp_path / "a.otb", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(tmp_path / "a.sig", "a.sig")
    for path in (tmp_path / "a.sig", tmp_path / "a.otb"):
        with pytest.raises(InputError, match="--channel-count and --rate"):
            read_recording(path)
        assert read_recording(path, 2048, channel_count=4).channels[0].unit == "counts"
        scaled = read_recording(path, 2048, channel_count=4, bits=12, gain=1000).channels[2]
        np.testing.assert_allclose(scaled.samples, COUNTS[:, 2] // 16 * 5e6 / 4096 / 1000)


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        ({"Tracks_000.xml": '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'}, "entities"),
        ({"Tracks_000.xml": "<a>" * 100 + "</a>" * 100}, "deeper than 64"),
        ({"Tracks_000.xml": track_list(track(NumberOfChannels=10**9)), "probe.sig": b"0000"}, "channel count"),
        ({f"{n}.txt": "" for n in range(2001)}, "more than 2000 members"),
        ({"a.sig": bytes(48 << 20)}, "limit"),
        ({"notes.txt": "hello"}, "no OT BioLab signal"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_archives_past_the_limits_are_refused(tmp_path, members, cause):
    with pytest.raises(InputError, match=cause):
        read_recording(write_tar(tmp_path / "a.otb4", members, "w:gz"))


@pytest.fixture(scope="module")
def sound_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sound")
    write_edf(folder / "a.edf")
    novecento(folder / "a.otb4")
    otb_plus(folder / "a.otb+", COUNTS[:20])
    wavfile.write(folder / "a.wav", 8000, COUNTS[:, :2].astype("i2"))
    savemat(folder / "a.mat", {"fs": 1000, "labels": np.array(["a", "b"], object), "s": {"emg": np.c_[A, B]}})
    (folder / "a.csv").write_text("Rate: 1000 Hz\ntime,a,b\ns,mV,mV\n" + rows("{t},{a},{b}", 30))
    return sorted(folder.iterdir())


@settings(max_examples=300)
@given(
    which=st.integers(0, 5),
    changes=st.lists(st.tuples(st.integers(0, 2500), st.sampled_from(b'\x00\x01\xff 09-,"\n<e')), max_size=6),
    kept=st.none() | st.integers(0, 4000),
)
def test_a_damaged_file_is_read_or_refused_with_a_message(sound_files, which, changes, kept):
    content = bytearray(sound_files[which].read_bytes())
    for position, value in changes:
        content[position % len(content)] = value
    path = sound_files[which].with_stem("damaged")
    path.write_bytes(content[:kept])
    with contextlib.suppress(InputError):
        assert all(len(channel.samples) == channel.length for channel in read_recording(path).channels)
