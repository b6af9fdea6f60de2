"""A tool played by its own pilot with ideal control and no signal: the animation of a how-to."""

from collections import deque
from dataclasses import replace
from typing import Any

import numpy as np

from neurotrain.decoding.control import TICK_S, Control, Signal
from neurotrain.devices.simulated import simulated_stream
from neurotrain.recording.profile import Muscle
from neurotrain.recording.records import Tap
from neurotrain.session.rules import Setup
from neurotrain.session.settings import ToolSettings
from neurotrain.session.tools import Tool
from neurotrain.simulation.muscles import MuscleSignal
from neurotrain.simulation.pilot import GLANCE_TICKS, REST
from neurotrain.simulation.profiles import Physiology

_RATE = 1000
_REACTION_GLANCES, _RISE_S, _SETTLE_TICKS = 4, 0.05, 10


class Rehearsal:
    """Starts over whenever the task ends."""

    def __init__(self, tool: Tool, settings: ToolSettings, muscles: int, levels: int):
        self._tool, self._settings, body = tool, settings.for_how_to(), Physiology()
        self._setup = replace(Setup.ideal(muscles, levels, seed=3), full_scale=body.strong_uv[:muscles], unit="uV")
        channels = list(simulated_stream("", _RATE, muscles).channels)
        self.tap = Tap(
            indices=list(range(muscles)),
            channels=channels,
            rate=_RATE,
            kind="emg",
            mains=50,
            muscles=[Muscle()] * muscles,
        )
        self._muscles = MuscleSignal(body, _RATE, np.random.default_rng(0))
        self.control = Control(0, (0.0,) * muscles, 1.0)
        self._due_s = 0.0
        self._restart()

    def advance(self, seconds: float) -> Signal:
        """Play on. Returns raw signal to go with it, for traces."""
        self._due_s += seconds
        ticks = int(self._due_s / TICK_S)
        self._due_s -= ticks * TICK_S
        for _tick in range(ticks):
            self._step()
        effort = self.control.effort
        return self._muscles.emit(ticks * round(_RATE * TICK_S), (*effort, 0.0)[:2])[:, : len(effort)]

    def scene(self) -> Any:
        return self._rules.scene()

    def _restart(self) -> None:
        self._rules, self._pilot = self._tool.rules(self._settings, self._setup), self._tool.pilot()
        self._intents = deque([REST] * _REACTION_GLANCES, maxlen=_REACTION_GLANCES)
        self._nearest: deque[int] = deque([0], maxlen=_SETTLE_TICKS)

    def _step(self) -> None:
        if self._rules.finished:
            self._restart()
        if self._rules.ticks % GLANCE_TICKS == 0:
            self._intents.append(self._pilot.decide(self._rules.scene()))
        effort = tuple(
            now + (aim - now) * TICK_S / _RISE_S
            for now, aim in zip(self.control.effort, self._intents[0], strict=False)
        )
        levels = self._setup.levels
        self._nearest.append(
            min(levels, key=lambda state: sum((a - b) ** 2 for a, b in zip(levels[state], effort, strict=True)))
        )
        self.control = Control(self._nearest[0] if len(set(self._nearest)) == 1 else self.control.state, effort, 1.0)
        self._rules.advance(self.control)
        self._rules.emitted.clear()
        self._rules.cues.clear()
