"""The watch on signal quality, and the inspection that needs no calibration."""

from functools import cache

import numpy as np
import pytest

from neurotrain.decoding.calibration import calibrate
from neurotrain.decoding.control import ticks_in
from neurotrain.decoding.quality import Fault, QualityWatch, inspect_signal
from neurotrain.errors import InputError
from neurotrain.simulation.patient import Patient
from neurotrain.simulation.profiles import MAXIMUM_EFFORT, PROFILES
from support import shared
from support.calibration import LIMITS, PEOPLE, REACH, calibrated, held_patterns
from support.quality import FAULTS, REAL_SETS, real_recordings, spoil


@cache
def exercise(body="healthy", kind="emg", rate=1000):
    """Every level of the first muscle, and then both muscles as hard as they can."""
    patient = Patient(PROFILES[body], rate, 2, kind=kind, exercising=True)
    levels, patient.exercising = patient.signal(12 * rate), False
    patient.intend((MAXIMUM_EFFORT, MAXIMUM_EFFORT))
    return np.vstack([levels, patient.signal(3 * rate)])


def spoilt(name, column=0):
    return spoil(name, exercise(), 4000, 7000, 300, LIMITS[0], column=column)


@pytest.mark.parametrize(("body", "kind"), PEOPLE)
def test_silent_on_every_simulated_patient(body, kind):
    signal = exercise(body, kind)
    assert not any(QualityWatch(calibrated(body, kind), LIMITS).process(signal))
    assert not any(any(inspect_signal(signal[:stop], 1000, kind, 50, LIMITS)) for stop in range(0, 15_001, 1500))


@pytest.mark.parametrize("name", REAL_SETS)
def test_silent_on_the_good_real_recordings(name):
    for label, calibration, signal, limits in real_recordings(name, shared("data")):
        if "all_channels" not in label:
            assert not any(QualityWatch(calibration, limits).process(signal)), label
            for stop in range(4000, len(signal), 9000):
                assert not any(inspect_signal(signal[:stop], calibration.rate, calibration.kind, 60, limits)), label


@pytest.mark.parametrize("unit", [1.0, 1e-6])
@pytest.mark.parametrize("name", FAULTS)
def test_each_fault_is_named_quickly_and_stays_until_the_signal_has_been_good(name, unit):
    calibration = calibrate({state: raw * unit for state, raw in calibrated().patterns.items()}, 1000)
    faults = QualityWatch(calibration, np.array(LIMITS) * unit).process(spoilt(name, column=1) * unit)
    assert not any(faults[:400])
    assert all(faults[465:780])
    assert set(faults[500:780]) == {Fault(name, 1)}
    assert not any(faults[860:])
    assert "2" in faults[600].advice


@pytest.mark.parametrize("name", FAULTS)
def test_each_fault_is_named_with_no_calibration(name):
    signal = spoil(name, exercise()[:2000], 0, 2000, 300, LIMITS[0])
    assert inspect_signal(signal, 1000, "emg", 50, LIMITS) == [Fault(name, 0), None]


@pytest.mark.parametrize(
    ("kind", "value", "name"),
    [
        ("emg", REACH, "lifted"),
        ("mmg", -REACH, "lifted"),
        ("mmg", 3.0, "flat"),
        ("envelope", 0.0, "flat"),
        ("envelope", REACH, "clipping"),
    ],
)
def test_a_stuck_sensor_of_any_kind(kind, value, name):
    signal = exercise("healthy", kind)[:8000].copy()
    signal[2000:, 0] = value
    assert QualityWatch(calibrated("healthy", kind), LIMITS).process(signal)[-1] == Fault(name, 0)
    assert inspect_signal(signal, 1000, kind, 50, LIMITS) == [Fault(name, 0), None]


def test_an_amplifier_that_saturates_inside_the_converters_range():
    faults = QualityWatch(calibrated(), [(-np.inf, np.inf)] * 2).process(np.clip(4 * exercise(), -1000, 1000))
    assert faults[1190] == Fault("clipping", 0)


@pytest.mark.parametrize("kind", ["emg", "envelope"])
def test_a_coarse_sensor_may_hold_one_value_at_rest(kind):
    def counts(raw):
        return np.round((raw - (35, -20)) / 70) if kind == "emg" else np.floor(raw / 20)

    limits = [(-128 if kind == "emg" else 0, 127)] * 2
    calibration = calibrate({state: counts(raw) for state, raw in held_patterns(kind=kind).items()}, 1000, kind=kind)
    assert not any(QualityWatch(calibration, limits).process(counts(exercise("healthy", kind))))


def test_a_channel_that_is_not_decoded_does_not_count():
    calibration = calibrate(held_patterns(muscles=1), 1000)
    assert not any(QualityWatch(calibration, LIMITS).process(spoilt("lifted", column=1)))


@pytest.mark.parametrize(("kind", "rate"), [("emg", 1000), ("emg", 256), ("emg", 2048), ("envelope", 20)])
def test_one_entry_a_tick_however_the_signal_is_cut(kind, rate):
    signal, calibration = exercise("healthy", kind, rate).copy(), calibrated("healthy", kind, rate)
    signal[4 * rate : 7 * rate] = 1.0
    whole, watch = QualityWatch(calibration, LIMITS).process(signal), QualityWatch(calibration, LIMITS)
    cuts = np.sort(np.random.default_rng(rate).integers(0, len(signal), 700))
    assert [fault for block in np.split(signal, cuts) for fault in watch.process(block)] == whole
    assert len(whole) == ticks_in(len(signal), rate)
    assert whole[650] and not whole[-1]


@pytest.mark.parametrize("block", [np.full((10, 2), np.nan), np.zeros((10, 3))])
def test_a_bad_block_is_refused_and_changes_nothing(block):
    watch = QualityWatch(calibrated(), LIMITS)
    with pytest.raises(InputError):
        watch.process(block)
    assert watch.process(exercise()[:1000]) == [None] * 100
