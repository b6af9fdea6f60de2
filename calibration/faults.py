"""Faults of the sensors and of the person's efforts that show before the levels are compared."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from neurotrain.decoding.control import Signal, muscle_of
from neurotrain.decoding.symptoms import Examiner
from neurotrain.recording.records import Tap

from .levels import Ladder
from .scene import Finding

LEAST_RESPONSE = math.log(1.25)
_CLIPPED = {"emg": 0.03, "mmg": 0.2, "envelope": 0.5}
_TENSE, _NEGLIGIBLE = math.log(2.2), math.log(40)
_ALIKE = math.log(2.0)


def sensor_faults(patterns: Mapping[int, Signal], column: int, states: Sequence[int], tap: Tap) -> Iterator[Finding]:
    """What is wrong with one column, which serves the muscle that has these states."""
    examiner = Examiner(tap.rate, tap.kind, tap.mains, [tap.channels[column].limits])
    found = {state: examiner.survey(raw[:, [column]]) for state, raw in patterns.items()}
    strong = patterns[states[-1]][:, column]
    if tap.kind == "envelope":
        if not any(np.ptp(raw[:, column] - strong[0]) or raw[0, column] != strong[0] for raw in patterns.values()):
            yield Finding("flat", states[-1], column)
            return
    elif found[states[-1]].still.mean() > 0.5:
        # Only the strong effort is asked for again, so that a dead sensor does not cost the whole sequence.
        yield Finding("lifted" if found[states[-1]].railed.mean() > 0.5 else "flat", states[-1], column)
        return
    steps = np.diff(np.unique(strong))
    coarse = not len(steps) or steps.min() > strong.std() / 100  # Such a converter can hold one value through a rest.
    for state, symptoms in found.items():
        at_rest_level = abs(np.median(symptoms.level) - strong.mean()) < 0.5 * strong.std()
        if tap.kind != "envelope" and symptoms.still.mean() > 0.2 and not (coarse and at_rest_level):
            yield Finding("lifted" if symptoms.railed.mean() > 0.2 else "flat", state, column)
        elif np.median(symptoms.hum) > 2 * np.median(symptoms.muscle) and (
            np.median(symptoms.passing_hum) > 0.3 * np.median(found[states[-1]].muscle) and tap.kind != "envelope"
        ):
            yield Finding("hum", state, column)
        elif symptoms.clipped.mean() > _CLIPPED[tap.kind] and (state in states or tap.kind != "envelope"):
            yield Finding("clipping" if state else "lifted", state, column)


def was_tense(ladder: Ladder, lulls: Sequence[float]) -> bool:
    """Whether the muscle was much quieter between the steps than when it was meant to rest."""
    matters = max(level.centre for level in ladder.values()) - ladder[0].centre < _NEGLIGIBLE
    return matters and len(lulls) > 1 and ladder[0].centre - sorted(lulls)[(len(lulls) - 1) // 2] > _TENSE


def wrong_muscle(ladders: Sequence[Ladder], states: Sequence[int]) -> list[int]:
    """The steps in which the other muscle did the work. It holds whatever the two sensors' gains."""
    rises = [
        {state: max(0.0, math.exp(ladder[state].centre) - math.exp(ladder[0].centre)) for state in states}
        for ladder in ladders
    ]
    shares = [{state: rise[state] / (max(rise.values()) or 1.0) for state in states} for rise in rises]

    def responded(muscle: int, state: int) -> bool:
        return ladders[muscle][state].centre - ladders[muscle][0].centre > 2 * LEAST_RESPONSE

    wrong = [
        state
        for state in states
        if responded(other := 1 - muscle_of(state), state)
        and shares[other][state] > max(0.1, 2.5 * shares[1 - other][state])
    ]
    # If one muscle answered both sets of prompts, the other's sensor shows only its crosstalk.
    leanings = [ladders[0][state].centre - ladders[1][state].centre for state in (3, 6)]
    if abs(leanings[0] - leanings[1]) < _ALIKE and all(responded(m, 3) and responded(m, 6) for m in (0, 1)):
        idle = min((0, 1), key=lambda m: ladders[m][3 * m + 3].centre - ladders[m][0].centre)
        for state in (state for state in states if muscle_of(state) == idle and state not in wrong):
            leaning = ladders[0][state].centre - ladders[1][state].centre
            if responded(1 - idle, state) and (leaning - leanings[1 - idle]) * (1 - 2 * idle) < _ALIKE:
                wrong.append(state)
    return sorted(wrong)
