"""What a calibration shows."""

from dataclasses import dataclass
from typing import Literal

Phase = Literal["ready", "hold", "checking", "verdict"]
Grade = Literal["good", "fair", "reduced", "unusable", "fits", "changed"]
"""`fair` keeps every level despite a fault and `reduced` drops some. The last two are a re-check's."""


@dataclass(frozen=True)
class Finding:
    """One thing wrong with one step."""

    name: str
    """A key of `wording.FINDINGS`."""
    state: int
    sensor: int = 0
    harder: bool = True
    """For levels that overlap or are out of order: which way this one should move."""


@dataclass(frozen=True)
class Cloud:
    """How one muscle's amplitude was spread in one step."""

    muscle: int
    state: int
    centre: float
    spread: float
    """Of log amplitude, like `centre`."""
    faulty: bool = False


@dataclass(frozen=True)
class Verdict:
    grade: Grade
    findings: tuple[Finding, ...] = ()
    clouds: tuple[Cloud, ...] = ()
    again: tuple[int, ...] = ()
    """The steps that a repeat would do."""
    kept: tuple[int, ...] = ()
    """The steps in use, by the states that were prompted."""
    exchanged: bool = False
    """The sensors are on each other's muscles, and are used that way."""
    problem: str = ""
    """Why there is no calibration."""
    gains: tuple[float, ...] = ()
    """From a re-check: each muscle's signal, as a multiple of last time's."""


@dataclass(frozen=True)
class Scene:
    phase: Phase
    steps: tuple[int, ...]
    """The state of every step, in order."""
    to_do: tuple[int, ...]
    """Those that are not done, the present one first."""
    muscles: int
    seconds_left: float = 0.0
    progress: float = 0.0
    """Through this phase, 0 to 1."""
    level: float = 0.0
    """The live bar, 0 to 1."""
    marks: tuple[tuple[int, float], ...] = ()
    """The muscle's other states, and where they were on the bar."""
    repeating: bool = False
    """A repeat follows this verdict, unless a button is pressed."""
    last_time: Finding | None = None
    """What was wrong with this step, if it is being repeated."""
    verdict: Verdict | None = None
    prompted: bool = True
    """False when the source brought the patterns."""
    note: str = ""
    kind: str = "emg"

    @property
    def state(self) -> int:
        """The state asked for, now or next."""
        return self.to_do[0] if self.to_do else 0
