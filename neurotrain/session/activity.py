"""Anything that runs on the sample clock and can be paused: a tool, a calibration or a plain recording."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from neurotrain.decoding.control import TICK_S, TICKS_PER_SECOND, Control, Signal, samples_in, ticks_in
from neurotrain.recording.events import Event, Scalar
from neurotrain.recording.records import Ending, RunRecord
from neurotrain.simulation.pilot import GLANCE_TICKS, Pilot, Resting

RESUME_COUNTDOWN_S = 3.0
_MARKED_AS_GAPS = {"signal": "signal_gap", "display": "display_gap"}


class TickSlicer:
    """Cuts blocks of any size into the samples of each tick."""

    def __init__(self, rate: float):
        self._rate = rate
        self._seen = self._ticks = 0
        self._spare: Signal | None = None

    def split(self, samples: Signal) -> list[Signal]:
        joined = samples if self._spare is None or not len(self._spare) else np.concatenate([self._spare, samples])
        self._seen += len(samples)
        first, start, pieces = self._seen - len(joined), 0, []
        for tick in range(self._ticks + 1, ticks_in(self._seen, self._rate) + 1):
            stop = samples_in(tick, self._rate) - first
            pieces.append(joined[start:stop])
            start, self._ticks = stop, tick
        self._spare = joined[start:]
        return pieces


@dataclass(frozen=True)
class Snapshot:
    """An activity as the screen needs it."""

    scene: Any
    control: Control | None
    holds: dict[str, str]
    """Why it is paused, each cause with advice for the player: "user", "link", "signal", "display" or "rest"."""
    countdown_s: float
    """Seconds until play goes on, once nothing holds it."""
    seconds_left: float | None = None
    rest_s: float = 0.0
    """What remains of a suggested rest."""


class Activity:
    """On its own, a recording with no task. Subclasses override `step` and `scene`."""

    def __init__(self, rate: float):
        self.ticks = 0
        self.ending: Ending | None = None
        self.events: list[Event] = []
        self.cues: deque[str] = deque(maxlen=8)
        self.control: Control | None = None
        self.on_glance: Callable[[], None] | None = None
        self.paused = False
        self._slicer = TickSlicer(rate)
        self._holds: dict[str, tuple[int, str]] = {}
        self._cause = ""
        self._resume_at = 0

    @property
    def held(self) -> bool:
        """Whether something still holds it paused."""
        return bool(self._holds)

    def feed(self, samples: Signal) -> None:
        """Take the tapped channels' raw samples."""
        for piece in self._slicer.split(samples):
            self._tick(piece)

    def step(self, samples: Signal) -> None:
        """One unpaused tick. Set `ending` when there is no more to do."""

    def scene(self) -> Any:
        """All that a person would see, as an immutable value."""
        return None

    def take_controls(self) -> list[Control] | None:
        """The controls decoded since the last call, or None if this activity decodes nothing."""
        return None

    def on_pause(self) -> None:
        """A pause has begun."""

    def command(self, name: str, value: Scalar = None) -> None:
        """Take a key press or click from the view."""

    def pilot(self) -> Pilot[Any]:
        """How the simulated patient behaves meanwhile."""
        return Resting()

    def conclude(self, record: RunRecord) -> None:
        """Put the outcome into the run's record."""
        record.ticks = self.ticks

    def log(self, name: str, /, **details: Scalar) -> None:
        """Add a row to the events file, at this tick."""
        self.events.append(Event(self.ticks * TICK_S, name, details))

    def hold(self, cause: str, advice: str = "") -> None:
        """Pause from the next tick until this cause is released."""
        self._holds[cause] = (self._holds.get(cause, (self.ticks,))[0], advice)
        self._cause = cause

    def release(self, cause: str, countdown_s: float = RESUME_COUNTDOWN_S) -> None:
        """Drop a cause. Play goes on after the countdown, if nothing else holds it."""
        if cause not in self._holds:
            return
        since, _advice = self._holds.pop(cause)
        self._resume_at = max(self._resume_at, self.ticks + round(countdown_s * TICKS_PER_SECOND))
        if cause in _MARKED_AS_GAPS:
            self.events.append(Event(since * TICK_S, _MARKED_AS_GAPS[cause], duration=(self.ticks - since) * TICK_S))

    def end(self, ending: Ending) -> None:
        """Stop here, unless it has ended already."""
        self.ending = self.ending or ending
        for cause in list(self._holds):
            self.release(cause, 0)

    def snapshot(self) -> Snapshot:
        holds = {cause: advice for cause, (_since, advice) in self._holds.items()}
        return Snapshot(self.scene(), self.control, holds, max(0, self._resume_at - self.ticks) * TICK_S)

    def _tick(self, samples: Signal) -> None:
        if self.ending:
            return
        paused = bool(self._holds) or self.ticks < self._resume_at
        if paused and not self.paused:
            self.log("pause", cause=self._cause)
            self.cues.append("pause")
            self.on_pause()
        elif self.paused and not paused:
            self.log("resume")
            self.cues.append("go")
        elif paused and not self._holds and (self._resume_at - self.ticks) % TICKS_PER_SECOND == 0:
            self.cues.append("count")
        self.paused = paused
        self.ticks += 1
        if not paused:
            self.step(samples)
        if self.on_glance and self.ticks % GLANCE_TICKS == 0:
            self.on_glance()
