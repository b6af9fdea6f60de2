import numpy as np
import pytest

from neurotrain import calibrate
from support.decoders import act, aim, calibration, decode, follow


def holding(first, second=0.0, seconds=3, **body):
    return follow([(first, second)] * (100 * seconds), seed=round(100 * first + 10 * second), **body)


def two_step(**body):
    return calibrate({0: holding(0, **body), 3: holding(1, **body), 6: holding(0, 1, **body)}, 1000)


def settled(fitted, stream, **options):
    return decode("envelope", fitted, stream, **options)[1][100:]


@pytest.mark.parametrize("profile", ["healthy", "weak"])
def test_rest_gives_no_effort(profile):
    assert settled(calibration(profile), act([(aim(0), 10)], profile)).max() < 0.01


def test_effort_is_steadier_than_the_classic_envelope_at_the_same_level():
    bayes, classic = (settled(two_step(), holding(0.6), smoothing=name)[:, 0] for name in ("bayes", "classic"))
    assert (bayes.mean(), classic.mean()) == pytest.approx((0.6, 0.6), abs=0.05)
    assert np.std(bayes[10:] - bayes[:-10]) < np.std(classic[10:] - classic[:-10]) / 3


def test_effort_follows_a_slow_trapezoid_closely_and_in_small_steps():
    wanted = np.interp(np.arange(1200), [100, 500, 700, 1100], [0, 1, 1, 0])
    effort = decode("envelope", two_step(), follow([(value, 0) for value in wanted]))[1][:, 0]
    assert np.sqrt(np.mean((effort - wanted) ** 2)) < 0.06
    assert np.percentile(abs(effort[5:] - effort[:-5]), 99) < 0.12


def test_a_maximum_contraction_can_be_measured():
    assert settled(two_step(), holding(2.8))[:, 0].mean() == pytest.approx(2.8, rel=0.06)


def test_gain_and_dead_zone():
    fitted, stream = two_step(), holding(0.3)
    assert np.allclose(settled(fitted, stream, gain=2), 2 * settled(fitted, stream))
    assert not settled(fitted, stream, dead_zone=0.4).any()
    assert settled(fitted, holding(1), dead_zone=0.4)[:, 0].mean() == pytest.approx(1, abs=0.06)


def test_crosstalk_compensation_separates_coupled_muscles():
    fitted, alone, both = two_step(crosstalk=0.4), holding(0.7, crosstalk=0.4), holding(0.8, 0.8, crosstalk=0.4)
    assert settled(fitted, alone)[:, 1].mean() > 0.3
    assert settled(fitted, alone, crosstalk=True).mean(axis=0) == pytest.approx((0.7, 0), abs=0.06)
    assert settled(fitted, both, crosstalk=True).mean(axis=0).min() > 0.45


@pytest.mark.parametrize("newtons", [40, -40])
def test_a_slow_force_sensor_is_followed_whatever_its_offset_and_direction(newtons):
    def force(share):
        return np.full(60, 5 + share * newtons)

    fitted = calibrate({0: force(0), 3: force(1)}, 20, kind="envelope")
    for share in (-0.2, 0, 0.1, 0.5, 1.5):
        assert settled(fitted, force(share)) == pytest.approx(max(share, 0), abs=0.01)


def test_single_motor_unit_spikes_do_not_twitch_a_weak_effort():
    stream = holding(0.1, seconds=6)
    spike = 0.5 * holding(1)[:, 0].std() * np.array([1, 2, -1, -2, 0.5])
    for start in range(1502, 5900, 170):
        stream[start : start + 5, 0] += spike
    assert settled(two_step(), stream)[:, 0].max() < 0.25
