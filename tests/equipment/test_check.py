import numpy as np
import pytest

from neurotrain.equipment import signal
from neurotrain.equipment.amplifier import Amplifier
from neurotrain.equipment.check import check_equipment
from neurotrain.errors import InputError
from neurotrain.formats.model import GAP, Annotation
from support import shared
from support.analysis import muscle_noise, recording_of
from support.equipment import amplified, checked, codes, three_takes, whisper


def test_the_signal_is_the_manuals():
    both = signal.generate("both")
    noise = both.differential[6 * 1024 : 21 * 1024]
    assert np.flatnonzero(both.differential[: 6 * 1024]).tolist() == [1024 * second for second in range(1, 6)]
    assert (both.differential[1024], noise.std(), noise.mean()) == pytest.approx((500, 200, 0), abs=0.1)
    assert (len(both.common), both.common[: 6 * 1024].any(), both.common.max()) == (
        22 * 1024,
        False,
        pytest.approx(1e6),
    )
    assert np.abs(np.fft.rfft(both.common)).argmax() / 22 == 40
    on = [(outputs.differential.any(), outputs.common.any()) for outputs in map(signal.generate, "0123")]
    assert on == [(True, True), (True, False), (False, True), (False, False)]
    hertz = np.arange(0, 512, 0.05)
    density = signal.noise_density(hertz)
    median = hertz[np.searchsorted(density.cumsum(), density.sum() / 2)]
    assert (median, hertz[density.argmax()]) == pytest.approx((61, 44), abs=0.6)


@pytest.mark.parametrize("seed", range(12))
def test_a_modelled_amplifier_gives_back_its_faults(seed):
    random = np.random.default_rng(seed)
    stated = random.choice([1000, 1024, 2000, 4000])
    gain, rate = random.uniform(0.5, 2) * random.choice([1, -1]), stated * random.uniform(0.97, 1.03)
    cmrr, noise, offset = random.uniform(55, 110), random.uniform(1, 12), random.uniform(-300, 300)
    filters = {"high_pass": random.choice([0, 10, 20]), "order": random.integers(1, 5), "spikes": seed % 2}
    found = checked(seed=seed, stated=stated, gain=gain, rate=rate, cmrr=cmrr, noise=noise, offset=offset, **filters)
    assert found.gain * found.polarity == pytest.approx(gain, rel=0.02)
    assert found.sample_rate_hz == pytest.approx(rate, rel=0.001)
    assert (found.cmrr_db, found.common_mode_frequency_hz) == (pytest.approx(cmrr, abs=1), pytest.approx(40, abs=0.05))
    assert (found.noise_uv, found.offset_uv) == (pytest.approx(noise, rel=0.05), pytest.approx(offset, abs=0.5))


@pytest.mark.parametrize(
    ("faults", "expected"),
    [
        ({"high_pass": 20, "spikes": True}, set()),
        ({"noise": 0, "notch": 50}, set()),
        ({"gain": -1}, {"reversed_leads"}),
        ({"clip": 300}, {"clipping"}),
        ({"clip": 560}, {"clipping"}),
        ({"gain": 0.1}, {"low_gain"}),
        ({"gain": 0.015}, {"low_gain"}),
        ({"gain": 1.2}, {"high_gain"}),
        ({"rate": 1024, "stated": 1000}, {"wrong_rate"}),
        ({"rate": 1000, "stated": 2000}, {"wrong_rate"}),
        ({"pulses": (2, 3, 4, 5)}, {"missing_pulse"}),
        ({"pulses": (1, 2, 3, 4), "spikes": True}, {"missing_pulse"}),
        ({"hum": 300, "mains": 60}, {"hum", "noise"}),
        ({"cmrr": 60}, {"low_cmrr"}),
        ({"cmrr": 20}, {"low_cmrr"}),
        ({"cmrr": 180}, {"no_common_mode"}),
        ({"low_pass": 100}, {"narrow_band"}),
        ({"offset": 400}, {"offset"}),
        ({"envelope": 5, "noise": 0.5, "clip": 140}, {"clipping"}),
    ],
)
def test_each_fault_is_named_and_no_other(faults, expected):
    found = checked(**faults)
    assert codes(found) == expected
    assert (found.status == "pass") == (not expected)


def test_a_late_press_of_start_changes_nothing():
    emg, common, _noise = three_takes(cmrr=90)
    wait = np.random.default_rng(0).normal(0, 2, 9000)
    late = [recording_of(np.concatenate([wait, take]), 1000) for take in (emg, common[:11_000])]
    (found,) = check_equipment(*late).channels
    assert (found.status, found.cmrr_db, found.gain) == ("pass", pytest.approx(90, abs=0.3), pytest.approx(1, abs=0.01))


def test_one_channel_unlike_the_rest_and_a_dead_one():
    differential, _common = whisper(0)
    values = np.stack(
        [amplified(differential, gain=g, seed=n) for n, g in enumerate([1.03, 1.03, 0.96, 1.03, 0])], axis=1
    )
    result = check_equipment(recording_of(values, 1000))
    assert [codes(channel) for channel in result.channels[:4]] == [set(), set(), {"odd_channel"}, set()]
    assert (result.status, "no_signal" in codes(result.channels[4])) == ("fail", True)


