"""Scripted input, with answers that can be worked out on paper. At the speed used here, a tick is 0.005 of a range."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from neurotrain.session.rules import Setup, Unavailable
from neurotrain_games.arm import TOOL
from neurotrain_games.arm.joints import action_of
from neurotrain_games.navigator.circles import move_order, place_of
from support.sessions import hold

CLOSE, SUPINATE, FLEX, OPEN, PRONATE, EXTEND = range(1, 7)
ELBOW_ONLY = {f"state{state}": "none" for state in (CLOSE, SUPINATE, OPEN, PRONATE)}


def arm(muscles=2, levels=3, seed=0, **settings):
    return TOOL.rules(TOOL.settings(**{"speed": 0.5, "targets": 1, **settings}), Setup.ideal(muscles, levels, seed))


def stay(rules, seconds, state):
    hold(rules, seconds, *rules.setup.levels[state], state=state)


def prompted(suits, **settings):
    for seed in range(2000):
        rules = arm(seed=seed, rest_s=0.5, **settings)
        stay(rules, 0.5, 0)
        if suits(rules.scene()):
            return rules
    raise AssertionError("no seed gives that trial")


def elbow_to_70():
    """From 0.35. The band is 0.6 to 0.8."""
    return prompted(lambda scene: scene.ghost.elbow == 0.7, **ELBOW_ONLY)


def ball_at_70():
    """The ball is at 0.7, and is to go to somewhere from 0.3 to 0.4."""
    return prompted(lambda scene: scene.ball.source == 0.7 and 0.3 <= scene.ball.destination <= 0.4, task="carry")


def actions(rules):
    return {b.state: action_of(b.joint, b.direction) + "*" * b.alternates for b in rules.scene().bindings}


@pytest.mark.parametrize(
    ("muscles", "levels", "expected"),
    [
        (2, 3, {1: "close", 2: "supinate", 3: "flex", 4: "open", 5: "pronate", 6: "extend"}),
        (2, 2, {1: "close", 3: "flex", 4: "open", 6: "extend"}),
        (2, 1, {3: "close*", 6: "flex*"}),
        (1, 3, {1: "close*", 2: "flex", 3: "extend"}),
        (1, 2, {1: "close*", 3: "flex*"}),
        (1, 1, {3: "close*"}),
    ],
)
def test_the_automatic_mapping(muscles, levels, expected):
    assert actions(arm(muscles, levels)) == expected


def test_a_mapping_can_be_chosen_but_not_one_that_leaves_nothing_to_do():
    assert actions(arm(2, 2, state1="pronate", state4="none")) == {1: "pronate*", 3: "flex", 6: "extend"}
    assert actions(arm(1, 1, state3="none")) == actions(arm(1, 1, state3="pronate", task="carry")) == {3: "close*"}


def test_each_state_moves_its_joint_at_the_set_speed_up_to_the_limit():
    rules = arm(practice=True)
    for state, seconds in ((CLOSE, 1), (OPEN, 0.2), (FLEX, 0.5), (PRONATE, 0.4), (0, 3)):
        stay(rules, seconds, state)
    assert rules.scene().posture == pytest.approx((0.55, 0.6, 0.3))
    for states, limits in (((CLOSE, FLEX, SUPINATE), (1, 125, 80)), ((OPEN, EXTEND, PRONATE), (0, 5, -80))):
        for state in states:
            stay(rules, 3, state)
        posture = rules.scene().posture
        assert (posture.hand, posture.elbow_deg, posture.supination_deg) == limits
    assert not rules.attempts


@pytest.mark.parametrize(("effort", "pace"), [(1.0, 1), (0.7, 0.7), (1.5, 1.5), (3.0, 2), (0.1, 0.25)])
def test_speed_can_follow_effort(effort, pace):
    for follows in (False, True):
        rules = arm(practice=True, speed_follows_effort=follows)
        hold(rules, 0.4, effort, 0, state=FLEX)
        assert rules.scene().posture.elbow == pytest.approx(0.35 + 0.2 * (pace if follows else 1))


def test_one_state_turns_back_at_each_contraction_but_not_when_passed_through():
    rules = arm(1, 2, practice=True)
    for state, seconds in ((1, 0.2), (3, 1), (0, 0.3)):
        stay(rules, seconds, state)
    assert actions(rules) == {1: "close*", 3: "extend*"}
    stay(rules, 0.4, 3)
    assert rules.scene().posture.elbow == pytest.approx(0.35 + 0.5 - 0.2)


def test_a_moved_circle_drives_its_joint_from_its_new_place():
    rules = arm(2, 2, practice=True)
    rules.command("move", move_order(FLEX, place_of((0.5, 0.3))))
    hold(rules, 0.4, 0.5, 0.3, state=CLOSE)
    assert rules.scene().posture == pytest.approx((0.15, 0.55, 0.5))


def test_a_direct_match():
    rules = elbow_to_70()
    for state, seconds in ((0, 1), (FLEX, 0.7), (0, 1.28)):
        stay(rules, seconds, state)
    assert not rules.finished
    stay(rules, 0.01, 0)
    measures = rules.measures()
    assert measures["completion_time_s"] == pytest.approx(1 + 0.25 / 0.5)
    assert (measures["completion_rate"], measures["overshoots"]) == (1, 0)
    assert measures["path_efficiency"] == pytest.approx(1)
    assert isinstance(measures["drops"], Unavailable)


def test_an_overshoot_costs_time_and_path():
    rules = elbow_to_70()
    for state, seconds in ((FLEX, 1.1), (EXTEND, 0.4), (0, 2)):
        stay(rules, seconds, state)
    measures = rules.measures()
    # Up to 0.9, and back into the band at 0.8.
    assert measures["path_efficiency"] == pytest.approx(0.45 / (0.55 + 0.1))
    assert (measures["completion_time_s"], measures["overshoots"]) == (pytest.approx(1.3), 1)


def test_completion_rate_counts_a_time_out_and_the_means_do_not():
    rules = prompted(lambda scene: scene.ghost.elbow == 0.7, targets=2, **ELBOW_ONLY)
    stay(rules, 0.7, FLEX)
    stay(rules, 30, 0)
    measures = rules.measures()
    assert rules.finished and rules.cues.count("prompt") == 2
    assert (measures["completion_rate"], measures["completion_time_s"]) == (0.5, pytest.approx(0.5))


def test_a_joint_that_strays_spoils_the_match():
    rules = prompted(lambda scene: scene.ghost == (0.15, 0.7, 0.5), joints=1)
    for state, seconds in ((SUPINATE, 0.4), (FLEX, 0.7), (0, 2)):
        stay(rules, seconds, state)
    assert rules.scene().advice()[0].state == PRONATE and not rules.attempts
    stay(rules, 0.3, PRONATE)
    stay(rules, 2, 0)
    assert rules.measures()["path_efficiency"] == pytest.approx((0.35 + 0.1) / (0.2 + 0.35 + 0.1))


def test_grasp_carry_and_release():
    rules, stages = ball_at_70(), []
    for state, seconds in ((EXTEND, 0.1), (FLEX, 0.8), (CLOSE, 2), (EXTEND, 0.7), (OPEN, 0.4)):
        stay(rules, seconds, state)
        stages.append(rules.scene().stage)
    assert stages == ["reach", "grasp", "carry", "release", None]
    measures = rules.measures()
    assert (measures["completion_rate"], measures["drops"], rules.scene().ball.fate) == (1, 0, "placed")
    assert measures["completion_time_s"] == pytest.approx(4)
    # The hand stops on the ball at 0.55. Only the first 0.05, there and back, was wasted.
    shortest = 0.35 + 0.4 + 0.35 + 0.2
    assert measures["path_efficiency"] == pytest.approx(shortest / (shortest + 0.1))


def test_letting_go_on_the_way_drops_the_ball():
    rules = ball_at_70()
    for state, seconds in ((FLEX, 0.7), (CLOSE, 1), (EXTEND, 0.2), (OPEN, 1)):
        stay(rules, seconds, state)
    measures = rules.measures()
    assert (measures["completion_rate"], measures["drops"], rules.scene().ball.fate) == (0, 1, "dropped")
    assert isinstance(measures["completion_time_s"], Unavailable)


def test_a_fist_cannot_pick_the_ball_up():
    rules = ball_at_70()
    for state, seconds in ((CLOSE, 1.2), (FLEX, 0.7), (CLOSE, 0.2)):
        stay(rules, seconds, state)
    assert (rules.scene().ball.fate, rules.scene().advice()[0].state) == ("waiting", OPEN)


def test_a_joint_that_no_state_drives_does_its_part():
    rules = prompted(
        lambda scene: scene.ball.source == 0.7 and scene.ball.destination == 0.3, task="carry", **ELBOW_ONLY
    )
    for state, seconds in ((FLEX, 0.7), (0, 1), (EXTEND, 0.8), (0, 1)):
        stay(rules, seconds, state)
    assert (rules.measures()["completion_rate"], rules.measures()["joints_driven"]) == (1, 1)


@given(
    st.sampled_from([(muscles, levels) for muscles in (1, 2) for levels in (1, 2, 3)]),
    st.sampled_from(["posture", "carry"]),
    st.sampled_from([0.02, 0.1, 0.2]),
    st.lists(st.sampled_from(["auto", "none", "open", "extend", "pronate"]), min_size=6, max_size=6),
    st.integers(0, 1000),
)
def test_rest_succeeds_in_nothing_whatever_the_settings(states, task, tolerance, mapping, seed):
    mapped = {f"state{state}": action for state, action in enumerate(mapping, 1)}
    rules = arm(*states, seed, task=task, tolerance=tolerance, speed=1.5, targets=3, timeout_s=2, rest_s=0.5, **mapped)
    stay(rules, 8, 0)
    assert [attempt.success for attempt in rules.attempts] == [False] * 3
