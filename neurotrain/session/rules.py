"""What a tool's rules are given and must give back. Rules know nothing of pygame, devices, files or the time of day."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np

from neurotrain.decoding.control import TICK_S, Control, states_for
from neurotrain.i18n import N_
from neurotrain.recording.events import Scalar
from neurotrain.session.settings import ToolSettings
from neurotrain.simulation.pilot import SceneT, efforts_for

SettingsT = TypeVar("SettingsT", bound=ToolSettings)


@dataclass(frozen=True)
class Unavailable:
    """A measure that cannot be had. It is stored as null, with this reason in English (mark it with `N_`)."""

    reason: str


Measures = dict[str, bool | int | float | str | Unavailable]


@dataclass(frozen=True)
class Setup:
    """What the calibration says about this player."""

    seed: int = 0
    muscles: int = 2
    levels: dict[int, tuple[float, ...]] = field(default_factory=dict)
    """The calibrated states, each with its typical effort of each muscle."""
    kind: str = "emg"
    full_scale: tuple[float, ...] = (1.0, 1.0)
    """What an effort of 1 is for each muscle, above rest, in `unit`."""
    unit: str = ""

    @property
    def states(self) -> tuple[int, ...]:
        return tuple(sorted(self.levels))

    @classmethod
    def ideal(cls, muscles: int = 2, levels: int = 3, seed: int = 0) -> "Setup":
        """A player who is exactly as the simulated patient intends: for how-tos and tests."""
        return cls(seed, muscles, {state: efforts_for(state)[:muscles] for state in states_for(muscles, levels)})


@dataclass(frozen=True)
class Attempt:
    seconds: float
    success: bool


class Rules(ABC, Generic[SettingsT, SceneT]):
    """Steps once for each 10 ms of unpaused signal. The same controls, commands and seed give the same outcome."""

    scans = False
    """Play is a run of quick squeezes, so a long one asks for the pause."""

    def __init__(self, settings: SettingsT, setup: Setup):
        self.settings, self.setup = settings, setup
        self.rng = np.random.default_rng(setup.seed)
        self.ticks = 0
        self.finished = False
        self.attempts: list[Attempt] = []
        self.emitted: list[tuple[str, dict[str, Scalar]]] = []
        self.cues: list[str] = []

    @property
    def seconds(self) -> float:
        """Active play so far."""
        return self.ticks * TICK_S

    def advance(self, control: Control) -> None:
        """One tick, and the time limit."""
        self.ticks += 1
        self.step(control)
        if self.seconds >= self.settings.duration_s:
            self.finished = True

    @abstractmethod
    def step(self, control: Control) -> None:
        """Play one tick. Set `finished` when the task is over."""

    @abstractmethod
    def scene(self) -> SceneT:
        """All that a person would see, as an immutable value that shares nothing with the rules. Keep it cheap."""

    def command(self, name: str, value: Scalar) -> None:
        """Take a key press or click from the view. It is recorded, and replayed at the same tick."""

    def take_back(self, ticks: int) -> None:
        """The last `ticks` were the pause gesture, and not play. Undo whatever they chose."""

    def measures(self) -> Measures:
        """The tool's own measures so far. Success rate and the other common ones are added to them."""
        return {}

    def emit(self, name: str, /, **details: Scalar) -> None:
        """Add a row to the events file."""
        self.emitted.append((name, details))

    def cue(self, sound: str) -> None:
        """Ask for one of `neurotrain.ui.sounds.CUES`."""
        self.cues.append(sound)

    def attempt(self, success: bool, *, sound: str | None = None, **details: Scalar) -> None:
        """Count one try toward the success rate."""
        self.attempts.append(Attempt(self.seconds, bool(success)))
        self.emit("attempt", success=bool(success), **details)
        self.cue(sound or ("success" if success else "miss"))


def wilson_interval(successes: int, attempts: int) -> tuple[float, float]:
    """The 95% score interval of a proportion (Wilson, 1927)."""
    z = 1.959963984540054
    centre = (successes + z * z / 2) / (attempts + z * z)
    half = z * math.sqrt(successes * (attempts - successes) / attempts + z * z / 4) / (attempts + z * z)
    return max(0.0, centre - half), min(1.0, centre + half)


def success_measures(attempts: list[Attempt], prefix: str = "") -> Measures:
    """Counts, success rate with its interval, and error rate."""
    count, successes = len(attempts), sum(attempt.success for attempt in attempts)
    names = ("success_rate", "success_rate_low", "success_rate_high", "error_rate")
    measures: Measures = {"attempts": count, "successes": successes}
    if count:
        measures |= zip(
            names, (successes / count, *wilson_interval(successes, count), 1 - successes / count), strict=True
        )
    else:
        measures |= dict.fromkeys(names, Unavailable(N_("There were no scored attempts.")))
    return {prefix + name: value for name, value in measures.items()}
