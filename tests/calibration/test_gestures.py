"""Gestures, made by the simulated patient and seen through the decoder."""

import pytest

from neurotrain.decoding.control import Control
from neurotrain.decoding.gestures import CoContraction, DoubleContraction, Dwell, PauseGesture
from support.gestures import ask_for_pause, co_contract, firings, squeezes, wired_patient

PEOPLE = [("healthy", "emg"), ("weak", "emg"), ("healthy", "mmg"), ("weak", "envelope")]


def scripted(*spans):
    """Controls from (seconds, effort, ...) spans."""
    return [Control(0, tuple(effort), 1.0) for seconds, *effort in spans for _ in range(round(seconds * 100))]


@pytest.mark.parametrize("muscle", [0, 1])
@pytest.mark.parametrize("person", PEOPLE)
def test_anyone_can_pause_with_either_muscle(person, muscle):
    patient, decode = wired_patient(*person)
    assert len(firings(PauseGesture(), decode(ask_for_pause(patient, 0, muscle=muscle, effort=0.6)))) == 1


SQUEEZE = [(0.3, 0.9), (0.4, 0.0)]


@pytest.mark.parametrize(
    ("spans", "fires"),
    [
        ([(2, 0.0), *SQUEEZE * 4], 1),
        ([(2, 0.0), *SQUEEZE * 3], 0),
        ([(2, 0.0), *SQUEEZE * 5], 0),
        ([(2, 0.0), *SQUEEZE * 9], 0),
        ([(2, 0.0), *SQUEEZE * 2, (0.6, 0.0), *SQUEEZE * 2], 0),
        ([(2, 0.0), (2, 0.5), (0.4, 0.0), *SQUEEZE * 4], 0),
        ([(2, 0.0), *SQUEEZE * 4, (2, 0.5)], 0),
        ([(2, 0.0), *SQUEEZE * 2, (1.5, 0.9), (0.4, 0.0), *SQUEEZE * 2], 0),
    ],
    ids=["right", "too few", "too many", "a long run", "two doubles", "not from rest", "no rest after", "a hold"],
)
def test_only_the_whole_rhythm_pauses(spans, fires):
    assert len(firings(PauseGesture(), scripted(*spans, (2, 0.0)))) == fires


@pytest.mark.parametrize("held", [(0.0, 0.0), (0.4, 0.0), (0.3, 0.6)])
@pytest.mark.parametrize("person", PEOPLE)
def test_a_double_contraction_on_top_of_a_hold_tells_when_it_began(person, held):
    (patient, decode), gesture = wired_patient(*person), DoubleContraction()
    patient.intend(held, 0)
    squeezes(patient, 2, 2.0, held=held)
    began = [tick - gesture.began_ticks_ago for tick, control in enumerate(decode(5)) if gesture.step(control)]
    assert began == [pytest.approx(200 + 100 * patient.body.reaction_s, abs=15)]


@pytest.mark.parametrize(
    "spans",
    [SQUEEZE, [*SQUEEZE, (0.5, 0.0), *SQUEEZE], [*SQUEEZE, (1.5, 0.9)], [(1.5, 0.9), (0.4, 0.0), *SQUEEZE]],
    ids=["single", "slow", "then a hold", "after a hold"],
)
def test_what_is_no_double_contraction(spans):
    gesture = DoubleContraction()
    assert firings(gesture, scripted((1, 0.0), *spans, (1, 0.0))) == []
    assert gesture.began_ticks_ago == 0


def test_a_double_contraction_can_belong_to_one_muscle():
    controls = scripted((1, 0.0, 0.0), *[(0.3, 0.0, 0.9), (0.3, 0.0, 0.0)] * 2)
    assert [len(firings(DoubleContraction(muscle), controls)) for muscle in (0, 1, None)] == [0, 1, 1]


@pytest.mark.parametrize("person", PEOPLE)
def test_a_co_contraction_fires_once_however_long(person):
    patient, decode = wired_patient(*person)
    assert len(firings(CoContraction(), decode(co_contract(patient, 0, seconds=3)))) == 1


def test_a_muscle_that_joins_late_or_a_lone_muscle_is_no_co_contraction():
    assert firings(CoContraction(), scripted((1, 0.0, 0.0), (1, 0.8, 0.0), (1, 0.8, 0.8))) == []
    assert firings(CoContraction(), scripted((1, 0.0), (1, 0.8))) == []


@pytest.mark.parametrize("person", PEOPLE)
def test_rest_and_held_levels_set_nothing_off(person):
    patient, decode = wired_patient(*person)
    patient.exercising = True
    controls = decode(26)
    assert [firings(gesture(), controls) for gesture in (PauseGesture, DoubleContraction, CoContraction)] == [[]] * 3


def test_a_dwell_forgives_a_slip_and_fires_once_until_left():
    assert firings(Dwell(1.0), ["a"] * 50 + ["b"] * 10 + ["a"] * 300 + [None] * 50 + ["a"] * 100) == [109, 509]
    assert firings(Dwell(1.0), ["a"] * 90 + ["b"] * 40 + ["a"] * 90 + [None] * 300) == []


def test_a_dwell_on_a_state_shows_its_progress():
    dwell = Dwell(1.0)
    assert firings(dwell, scripted((2, 0.0)) + [Control(3, (1.0,), 1.0)] * 50) == []
    assert (dwell.target, dwell.progress) == (3, 0.5)
