"""How the simulated patient plays the arm: a joint at a time, learning how late its own muscles act.

On a long move it lets go early, by as much as it has seen the joint coast. A move too short for that is a timed tap.
"""

from dataclasses import dataclass

from neurotrain.simulation.pilot import GLANCE_S, Efforts, Pilot

from ..navigator.pilot import Steering, wandering_state
from .rules import ArmScene
from .tasks import Band

_SETTLE_S = 0.15
_LONGEST_COAST_S = 1.0


@dataclass
class _Habit:
    """What the pilot has learnt about one state."""

    coast_s: float = 0.4
    stretch_s: float = 0.0
    """How much longer a joint moves than a tap lasts."""


@dataclass
class _Push:
    state: int
    joint: int
    way: int
    band: Band
    began_at: float
    began_from: float
    tap_s: float | None
    released_at: float | None = None


class ArmPilot(Pilot[ArmScene]):
    def __init__(self) -> None:
        self._steering = Steering()
        self._push: _Push | None = None
        self._habits = [_Habit() for _state in range(7)]
        self._active_at = 0.0

    def decide(self, scene: ArmScene) -> Efforts:
        state = wandering_state(scene.field, scene.seconds) if scene.settings.practice else self._choose(scene)
        return self._steering.toward(state, scene.field)

    def _choose(self, scene: ArmScene) -> int:
        if scene.field.state:
            self._active_at = scene.seconds
        push = self._push
        if push and push.released_at is None:
            if not self._far_enough(push, scene):
                return push.state
            push.released_at = scene.seconds
        if scene.seconds - self._active_at < _SETTLE_S:
            return 0
        if push and push.released_at is not None:
            if push.tap_s and scene.seconds - push.released_at < self._habits[push.state].coast_s + _SETTLE_S:
                return 0  # The tap may not have shown yet.
            self._learn(push, push.released_at, scene)
        self._push = self._plan(scene)
        return self._push.state if self._push else 0

    def _plan(self, scene: ArmScene) -> _Push | None:
        advice = scene.advice()
        if not advice or not (band := scene.bands[advice[0].joint]):
            return None
        binding, way = advice
        habit, here = self._habits[binding.state], scene.posture[binding.joint]
        needed_s = abs(sum(band) / 2 - here) / scene.settings.speed
        short = needed_s < habit.coast_s and binding.direction == way
        tap_s = max(GLANCE_S, needed_s - habit.stretch_s) if short else None
        return _Push(binding.state, binding.joint, way, band, scene.seconds, here, tap_s)

    def _far_enough(self, push: _Push, scene: ArmScene) -> bool:
        if scene.bands[push.joint] != push.band:
            return True
        if push.tap_s:
            return scene.seconds - push.began_at >= push.tap_s - GLANCE_S / 2
        if scene.field.state != push.state:
            return False
        if any(binding.state == push.state and binding.direction != push.way for binding in scene.bindings):
            return True  # A short move the wrong way turns an alternating joint round.
        remaining = (sum(push.band) / 2 - scene.posture[push.joint]) * push.way
        return remaining <= scene.settings.speed * self._habits[push.state].coast_s

    def _learn(self, push: _Push, released_at: float, scene: ArmScene) -> None:
        habit = self._habits[push.state]
        if self._active_at > released_at:
            habit.coast_s += 0.6 * (min(_LONGEST_COAST_S, self._active_at - released_at) - habit.coast_s)
        if push.tap_s:
            moved_s = abs(scene.posture[push.joint] - push.began_from) / scene.settings.speed
            habit.stretch_s += 0.6 * (moved_s - (released_at - push.began_at) - habit.stretch_s)
