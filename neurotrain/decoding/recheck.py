"""Fits the last calibration to sensors that have been put on again, from a rest and each muscle's strong effort."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from neurotrain.decoding.calibration import Calibration, calibrate, calibrate_second
from neurotrain.decoding.conditioning import condition_settled
from neurotrain.decoding.control import Signal, muscle_of
from neurotrain.decoding.ticks import TINY, Array, moving_mean, tick_means

GAIN_RANGE = (0.5, 2.0)
_REPEATABILITY = 1.4
"""Nobody repeats an effort exactly, so a measured gain may lie this far outside the range."""
_LEAST_RESPONSE = 1.25
_MOST_NEW_LEAK = 0.3
_MOST_RESHAPING = 0.4


@dataclass(frozen=True)
class Recheck:
    gains: tuple[float, ...]
    """Each muscle's strong effort, as a multiple of last time's."""
    calibration: Calibration | None = None
    obstacle: str = ""
    """Why there is none: "no_contraction", "weaker", "stronger", "swapped", "moved" or "noisy"."""
    muscle: int = 0
    """The one that the obstacle concerns."""


def recheck(previous: Calibration, patterns: Mapping[int, Signal]) -> Recheck:
    """Rescale the old efforts by each channel's change of gain. Rest is taken anew, since noise does not scale."""
    strongs = [3 * muscle + 3 for muscle in range(previous.muscles)]
    (old_rest, *old), (new_rest, *new) = (
        _amplitudes(previous, each, strongs) for each in (previous.patterns, patterns)
    )
    old_rise, new_rise = _rise(np.array(old), old_rest, previous.kind), _rise(np.array(new), new_rest, previous.kind)
    leads = previous.leads
    serving = [leads.serving(muscle) for muscle in range(previous.muscles)]
    own = (leads.muscle, np.arange(len(leads)))
    lead_gains = new_rise[own] / (old_rise[own] + TINY)
    gains = tuple(float(np.median(lead_gains[each])) for each in serving)

    def refusal(obstacle: str, muscle: int = 0) -> Recheck:
        return Recheck(gains, None, obstacle, muscle)

    if len(strongs) == 2:
        old_leak, new_leak = (
            np.array([rise[1 - m, each].mean() / (rise[m, each].mean() + TINY) for m, each in enumerate(serving)])
            for rise in (old_rise, new_rise)
        )
        if new_leak.min() > 1.5 > old_leak.max():
            return refusal("swapped")
    for muscle, each in enumerate(serving):
        if new[muscle][each].mean() <= _LEAST_RESPONSE * new_rest[each].mean():
            return refusal("no_contraction", muscle)
        if not GAIN_RANGE[0] / _REPEATABILITY <= gains[muscle] <= GAIN_RANGE[1] * _REPEATABILITY:
            return refusal("weaker" if gains[muscle] < 1 else "stronger", muscle)
    # No gain can change how much of one muscle's effort shows in the other's sensor.
    if len(strongs) == 2 and abs(np.sqrt(new_leak.prod()) - np.sqrt(old_leak.prod())) > _MOST_NEW_LEAK:
        return refusal("moved")
    if len(leads) > 2 and np.mean(abs(np.log(lead_gains / np.array(gains)[leads.muscle] + TINY))) > _MOST_RESHAPING:
        return refusal("moved")
    for muscle, each in enumerate(serving):
        weakest = min(state for state in previous.states if state and muscle_of(state) == muscle)
        weak = _rise(_amplitudes(previous, previous.patterns, [weakest])[1], old_rest, previous.kind)[each].mean()
        clearance, before = gains[muscle] * weak / (new_rest[each].mean() + TINY), weak / (old_rest[each].mean() + TINY)
        if clearance < min(1.2, 0.45 * before):
            return refusal("noisy", muscle)
    return Recheck(gains, _rescaled(previous, patterns[0], lead_gains))


def _amplitudes(calibration: Calibration, patterns: Mapping[int, Signal], states: list[int]) -> list[Array]:
    """The RMS of each lead at rest and in these states. An envelope's is taken from its resting level."""
    leads, rate, kind = calibration.leads, calibration.rate, calibration.kind
    amplitudes = []
    for state in (0, *states):
        if kind == "envelope":
            clean = (patterns[state] - np.median(patterns[0], axis=0))[:, leads.columns[:, 0]]
            clean = np.maximum(clean * leads.sign, 0) if state else clean
        else:
            clean = condition_settled(leads.of(patterns[state]), rate, kind, calibration.mains)
        amplitudes.append(np.sqrt(np.median(moving_mean(tick_means(clean**2, rate), 50), axis=0)))
    return amplitudes


def _rise(amplitude: Array, rest: Array, kind: str) -> Array:
    """What the muscle adds to the noise."""
    rise: Array = amplitude if kind == "envelope" else np.sqrt(np.maximum(amplitude**2 - rest**2, 0))
    return rise


def _rescaled(previous: Calibration, rest: Signal, lead_gains: Array) -> Calibration:
    columns = previous.leads.columns
    gains = np.full(previous.channel_count, np.median(lead_gains))
    gains[columns] = np.clip(lead_gains, 0.1, 10)[:, None]  # Both electrodes of a pair alike, to keep them balanced.
    old_zero, new_zero = (np.median(each, axis=0) for each in (previous.patterns[0], rest))
    patterns = {state: (raw - old_zero) * gains + new_zero for state, raw in previous.patterns.items()} | {0: rest}
    if previous.kind != "envelope":
        patterns |= {state: _with_noise(patterns[state], rest, previous, gains) for state in patterns if state}
    fit = calibrate_second if previous.second_only else calibrate
    return fit(patterns, previous.rate, previous.mains, kind=previous.kind)


def _with_noise(pattern: Signal, rest: Signal, previous: Calibration, gains: Array) -> Signal:
    """Top a scaled pattern's noise up to today's, or an idle sensor would look busier than any pattern has it."""
    old, new = (
        condition_settled(each, previous.rate, previous.kind, previous.mains) for each in (previous.patterns[0], rest)
    )
    missing = np.sqrt(np.maximum(0, 1 - gains**2 * old.var(axis=0) / (new.var(axis=0) + TINY)))
    noisier: Signal = pattern + missing * new[np.arange(len(pattern)) % len(new)]
    return noisier
