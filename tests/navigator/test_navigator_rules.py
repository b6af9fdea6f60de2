"""Scripted input, with answers that can be worked out on paper."""

import math
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from neurotrain.session.rules import Setup, Unavailable
from neurotrain_games.navigator import TOOL
from neurotrain_games.navigator.circles import efforts_at, move_order, place_of
from support.sessions import hold

PLACES = {0: (0, 0), 1: (0.25, 0), 2: (0.5, 0), 3: (0.75, 0), 4: (0, 0.25), 5: (0, 0.5), 6: (0, 0.75)}


def navigator(states=tuple(PLACES), seed=0, **settings):
    muscles = 2 if max(states) > 3 else 1
    setup = Setup(seed, muscles, {state: efforts_at(PLACES[state])[:muscles] for state in states})
    return TOOL.rules(TOOL.settings(**settings), setup)


def stay(rules, seconds, state, place=None):
    hold(rules, seconds, *efforts_at(place or PLACES[state])[: rules.setup.muscles], state=state)


def prompted(target, states=tuple(PLACES), **settings):
    """Rules that have just asked for this state."""
    for seed in range(100):
        rules = navigator(states, seed, **{"targets": 1, **settings})
        stay(rules, 1.5, 0)
        if rules.scene().target == target:
            return rules
    raise AssertionError(f"{target} is never asked for first")


def test_time_and_throughput():
    rules = prompted(3)
    stay(rules, 0.49, 0)
    stay(rules, 1.49, 3)
    assert not rules.attempts
    stay(rules, 0.01, 3)
    measures = rules.measures()
    assert rules.finished and rules.attempts[0].success
    assert measures["time_to_target_s"] == pytest.approx(0.5)
    # 0.75 away and 0.25 wide: log2(3 + 1) = 2 bits, in half a second.
    assert measures["throughput_bits_per_s"] == pytest.approx(4)
    assert (measures["path_efficiency"], measures["overshoots"], measures["co_contraction"]) == pytest.approx((1, 0, 0))


def test_a_detour_lowers_path_efficiency_and_the_hold_does_not():
    rules = prompted(3)
    stay(rules, 0.1, 4, (0, 0.4))
    stay(rules, 0.1, 1, (0.3, 0))
    stay(rules, 0.5, 3)
    stay(rules, 1, 3, (0.8, 0.1))
    assert rules.measures()["path_efficiency"] == pytest.approx(0.75 / (0.4 + 0.5 + 0.45))


@pytest.mark.parametrize(
    ("route", "overshoots"),
    [([1], 0), ([2, 3], 1), ([3], 1), ([2, 1], 1), ([3, 2, 3, 2, 0], 3), ([4, 6], 0)],
)
def test_overshoots(route, overshoots):
    rules = prompted(2)
    for state in route:
        stay(rules, 0.2, state)
    stay(rules, 1.5, 2)
    measures = rules.measures()
    assert measures["overshoots"] == measures["overshoots_per_target"] == overshoots
    assert measures["time_to_target_s"] == pytest.approx(0.2 * len(route) + 0.01)


def test_co_contraction_is_the_lesser_effort_over_the_greater():
    rules = prompted(3)
    hold(rules, 0.5, 0.4, 0.6, state=5)
    hold(rules, 1.5, 1.0, 0.2, state=3)
    assert rules.measures()["co_contraction"] == pytest.approx((0.5 * 0.4 + 1.5 * 0.2) / (0.5 * 0.6 + 1.5 * 1.0))


def test_a_hold_begun_in_time_may_finish_late():
    in_time, late = prompted(1), prompted(1)
    stay(in_time, 7.99, 0)
    stay(late, 8, 0)
    for rules in (in_time, late):
        stay(rules, 1.5, 1)
    assert [in_time.attempts[0].success, late.attempts[0].success] == [True, False]


def test_rest_succeeds_in_nothing_and_has_no_times():
    rules = navigator()
    stay(rules, 180, 0)
    assert [attempt.success for attempt in rules.attempts] == [False] * 12
    assert rules.cues.count("prompt") == 12
    for name in ("time_to_target_s", "path_efficiency", "throughput_bits_per_s", "co_contraction"):
        assert isinstance(rules.measures()[name], Unavailable)


@pytest.mark.parametrize("states", [(0, 3), (0, 1, 3), tuple(PLACES)])
def test_a_stuck_contraction_succeeds_in_nothing(states):
    rules = navigator(states)
    stay(rules, 180, 3)
    assert rules.finished and not any(attempt.success for attempt in rules.attempts)


def test_every_state_is_asked_for_equally_and_never_twice_running():
    rules = navigator(targets=18, timeout_s=1)
    stay(rules, 60, 0)
    asked = [details["target"] for name, details in rules.emitted if name == "prompt"]
    assert Counter(asked) == dict.fromkeys(range(1, 7), 3)
    assert all(asked[index] != asked[index - 1] for index in range(1, 18))


def test_practice_asks_for_nothing():
    rules = navigator(practice=True)
    stay(rules, 20, 2)
    assert (rules.attempts, rules.cues, rules.scene().field.state) == ([], [], 2)


def test_recognition_follows_a_moved_circle_until_it_is_put_back():
    rules = prompted(3)
    rules.command("move", move_order(3, (0.5, 0.3)))
    stay(rules, 0.1, 3)
    assert rules.scene().field.state == 2  # Where the circle was, another is now nearest.
    stay(rules, 0.1, 2, (0.5, 0.28))
    assert rules.scene().field.state == 3
    stay(rules, 0.1, 4, (0, 0.45))
    assert rules.scene().field.state == 4  # The decoder still decides among the others.
    rules.command("reset_circles", None)
    stay(rules, 0.1, 2, (0.5, 0.28))
    assert (rules.scene().field.state, rules.measures()["circles_moved"]) == (2, 1)


def test_difficulty_follows_a_moved_circle():
    rules = prompted(3, (0, 3))
    rules.command("move", move_order(3, (0.4, 0.9)))
    assert rules.scene().field.circle(3).place == (0.4, 0)
    stay(rules, 0.24, 0)
    stay(rules, 1.5, 0, (0.4, 0))
    assert rules.measures()["throughput_bits_per_s"] == pytest.approx(math.log2(2) / 0.25)


@pytest.mark.parametrize("order", ["1 0.45 0", "1 0.02 0.02", "9 0.5 0.5", "1 nan 0.5", "1 0.5", "x y z", None, 3])
def test_moves_that_crowd_or_make_no_sense_are_ignored(order):
    rules = navigator()
    before = rules.scene().field
    rules.command("move", order)
    assert rules.scene().field == before


def test_a_protocol_can_fix_the_circles():
    rules = navigator(movable_circles=False)
    rules.command("move", move_order(3, (0.6, 0.6)))
    assert not rules.scene().field.circle(3).moved


@given(st.lists(st.tuples(st.integers(0, 6), st.floats(-0.2, 1.2), st.floats(-0.2, 1.2)), max_size=12))
def test_no_arrangement_of_circles_turns_rest_into_a_state(moves):
    rules = navigator()
    for state, across, down in moves:
        rules.command("move", move_order(state, (across, down)))
        stay(rules, 0.01, state, rules.scene().field.circle(state).place)
    hold(rules, 0.01, 0.01, 0.01)
    assert rules.scene().field.state == 0


@given(st.floats(0, 1.35), st.floats(0, 1.35))
def test_places_and_efforts_are_inverses(first, second):
    assert efforts_at(place_of((first, second))) == pytest.approx((first, second), abs=1e-9)
