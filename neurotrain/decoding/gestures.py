"""Deliberate signs made with the muscles. Each steps once a tick, and is True on the tick that completes it."""

from collections import deque
from collections.abc import Hashable
from dataclasses import dataclass
from itertools import pairwise

from neurotrain.decoding.control import TICKS_PER_SECOND, Control
from neurotrain.i18n import N_

_MEDIAN_LAG, _SHORTEST = 4, 8
"""Ticks. Real muscles give spikes of a few ticks, which a running median and a least length keep out."""


def _ticks(seconds: float) -> int:
    return max(1, round(seconds * TICKS_PER_SECOND))


@dataclass
class _Squeeze:
    """Times are ticks."""

    began: int
    risen: int
    base: float
    peak: float
    ended: int = 0


class _Squeezes:
    """Finds quick rises and falls of one effort, from whatever level it was held at."""

    def __init__(self, rise: float, longest_s: float) -> None:
        self.now = 0
        self.current: _Squeeze | None = None
        self._rise, self._longest = rise, _ticks(longest_s)
        self._before: deque[float] = deque(maxlen=_ticks(0.4))
        self._latest: deque[float] = deque(maxlen=2 * _MEDIAN_LAG + 1)

    def step(self, effort: float) -> _Squeeze | None:
        """The squeeze that has just ended, if one has."""
        self.now += 1
        self._latest.append(effort)
        effort = sorted(self._latest)[len(self._latest) // 2]
        if squeeze := self.current:
            squeeze.peak = max(squeeze.peak, effort)
            if effort < squeeze.peak - 0.5 * (squeeze.peak - squeeze.base):
                squeeze.ended, self.current = self.now, None
                self._before.append(effort)
                return squeeze if self.now - squeeze.risen >= _SHORTEST else None
            if self.now - squeeze.risen > self._longest:
                self.current = None
            return None
        self._before.append(effort)
        base = min(self._before)
        if effort - base >= self._rise * (1 + 0.4 * base):
            foot = base + 0.15 * self._rise
            ago = next(ago for ago, value in enumerate(reversed(self._before)) if value <= foot)
            self.current = _Squeeze(self.now - ago - _MEDIAN_LAG, self.now, base, effort)
            self._before.clear()
        return None

    def forget(self) -> None:
        self.current = None
        self._before.clear()
        self._latest.clear()


class DoubleContraction:
    """Two quick squeezes of one muscle, from rest or on top of a held effort. It fires as the second lets go.

    `muscle` None takes either. Each squeeze must add `rise` to the effort (a little more on top of a held one) and be
    over within `longest_s`, and the second must start within `gap_s` of the end of the first.
    """

    def __init__(
        self, muscle: int | None = None, *, rise: float = 0.25, longest_s: float = 0.7, gap_s: float = 0.6
    ) -> None:
        self._finders = {index: _Squeezes(rise, longest_s) for index in ((0, 1) if muscle is None else (muscle,))}
        self._first: dict[int, _Squeeze] = {}
        self._gap = _ticks(gap_s)
        self.began_ticks_ago = 0
        """Since the first squeeze began, while a gesture may be under way and on the tick that it fires; else 0."""
        self.squeezes = 0
        """How many squeezes of a possible gesture are complete: 0 or 1, and 2 on the tick that it fires."""

    def step(self, control: Control) -> bool:
        fired, ages = False, [0]
        for muscle, finder in self._finders.items():
            ended = finder.step(control.effort[muscle] if muscle < len(control.effort) else 0.0)
            first = self._first.get(muscle)
            if ended and first and _alike(first, ended):
                fired = True
            elif ended:
                first = self._first[muscle] = ended
            elif first and not finder.current and finder.now - first.ended > self._gap:
                del self._first[muscle]
                first = None
            if earliest := first or finder.current:
                ages.append(finder.now - earliest.began)
        self.began_ticks_ago, self.squeezes = max(ages), 2 if fired else min(1, len(self._first))
        if fired:
            self._forget()
        return fired

    def reset(self) -> None:
        """Drop a gesture that is under way, as after a pause."""
        self._forget()
        self.began_ticks_ago = self.squeezes = 0

    def _forget(self) -> None:
        self._first.clear()
        for finder in self._finders.values():
            finder.forget()


def _alike(first: _Squeeze, second: _Squeeze) -> bool:
    low, high = sorted(squeeze.peak - squeeze.base for squeeze in (first, second))
    return low > 0.3 * high


class CoContraction:
    """Both muscles tightened together to `level` and held for `hold_s`. Both must relax before it fires again."""

    def __init__(self, *, level: float = 0.35, hold_s: float = 0.25, together_s: float = 0.3) -> None:
        self._level, self._hold, self._together = level, _ticks(hold_s), _ticks(together_s)
        self._armed = True
        self._both = self._alone = 0

    def step(self, control: Control) -> bool:
        if len(control.effort) < 2:
            return False
        low, high = sorted(control.effort[:2])
        if high < 0.6 * self._level:
            self.reset()
        elif low >= self._level and low > 0.45 * high:  # Crosstalk alone never comes to this share.
            self._both += 1
        elif high >= self._level:
            self._both, self._alone = 0, self._alone + 1
        else:
            self._both = 0
        fired = self._armed and self._both >= self._hold and self._alone <= self._together
        self._armed &= not fired
        return fired

    def reset(self) -> None:
        self._armed, self._both, self._alone = True, 0, 0


class Dwell:
    """Staying on one thing, such as a key or a state, for `seconds`. It must be left before it fires again.

    A slip shorter than `grace_s` only stops the clock.
    """

    def __init__(self, seconds: float = 1.0, *, grace_s: float = 0.15) -> None:
        self._needed, self._grace = _ticks(seconds), round(grace_s * TICKS_PER_SECOND)
        self.target: Hashable | None = None
        self._stayed = self._away = 0

    @property
    def progress(self) -> float:
        """0 to 1 on `target`, and 0 again once it has fired."""
        return self._stayed / self._needed if self._stayed < self._needed else 0.0

    def step(self, target: Hashable | None) -> bool:
        """`target` is what is pointed at now, or None. A `Control` stands for its state, and rest for nothing."""
        if isinstance(target, Control):
            target = target.state or None
        if target != self.target:
            self._away += 1
            if self.target is not None and self._away <= self._grace:
                return False
            self.target, self._stayed = target, 0
        self._away = 0
        self._stayed += target is not None
        return self._stayed == self._needed

    def reset(self) -> None:
        self.target, self._stayed, self._away = None, 0, 0


class PauseGesture:
    """Rest, four quick and even squeezes of either muscle or both, and rest again."""

    HINT = N_("To pause: relax, give four quick squeezes, then relax again.")
    SQUEEZES = 4
    _RISE, _LONGEST_S = 0.22, 0.75
    _QUIET, _BEFORE, _AFTER = 0.15, _ticks(1.0), _ticks(0.8)
    _BEAT = range(_ticks(0.3), _ticks(1.3))
    _LETTING_GO = _ticks(0.6)

    def __init__(self) -> None:
        self._finder = _Squeezes(self._RISE, self._LONGEST_S)
        self._run: list[_Squeeze] = []
        self._quiet = 0
        self._rested_at: int | None = None
        self.began_ticks_ago = 0
        """On the tick that it fires: since its first squeeze began."""

    def step(self, control: Control) -> bool:
        effort, finder = max(control.effort, default=0.0), self._finder
        ended = finder.step(effort)
        self._quiet = self._quiet + 1 if effort < self._QUIET else 0
        if ended and (self._run or (self._rested_at is not None and ended.risen - self._rested_at < _ticks(0.3))):
            self._run.append(ended)
        if self._quiet >= self._BEFORE:
            self._rested_at = finder.now
        if not self._run or finder.current:
            return False
        since = finder.now - self._run[-1].ended
        if len(self._run) == self.SQUEEZES and self._quiet >= self._AFTER:
            run, self._run = self._run, []
            self.began_ticks_ago = finder.now - run[0].began
            return since - self._quiet <= self._LETTING_GO and self._even(run)
        if len(self._run) > self.SQUEEZES or since > self._LETTING_GO + self._AFTER:
            self._run = []
        return False

    def reset(self) -> None:
        self._finder.forget()
        self._run, self._quiet, self._rested_at = [], 0, None

    def _even(self, run: list[_Squeeze]) -> bool:
        beats = [second.risen - first.risen for first, second in pairwise(run)]
        peaks = [squeeze.peak for squeeze in run]
        return (
            all(beat in self._BEAT for beat in beats)
            and max(beats) <= 1.5 * min(beats)
            and min(peaks) >= 0.45 * max(peaks)
            and all(squeeze.base < 0.5 * squeeze.peak for squeeze in run)
        )


class PauseHold:
    """One long squeeze of either muscle. It is the pause where play is itself a run of quick squeezes."""

    HINT = N_("To pause: squeeze, and hold for three seconds.")
    _LEVEL, _HOLD_S, _RISING = 0.2, 3.0, _ticks(0.4)

    def __init__(self) -> None:
        self._dwell = Dwell(self._HOLD_S)
        self.began_ticks_ago = 0
        """On the tick that it fires: since the effort began to rise."""

    def step(self, control: Control) -> bool:
        fired = self._dwell.step(max(control.effort, default=0.0) >= self._LEVEL or None)
        self.began_ticks_ago = self.began_ticks_ago + 1 if self._dwell.target else self._RISING
        return fired
