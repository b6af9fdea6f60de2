import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neurotrain.analysis.fatigue import FrequencyTrend
from neurotrain.analysis.summary import analyze
from support import shared
from support.analysis import muscle_noise, recording_of, tiring

RATE = 1000
# File, span in seconds, and each channel's slope and standard error, from the data's README.
REAL = [
    ("hold_biceps", 6, 65, [(-0.064, 0.028)]),
    ("hold_two_channels", 5, 52, [(-0.338, 0.054), (-0.181, 0.061)]),
    ("repetitions_borg02", 22, 134, [(-0.086, 0.030), (-0.075, 0.027), (-0.069, 0.034)]),
    ("repetitions_borg04", 11, 145, [(-0.075, 0.018), (-0.100, 0.016), (-0.055, 0.018)]),
    ("repetitions_borg25", 3, 101, [(-0.132, 0.028), (-0.219, 0.029), (-0.125, 0.026)]),
    ("repetitions_plux", 1, 120, [(-0.157, 0.016)]),
]


def slopes(values, rate=RATE, **options):
    values = values.reshape(len(values), -1)
    trend = FrequencyTrend(rate, values.shape[1], **options)
    trend.feed(values)
    return trend.slopes()


def rest(seconds, hum=0.0):
    times = np.arange(seconds * RATE) / RATE
    return np.random.default_rng(1).normal(0, 3, len(times)) + hum * np.sin(2 * np.pi * 120 * times)


def load(name):
    with np.load(shared("data", "fatigue", f"{name}.npz")) as arrays:
        return arrays["signal"], int(arrays["rate"])


@pytest.mark.parametrize(("before", "after", "hum"), [(0, 0, 0), (5, 10, 40), (0, 600, 0)])
def test_a_set_slope_is_found_however_much_rest_surrounds_it(before, after, hum):
    values = rest(before + 60 + after, hum)
    values[before * RATE : (before + 60) * RATE] += tiring(60, RATE, 110, 80)
    (found,) = slopes(values)
    assert found.windows == 60
    assert found.per_second == pytest.approx(-0.5, abs=3 * found.standard_error)
    assert found.start == pytest.approx(110, abs=3)


def test_a_weak_hold_is_told_from_rest():
    values = rest(40) * 10
    values[10 * RATE :] += tiring(30, RATE, 110, 95) / 5
    (channel,) = analyze(recording_of(values, RATE)).channels
    assert channel.fatigue["median_frequency_hz"].windows == 30
    assert (channel.contractions_s.tolist(), channel.snr_db) == ([pytest.approx([10, 40])], pytest.approx(4.4, abs=0.4))


def test_a_hold_that_grows_as_it_tires_is_kept_whole():
    (found,) = slopes(tiring(60, RATE, 110, 70) * np.linspace(1, 2, 60 * RATE) + rest(60))
    assert found.windows == 60


def test_rest_gives_no_slope():
    brief = rest(60)
    brief[: 3 * RATE] += muscle_noise(3, RATE)
    faint = muscle_noise(60, RATE, rms=4)
    for values in (rest(60), rest(60, hum=80), np.full(60 * RATE, 0.1), brief, rest(0)):
        trend = FrequencyTrend(RATE, 1)
        trend.feed(values)
        assert trend.slopes() == [None]
    assert slopes(faint, unit="uV") == slopes(faint, rest_rms=[4.0]) == slopes(rest(60, 12), rest_rms=[3.0]) == [None]


@given(st.lists(st.integers(0, 12 * RATE), max_size=12))
def test_chunking_makes_no_difference(cuts):
    values, trend = tiring(12, RATE, 100, 90)[:, None], FrequencyTrend(RATE, 1)
    for chunk in np.split(values, sorted(cuts)):
        trend.feed(chunk)
    assert trend.slopes() == slopes(values) != [None]


def test_no_window_spans_a_break_and_time_still_passes():
    values, trend = tiring(60, RATE, 110, 80)[:, None], FrequencyTrend(RATE, 1)
    trend.feed(values[:15_500])
    trend.skip(30_000)
    trend.feed(values[45_500:])
    (found,) = trend.slopes()
    assert (found.windows, found.per_second) == (29, pytest.approx(-0.5, abs=0.1))


@pytest.mark.parametrize(("name", "start", "end", "expected"), REAL)
def test_real_contractions_agree_with_the_reference(name, start, end, expected):
    values, rate = load(name)
    whole = slopes(values, rate)
    for found, unaided, (slope, error) in zip(
        slopes(values[start * rate : end * rate], rate), whole, expected, strict=True
    ):
        assert found.per_second == pytest.approx(slope, abs=1.5 * error)
        assert found.standard_error == pytest.approx(error, rel=0.2)
        assert unaided.per_second == pytest.approx(slope, abs=1.5 * error)
    offline = [
        channel.fatigue["median_frequency_hz"] for channel in analyze(recording_of(values, rate, unit="")).channels
    ]
    assert [line.per_second for line in offline] == pytest.approx([line.per_second for line in whole])


def test_real_rest_with_hum_gives_no_slope():
    values, rate = load("hold_biceps")
    assert slopes(values[72 * rate :], rate) == [None]
