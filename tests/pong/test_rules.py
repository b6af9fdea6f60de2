from datetime import UTC, datetime, timedelta

import pytest

from neurotrain.decoding.control import Control
from neurotrain.session.rules import Setup, Unavailable, success_measures, wilson_interval
from neurotrain_games.pong.rules import PongRules, fold
from neurotrain_games.pong.settings import PongSettings
from support.sessions import hold, measures, play, sitting

MONDAY = datetime(2026, 1, 5, 10, tzinfo=UTC)


def rules_for(muscles=2, seed=0, **settings):
    return PongRules(PongSettings(**{"duration_s": 3600, **settings}), Setup.ideal(muscles, seed=seed))


def script(rules, hits):
    """Follow the ball exactly while `hits(rules)`, and otherwise rest, which never meets it."""
    while not rules.finished:
        scene = rules.scene()
        efforts = [(scene.ball[1] - length / 2) / (1 - length) for length in scene.lengths]
        rules.advance(Control(0, tuple(efforts) if hits(rules) else (0.0, 0.0), 1.0))
    return {**success_measures(rules.attempts), **rules.measures()}


def test_rest_is_the_top_and_calibrated_effort_the_bottom():
    rules = rules_for(players="both_muscles", paddle_length=0.2)
    hold(rules, 0.1, 0.0, 1.0)
    assert rules.scene().paddles == pytest.approx((0.1, 0.9))
    hold(rules, 0.1, 0.5, 3.0)
    assert rules.scene().paddles == pytest.approx((0.5, 0.9))


def test_the_ball_crosses_at_the_set_speed_and_the_scene_foretells_where():
    rules = rules_for(ball_speed=0.5, duration_s=60)
    script(rules, lambda _rules: True)
    times = [attempt.seconds for attempt in rules.attempts]
    assert times == pytest.approx([3 + 0.85 / 0.5 + 4 * n for n in range(14)])
    rules = rules_for()
    hold(rules, 3.5, 0.0, 0.0)
    (x, y), (across, down) = rules.scene().ball, rules.scene().velocity
    hold(rules, 1.3, 0.0, 0.0)
    assert rules.scene().contact.height == pytest.approx(fold(y + down * x / -across))


@pytest.mark.parametrize("settings", [{}, {"mode": "game"}, {"paddle_length": 0.6}, {"players": "two_players"}])
def test_a_resting_player_never_succeeds(settings):
    outcome = script(rules_for(duration_s=200, ball_speed=1.5, **settings), lambda _rules: False)
    assert outcome["attempts"] >= 7
    assert outcome["success_rate"] == 0


def test_each_paddle_has_its_own_rates():
    outcome = script(rules_for(players="two_players", duration_s=44), lambda rules: rules.scene().velocity[0] < 0)
    assert (outcome["left_success_rate"], outcome["right_error_rate"], outcome["success_rate"]) == (1, 1, 0.5)
    assert isinstance(outcome["fatigue_time_s"], Unavailable)


def test_the_wilson_interval_matches_a_worked_example():
    assert wilson_interval(8, 10) == pytest.approx((0.4902, 0.9433), abs=1e-4)


def test_a_game_ends_at_its_points_and_training_has_none():
    lost = script(rules_for(mode="game", points_to_win=3), lambda _rules: False)
    assert (lost["left_points"], lost["right_points"], lost["attempts"]) == (0, 3, 3)
    assert script(rules_for(mode="game", points_to_win=3), lambda _rules: True)["left_points"] == 3
    assert "left_points" not in script(rules_for(duration_s=30), lambda _rules: False)


def test_a_rising_ball_speeds_up_with_each_hit_and_starts_again_after_a_miss():
    rules = rules_for(pace="rising", duration_s=25)
    outcome = script(rules, lambda rules: len(rules.attempts) != 2)
    speeds = [details["speed"] for name, details in rules.emitted if name == "attempt"]
    assert speeds[:5] == [0.5, 0.52, 0.5408, 0.5, 0.52]
    assert outcome["fatigue_time_s"] == Unavailable("The difficulty was not fixed.")


