"""Choose the decoders' settings while leaving each person out, and score each person with the others' choice.

    python benchmarks/decoder_settings.py [tracker|effort]

Needs ../shared/bench and ../shared/data. The left-out figures come from the benches' own scoring.
Takes about five minutes.
"""

import argparse
import itertools
import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np

from neurotrain import calibrate
from neurotrain.decoding.calibration import fit_whitening
from neurotrain.decoding.decoders import Decoder
from neurotrain.decoding.effort import EffortSettings
from neurotrain.decoding.options import DecoderOptions
from neurotrain.decoding.tracker import Tracker, TrackerSettings, fit_tracker
from neurotrain.simulation.muscles import MuscleSignal
from neurotrain.simulation.profiles import PROFILES

SHARED = Path(__file__).resolve().parents[2] / "shared"
PEOPLE = sorted((SHARED / "data" / "wrist_levels").glob("subject*.npz"))
TRACKER_GRID = {
    "power": (0.15, 0.3),
    "independence": (0.0, 0.7),
    "threshold": (18.0, 24.0),
    "rest_bias": (0.3, 1.0),
}
EFFORT_GRID = {"wander": (0.005, 0.01), "ramp_starts": (0.0005, 0.002, 0.008)}
# Accuracy, delay, flicker and false action at rest.
TARGETS = {"signal": (94, 150, 5, 4), "all_channels": (98, 125, 3, 1)}


class People:
    """Stands in for the folder that a bench reads, holding only some of its files."""

    def __init__(self, files):
        self.files = files

    def glob(self, _pattern):
        return self.files


def candidates(defaults, grid):
    return [replace(defaults, **dict(zip(grid, values, strict=True))) for values in itertools.product(*grid.values())]


def leave_each_out(choose, grid):
    """Each person's settings as chosen on the others, printed beside the choice on everyone."""
    chosen = [choose([other for other in PEOPLE if other != person]) for person in PEOPLE]
    labels = [f"without {person.stem}" for person in PEOPLE]
    for label, settings in zip([*labels, "on everyone"], [*chosen, choose(PEOPLE)], strict=True):
        print(f"chosen {label}:", {name: getattr(settings, name) for name in grid}, flush=True)
    return chosen


def in_turn(chosen, uses):
    """The benches take people in order, so each one's settings are handed out as many times as it is called."""
    return iter([settings for settings in chosen for _ in range(uses)])


def tracker_step(patterns, settings):
    fitted = calibrate(patterns, 1000, mains=60)
    training = fitted.training()
    tracker = Tracker(fit_tracker(training, fit_whitening(training), settings), fitted.states, settings)
    decoder = Decoder(fitted, DecoderOptions(), tracker)
    return lambda block: decoder.process(block)[-1].state


def tune_tracker():
    bench = runpy.run_path(str(SHARED / "bench" / "score_decoder.py"))
    grid = candidates(TrackerSettings(), TRACKER_GRID)

    def figures(settings, person, array):
        return list(bench["score"](lambda patterns: tracker_step(patterns, settings), People([person]), array).values())

    scores = {key: figures(*key) for key in itertools.product(grid, PEOPLE, TARGETS)}

    def merit(settings, people):
        """The number of targets met, then accuracy."""
        met = accuracy = 0
        for array, (least, *most) in TARGETS.items():
            each = np.array([scores[settings, person, array] for person in people])
            right, _, flicker, false_rest = each.mean(axis=0)
            met += int(right >= least) + np.less_equal([np.median(each[:, 1]), flicker, false_rest], most).sum()
            accuracy += right
        return met, accuracy

    chosen = leave_each_out(lambda people: max(grid, key=lambda settings: merit(settings, people)), TRACKER_GRID)
    for folder, array in itertools.product(("wrist_levels", "wrist_levels_no_feedback"), TARGETS):
        turns = in_turn(chosen, bench["TRIALS"])
        score = bench["score"](lambda p, turns=turns: tracker_step(p, next(turns)), SHARED / "data" / folder, array)
        print(f"left out, {folder}, {array}:", score)


def efforts(settings, patterns, stream, rate, mains):
    decoder = Decoder(calibrate(patterns, rate, mains=mains), DecoderOptions(), settings=settings)
    return np.array([control.effort for control in decoder.process(stream)])


def steering_error(settings):
    """RMS error in following a simulated muscle that swings between 15% and 85% every two seconds."""
    muscle = MuscleSignal(PROFILES["healthy"], 1000, np.random.default_rng(0))
    patterns = {0: muscle.emit(5000, (0, 0)), 3: muscle.emit(5000, (1, 0))}
    wanted = 0.5 + 0.35 * np.sin(np.arange(4000) * 2 * np.pi / 200)
    stream = np.vstack([muscle.emit(10, (effort, 0)) for effort in wanted])
    return np.sqrt(np.mean((efforts(settings, patterns, stream, 1000, 50)[:, 0] - wanted) ** 2))


def tune_effort():
    bench = runpy.run_path(str(SHARED / "bench" / "score_effort.py"))
    grid = sorted(candidates(EffortSettings(), EFFORT_GRID), key=steering_error)
    known = {}

    def follower(settings):
        def follow(patterns, stream, rate, mains):
            key = settings, stream.tobytes()
            if key not in known:
                known[key] = efforts(settings, patterns, stream, rate, mains)
            return known[key]

        return follow

    def choose(people):
        """The best at steering of those that are steady and quick enough. The force recording has no say."""
        scores = ((settings, bench["score"](follower(settings), People(people))) for settings in grid)
        return next(settings for settings, score in scores if score["jitter_percent"] <= 3 and score["delay_ms"] <= 40)

    chosen = leave_each_out(choose, EFFORT_GRID)
    turns, everyone = in_turn(chosen, 12), choose(PEOPLE)
    print("left out:", bench["score"](lambda *given: follower(next(turns, everyone))(*given), People(PEOPLE)))
    print(f"steering error: {steering_error(everyone):.3f} of strong")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", nargs="?", choices=["tracker", "effort"])
    part = parser.parse_args().part
    if not PEOPLE:
        raise SystemExit(f"The recordings are not in {SHARED}.")
    if part != "effort":
        tune_tracker()
    if part != "tracker":
        tune_effort()
