"""The signal of each prompted step: its live level, and the part of it that makes a pattern."""

import math
from dataclasses import dataclass

import numpy as np

from neurotrain.decoding.conditioning import Conditioner, condition_settled
from neurotrain.decoding.control import TICK_S, TICKS_PER_SECOND, Signal, level_of, muscle_of, samples_in
from neurotrain.decoding.ticks import TINY, Array, moving_mean, tick_means
from neurotrain.recording.records import Tap

USUAL_SHARE = (0.0, 0.25, 0.55, 1.0)
"""Roughly how rest, weak, medium and strong compare."""
REACTION_S = 1.0
"""Added to each prompt, and the least that is cut from its start."""
_SHORTEST_TICKS, _SMOOTHING_TICKS, _SETTLING_TICKS = 90, 25, 25
_METER_TICKS = 3
_METER_LAG_S = {"emg": 0.15, "mmg": 0.25, "envelope": 0.08}


@dataclass(frozen=True)
class Take:
    """A pattern, and when it was made."""

    samples: Signal
    onset_s: float = 0.0
    brief: bool = False
    """The effort was not held, so nothing was trimmed to it."""


def trim(samples: Signal, state: int, rest: Signal | None, tap: Tap, onset_s: float) -> Take:
    """Cut away the reaction time, however long it was, and an early letting go."""
    first, last = round(REACTION_S * TICKS_PER_SECOND), round(len(samples) / tap.rate * TICKS_PER_SECOND)
    brief = False
    if state and rest is not None:
        zero = np.median(rest, axis=0)
        sizes = moving_mean(_sizes(samples, zero, tap), _SMOOTHING_TICKS)
        floor = _sizes(rest, zero, tap).mean(axis=0) + 0.01 * sizes.max(axis=0) + TINY
        activity = (np.maximum(sizes, floor) / floor)[:, _columns(state, len(zero))].mean(axis=1)
        plateau = np.quantile(activity, 0.8)
        arrived = int(np.argmax(activity >= 0.65 * plateau)) + _SMOOTHING_TICKS // 2 + _SETTLING_TICKS
        let_go = int(np.argmax(activity[::-1] >= 0.5 * plateau))
        start, stop = max(first, arrived), last - (let_go and let_go + _SMOOTHING_TICKS)
        brief = stop - start < _SHORTEST_TICKS or activity.max() > 5 * plateau
        first, last = (first, last) if brief else (start, stop)
    kept = samples[samples_in(first, tap.rate) : samples_in(last, tap.rate)]
    return Take(kept, onset_s + first * TICK_S, brief)


def _sizes(samples: Signal, zero: Array, tap: Tap) -> Array:
    clean = samples - zero if tap.kind == "envelope" else condition_settled(samples, tap.rate, tap.kind, tap.mains)
    return tick_means(abs(clean), tap.rate)


def _columns(state: int, channels: int) -> slice:
    """Where a state shows: in its muscle's own column, or anywhere among many."""
    muscle = max(0, muscle_of(state))
    return slice(muscle, muscle + 1) if state and channels <= 2 else slice(None)


class Meter:
    """The live bar. Nothing is calibrated yet, so it goes by the levels that it has seen so far."""

    def __init__(self, tap: Tap) -> None:
        self._tap, self._channels = tap, len(tap.channels)
        self._pull = 1 - math.exp(-_METER_TICKS * TICK_S / _METER_LAG_S[tap.kind])
        self._zero: Array | None = None
        self._levels: dict[int, Array] = {}
        self.restart()

    def restart(self) -> None:
        """After a break in the samples."""
        self._conditioner = Conditioner(self._tap.rate, self._channels, self._tap.kind, self._tap.mains)
        self._waiting: list[Signal] = []
        self._size: Array | None = None
        self._quietest = np.full(self._channels, np.inf)

    def add(self, tick: Signal) -> None:
        self._waiting.append(tick)
        if len(self._waiting) < _METER_TICKS:
            return
        clean, self._waiting = self._conditioner.process(np.concatenate(self._waiting)), []
        if not len(clean):
            return
        if self._tap.kind == "envelope":
            now = clean.mean(axis=0)
            if self._zero is None or 0 not in self._levels:
                self._zero = now if self._zero is None else self._zero + 0.05 * (now - self._zero)
            clean = clean - self._zero
        size = abs(clean).mean(axis=0)
        self._size = size if self._size is None else self._size + self._pull * (size - self._size)
        self._quietest = np.minimum(1.02 * self._quietest + TINY, self._size)

    def remember(self, state: int, pattern: Signal) -> None:
        if not state or self._zero is None:
            self._zero = np.median(pattern, axis=0)
        self._levels[state] = np.median(moving_mean(_sizes(pattern, self._zero, self._tap), _SMOOTHING_TICKS), axis=0)

    def read(self, state: int, to_do: tuple[int, ...]) -> tuple[float, tuple[tuple[int, float], ...]]:
        """The bar's height for this step, and the marks of the same muscle's finished steps."""
        known = {
            other: self._excess(size, state)
            for other, size in self._levels.items()
            if other and state and other not in to_do and muscle_of(other) == muscle_of(state)
        }
        now = 0.0 if self._size is None else self._excess(self._size, state)
        top = 1.3 * max((excess / USUAL_SHARE[level_of(other)] for other, excess in known.items()), default=0.0)
        if top < 1:
            return min(1.0, math.sqrt(USUAL_SHARE[level_of(state)] or 0.5) * math.log1p(now) / math.log(80)), ()
        top = min(top, 3 * max(known.values()) / USUAL_SHARE[2])
        return min(1.0, (now / top) ** 0.7), tuple((other, (known[other] / top) ** 0.7) for other in sorted(known))

    def _excess(self, size: Array, state: int) -> float:
        """How many times its resting size a signal stands above rest."""
        least = 0.002 * np.max([*self._levels.values(), size], axis=0)
        ratios = np.sort((size / (self._levels.get(0, self._quietest) + least + TINY))[_columns(state, len(size))])
        return max(0.0, float(ratios[-max(1, len(ratios) // 4) :].mean()) - 1)
