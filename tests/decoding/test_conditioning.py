import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from neurotrain.decoding.conditioning import Conditioner, design
from neurotrain.decoding.control import ticks_in
from neurotrain.decoding.ticks import TickCutter, TickFilter, tick_means
from neurotrain.errors import InputError

NOISE = np.random.default_rng(0).normal(size=(1500, 2))


def gain(frequency, rate, **options):
    tone = np.sin(2 * np.pi * frequency * np.arange(round(4 * rate)) / rate)[:, None]
    return Conditioner(rate, 1, **options).process(tone)[len(tone) // 2 :].std() * np.sqrt(2)


@pytest.mark.parametrize("rate", [250, 1000, 1925.926, 10000])
@pytest.mark.parametrize("mains", [50, 60])
def test_emg_passes_while_movement_and_hum_do_not(rate, mains):
    assert gain(85, rate, mains=mains) == pytest.approx(1, abs=0.05)
    assert gain(3, rate, mains=mains) < 0.03
    assert gain(mains, rate, mains=mains) < 0.001


def test_mmg_has_a_lower_band_than_emg():
    assert gain(15, 1000, kind="mmg") > 0.95 > 0.6 > gain(15, 1000)
    assert gain(300, 1000, kind="mmg") < 0.1 < 0.9 < gain(300, 1000)


def test_an_envelope_is_never_band_passed():
    assert np.array_equal(Conditioner(20, 2, "envelope").process(NOISE + 7), NOISE + 7)


def test_an_offset_leaves_no_transient():
    assert np.allclose(Conditioner(1000, 2).process(NOISE + 1e5), Conditioner(1000, 2).process(NOISE))


@given(st.lists(st.integers(0, len(NOISE)), max_size=12))
def test_cutting_the_input_changes_nothing(cuts):
    conditioner = Conditioner(1000, 2)
    parts = [conditioner.process(part) for part in np.split(NOISE, sorted(cuts))]
    assert np.array_equal(np.vstack(parts), Conditioner(1000, 2).process(NOISE))


@pytest.mark.parametrize("rate", [20, 99.5, 250, 1925.926])
def test_live_ticks_are_those_that_calibration_measures(rate):
    ticks = TickCutter(rate).cut(NOISE)
    assert len(ticks) == ticks_in(len(NOISE), rate)
    assert np.allclose([tick.mean(axis=0) for tick in ticks], tick_means(NOISE, rate))


def test_filtering_by_tick_matches_scipy():
    filters = [design(2048, "emg", 50), design(2048, "mmg", 60)]
    by_tick = TickFilter(filters)
    output = np.hstack([by_tick.step(tick.T) for tick in TickCutter(2048).cut(NOISE)])
    for row, sections, samples in zip(output, filters, NOISE.T, strict=True):
        assert np.allclose(row, signal.sosfilt(sections, samples)[: len(row)])


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"rate": 30}, "rate"), ({"rate": np.nan}, "rate"), ({"kind": "eeg"}, "emg"), ({"mains": 55}, "50 or 60")],
)
def test_impossible_streams_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        Conditioner(**{"rate": 1000, "channels": 2, **options})
