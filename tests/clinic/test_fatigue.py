from itertools import combinations

import numpy as np
import pytest

import neurotrain
from neurotrain.clinic.fatigue import LEAST_ATTEMPTS, MOST_ATTEMPTS, _RiseTest
from neurotrain.errors import InputError


def outcomes(error_rates, runs, seed=0):
    rng, times = np.random.default_rng(seed), np.arange(len(error_rates), dtype=float)
    return [neurotrain.fatigue_time(times, rng.random(len(times)) >= error_rates) for _ in range(runs)]


@pytest.mark.parametrize(("attempts", "rate"), [(120, 0.05), (120, 0.2), (120, 0.4), (25, 0.3), (400, 0.2)])
def test_a_steady_error_rate_is_rarely_called_fatigue(attempts, rate):
    assert np.mean([outcome.reached for outcome in outcomes(np.full(attempts, rate), 250)]) <= 0.05


def test_a_rise_from_15_to_55_percent_is_found_where_it_happened():
    found = [o.seconds for o in outcomes(np.where(np.arange(120) < 70, 0.15, 0.55), 400) if o.reached]
    assert len(found) >= 0.95 * 400
    assert np.median(np.abs(np.array(found) - 70)) <= 3


def test_the_chance_is_that_of_counting_every_ordering():
    test, splits = _RiseTest(14, 5), np.arange(5, 10)
    orderings = [np.isin(np.arange(14), places) for places in combinations(range(14), 5)]
    strongest = np.array([test.log_ratio(splits, np.cumsum(marks)[splits - 1]).max() for marks in orderings])
    for level in np.unique(strongest)[1:]:
        assert test.chance_of(level) == pytest.approx(np.mean(strongest >= level - 1e-9))


@pytest.mark.parametrize(
    ("pattern", "seconds", "reached"),
    [
        ([(70, True), (50, False)], 142.0, True),
        ([(120, True)], 240.0, False),
        ([(120, False)], 240.0, False),
        ([(60, False), (60, True)], 240.0, False),
        ([(60, True), (25, False), (35, True)], 240.0, False),
        ([(40, True), (12, False), (48, True), (20, False)], 202.0, True),
        ([(9, True), (LEAST_ATTEMPTS - 10, False)], 38.0, False),
    ],
    ids=["step", "no miss", "no hit", "learning", "a lapse", "a lapse and then fatigue", "too few"],
)
def test_only_a_lasting_rise_counts(pattern, seconds, reached):
    successes = [success for count, success in pattern for _ in range(count)]
    outcome = neurotrain.fatigue_time([2.0 * (n + 1) for n in range(len(successes))], successes)
    assert (outcome.seconds, outcome.reached) == (seconds, reached)


@pytest.mark.parametrize(
    ("times", "successes"),
    [
        ([], []),
        ([1, 2], [True]),
        ([2, 1], [True, True]),
        ([-1, 1], [True, True]),
        ([1, float("nan")], [True, True]),
        ([1, 2], [1, 0.5]),
        ([1, 2], ["yes", "no"]),
        ([[1, 2]], [[1, 0]]),
        (None, None),
        (range(MOST_ATTEMPTS + 1), [True] * (MOST_ATTEMPTS + 1)),
    ],
)
def test_bad_input_is_refused(times, successes):
    with pytest.raises(InputError):
        neurotrain.fatigue_time(times, successes)
