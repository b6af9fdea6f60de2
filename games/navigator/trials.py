"""Pieces of a task in which something is reached and then held. The arm uses them too."""

from collections.abc import Iterable
from statistics import fmean

from neurotrain.decoding.control import TICK_S, TICKS_PER_SECOND
from neurotrain.i18n import N_
from neurotrain.session.rules import Unavailable

NO_SUCCESS = Unavailable(N_("No target was reached."))
NO_ATTEMPT = Unavailable(N_("There were no scored attempts."))
_PATIENCE_TICKS = 6 * TICKS_PER_SECOND
_RELAXED_TICKS = 30


def ticks_for(seconds: float) -> int:
    return round(seconds * TICKS_PER_SECOND)


def mean_or(values: Iterable[float], missing: Unavailable) -> float | Unavailable:
    listed = list(values)
    return fmean(listed) if listed else missing


class Hold:
    """One trial's clock. The hold must begin within the time allowed, and may run on past it."""

    def __init__(self, hold_s: float, timeout_s: float):
        self._needed, self._allowed = ticks_for(hold_s), ticks_for(timeout_s)
        self.ticks = self.held = 0

    def step(self, inside: bool) -> None:
        self.ticks += 1
        self.held = self.held + 1 if inside else 0

    @property
    def done(self) -> bool:
        return self.held >= self._needed

    @property
    def expired(self) -> bool:
        return self.ticks >= self._allowed and not self.held

    @property
    def arrival_s(self) -> float:
        """From the prompt to the end of the first tick of the present hold."""
        return (self.ticks - self.held + 1) * TICK_S

    @property
    def share(self) -> float:
        return min(1.0, self.held / self._needed)

    @property
    def time_left(self) -> float:
        """As a share of the time allowed."""
        return max(0.0, 1 - self.ticks / self._allowed)


class Breather:
    """The rest before a trial. It ends once the player has relaxed, or in the end without, for one who cannot."""

    def __init__(self, rest_s: float):
        self._needed = ticks_for(rest_s)
        self.ticks = self._relaxed = 0

    def step(self, relaxed: bool) -> bool:
        """Whether the rest is over."""
        self.ticks += 1
        self._relaxed = self._relaxed + 1 if relaxed else 0
        rested = self.ticks >= self._needed and self._relaxed >= _RELAXED_TICKS
        return rested or self.ticks >= self._needed + _PATIENCE_TICKS
