"""How the simulated patient plays the arm: a joint at a time, letting go early by as much as it has seen it coast."""

from dataclasses import dataclass

from neurotrain.simulation.pilot import Efforts, Pilot

from ..navigator.pilot import Steering, wandering_state
from .rules import ArmScene
from .tasks import Band

_FIRST_GUESS_S = 0.3
_SETTLE_S = 0.15


@dataclass
class _Push:
    state: int
    joint: int
    way: int
    band: Band
    released_at: float | None = None


class ArmPilot(Pilot[ArmScene]):
    def __init__(self) -> None:
        self._steering = Steering()
        self._push: _Push | None = None
        self._coast_s: dict[int, float] = {}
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
            push.released_at = self._active_at = scene.seconds
        if scene.seconds - self._active_at < _SETTLE_S:
            return 0
        if push and push.released_at is not None and self._active_at > push.released_at:
            seen = min(1.0, self._active_at - push.released_at)
            self._coast_s[push.state] = (self._coast_s.get(push.state, seen) + seen) / 2
        self._push = None
        if (advice := scene.advice()) and (band := scene.bands[advice[0].joint]):
            self._push = _Push(advice[0].state, advice[0].joint, advice[1], band)
        return self._push.state if self._push else 0

    def _far_enough(self, push: _Push, scene: ArmScene) -> bool:
        if scene.bands[push.joint] != push.band:
            return True
        if scene.field.state != push.state:
            return False
        if any(binding.state == push.state and binding.direction != push.way for binding in scene.bindings):
            return True  # A short move the wrong way turns an alternating joint round.
        remaining = (sum(push.band) / 2 - scene.posture[push.joint]) * push.way
        return remaining <= scene.settings.speed * self._coast_s.get(push.state, _FIRST_GUESS_S)
