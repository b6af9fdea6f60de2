"""Each measure, on input whose answer can be worked out on paper. The path is 3 s of lead-in, then 3 + 6 + 3 s."""

import math

import pytest
from pydantic import ValidationError
from pytest import approx

from neurotrain_games.trapezoid import TOOL
from neurotrain_games.trapezoid.path import Path
from support.sessions import hold
from support.trapezoid import follow, make_rules, outcome


def test_the_path_has_the_corners_that_the_settings_give():
    path = Path.of(make_rules(wave_amplitude=0.25).settings)
    ticks = [0, 300, 450, 600, 675, 825, 1200, 1350, 1500, 1899, 2050, 3400, 3650]
    assert path.at(ticks) == approx([0, 0, 0.2, 0.4, 0.5, 0.3, 0.4, 0.2, 0, 0, 0.2, 0, 0])


def test_a_perfect_player():
    rules = make_rules()
    found = follow(rules)
    assert (found["successes"], found["attempts"], found["time_in_band"]) == (2, 2, 1)
    assert (found["rms_error"], found["steadiness_cv_percent"], found["lag_s"]) == approx((0, 0, 0))
    assert rules.seconds == approx(3 + 12 + 4 + 12 + 1.5)
    assert rules.cues == ["prompt", *["go", "prompt", "relax", "success"] * 2]


@pytest.mark.parametrize(("error", "inside"), [(0.03, 1), (0.05, 1), (0.06, 0)])
def test_a_constant_error(error, inside):
    found = follow(make_rules(), lambda target, tick: target + error)
    assert (found["rms_error_percent"], found["rms_error"]) == approx((100 * error, 200 * error))
    assert found["time_in_band"] == found["success_rate"] == inside


def test_three_seconds_off_a_six_second_plateau():
    found = follow(make_rules(), lambda target, tick: target + 0.1 * (700 <= tick < 1000))
    assert (found["plateau_time_in_band"], found["time_in_band"]) == approx((9 / 12, 21 / 24))
    assert found["rms_error_percent"] == approx(10 * math.sqrt(3 / 24))
    assert found["success_rate"] == 0.5


@pytest.mark.parametrize("wave", [0, 0.2])
def test_steadiness_is_the_variation_about_the_path(wave):
    rules = make_rules(wave_amplitude=wave, wave_cycles=6)
    found = follow(rules, lambda target, tick: target + (0.02 if tick % 2 else -0.02))
    assert found["steadiness_cv_percent"] == approx(100 * 0.02 / 0.4 * math.sqrt(500 / 499))


@pytest.mark.parametrize("late", [-20, 37, 120])
def test_lag_is_found_whatever_the_size_of_the_effort(late):
    assert follow(make_rules(), lambda target, tick: 0.7 * target, late=late)["lag_s"] == approx(late / 100)


@pytest.mark.parametrize(
    "settings", [{}, {"task": "bar"}, {"task": "endurance"}, {"plateau_s": 0}, {"task": "maximum"}]
)
def test_rest_succeeds_in_nothing(settings):
    found = follow(make_rules(**settings), lambda target, tick: 0.0)
    assert found["success_rate"] == 0
    assert found["lag_s"] is found["steadiness_cv_percent"] is found["endurance_s"] is None


def test_a_peak_with_no_plateau_can_be_followed():
    assert follow(make_rules(plateau_s=0))["success_rate"] == 1


def test_the_maximum_is_the_best_half_second_above_the_offset():
    rules = make_rules(null_offset=True, maximum_from="measure")
    for seconds, effort in [(1, 0.5), (5, 0.1), (4, 1.1), (0.25, 2.1), (5.75, 1.1), (10, 0.1)]:
        hold(rules, seconds, effort, 0)
    found = follow(rules, lambda target, tick: 0.1 + 1.5 * target)
    assert (found["offset"], found["maximum"], found["maximum_over_strong"]) == approx((20, 300, 1.5))
    assert (found["maximum_source"], found["maximum_saturated"], found["rms_error"]) == ("measured", False, 0)


