"""A person between an intent and the sensors: late, imprecise and tiring."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from neurotrain.decoding.control import TICK_S, TICKS_PER_SECOND, Signal, samples_in
from neurotrain.simulation.muscles import MuscleSignal
from neurotrain.simulation.profiles import LEVEL_EFFORT, MAXIMUM_EFFORT, PROFILES, Physiology

_WANDER_S = 0.9
_EXERCISE_STEP_S = 2.0


class Patient:
    """Call `intend` with efforts (1 is strong), and `signal` for the raw microvolts of two sensors.

    The signal is the same however it is asked for, provided that no request runs more than the reaction time
    ahead of an intent. With `exercising`, the patient works through each muscle's levels unprompted.
    """

    def __init__(
        self,
        body: Physiology = PROFILES["healthy"],
        rate: float = 1000,
        seed: int = 0,
        *,
        kind: str = "emg",
        mains: int = 50,
        exercising: bool = False,
    ):
        self.body, self.rate, self.exercising = body, rate, exercising
        self.fatigue = [0.0, 0.0]
        self._rng, signal_rng = np.random.default_rng(seed).spawn(2)
        self._muscles = MuscleSignal(body, rate, signal_rng, kind, mains)
        self._pending: deque[tuple[float, tuple[float, ...]]] = deque()
        self._intent: tuple[float, ...] = (0.0, 0.0)
        self._activation = [0.0, 0.0]
        self._wander = [0.0, 0.0]
        self._tick = self._delivered = 0
        self._spare: Signal = np.empty((0, 2))

    def intend(self, efforts: Sequence[float], seen_at_s: float | None = None) -> None:
        """Decide on efforts, from what was on screen at that time of the signal (by default, now)."""
        seen = self._delivered / self.rate if seen_at_s is None else seen_at_s
        wanted = tuple(min(max(effort, 0.0), MAXIMUM_EFFORT) for effort in (*efforts, 0.0, 0.0)[:2])
        self._pending.append((seen, wanted))

    def signal(self, samples: int) -> Signal:
        """The next samples x 2."""
        parts, ready = [self._spare], len(self._spare)
        while ready < samples:
            parts.append(self._live_one_tick())
            ready += len(parts[-1])
        joined = np.concatenate(parts)
        self._spare = joined[samples:]
        self._delivered += samples
        return joined[:samples]

    def _live_one_tick(self) -> Signal:
        body, now = self.body, self._tick * TICK_S
        reaction = body.reaction_s * (1 + 0.8 * max(self.fatigue))
        while self._pending and self._pending[0][0] + reaction <= now + 1e-6:
            self._intent = self._pending.popleft()[1]
        if self.exercising:
            self._intent = _exercise(now)
        for muscle, kick in enumerate(self._rng.standard_normal(2).tolist()):
            tired = self.fatigue[muscle]
            self._wander[muscle] += math.sqrt(2 * TICK_S / _WANDER_S) * kick - self._wander[muscle] * TICK_S / _WANDER_S
            spread = body.imprecision + 0.6 * tired**3
            aim = self._intent[muscle] * math.exp(spread * self._wander[muscle])
            aim = min(aim, MAXIMUM_EFFORT * (1 - 0.6 * tired))
            level = self._activation[muscle]
            level += (aim - level) * min(1.0, TICK_S / (body.rise_s * (1 + 2 * tired)))
            self._activation[muscle] = level
            strain, recovery = level * (1 - tired) / body.endurance_s, max(0.0, 1 - level) * tired / body.recovery_s
            self.fatigue[muscle] = tired + (strain - recovery) * TICK_S
        self._tick += 1
        count = samples_in(self._tick, self.rate) - samples_in(self._tick - 1, self.rate)
        return self._muscles.emit(count, self._activation, self.fatigue)


def _exercise(now: float) -> tuple[float, ...]:
    """Rest, weak, rest, medium, rest, strong: of one muscle, then of the other."""
    step = int(now * TICKS_PER_SECOND + 0.5) // int(_EXERCISE_STEP_S * TICKS_PER_SECOND) % 12
    effort = LEVEL_EFFORT[step % 6 // 2 + 1] if step % 2 else 0.0
    return (effort, 0.0) if step < 6 else (0.0, effort)
