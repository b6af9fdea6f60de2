import numpy as np
import pytest
from scipy.stats import norm

from neurotrain.decoding.histogram import crossing
from support.decoders import act, aim, calibration, decode, visited

REPEATS = 8


def to_strong_and_back(seconds):
    ramp = [((effort, 0), 0.01) for effort in np.linspace(0, 1, round(100 * seconds) + 1)[1:]]
    return [(aim(0), 0.3), *ramp, (aim(3), 1), *reversed(ramp), (aim(0), 1)] * REPEATS


@pytest.mark.parametrize("profile", ["healthy", "weak"])
@pytest.mark.parametrize("seconds", [0.1, 0.3, 0.8])
def test_ramping_through_weak_to_strong_and_back_triggers_no_weak_action(profile, seconds):
    stream = act(to_strong_and_back(seconds), profile)
    states = visited(decode("tracker", calibration(profile), stream)[0])
    assert [state for state in states if state != 2] == [0, 3] * REPEATS + [0]
    assert states.count(2) <= (profile == "weak")  # This patient can fall short, and linger between medium and strong.
    assert 1 in decode("envelope", calibration(profile), stream)[0]  # The effort did pass through weak.


@pytest.mark.parametrize(("state", "most_ticks"), [(1, 25), (2, 35), (3, 15)])
def test_the_tracker_is_quick_when_the_effort_stops_at_a_level(state, most_ticks):
    decided = decode("tracker", calibration(), act([(aim(0), 1), (aim(state), 1)] * REPEATS))[0]
    assert visited(decided) == [0, state] * REPEATS
    assert np.median((decided.reshape(REPEATS, -1)[:, 100:] == state).argmax(axis=1)) < most_ticks


def test_far_harder_than_strong_is_strong_and_silence_is_rest():
    stream = np.vstack([4 * act([(aim(6), 2)]), 0.05 * act([(aim(0), 2)])])
    assert visited(decode("tracker", calibration(), stream)[0]) == [0, 6, 0]


def test_rest_triggers_nothing():
    assert not decode("tracker", calibration("weak"), act([(aim(0), 60)], "weak"))[0].any()


@pytest.mark.parametrize(("lower", "upper"), [((0, 1), (0, 5)), ((2, 0.1), (3, 0.4)), ((2, 0.4), (5, 0.4))])
def test_histogram_boundaries_lie_where_the_probability_functions_cross(lower, upper):
    boundary = crossing(lower, upper)
    assert norm.pdf(boundary, *lower) == pytest.approx(norm.pdf(boundary, *upper))
    assert norm.pdf(1.01 * boundary, *lower) < norm.pdf(1.01 * boundary, *upper)


def test_the_histogram_has_four_bins_a_muscle_and_is_refreshed_every_100_ms():
    assert calibration().histogram.references.reshape(7, 2, 4).sum(axis=2) == pytest.approx(np.ones((7, 2)))
    changes = np.flatnonzero(np.diff(decode("histogram", calibration(), act([(aim(0), 1), (aim(3), 2)]))[0])) + 2
    assert len(changes) >= 2
    assert not (changes % 10).any()
