"""The text, its suggestions, and the measures of copying."""

import hashlib

import pytest
from pytest import approx

from neurotrain.resources import asset
from neurotrain.session.rules import Unavailable
from neurotrain_games.keyboard import TOOL
from neurotrain_games.keyboard import rules as rules_module
from neurotrain_games.keyboard.layout import Key
from neurotrain_games.keyboard.measures import mistakes
from neurotrain_games.keyboard.words import phrases_to_copy
from support.keyboard import make_rules, press, write
from support.sessions import hold

DELETE = Key("delete")


@pytest.fixture
def one_phrase(monkeypatch):
    monkeypatch.setattr(rules_module, "phrases_to_copy", lambda language: ("The cat is",))


def take(rules, word):
    press(rules, Key("word", str(rules.scene().suggestions.index(word))))


def test_capitals_and_spaces_come_by_themselves():
    rules = make_rules(practice=True)
    press(rules, "so i see ,", Key("shift"), "ana. it is 2.5?ok")
    assert rules.scene().text == "So I see, Ana. It is 2.5?ok"


def test_a_suggestion_supplies_the_accent():
    rules = make_rules(practice=True, language="es")
    press(rules, "¿cancio")
    take(rules, "Canción")
    press(rules, "?")
    assert rules.scene().text == "¿Canción? "


def test_delete_takes_back_a_whole_suggestion_or_a_clearing():
    rules = make_rules(practice=True)
    press(rules, "wate")
    take(rules, "Water")
    press(rules, DELETE)
    assert rules.scene().text == "Wate"
    press(rules, Key("clear"), DELETE, DELETE)
    assert rules.scene().text == "Wat"


def test_a_word_passed_over_makes_room_and_a_new_word_is_learnt():
    rules = make_rules(practice=True)
    before = rules.scene().suggestions
    press(rules, "t")
    assert "The" in before and "The" not in rules.scene().suggestions
    press(rules, "h")
    assert "The" in rules.scene().suggestions
    press(rules, "uriel t")
    assert "thuriel" in rules.scene().suggestions


@pytest.mark.parametrize("language", ["en", "es"])
def test_prediction_saves_35_percent_of_selections(language):
    plain, helped = (
        sum(
            write(make_rules(practice=True, language=language, prediction=on), each)
            for each in phrases_to_copy(language)
        )
        for on in (False, True)
    )
    assert helped <= 0.65 * plain


def test_other_word_lists_need_another_version_of_the_rules():
    names = [f"{language}-{kind}.txt" for language in ("en", "es") for kind in ("words", "next", "phrases")]
    text = "".join(asset("words", name).read_text(encoding="utf-8") for name in names)
    assert (TOOL.rules_version, hashlib.sha256(text.encode()).hexdigest()[:12]) == (1, "b390e9c6eb7d")


def test_a_slip_that_was_put_right(one_phrase):
    rules = make_rules()
    hold(rules, 29.9, 0.0, 0.0)
    press(rules, "the cx", DELETE, "at is")
    hold(rules, 5, 0.0, 0.0)
    found = rules.measures()
    assert (found["characters"], found["selections"], found["phrases_completed"]) == (10, 12, 1)
    assert (found["words_per_minute"], found["selections_per_character"]) == approx((4, 1.2))
    assert (found["total_error_rate"], found["uncorrected_error_rate"]) == approx((1 / 11, 0))
    assert [attempt.success for attempt in rules.attempts] == [True] * 5 + [False] + [True] * 6
    assert rules.finished


def test_a_slip_that_was_left_in_an_unfinished_phrase(one_phrase):
    rules = make_rules(duration_s=60)
    take(rules, "The")
    press(rules, "kat")
    hold(rules, 100, 0.0, 0.0)
    found = rules.measures()
    assert (found["words_per_minute"], found["selections_per_character"]) == approx((6 / 5, 4 / 7))
    assert (found["total_error_rate"], found["uncorrected_error_rate"]) == approx((1 / 7, 1 / 7))
    assert found["phrases_completed"] == 0


def test_skipping_scores_nothing():
    rules = make_rules(phrases=2)
    first = rules.scene().phrase
    press(rules, Key("next"))
    hold(rules, 2.1, 0.0, 0.0)
    assert rules.scene().phrase != first
    assert not rules.attempts[0].success
    assert isinstance(rules.measures()["words_per_minute"], Unavailable)


def test_turning_to_the_accents_is_right_only_when_one_is_due(monkeypatch):
    monkeypatch.setattr(rules_module, "phrases_to_copy", lambda language: ("Té",))
    rules = make_rules(language="es", prediction=False)
    press(rules, Key("page", "more"), Key("page", "letters"), "t", Key("page", "more"), "é")
    assert [attempt.success for attempt in rules.attempts] == [False, True, True, True, True]
    assert rules.measures()["phrases_completed"] == 1


@pytest.mark.parametrize(
    ("text", "count"), [("", 0), ("THE C", 0), ("te cat", 1), ("thhe kat", 2), ("the cat is on", 3)]
)
def test_mistakes(text, count):
    assert mistakes(text, "The cat is") == count
