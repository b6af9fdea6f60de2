import pytest
from pytest import approx

from neurotrain.computer.mappings import KeyMapping, PointerMapping, WayOut
from neurotrain.computer.settings import ComputerSettings
from neurotrain.decoding.control import Control
from support.computer import NotedDesktop


def make(kind, muscles=2, **settings):
    desktop = NotedDesktop()
    mapping = kind(ComputerSettings(**settings), muscles, desktop)
    do(mapping, (0.1, *[0.0] * muscles))
    return mapping, desktop


def do(mapping, *script):
    """Each part is seconds, then the efforts."""
    return [mapping.step(Control(0, effort, 1.0)) for s, *rest in script for effort in [tuple(rest)] * round(s * 100)]


def twice(*effort):
    return [(0.25, *effort), (0.3, 0.0, 0.0)] * 2


def test_a_hold_moves_and_a_single_squeeze_reverses():
    mapping, desktop = make(PointerMapping)
    do(mapping, (0.665 + 1, 1.0, 0.05), (0.5, 0.0, 0.0), (0.665 + 2, 0.0, 0.25), (0.5, 0.0, 0.0))
    assert desktop.place == approx((500, 2 * 500 / 8), abs=20)
    do(mapping, (0.25, 1.0, 0.0), (0.3, 0.0, 0.0), (0.665 + 1, 1.0, 0.0))
    assert desktop.place == approx((-12, 125), abs=20)
    assert desktop.clicks == []


def test_the_way_out_with_both_muscles_leaves_the_pointer_alone():
    mapping, desktop = make(PointerMapping)
    do(mapping, (2, 0.8, 0.6))
    assert desktop.place == (0, 0)


def test_one_muscle_turns_through_all_four_ways():
    mapping, _desktop = make(PointerMapping, 1)
    headings = []
    for _ in range(4):
        do(mapping, (0.25, 0.8), (1, 0.0))
        headings += mapping.headings
    assert headings == [(0, 1), (-1, 0), (0, -1), (1, 0)]


@pytest.mark.parametrize(("second", "clicks"), [("right", ["right_button"]), ("double", ["left_button"] * 2)])
def test_double_contractions_click_where_the_pointer_is(second, clicks):
    mapping, desktop = make(PointerMapping, second_click=second)
    do(mapping, *twice(1.0, 0.05), *twice(0.05, 1.0), (2, 0.0, 0.0))
    assert (desktop.clicks, desktop.place) == (["left_button", *clicks], (0, 0))


def test_a_drag_ends_with_the_next_click_or_with_trouble():
    mapping, desktop = make(PointerMapping, second_click="drag")
    for end in (lambda: do(mapping, *twice(1.0, 0.0)), mapping.let_go):
        do(mapping, *twice(0.0, 1.0), (1, 1.0, 0.0), (0.5, 0.0, 0.0))
        assert desktop.down == {"left_button"}
        end()
        assert not desktop.down and not desktop.clicks


def test_dwell_clicks_once_and_only_after_a_move():
    mapping, desktop = make(PointerMapping, dwell_s=1)
    do(mapping, (5, 0.0, 0.0), (1, 0.5, 0.0), (5, 0.0, 0.0))
    assert desktop.clicks == ["left_button"]


def test_each_contraction_is_one_key_despite_crosstalk():
    mapping, desktop = make(KeyMapping)
    do(mapping, (2, 1.2, 0.3), (0.3, 0.0, 0.0), (0.03, 1.0, 0.0), (0.3, 0.0, 0.0), (0.3, 0.0, 0.3))
    assert desktop.clicks == ["space", "enter"]


def test_a_held_key_that_was_let_go_waits_for_rest():
    mapping, desktop = make(KeyMapping, hold_keys=True, first_key="w")
    do(mapping, (1, 0.6, 0.0))
    assert desktop.down == {"w"}
    mapping.let_go()
    do(mapping, (1, 0.6, 0.0))
    assert not desktop.down


@pytest.mark.parametrize(("effort", "seconds"), [((0.5,), 8), ((1.0, 0.3), 8), ((0.5, 0.4), 2)])
def test_the_way_out(effort, seconds):
    way, rest = WayOut(ComputerSettings()), [0.0] * len(effort)
    assert not any(do(way, (seconds - 0.1, *effort), (0.3, *rest), (seconds - 0.1, *effort), (0.1, *rest)))
    assert do(way, (0.1, *effort))[-1]
