import edfio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from neurotrain.devices.address import Address, make_device
from neurotrain.devices.base import Block, End, Gap, physical
from neurotrain.errors import InputError
from neurotrain.simulation.patient import Patient
from neurotrain.simulation.profiles import PROFILES
from support import shared
from support.sessions import short_protocol


def median_frequency(samples):
    frequencies, power = signal.welch(samples - samples.mean(), 1000, nperseg=500)
    return frequencies[np.searchsorted(np.cumsum(power), power.sum() / 2)]


def exercise_file(path, annotations=()):
    samples = Patient(exercising=True).signal(48_000)
    signals = [
        edfio.EdfSignal(samples[:, n], 1000, label=f"EMG{n}", physical_dimension="uV", physical_range=(-5000, 5000))
        for n in (0, 1)
    ]
    edfio.Edf(signals, annotations=annotations).write(path)
    return path


def test_the_patient_reacts_late_with_realistic_emg_hum_and_crosstalk():
    patient = Patient(seed=3)
    rest = patient.signal(4000)
    patient.intend((1.0, 0.0))
    waiting, active = patient.signal(200), patient.signal(5000)[500:]
    assert waiting.std(axis=0).max() < 10
    assert active.std(axis=0) == pytest.approx([320, 18], rel=0.2)
    assert 70 < median_frequency(active[:, 0]) < 120
    assert median_frequency(rest[:, 0]) == pytest.approx(50, abs=3)


def test_fatigue_lowers_the_median_frequency():
    patient = Patient(PROFILES["tiring"])
    patient.intend((0.8,))
    held = patient.signal(90_000)[:, 0]
    assert median_frequency(held[-10_000:]) < 0.8 * median_frequency(held[1000:11_000])


@given(st.lists(st.integers(0, 700), max_size=8), st.sampled_from([250, 1000, 2048]))
def test_the_patient_makes_one_signal_however_it_is_asked_for(sizes, rate):
    whole, chunked = (Patient(rate=rate, seed=5, exercising=True) for _ in range(2))
    assert np.array_equal(whole.signal(sum(sizes)), np.concatenate([chunked.signal(size) for size in [0, *sizes]]))


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("simm", "Did you mean sim?"),
        ("sim:tirng", "Did you mean tiring?"),
        ("sim?sed=1", "Did you mean seed?"),
        ("sim?rate=nan", "from 250 to 10000"),
        ("file:", "Name the file"),
    ],
)
def test_a_mistyped_source_is_explained(source, words):
    with pytest.raises(InputError, match=words.replace("?", r"\?")):
        make_device(source)


@pytest.mark.parametrize("target", [r"C:\Mis datos\año 1.edf", "//server/share/a.edf", "what?.edf"])
def test_a_files_path_survives_in_an_address(target):
    for options in ({}, {"rate": "500"}):
        assert Address.parse(str(Address("file", target, options))) == Address("file", target, options)


def test_a_file_is_replayed_to_the_sample(tmp_path):
    path = exercise_file(tmp_path / "a.edf")
    device = make_device(f"file:{path}")
    info, readings = device.open(), device.generate(50_000)
    assert (info.simulated, [type(reading) for reading in readings]) == (True, [Block, End])
    stored = np.column_stack([each.data for each in edfio.read_edf(path).signals])
    assert np.abs(physical(readings[0].counts[0], info.channels) - stored).max() < 1e-9


def test_missing_values_in_a_file_become_a_gap(tmp_path):
    rows = [f"{n / 1000},{'NaN' if 100 <= n < 150 else n % 7}" for n in range(300)]
    (tmp_path / "a.csv").write_text("time (s),EMG (uV)\n" + "\n".join(rows))
    device = make_device(f"file:{tmp_path / 'a.csv'}")
    device.open()
    before, gap, after, _end = device.generate(300)
    assert (len(before.counts[0]), gap, len(after.counts[0])) == (100, Gap(0.05, "in_file"), 150)


@pytest.mark.parametrize("marked", [True, False])
def test_a_file_calibrates_from_its_marks_or_says_that_it_had_none(tmp_path, cli, marked):
    marks = [
        edfio.EdfAnnotation(at + 0.4, 1.6, f"State {state}")
        for at, state in ((0, 0), (2, 1), (10, 3), (14, 4), (22, 6))
    ]
    path = exercise_file(tmp_path / "Juan Pérez.edf", marks if marked else ())
    outcome = cli(
        "demo",
        "--headless",
        "--source",
        f"file:{path}",
        "--data",
        tmp_path / "d",
        "--protocol",
        short_protocol(tmp_path),
    )
    assert outcome.code == 0
    assert "success rate" in outcome.out
    assert ("quiet and active" in outcome.out) is not marked
    assert not any(b"rez" in file.read_bytes() for file in (tmp_path / "d").rglob("*.json"))


def test_the_demo_plays_a_real_recording(tmp_path, cli):
    source = f"file:{shared('data', 'wrist_levels', 'subject05.edf')}"
    outcome = cli(
        "demo", "--headless", "--source", source, "--data", tmp_path / "d", "--screenshots", tmp_path / "s", "--json"
    )
    (run,) = outcome.json["runs"]
    assert run["simulated"]
    assert run["measures"]["active_s"] > 40
    assert run["measures"]["attempts"] >= 10
    assert {"calibration", "pong", "pong-summary"} <= {path.stem[3:] for path in (tmp_path / "s").glob("*.png")}