def test_a_maximum_at_the_top_of_the_range_is_marked():
    assert follow(make_rules(task="maximum"), lambda target, tick: 4.0)["maximum_saturated"]


def test_with_no_contraction_there_is_no_maximum_and_no_path():
    rules = make_rules(maximum_from="measure")
    found = follow(rules, lambda target, tick: 0.02)
    assert found["maximum"] is found["time_in_band"] is None
    assert (rules.seconds, rules.scene().stage) == (17, "unseen")


def test_a_typed_maximum_is_in_the_unit_shown():
    rules = make_rules(maximum_from="typed", maximum_value=40, unit="kg", conversion=0.1)
    found = follow(rules, lambda target, tick: 2 * target + 0.05)
    assert (found["unit"], found["rms_error"], found["rms_error_percent"]) == ("kg", approx(1), approx(2.5))


def test_endurance_runs_from_reaching_the_band_to_the_last_fall():
    rules = make_rules(task="endurance", plateau_s=120)
    found = follow(rules, lambda target, tick: target * (700 <= tick < 2000 or 2200 <= tick < 4700))
    assert (found["endurance_s"], found["exhausted"], found["success_rate"]) == (40, True, 1)
    assert found["plateau_time_in_band"] == approx(38 / 41)
    assert rules.seconds == approx(47 + 3 + 1.5)
    assert rules.settings.is_assessment


def test_a_hold_that_is_kept_up_is_censored():
    found = follow(make_rules(task="endurance", plateau_s=10))
    assert (found["endurance_s"], found["exhausted"], found["attempts"]) == (10, False, 1)


@pytest.mark.parametrize(
    ("channel", "muscles", "error"),
    [("first", 2, 4), ("second", 2, 2), ("mean", 2, 1), ("both", 2, math.sqrt(10)), ("second", 1, 4)],
)
def test_the_absolute_bar_of_each_channel(channel, muscles, error):
    rules = make_rules(muscles, task="bar", channel=channel, scale="absolute", target_value=50, tolerance_value=3)
    found = follow(rules, lambda target, tick: (54 / 200, 48 / 100))
    assert found["rms_error"] == approx(error)
    assert found["success_rate"] == (channel in ("second", "mean") and muscles == 2)
    assert found["maximum"] is found["rms_error_percent"] is None


def test_the_bar_is_below_within_or_above_and_keeps_its_figures():
    rules, sides = make_rules(task="bar", practice=True), []
    hold(rules, 3, 0, 0)
    rules.command("reset", None)
    for effort in (0.3, 0.4, 0.5):
        hold(rules, 1, effort, 0)
        sides.append(rules.scene().side(rules.scene().values[0]))
    scene = rules.scene()
    assert sides == [-1, 0, 1]
    assert (*scene.lowest, *scene.means, *scene.highest) == approx((60, 80, 100))


@pytest.mark.parametrize(("practice", "offset"), [(True, 20), (False, 0)])
def test_only_practice_can_be_zeroed_half_way(practice, offset):
    rules = make_rules(practice=practice)
    hold(rules, 5, 0.1, 0)
    rules.command("zero", None)
    hold(rules, 40, 0.1, 0)
    assert outcome(rules)["offset"] == approx(offset)
    assert bool(rules.attempts) != practice


@pytest.mark.parametrize(
    "settings",
    [
        {"level": 0.05},
        {"level": 0.1, "wave_amplitude": 0.5},
        {"level": 0.1, "plateau_s": 0},
        {"scale": "absolute", "target_value": 10},
        {"task": "bar", "plateau_s": 0},
        {"conversion": 9.81},
    ],
)
def test_settings_that_would_mislead_are_refused(settings):
    with pytest.raises(ValidationError):
        TOOL.settings(**settings)
