import numpy as np
import pytest

from neurotrain import read_recording
from neurotrain.formats.model import MissingRateError
from support import shared
from support.formats import write_tar


@pytest.mark.parametrize(
    ("file", "emg", "rate", "length", "name", "unit", "mean", "rms"),
    [
        ("vicon_shoulder.c3d", 32, 2000, 11600, "Biceps.EMG4", "uV", 8.404, 62.91),
        ("backyard_brains.wav", 1, 10000, 198014, "Channel 1", "counts", -0.02195, 704.72),
        ("delsys_trigno.csv", 2, 1259.259, 2519, "Mini sensor 10: EMG 10", "uV", -11.54, 189.5),
        ("noraxon.csv", 1, 2000.3556, 75600, "value", "uV", 0.3584, 107.39),
        ("opensignals.txt", 1, 1000, 24150, "A1", "counts", 506.1, 40.49),
        ("openbci_v6.txt", 8, 250, 22490, "EXG Channel 0", "uV", 62052, 1901.1),
        ("biometrics_knee_patient.txt", 4, 1000, 38971, "Recto Femoral", "uV", -0.475, 8.188),
        ("one_column_counts.txt", 1, 1000, 63880, "EMG", "counts", 2040, 23.47),
    ],
)
def test_makers_files(file, emg, rate, length, name, unit, mean, rms):
    if file.endswith("c3d"):
        pytest.importorskip("c3d")
    recording = read_recording(shared("data", "formats", file), 1000 if "biometrics" in file else None)
    channel = next(channel for channel in recording.channels if channel.name == name)
    assert (channel.kind, channel.unit, channel.rate, channel.length) == ("emg", unit, rate, length)
    assert (channel.samples.mean(), channel.samples.std()) == pytest.approx((mean, rms), rel=5e-4)
    assert sum(channel.kind == "emg" for channel in recording.channels) == emg
    assert ["cut short" in note for note in recording.notes] == [True] * ("delsys" in file)


def test_biometrics_states_no_rate():
    with pytest.raises(MissingRateError):
        read_recording(shared("data", "formats", "biometrics_knee_patient.txt"))


def test_biosemi():
    recording = read_recording(shared("data", "formats", "biosemi.edf"))
    muscle = recording.channels[0].samples - recording.channels[1].samples
    assert [channel.kind for channel in recording.channels] == ["emg"] * 4 + ["trigger"]
    assert (recording.duration, muscle.mean(), muscle.std()) == pytest.approx((58, 5.591, 136.67), rel=1e-4)


def test_a_truncated_c3d_gives_its_whole_frames(tmp_path):
    pytest.importorskip("c3d")
    whole = shared("data", "formats", "vicon_shoulder.c3d")
    (tmp_path / "cut.c3d").write_bytes(whole.read_bytes()[:1_000_000])
    cut = read_recording(tmp_path / "cut.c3d")
    assert 2 < cut.duration < 3
    assert "cut short" in cut.notes[0]
    np.testing.assert_array_equal(cut.window([16], 0, 4000), read_recording(whole).window([16], 0, 4000))


def grid_layout():
    return np.loadtxt(shared("data", "hd_grid", "layout.csv"), delimiter=",", dtype=int) - 1


def test_ot_biolab_export():
    recording = read_recording(shared("data", "otb", "otb_testfile.mat"))
    assert [channel.kind for channel in recording.channels] == ["emg"] * 64 + ["misc"] * 10 + ["force"]
    assert (recording.duration, recording.notes) == (32.5, ())
    rms = np.sqrt((recording.window([0, 1, 31, 63], 0, 66560) ** 2).mean(axis=0))
    assert rms == pytest.approx([113.769, 114.677, 197.714, 129.278], abs=1e-3)
    (grid,) = recording.grids
    assert (grid.code, grid.spacing_mm) == ("GR08MM1305", 8)
    np.testing.assert_array_equal(grid.layout, grid_layout())


def test_real_otb4_header(tmp_path):
    counts = np.random.default_rng(0).integers(-2000, 2000, (77696, 73), dtype="<i2")
    members = {"Tracks_000.xml": shared("data", "otb", "otb4-header", "Tracks_000.xml").read_bytes()}
    recording = read_recording(write_tar(tmp_path / "a.otb4", members | {"20250801145218.sig": counts.tobytes()}))
    assert [channel.kind for channel in recording.channels] == ["emg"] * 64 + ["aux", "counter", "counter"] + [
        "misc"
    ] * 6
    assert (recording.duration, recording.notes, recording.grids[0].spacing_mm) == (37.9375, (), 4)
    np.testing.assert_allclose(
        recording.window([5, 64, 65], 9, 99), counts[9:99, [5, 64, 65]] * [0.508626, 152.588, 1], 1e-6
    )
    np.testing.assert_array_equal(recording.grids[0].layout, grid_layout())
