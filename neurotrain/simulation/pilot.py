"""How the simulated patient decides: from the scene on screen, to efforts."""

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

from neurotrain.decoding.control import TICK_S, level_of, muscle_of
from neurotrain.simulation.profiles import LEVEL_EFFORT

SceneT = TypeVar("SceneT")
Efforts = tuple[float, float]

REST: Efforts = (0.0, 0.0)
GLANCE_TICKS = 5
GLANCE_S = GLANCE_TICKS * TICK_S


class Pilot(ABC, Generic[SceneT]):
    """A way of playing one tool. It sees only the scene, every `GLANCE_S`; the muscles act a reaction time later."""

    @abstractmethod
    def decide(self, scene: SceneT) -> Efforts:
        """The effort wanted of each muscle: 0 is rest, 1 is strong."""


class Resting(Pilot[object]):
    """Does nothing."""

    def decide(self, scene: object) -> Efforts:
        return REST


def efforts_for(state: int) -> Efforts:
    """What the simulated patient does when asked for a state."""
    effort = LEVEL_EFFORT[level_of(state)]
    return (0.0, effort) if state and muscle_of(state) else (effort, 0.0)


class Aim:
    """Steers one effort by eye: go where it should be, then slowly take out the error that remains."""

    def __init__(self, gain_per_s: float = 0.9, patience_s: float = 0.5):
        self._gain, self._patience_s = gain_per_s, patience_s
        self._target = self._trim = self._steady_s = 0.0

    def toward(self, target: float, seen: float) -> float:
        """The effort to intend, so that the effort on screen comes to `target`."""
        self._steady_s = self._steady_s + GLANCE_S if abs(target - self._target) < 0.04 else 0.0
        self._target = target
        if self._steady_s > self._patience_s and target > 0.03:
            error = (target - seen) / max(target, 0.15)
            self._trim = min(0.5, max(-0.4, self._trim + self._gain * GLANCE_S * error))
        return max(0.0, target * (1 + self._trim))
