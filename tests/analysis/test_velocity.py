import numpy as np
import pytest

from neurotrain.analysis import velocity
from neurotrain.analysis.summary import Options, analyze
from neurotrain.formats.model import Grid
from support import shared
from support.analysis import recording_of, travelling

RATE, SPACING = 2048, 8
PLACES = np.arange(5) * SPACING


def grid_result(values, layout, **options):
    recording = recording_of(values, RATE, grids=(Grid("test", SPACING, np.asarray(layout)),))
    return analyze(recording, Options(**options)).grids[0]


@pytest.mark.parametrize(("speed", "rate", "spacing"), [(3.1, 2048, 10), (4.37, 1000, 8), (5.9, 2000, 4)])
@pytest.mark.parametrize("direction", [1, -1])
def test_every_method_finds_a_set_velocity(speed, rate, spacing, direction):
    signals = travelling(2, rate, speed, direction * spacing * np.arange(4))
    for found in (
        velocity.cross_correlation_velocity(signals, rate, spacing),
        velocity.multichannel_velocity(signals, rate, spacing),
        velocity.windowed_velocity(signals, rate, spacing, 1.0),
    ):
        assert found.m_per_s == pytest.approx(speed, rel=0.01)
        assert (found.direction == direction).all()
        assert found.accepted.all()


def test_the_windowed_method_sees_only_its_instant():
    signals = np.concatenate([travelling(1, RATE, speed, PLACES) for speed in (5, 3.5)])
    found = [float(velocity.windowed_velocity(signals, RATE, SPACING, centre).m_per_s) for centre in (0.8, 1.2)]
    assert found == pytest.approx([5, 3.5], rel=0.01)


@pytest.mark.parametrize(("speed", "noise"), [(2.5, 2), (7, 2), (1e9, 2), (4, 250)])
def test_implausible_or_poorly_correlated_estimates_are_not_accepted(speed, noise):
    signals = travelling(2, RATE, speed, PLACES, noise=noise)
    assert not velocity.cross_correlation_velocity(signals, RATE, SPACING).accepted.any()
    assert not velocity.multichannel_velocity(signals, RATE, SPACING).accepted


@pytest.mark.parametrize(("zone", "along"), [(4, "columns"), (7.5, "columns"), (5, "rows")])
def test_a_grid_gives_velocity_and_innervation_zone_unaided(zone, along):
    distances = np.abs(np.arange(13) - zone) * SPACING
    values = np.hstack([travelling(3, RATE, 4.4, distances, seed=column) for column in range(3)])
    values[:, 20], values[:, 30] = 0, np.nan
    layout = np.arange(39).reshape(3, 13)
    found = grid_result(
        values + 300 * np.sin(np.arange(len(values)) * 0.153)[:, None], layout.T if along == "columns" else layout
    )
    assert found.conduction_velocity_m_per_s == pytest.approx(4.4, rel=0.03)
    assert (found.along, found.innervation_zone) == (along, pytest.approx(zone, abs=0.5))


def test_one_direction_has_no_innervation_zone_and_noise_has_no_velocity():
    found = grid_result(travelling(2, RATE, 4, -PLACES), np.arange(5)[:, None])
    assert (found.innervation_zone, found.channels_used) == (None, [5, 4, 3, 2, 1])
    noise = grid_result(np.random.default_rng(0).normal(0, 99, (2 * RATE, 16)), np.arange(16).reshape(8, 2))
    assert noise.conduction_velocity_m_per_s is None
    assert "0.8" in noise.reasons["conduction_velocity_m_per_s"]


def test_slowing_gives_the_velocity_slope():
    values = np.concatenate([travelling(1, RATE, 5 - 0.05 * second, PLACES, seed=second) for second in range(20)])
    assert grid_result(values, np.arange(5)[:, None]).velocity_slope.per_second == pytest.approx(-0.05, rel=0.05)


def test_the_real_grid_with_no_channels_picked(cli):
    found = cli("analyze", shared("data", "otb", "otb_testfile.mat"), "--start", 8, "--end", 24, "--json").json
    assert 3.5 <= found["conduction_velocity_m_per_s"] <= 4.5
    (grid,) = found["grids"]
    assert 8.5 <= grid["innervation_zone"] <= 10
    pairs = {pair["channels"][0]: pair["m_per_s"] for pair in grid["pairs"]}
    assert [pairs[first] for first in (28, 29, 30, 31)] == pytest.approx([4.37, 3.80, 4.10, 3.86], abs=0.05)
    assert found["channels"][74]["mean"] == pytest.approx(25.98, abs=0.01)
