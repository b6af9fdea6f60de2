import numpy as np
import pytest
from scipy import signal

from neurotrain.analysis import epochs, filters, maps, spectra, trends
from neurotrain.analysis.contractions import detect_contractions, signal_to_noise_db
from neurotrain.analysis.limits import spectral_obstacle
from neurotrain.errors import InputError
from support.analysis import muscle_noise

RATE = 1000
TIMES = np.arange(4 * RATE) / RATE


def sine(hertz, amplitude=1.0):
    return amplitude * np.sin(2 * np.pi * hertz * TIMES)


def test_arv_and_rms_by_epoch():
    steps = epochs.in_epochs(sine(7) * np.repeat([1, 2, 3, 4], RATE), RATE, 1)
    assert epochs.root_mean_square(steps) == pytest.approx(np.arange(1, 5) / np.sqrt(2))
    assert epochs.average_rectified_value(steps) == pytest.approx(np.arange(1, 5) * 2 / np.pi, rel=1e-4)


def test_mean_and_median_frequency_of_two_tones():
    values = sine(60, 3) + sine(200, 1) + 500
    assert epochs.mean_frequency(values, RATE) == pytest.approx(0.9 * 60 + 0.1 * 200)
    assert epochs.median_frequency(values, RATE) == pytest.approx(60, abs=0.3)
    assert np.isnan(epochs.median_frequency(np.full(RATE, 0.1), RATE))


@pytest.mark.parametrize("window", spectra.WINDOWS)
@pytest.mark.parametrize(("method", "overlap"), [("welch", None), ("bartlett", 0)])
@pytest.mark.parametrize("rate", [1000, 1926])
def test_psd_is_scipys(window, method, overlap, rate):
    values = np.random.default_rng(0).normal(3, 1, (4000, 2))
    found = spectra.power_spectrum(values, rate, method=method, window=window)
    hertz, density = signal.welch(values, rate, window.replace("rectangular", "boxcar"), rate // 2, overlap, axis=0)
    assert found.frequencies == pytest.approx(hertz)
    assert found.density == pytest.approx(density)


@pytest.mark.parametrize("window", spectra.WINDOWS)
def test_fft_reads_a_sines_amplitude(window):
    hertz, magnitude = spectra.amplitude_spectrum(sine(80, 7) + 2, RATE, window=window)
    assert (hertz[magnitude.argmax()], magnitude.max(), magnitude[0]) == pytest.approx((80, 7, 2))


@pytest.mark.parametrize(
    ("kind", "corners", "kept", "removed"),
    [
        ("lowpass", 100, 10, 400),
        ("highpass", 100, 400, 10),
        ("bandpass", (50, 150), 90, 5),
        ("bandstop", (50, 150), 5, 88),
    ],
)
def test_each_filter_keeps_removes_and_is_3_db_down_at_its_corner(kind, corners, kept, removed):
    middle = slice(RATE, -RATE)
    both = filters.butterworth(sine(kept) + sine(removed), RATE, kind, corners)
    assert both[middle] == pytest.approx(sine(kept)[middle], abs=0.01)
    once = filters.butterworth(sine(np.max(corners)), RATE, kind, corners, zero_phase=False)
    assert once[middle].std() == pytest.approx(0.5, rel=0.001)


def test_notch_takes_only_its_line_and_leaves_missing_values_missing():
    values = sine(50, 5) + sine(80)
    values[100] = np.nan
    clean = filters.notch(values, RATE, 50)
    assert clean[1500:2500] == pytest.approx(sine(80)[1500:2500], abs=0.01)
    assert np.flatnonzero(np.isnan(clean)).tolist() == [100]


def test_envelope_follows_amplitude():
    values = sine(97) * np.repeat([1, 1, 4, 4], RATE)
    assert filters.envelope(values, RATE)[[1000, 3000]] == pytest.approx([2 / np.pi, 8 / np.pi], rel=0.01)
    assert filters.envelope(values, RATE, normalise=True).max() == 1


def test_arithmetic():
    values = np.array([[1.0, -4.0, 9.0]])
    assert filters.differential(values).tolist() == [[-5, 13]]
    assert filters.differential(values, 2).tolist() == [[18]]
    assert filters.channel_sum(filters.rectify(values)).tolist() == [14]
    assert filters.scale_and_offset(values, 2, 1).tolist() == [[3, -7, 19]]


def test_trends_recover_their_coefficients_around_missing_values():
    values = 5 - 2 * TIMES + 0.5 * TIMES**2
    values[7] = np.nan
    assert trends.trend(TIMES, values, "parabolic") == pytest.approx([5, -2, 0.5])
    assert trends.trend([0, 1, 2], [1, 3, 8], "mean") == pytest.approx([4])
    assert trends.trend([0, 1], [1, 3], "linear") == pytest.approx([1, 2])
    assert trends.trend([0, 1], [1, 3], "parabolic") is None


def test_slope_is_scipys():
    from scipy.stats import linregress

    values = TIMES + np.random.default_rng(0).normal(size=len(TIMES))
    found, expected = trends.slope(TIMES, values), linregress(TIMES, values)
    assert (found.per_second, found.standard_error, found.start) == pytest.approx(
        (expected.slope, expected.stderr, expected.intercept)
    )


def test_contractions_of_any_strength_are_found_and_a_spike_is_not():
    values = np.random.default_rng(0).normal(500, 4, 30 * RATE)
    for start, end, rms in [(3, 6, 1000), (10, 10.5, 100), (20, 28, 300)]:
        values[int(start * RATE) : int(end * RATE)] += muscle_noise(end - start, RATE, rms=rms)
    values[15 * RATE] += 3000
    assert detect_contractions(values, RATE) == pytest.approx(np.array([[3, 6], [10, 10.5], [20, 28]]), abs=0.06)
    assert len(detect_contractions(values[: 3 * RATE], RATE)) == 0
    assert signal_to_noise_db(values[20 * RATE : 28 * RATE], values[: 3 * RATE]) == pytest.approx(37.5, abs=0.3)


def test_maps_follow_the_layout():
    layout, values = np.array([[-1, 2], [0, 1]]), np.outer([1, -1], [1.0, 2.0, 5.0])
    np.testing.assert_array_equal(maps.rms_map(values + 9, layout), [[np.nan, 5], [1, 2]])
    np.testing.assert_array_equal(maps.raw_map(values[0], layout, "vertical"), [[np.nan, -3]])
    np.testing.assert_array_equal(maps.raw_map(values[0], layout, "horizontal"), [[np.nan], [1]])


@pytest.mark.parametrize(
    ("signal_kind", "word"),
    [
        (("envelope", 1000), "envelope"),
        (("emg", 250), "250"),
        (("emg", 1000, (0.5, 40)), "40 Hz"),
        (("mmg", 1000), "raw"),
    ],
)
def test_spectral_measures_are_off_with_a_reason(signal_kind, word):
    assert word in spectral_obstacle(*signal_kind)
    assert spectral_obstacle("emg", 1000, (10, 500)) is None


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: filters.butterworth(TIMES, RATE, "lowpass", 500), "half the rate"),
        (lambda: filters.butterworth(TIMES, RATE, "bandpass", (90, 20)), "lower first"),
        (lambda: spectra.power_spectrum(TIMES, RATE, window="hanning"), "Did you mean"),
        (lambda: filters.differential(np.zeros((9, 2)), 2), "3 channels"),
    ],
)
def test_bad_arguments_are_named(call, words):
    with pytest.raises(InputError, match=words):
        call()
