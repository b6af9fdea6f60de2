"""Scripted typing."""

from dataclasses import replace

from neurotrain.session.rules import Setup
from neurotrain_games.keyboard import TOOL
from neurotrain_games.keyboard.layout import Key
from neurotrain_games.keyboard.pilot import wanted_key
from support.sessions import hold


def make_rules(muscles=2, seed=0, **settings):
    """Rules that have seen a moment of rest."""
    rules = TOOL.rules(TOOL.settings(**{"language": "en", **settings}), Setup.ideal(muscles, seed=seed))
    hold(rules, 0.1, *[0.0] * muscles)
    return rules


def press(rules, *keys):
    """Each is text to spell, or a `Key`."""
    for key in keys:
        for each in [Key("character", character) for character in key] if isinstance(key, str) else [key]:
            rules.choose(each)


def write(rules, phrase):
    """Type without a slip, taking each suggestion that fits. Returns the count of selections."""
    while wanted := wanted_key(replace(rules.scene(), phrase=phrase)):
        rules.choose(wanted[1])
    return rules.scene().selections


def squeeze_twice(rules, *effort):
    for _ in range(2):
        hold(rules, 0.3, *effort)
        hold(rules, 0.3, 0.0, 0.0)
