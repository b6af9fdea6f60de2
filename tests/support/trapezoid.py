"""Scripted runs of the trapezoid. An effort of 1 is 200 N on the first sensor and 100 N on the second."""

from dataclasses import replace

from neurotrain.decoding.control import Control
from neurotrain.session.rules import Setup, success_measures
from neurotrain.session.scoring import as_stored
from neurotrain_games.trapezoid import TOOL
from neurotrain_games.trapezoid.path import Path

PLAIN = {"null_offset": False, "maximum_from": "calibration", "level": 0.4, "tolerance": 0.05, "repetitions": 2}


def make_rules(muscles=2, **settings):
    setup = replace(Setup.ideal(muscles), kind="envelope", full_scale=(200.0, 100.0)[:muscles], unit="N")
    return TOOL.rules(TOOL.settings(**{**PLAIN, **settings}), setup)


def follow(rules, player=lambda target, tick: target, *, late=0):
    """Play the path to its end; `player` gives the first effort, or both, from the target."""
    targets = Path.of(rules.settings).at(range(-late, 20_000)).tolist()
    for tick, target in enumerate(targets):
        if rules.finished:
            break
        effort = player(target, tick)
        rules.advance(Control(0, (effort if isinstance(effort, tuple) else (effort, 0.0))[: rules.setup.muscles], 1.0))
    return outcome(rules)


def outcome(rules):
    return as_stored({**success_measures(rules.attempts), **rules.measures()})[0]