def test_envelope_equipment():
    found = checked(envelope=5, rate=200.5, stated=200, gain=0.97, noise=0.3)
    assert (found.type, found.median_frequency_hz, found.cmrr_db, found.polarity) == ("envelope", None, None, None)
    assert (found.gain, found.sample_rate_hz) == (pytest.approx(0.97, rel=0.02), pytest.approx(200.5, rel=0.001))


def test_rectified_noise_is_not_taken_for_an_offset():
    values = Amplifier(envelope=True, noise_uv=6).record(signal.generate("emg"), 1024, np.random.default_rng(0))
    assert check_equipment(recording_of(values, 1024)).channels[0].gain == pytest.approx(1, abs=0.015)


def test_a_drifting_baseline_is_only_an_offset():
    times = np.arange(22_000) / 1000
    (found,) = check_equipment(recording_of(three_takes()[0] + 300 * times + 200 * np.sin(times), 1000)).channels
    assert (codes(found), found.gain) == ({"offset"}, pytest.approx(1, abs=0.01))


def test_counts_are_never_called_microvolts():
    found = checked(unit="counts", gain=0.25, offset=512, noise=0.5)
    assert (found.gain, found.rms_uv, found.offset_uv, found.status) == (None, None, None, "pass")
    assert (found.units_per_uv, found.noise_uv, found.cmrr_db) == pytest.approx((0.25, 2, 95), rel=0.02)


def test_each_generator_is_held_to_its_own_frequencies():
    (ours,) = check_equipment(recording_of(signal.generate("emg", 2000).differential, 2000)).channels
    assert ours.median_frequency_hz == pytest.approx(ours.reference_median_hz)
    assert ours.lower_3db_hz < ours.mode_frequency_hz < ours.upper_3db_hz
    assert ours.impulse_response_uv[9:13] == pytest.approx([0, 500, 500, 0], abs=0.5)
    other = checked()
    assert (other.reference_median_hz, other.reference_mode_hz) == (59, 31)


def test_what_is_not_the_test_signal_is_refused_with_the_reason():
    emg, common, noise = (recording_of(take, 1000) for take in three_takes(cmrr=70))
    values = emg.channels[0].samples
    for takes, words in [
        ([recording_of(muscle_noise(25, 1000), 1000)], "never rises"),
        ([recording_of(np.zeros(25_000), 1000)], "flat"),
        ([recording_of(values[:3000], 1000)], "lasts 3 s"),
        ([recording_of(values[:15_000], 1000)], "stops after 9"),
        ([recording_of(three_takes(pulses=())[0], 1000)], "pulses before the noise are missing"),
        ([recording_of(three_takes(cmrr=50)[1], 1000)], "not a recording of the test signal"),
        ([common], "not a recording of the test signal"),
        ([recording_of(np.zeros(700_000), 1000)], "10 minutes"),
        ([recording_of(values, 1000, annotations=(Annotation(9, 1, GAP),))], "Signal was lost"),
        ([emg, emg], "DIF switch off"),
        ([emg, noise, common], "both switches off"),
        ([emg, recording_of(np.zeros((9000, 2)), 1000)], "2 EMG channels"),
    ]:
        with pytest.raises(InputError, match=words):
            check_equipment(*takes)


def test_real_weak_and_strong_efforts_in_turn_are_refused():
    for path in sorted(shared("data").glob("wrist_levels*/*.npz")):
        with np.load(path) as arrays, pytest.raises(InputError, match="not a recording of the test signal"):
            check_equipment(recording_of(arrays["all_channels"][:42_000], 1000))


def test_real_tiring_muscles_are_refused():
    for path in sorted(shared("data", "fatigue").glob("*.npz")):
        with np.load(path) as arrays, pytest.raises(InputError, match="not a recording of the test signal"):
            check_equipment(recording_of(arrays["signal"], float(arrays["rate"])))


@pytest.mark.parametrize(("mains", "quality"), [(50, 2), (60, 2), (60, 1)])
def test_a_wide_notch_is_not_blamed_on_the_gain(mains, quality):
    found = checked(notch=mains, notch_q=quality, high_pass=20)
    assert (found.gain, found.cmrr_db) == (pytest.approx(1, abs=0.03), pytest.approx(95, abs=1))
    assert codes(found) <= {"narrow_band"}


def test_a_common_mode_recording_may_stop_soon_after_the_sine_begins():
    emg, common, _noise = three_takes(cmrr=82)
    check = check_equipment(recording_of(emg, 1000), recording_of(common[:7300], 1000))
    assert check.channels[0].cmrr_db == pytest.approx(82, abs=0.5)


def test_a_dead_channel_is_not_told_to_turn_its_gain_up():
    both = np.column_stack([three_takes()[0], three_takes(gain=0)[0]])
    assert codes(check_equipment(recording_of(both, 1000)).channels[1]) == {"no_signal", "odd_channel"}
