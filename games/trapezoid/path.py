"""The path to follow, in whole ticks."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from neurotrain.decoding.control import TICKS_PER_SECOND

from .settings import TrapezoidSettings

Part = Literal["rest", "up", "hold", "down"]

LEAD_IN_TICKS, TAIL_TICKS = 300, 150
_ENDLESS = 10**9


def ticks_of(seconds: float) -> int:
    return round(seconds * TICKS_PER_SECOND)


@dataclass(frozen=True)
class Path:
    """A lead-in, then repetitions of up, hold, down and rest. Tick 0 is the first of the lead-in."""

    level: float
    up: int
    hold: int
    down: int
    rest: int
    repetitions: int
    wave: float = 0.0
    cycles: int = 1
    ramps: bool = True
    """False jumps to the level at the start of `up`."""

    @classmethod
    def of(cls, settings: TrapezoidSettings) -> "Path":
        if settings.practice and settings.task != "path":
            return cls(settings.plateau, 0, _ENDLESS, 0, 0, 1, ramps=False)
        return cls(
            settings.plateau,
            ticks_of(settings.ramp_up_s),
            ticks_of(settings.plateau_s),
            ticks_of(settings.ramp_down_s) if settings.task == "path" else 0,
            ticks_of(settings.rest_s),
            _ENDLESS if settings.practice else 1 if settings.task == "endurance" else settings.repetitions,
            settings.wave_amplitude * settings.plateau,
            settings.wave_cycles,
            settings.task != "bar",
        )

    @property
    def work(self) -> int:
        return self.up + self.hold + self.down

    @property
    def period(self) -> int:
        return self.work + self.rest

    @property
    def length(self) -> int:
        return LEAD_IN_TICKS + self.repetitions * self.period - self.rest + TAIL_TICKS

    def start_of(self, repetition: int) -> int:
        return LEAD_IN_TICKS + repetition * self.period

    def place(self, tick: int) -> tuple[int, Part, int]:
        """The repetition (-1 in the lead-in), its part, and that part's ticks still to come, counting this one."""
        if tick < LEAD_IN_TICKS:
            return -1, "rest", LEAD_IN_TICKS - tick
        repetition, since = divmod(tick - LEAD_IN_TICKS, self.period)
        if repetition >= self.repetitions:
            return self.repetitions - 1, "rest", 0
        ends: tuple[tuple[Part, int], ...] = (("up", self.up), ("hold", self.up + self.hold), ("down", self.work))
        part, end = next((each for each in ends if since < each[1]), ("rest", self.period))
        return repetition, part, end - since

    def at(self, ticks: ArrayLike) -> NDArray[np.float64]:
        """The target at each of these ticks."""
        repetition, since = np.divmod(np.asarray(ticks, float) - LEAD_IN_TICKS, self.period)
        rising = self.level * (since / max(1, self.up) if self.ramps else 1.0)
        holding = self.level + self.wave * np.sin(2 * np.pi * self.cycles * (since - self.up) / max(1, self.hold))
        falling = self.level * np.maximum(0, self.work - since) / max(1, self.down)
        target = np.where(since < self.up, rising, np.where(since < self.up + self.hold, holding, falling))
        return np.where((repetition >= 0) & (repetition < self.repetitions), target, 0.0)

    def corners(self, first: float, last: float) -> list[float]:
        """Ticks on both sides of each bend in a stretch, so that it can be drawn with sharp corners."""
        low, high = (int(max(0, tick - LEAD_IN_TICKS) // self.period) for tick in (first, last))
        bends = (0, self.up, self.up + self.hold, self.work)
        ticks = (self.start_of(n) + bend + side for n in range(low, high + 1) for bend in bends for side in (-0.5, 0))
        return [tick for tick in ticks if first < tick < last]
