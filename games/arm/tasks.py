"""One trial of each task: matching a posture, and carrying a ball."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal

import numpy as np

from neurotrain.decoding.control import TICK_S
from neurotrain.recording.events import Scalar

from ..navigator.trials import Hold
from .joints import ELBOW, GRIP, HAND, WRIST, Drive, Posture
from .settings import ArmSettings

Band = tuple[float, float]
Bands = tuple[Band | None, ...]
"""Where each joint should be just now, if anywhere."""
Stage = Literal["match", "hold", "reach", "grasp", "carry", "release"]

LET_GO = 0.35
"""The hand must be this open to go round the ball, and to let it go."""
_NEAREST, _FURTHEST = 0.15, 0.4
"""How far beyond the tolerance a target lies."""
_PLACES = np.arange(12, 89) / 100
_CRADLE_PER_S = 3.5


def inside(value: float, band: Band | None) -> bool:
    return band is None or band[0] - 1e-9 <= value <= band[1] + 1e-9


@dataclass(frozen=True)
class Ball:
    source: float
    destination: float
    """Both are places of the elbow."""
    cradled: float
    """From 0 on its shelf to 1 in the palm."""
    fate: Literal["waiting", "held", "placed", "dropped"]
    let_go_at: Posture | None


class Trial(ABC):
    """From a prompt to its outcome."""

    def __init__(self, settings: ArmSettings, drive: Drive, rng: np.random.Generator):
        self.settings, self.drive, self._rng = settings, drive, rng
        self.clock = Hold(settings.hold_s, settings.timeout_s)
        self.outcome: bool | None = None
        self.start, self._travelled_before = drive.posture, drive.travelled
        self.completion_s = self.path_efficiency = 0.0
        self.overshoots = 0
        self._was_inside = [False] * 3

    @abstractmethod
    def step(self, resting: bool) -> None:
        """One tick, after the joints have moved."""

    @abstractmethod
    def bands(self) -> Bands: ...

    @property
    @abstractmethod
    def stage(self) -> Stage: ...

    @abstractmethod
    def details(self) -> dict[str, Scalar]:
        """For the prompt's row in the events file."""

    def _place_away_from(self, here: float) -> float:
        beyond = abs(_PLACES - here) - self.settings.tolerance
        return float(self._rng.choice(_PLACES[(beyond >= _NEAREST) & (beyond <= _FURTHEST)]))

    def _around(self, place: float) -> Band:
        return place - self.settings.tolerance, place + self.settings.tolerance

    def _arrive(self, seconds: float, shortest: float) -> None:
        self.completion_s = seconds
        self.path_efficiency = min(1.0, shortest / (self.drive.travelled - self._travelled_before))

    def _watch(self, joint: int, band: Band | None) -> bool:
        """Whether a joint is in its band. Leaving it is an overshoot."""
        now = inside(self.drive.posture[joint], band)
        self.overshoots += self._was_inside[joint] and not now
        self._was_inside[joint] = now
        return now


class Match(Trial):
    """The Target Achievement Control test."""

    def __init__(self, settings: ArmSettings, drive: Drive, rng: np.random.Generator):
        super().__init__(settings, drive, rng)
        self.ghost = drive.posture
        for joint in rng.permutation(drive.driven)[: settings.joints].tolist():
            self.ghost = self.ghost.with_joint(joint, self._place_away_from(self.ghost[joint]))
            drive.point(joint, self.ghost[joint])
        self._bands = tuple(self._around(at) if joint in drive.driven else None for joint, at in enumerate(self.ghost))
        self._was_inside = [inside(*pair) for pair in zip(drive.posture, self._bands, strict=True)]

    def step(self, resting: bool) -> None:
        matched = [self._watch(joint, self._bands[joint]) for joint in (HAND, ELBOW, WRIST)]
        self.clock.step(all(matched))
        if self.clock.held == 1:
            self._arrive(self.clock.arrival_s, self.start.distance(self.drive.posture))
        if self.clock.done or self.clock.expired:
            self.outcome = self.clock.done

    def bands(self) -> Bands:
        return self._bands

    @property
    def stage(self) -> Stage:
        return "hold" if self.clock.held else "match"

    def details(self) -> dict[str, Scalar]:
        return {name: round(value, 4) for name, value in self.ghost._asdict().items()}


class Carry(Trial):
    """A joint that no state drives does its part by itself."""

    def __init__(self, settings: ArmSettings, drive: Drive, rng: np.random.Generator):
        super().__init__(settings, drive, rng)
        self.source = self._place_away_from(drive.posture.elbow)
        self.destination = self._place_away_from(self.source)
        self.grasped_at: Posture | None = None
        self._ready = False
        """The hand has been open round the ball, and has not left it since."""
        self.dropped = False
        self._cradled = 0.0
        self._let_go_at: Posture | None = None
        drive.point(ELBOW, self.source)
        drive.point(HAND, GRIP if drive.posture.hand <= LET_GO else 0.0)

    def step(self, resting: bool) -> None:
        self._assist(resting)
        self.clock.step(inside=False)
        posture, there = self.drive.posture, self._watch(ELBOW, self._around(self._goal))
        if self.grasped_at is None:
            self._ready = there and (self._ready or posture.hand <= LET_GO)
            if self._ready and posture.hand >= GRIP:
                self.grasped_at, self._was_inside[ELBOW] = posture, False
                self.drive.most_closed = posture.hand
                self.drive.point(ELBOW, self.destination)
        elif posture.hand <= LET_GO:
            self.outcome, self.dropped = there, not there
            shortest = self.start.distance(self.grasped_at) + self.grasped_at.distance(posture)
            self._arrive(self.clock.ticks * TICK_S, shortest)
        if self.outcome is None and self.clock.expired:
            self.outcome = False
        if self.outcome is not None:
            self.drive.most_closed, self._let_go_at = 1.0, posture
        wanted = 1.0 if self.grasped_at else min(1.0, 0.35 + 0.65 * posture.hand / GRIP) * self._ready
        self._cradled += min(_CRADLE_PER_S * TICK_S, max(-_CRADLE_PER_S * TICK_S, wanted - self._cradled))

    def bands(self) -> Bands:
        opened, closed = (0.0, LET_GO), (GRIP, 1.0)
        hand = {"reach": opened, "grasp": closed, "carry": None, "release": opened}[self.stage]
        return hand, self._around(self._goal), None

    @property
    def stage(self) -> Stage:
        if self.grasped_at is None:
            return "grasp" if self._ready else "reach"
        return "release" if self._was_inside[ELBOW] else "carry"

    def details(self) -> dict[str, Scalar]:
        return {"source": self.source, "destination": self.destination}

    def ball(self) -> Ball:
        if self.grasped_at is None or self.outcome is None:
            return Ball(self.source, self.destination, self._cradled, "held" if self.grasped_at else "waiting", None)
        fate: Literal["placed", "dropped"] = "placed" if self.outcome else "dropped"
        return Ball(self.source, self.destination, 1.0, fate, self._let_go_at)

    @property
    def _goal(self) -> float:
        return self.source if self.grasped_at is None else self.destination

    def _assist(self, resting: bool) -> None:
        posture = self.drive.posture
        if ELBOW not in self.drive.driven:
            ticks_away = (self._goal - posture.elbow) / (self.settings.speed * TICK_S)
            self.drive.move(ELBOW, min(1.0, max(-1.0, ticks_away)))
        elif HAND not in self.drive.driven and resting and not inside(posture.hand, band := self.bands()[HAND]):
            self.drive.move(HAND, 1 if band and band[0] else -1)
