"""How the simulated patient follows the feedback."""

from collections import deque

from neurotrain.simulation.pilot import GLANCE_S, REST, Efforts, Pilot
from neurotrain.simulation.profiles import MAXIMUM_EFFORT

from .scene import Scene

_LOOK_AHEAD_TICKS = 30
_CORRECTION_PER_S = 1.1
_MUSCLES = {"first": ((0,),), "second": ((1,),), "mean": ((0, 1),), "both": ((0,), (1,))}


class TrapezoidPilot(Pilot[Scene]):
    """Aims a little ahead on the path, and takes out by eye the error that remains."""

    def __init__(self) -> None:
        self._trims = [0.0, 0.0]
        self._asked: deque[float] = deque(maxlen=10)

    def decide(self, scene: Scene) -> Efforts:
        efforts = list(REST)
        target = scene.target
        ahead = float(scene.path.at(scene.tick + _LOOK_AHEAD_TICKS)) if scene.path.ramps else target
        self._asked.append(target)
        for channel, muscles in enumerate(_MUSCLES[scene.channel]):
            effort = MAXIMUM_EFFORT if scene.stage == "maximum" else 0.0
            if scene.stage == "path" and not scene.over:
                if min(self._asked) > scene.path.level / 3:
                    trim = _CORRECTION_PER_S * GLANCE_S * (target - scene.values[channel]) / scene.path.level
                    self._trims[channel] = min(1.0, max(-0.5, self._trims[channel] + trim))
                whole = scene.maxima[channel] if scene.relative else 1.0
                effort = ahead * whole / scene.strong[channel] * (1 + self._trims[channel])
            for muscle in muscles:
                efforts[muscle] = effort
        return efforts[0], efforts[1]