@pytest.mark.parametrize(("misses", "speed"), [(2, 0.864), (3, 0.72)])
def test_admissible_speed_is_the_last_step_within_the_error_limit(misses, speed):
    # Steps of ten balls at 0.5, 0.6, 0.72, 0.864: some misses in the fourth, and nothing but misses after it.
    rules = rules_for(mode="speed_steps", warm_up_s=0)
    outcome = script(rules, lambda rules: len(rules.attempts) < 40 - misses)
    assert (outcome["admissible_speed"], outcome["limit_found"]) == (pytest.approx(speed), True)


def test_precision_control_is_the_shortest_paddle_within_the_error_limit():
    rules = rules_for(mode="paddle_steps", paddle_length=0.4, attempts_per_step=5)
    outcome = script(rules, lambda rules: rules.scene().lengths[0] > 0.25)
    assert outcome["precision_control"] == pytest.approx(0.4 * 0.8 * 0.8)
    assert isinstance(script(rules_for(mode="paddle_steps"), lambda _rules: False)["precision_control"], Unavailable)


def test_fatigue_time_counts_from_the_warm_up_and_is_censored_without_a_rise():
    settings = {"mode": "fatigue", "pace": "adaptive", "warm_up_s": 20, "duration_s": 300}
    tired = script(rules_for(**settings), lambda rules: rules.seconds < 200)
    assert (tired["fatigue_time_s"], tired["fatigue_reached"]) == (pytest.approx(180, abs=4), True)
    assert (tired["adaptive"], tired["ball_speed"]) == (False, 0.5)
    fresh = script(rules_for(**settings), lambda _rules: True)
    assert (fresh["fatigue_time_s"], fresh["fatigue_reached"]) == (280, False)


def test_the_adaptive_pace_stays_within_the_therapists_limits():
    for hits, speed, length in ((True, 0.8, 0.2), (False, 0.4, 0.3)):
        rules = rules_for(pace="adaptive", slowest=0.4, fastest=0.8, shortest=0.2, longest=0.3, duration_s=200)
        script(rules, lambda _rules, hits=hits: hits)
        assert (abs(rules.scene().velocity[0]), rules.scene().lengths[0]) == pytest.approx((speed, length))


def test_playing_beats_doing_nothing_and_tiring_makes_it_worse(tmp_path):
    successes = {}
    for profile, seconds in (("healthy", 60), ("idle", 60), ("tiring", 260)):
        with sitting(tmp_path / profile, f"sim:{profile}") as training:
            run = play(training, "pong", ball_speed=0.7, duration_s=seconds)
        successes[profile] = [attempt.success for attempt in run.activity.rules.attempts]
    assert sum(successes["healthy"]) > 0.8 * len(successes["healthy"])
    assert not any(successes["idle"])
    assert sum(successes["tiring"][:25]) >= sum(successes["tiring"][-25:]) + 5
    assert run.saved.result().measures["muscle1_frequency_slope_hz_per_s"] < 0


@pytest.mark.parametrize("source", ["sim:mms", "sim?muscles=1", "sim?kind=envelope", "sim?rate=250"])
def test_it_plays_with_every_kind_of_sensor(tmp_path, source):
    with sitting(tmp_path, source) as training:
        assert measures(training, "pong", players="both_muscles", duration_s=45)["success_rate"] >= 0.7


@pytest.mark.parametrize("source", ["sim", "sim:weak"])
def test_the_adaptive_pace_carries_over_and_settles_near_its_target(tmp_path, source):
    records = []
    for day in range(3):
        with sitting(
            tmp_path, f"{source}?seed={day}", seed=day, now=lambda day=day: MONDAY + timedelta(days=day)
        ) as training:
            records.append(play(training, "pong", pace="adaptive", duration_s=120).saved.result())
    assert records[2].settings["difficulty"] == records[1].measures["final_difficulty"]
    later = [record.measures for record in records[1:]]
    assert sum(m["successes"] for m in later) / sum(m["attempts"] for m in later) == pytest.approx(0.75, abs=0.1)
