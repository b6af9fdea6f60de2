"""How the simulated patient plays Myo-Pong."""

import numpy as np

from neurotrain.simulation.pilot import Aim, Efforts, Pilot

from .rules import Court, fold

_READY_EFFORT = 0.35
_MISJUDGEMENT = 0.13
"""The error in judging where a ball will arrive, in court heights, from a court's width away."""
_NEVER_CLOSER = 0.25


class PongPilot(Pilot[Court]):
    """Judges where the ball will arrive, badly from afar and better as it nears."""

    def __init__(self) -> None:
        self._aims = (Aim(), Aim())
        self._heading = 0.0
        self._error = 0.0

    def decide(self, scene: Court) -> Efforts:
        (x, y), (across, down) = scene.ball, scene.velocity
        if across != self._heading:
            # Drawn from the ball's own flight: one fixed sequence would give every run the same bad patches.
            chance = np.random.default_rng(round(abs(down) * 1e12))
            self._heading, self._error = across, float(chance.normal(0, _MISJUDGEMENT))
        efforts = [0.0, 0.0]
        for side, muscle in enumerate(scene.muscles):
            if muscle is None:
                continue
            if across and (across > 0) == bool(side):
                distance, length = abs(side - x), scene.lengths[side]
                arrival = fold(y + down * distance / abs(across)) + self._error * (distance + _NEVER_CLOSER)
                wanted, seen = ((height - length / 2) / (1 - length) for height in (arrival, scene.paddles[side]))
                efforts[muscle] = scene.reach * self._aims[side].toward(min(1.05, max(0.0, wanted)), seen)
            elif None in scene.muscles:
                efforts[muscle] = scene.reach * _READY_EFFORT
        return efforts[0], efforts[1]
