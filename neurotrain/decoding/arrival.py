"""Tells a level that is being held from one that is only being passed through.

The recent amplitudes are compared with a family of shapes: a baseline, a ramp of some length, then a plateau of
some length. The effort has arrived when the shapes whose plateau is long for their ramp are the more probable.
So a brisk effort is passed on quickly, and a gradual one is given time to go further.
"""

from collections import deque

import numpy as np

from neurotrain.decoding.control import level_of, muscle_of
from neurotrain.decoding.ticks import Array

# All times are in ticks.
_RAMPS, _PLATEAUS = map(
    np.ravel, np.meshgrid([1, 3, 6, 10, 15, 22, 32, 48, 72], [*range(11), 12, 14, 16, 19, 22, 26, 30, 36, 42, 50])
)
_LENGTHS = _RAMPS + _PLATEAUS
_HISTORY = 120
_SHAPES = np.clip((_LENGTHS[:, None] - np.arange(_HISTORY)[::-1]) / _RAMPS[:, None], 0, 1)
_PRIOR = np.where(_RAMPS == 1, 2.0, 1.0)
_ARRIVED = {
    1: np.minimum(4.5 + _RAMPS / 2, 18) <= _PLATEAUS,
    2: np.minimum(6 + 2 * _RAMPS, 42) <= _PLATEAUS,  # The same ramp is a smaller share of medium, so harder to see.
}
_AFTER_EASING = _PLATEAUS >= 16
"""Filters ring when a muscle lets go, which for a moment looks like a weak effort."""
_BEFORE = 30
_LONGEST_WAIT = 70
_CERTAINTY = 0.7
_PRECISION = 5.0
"""The inverse relative variance of one tick's amplitude that is usual for surface EMG."""


def chance_arrived(amplitudes: Array, level: int, easing: bool) -> float:
    """From ticks x muscles, the probability that the latest change is over."""
    count = len(amplitudes)
    fitting = count - 3 >= _LENGTHS
    shapes, onsets = _SHAPES[fitting, -count:], count - _LENGTHS[fitting]
    cost = np.zeros(len(shapes))
    for values in amplitudes.T:
        falling = values[:8].sum() > values[-8:].sum()  # A muscle lets go exponentially, so falls are fitted in logs.
        curve = np.log(values) if falling else values
        sums = curve.cumsum()
        baseline = sums[onsets - 1] / onsets
        end = np.maximum(baseline + (sums[-1] - count * baseline) / shapes.sum(axis=1), curve.min())
        fitted = baseline[:, None] + (end - baseline)[:, None] * shapes
        inverse, logs = (np.exp(-fitted), fitted) if falling else (1 / fitted, np.log(fitted))
        cost += count * np.log(inverse @ values) + logs.sum(axis=1)  # Gamma likelihood, at its best overall scale.
    odds = _PRIOR[fitting] * np.exp(_PRECISION * (cost.min() - cost))
    arrived = _ARRIVED[level] & _AFTER_EASING if easing else _ARRIVED[level]
    return float(odds[arrived[fitting]].sum() / odds.sum())


class Arrival:
    """Passes on rest and strong at once, and weak or medium only when the effort has stopped there.

    A signal that tells its amplitude slowly is judged in steps of `stride` ticks.
    """

    def __init__(self, rest: Array, stride: int) -> None:
        self._stride = stride
        self._history = deque([rest] * _HISTORY * stride, maxlen=_HISTORY * stride)
        self._state = self._believed = 0
        self._age = self._unsettled = 0

    def step(self, believed: int, contested: bool, amplitudes: Array) -> int:
        """The state to act on, given the one that fits best now and whether another is gaining on it."""
        self._history.append(amplitudes)
        self._age = self._age + 1 if believed == self._believed else 0
        self._believed = believed
        if believed != self._state and (
            level_of(believed) in (0, 3)
            or self._age >= _LONGEST_WAIT * self._stride
            or (not contested and self._has_arrived())
        ):
            self._state = believed
        self._unsettled = 0 if believed == self._state else self._unsettled + 1
        return self._state

    def _has_arrived(self) -> bool:
        if self._age > 9 and self._age % 3:  # The test is costly, and a long wait need not end to the tick.
            return False
        steps = min(_HISTORY, _BEFORE + self._unsettled // self._stride)
        recent = np.array(list(self._history)[-steps * self._stride :]).reshape(steps, self._stride, -1).mean(axis=1)
        easing = muscle_of(self._believed) == muscle_of(self._state) and self._believed < self._state
        return chance_arrived(recent + 1e-4, level_of(self._believed), easing) > _CERTAINTY
