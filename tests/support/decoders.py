"""Simulated patterns and streams for the decoders' tests."""

from dataclasses import replace
from functools import cache

import numpy as np

from neurotrain import calibrate, make_decoder
from neurotrain.decoding.control import level_of, muscle_of, samples_in
from neurotrain.simulation.muscles import MuscleSignal
from neurotrain.simulation.patient import Patient
from neurotrain.simulation.profiles import LEVEL_EFFORT, PROFILES


def aim(state):
    """The efforts that the simulated patient means by a state."""
    return tuple(LEVEL_EFFORT[level_of(state)] if muscle_of(state) == muscle else 0.0 for muscle in (0, 1))


def act(script, profile="healthy", rate=1000, kind="emg", seed=1):
    """The raw signal of a patient who holds each (efforts, seconds) in turn, with no reaction time."""
    patient = Patient(replace(PROFILES[profile], reaction_s=0), rate, seed, kind=kind)
    parts, ticks = [], 0
    for efforts, seconds in script:
        patient.intend(efforts)
        start, ticks = ticks, ticks + round(seconds * 100)
        parts.append(patient.signal(samples_in(ticks, rate) - samples_in(start, rate)))
    return np.vstack(parts)


def follow(efforts, rate=1000, seed=1, kind="emg", **body):
    """The raw signal of muscles that follow ticks x 2 efforts exactly."""
    muscles = MuscleSignal(replace(PROFILES["healthy"], **body), rate, np.random.default_rng(seed), kind)
    counts = np.diff([samples_in(tick, rate) for tick in range(len(efforts) + 1)])
    return np.vstack([muscles.emit(count, effort) for count, effort in zip(counts, efforts, strict=True)])


@cache
def patterns(profile="healthy", rate=1000, kind="emg", seed=100):
    """Four seconds of each of the seven states. Shared between tests, so copy before changing."""
    return {state: act([(aim(state), 5)], profile, rate, kind, seed + state)[round(rate) :] for state in range(7)}


@cache
def calibration(profile="healthy", rate=1000, kind="emg"):
    return calibrate(patterns(profile, rate, kind), rate, kind=kind)


def decode(name, fitted, stream, **options):
    """The state and the efforts of every tick."""
    controls = make_decoder(name, fitted, **options).process(stream)
    return np.array([control.state for control in controls]), np.array([control.effort for control in controls])


def visited(states):
    """The states in order, without repeats."""
    return states[np.r_[True, np.diff(states) != 0]].tolist()
