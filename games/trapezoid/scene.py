"""What the player sees."""

from dataclasses import dataclass
from typing import Literal

from .gauge import Values
from .path import Part, Path

Stage = Literal["zero", "ready", "maximum", "recover", "unseen", "path"]

TRAIL_EVERY = 4


@dataclass(frozen=True)
class Scene:
    task: str
    practice: bool
    stage: Stage
    part: Part
    """Where on the path it is. Before the path, "rest"."""
    seconds_left: float
    """Of the stage, or on the path of its part."""
    done: float
    """The share of the stage that has passed."""
    path: Path
    tick: int
    half_band: float
    relative: bool
    channel: str
    values: Values
    """On the path's scale: shares of the maximum, or the unit shown."""
    readings: Values
    """In the unit shown, like all the other `Values`."""
    unit: str
    strong: Values
    maxima: Values
    offsets: Values
    lowest: Values
    highest: Values
    means: Values
    trail: tuple[Values, ...]
    """`values` at every `TRAIL_EVERY`th tick of the last few seconds, oldest first."""
    repetition: int
    outcomes: tuple[bool, ...]
    held_s: float
    slipping: float
    """How near a hold is to counting as exhausted, 0 to 1."""
    over: bool
    show_bar: bool
    reverse: bool

    @property
    def target(self) -> float:
        return 0.0 if self.over else float(self.path.at(self.tick))

    def side(self, value: float) -> int:
        """-1 below the band, 0 within it and 1 above."""
        error = value - self.target
        return 0 if abs(error) <= self.half_band else 1 if error > 0 else -1
