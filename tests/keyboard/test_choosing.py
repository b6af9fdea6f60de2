"""From effort to a key."""

import pytest

from neurotrain_games.keyboard.layout import COLUMNS, rows_of
from support.keyboard import make_rules, squeeze_twice
from support.sessions import hold


def go_to_k(rules, wait_s=0.5):
    """Two rows down and two keys across. After the wait, the speed eases in over 0.25 s, which costs half of that."""
    hold(rules, wait_s + 0.125 + 2 / (3.5 * 0.8 * 0.5), 0.02, 0.5)
    hold(rules, 0.3, 0.0, 0.0)
    hold(rules, wait_s + 0.125 + 2 / (3.5 * 0.5), 0.5, 0.02)
    hold(rules, 0.5, 0.0, 0.0)


@pytest.mark.parametrize("effort", [(1.5, 0.1), (0.3, 0.0), (0.0, 0.8), (0.9, 0.8)])
def test_a_double_contraction_chooses_without_moving_the_pointer(effort):
    rules = make_rules(practice=True)
    go_to_k(rules)
    for level in (effort, (0.0, 0.0), effort):
        hold(rules, 0.4, *level)
        assert rules.scene().cursor.point == pytest.approx((2.5, 2.5), abs=0.001)
    hold(rules, 0.1, 0.0, 0.0)
    assert (rules.scene().text, rules.scene().cursor.point) == ("K", (0.5, 0.5))


def test_squeezes_that_barely_relax_between_still_do_not_drag():
    rules = make_rules(practice=True)
    go_to_k(rules)
    for effort in (1.0, 0.4, 1.0, 0.4, 0.4, 0.4, 0.0):
        hold(rules, 0.3, effort, 0.0)
    assert (rules.scene().text, rules.scene().cursor.point) == ("K", (0.5, 0.5))


def test_one_squeeze_or_two_moves_choose_nothing():
    rules = make_rules(practice=True)
    for seconds, effort in [(0.3, 1), (1, 0), (0.3, 1), (1, 0), (0.8, 1), (0.3, 0), (0.8, 1), (1, 0)]:
        hold(rules, seconds, effort, 0.0)
    assert rules.scene().selections == 0


def test_the_pointer_wraps_round():
    rules = make_rules(practice=True)
    hold(rules, 0.665 + 13 / 3.5, 1.0, 0.0)
    assert rules.scene().cursor.point[0] == pytest.approx(3.5, abs=0.15)


def test_dwell_chooses_once_after_a_move():
    rules = make_rules(practice=True, selection="dwell")
    go_to_k(rules, wait_s=0.06)
    hold(rules, 0.95, 0.0, 0.0)
    assert rules.scene().text == ""
    hold(rules, 20, 0.0, 0.0)
    assert rules.scene().text == "K"


def test_one_muscle_scans_rows_and_then_keys():
    rules = make_rules(1, practice=True, scan_s=1)
    for wait_s in (0.4 + 2.5, 0.4 + 3.5):
        hold(rules, wait_s, 0.0)
        hold(rules, 3, 0.4)  # However long it is held, it is one squeeze.
    assert rules.scene().text == "L"


def test_a_row_chosen_by_mistake_is_left_by_waiting():
    rules = make_rules(1, practice=True, scan_s=1)
    hold(rules, 0.2, 0.5)
    assert rules.scene().cursor.key is not None
    hold(rules, 5.5, 0.0)
    assert (rules.scene().cursor.key, rules.scene().selections) == (None, 0)


@pytest.mark.parametrize("selection", ["double", "dwell", "scan"])
@pytest.mark.parametrize("tone", [0.0, 0.12])
def test_rest_types_nothing(selection, tone):
    rules = make_rules(selection=selection)
    hold(rules, 20, tone, tone)
    assert rules.measures()["selections"] == 0


def test_a_chosen_key_counts_as_an_attempt():
    rules = make_rules()
    squeeze_twice(rules, 1.0, 0.0)
    assert len(rules.attempts) == 1


@pytest.mark.parametrize("language", ["en", "es"])
@pytest.mark.parametrize("order", ["alphabet", "frequency"])
@pytest.mark.parametrize("free", [False, True])
def test_rows_are_full_and_every_letter_has_a_key(language, order, free):
    rows = [
        row for page in ("letters", "more", "phrases", "save") for row in rows_of(page, language, order, True, free)
    ]
    assert {sum(key.width for key in row) for row in rows} == {COLUMNS}
    typed = [key.value for row in rows for key in row if key.kind == "character"]
    assert set(typed) >= set("abcdefghijklmnñopqrstuvwxyzáéíóúü0123456789 .,?!'")
    assert len(typed) == len(set(typed))
