"""Tells a hold, which moves a pointer, from a double contraction, which chooses."""

from dataclasses import dataclass
from typing import Any

from neurotrain.decoding.control import TICKS_PER_SECOND, Control
from neurotrain.decoding.gestures import DoubleContraction
from neurotrain.i18n import N_
from neurotrain.session.settings import setting

_RELEASE = 0.7
"""A contraction is over below this share of the threshold."""
_TAKES_OVER = 1.5
_DEBOUNCE_TICKS, _EASE_TICKS = 6, 25
_MOST_DRIVE = 1.2


def threshold_setting(default: float) -> Any:
    """The field that sets `Steering`'s threshold."""
    about = N_("Effort below this share of strong does nothing.")
    return setting(default, N_("Least effort"), about, low=0.05, high=0.6, step=0.05, unit="share")


def squeeze_setting() -> Any:
    """The field that sets `Steering`'s longest quick squeeze."""
    about = N_("A contraction moves the pointer only once it has lasted longer than this.")
    return setting(0.5, N_("Longest quick squeeze"), about, low=0.3, high=1.5, step=0.05, unit="s")


class Switch:
    """One effort as an on-off switch. It must be seen at rest first, so an effort left over does nothing."""

    def __init__(self, threshold: float):
        self._threshold = threshold
        self._above = 0
        self._armed = False
        self.on = False

    def step(self, effort: float) -> bool:
        """True on the tick that it closes."""
        was_on = self.on
        if effort < _RELEASE * self._threshold:
            self._armed, self.on, self._above = True, False, 0
        elif self._armed and not self.on:
            self._above = self._above + 1 if effort >= self._threshold else 0
            self.on = self._above >= _DEBOUNCE_TICKS
        return self.on and not was_on

    def disarm(self) -> None:
        self._armed, self.on, self._above = False, False, 0


@dataclass(frozen=True, slots=True)
class Steer:
    muscle: int | None = None
    """The muscle that is contracted, if one is."""
    drive: float = 0.0
    """Its effort, once it has been held for long enough to move the pointer."""
    chose: bool = False
    """It has just completed a double contraction."""
    tapped: int | None = None
    """A muscle whose quick squeeze has just turned out to be a single one."""


class Steering:
    """Nothing moves until a contraction has outlasted `squeeze_s`, so choosing cannot drag the pointer.

    With `squeeze_s` None there is no double contraction, and no wait.
    """

    def __init__(self, threshold: float, squeeze_s: float | None):
        self._switch = Switch(threshold)
        self._wait = round((squeeze_s or 0) * TICKS_PER_SECOND) - _DEBOUNCE_TICKS
        self._double = DoubleContraction(rise=threshold + 0.1, longest_s=squeeze_s) if squeeze_s else None
        self._muscle = self._held = self._moved = self._squeezer = 0

    @property
    def squeezes(self) -> int:
        """How much of a double contraction is done: 0 or 1."""
        return self._double.squeezes % 2 if self._double else 0

    def step(self, control: Control) -> Steer:
        effort, double = control.effort, self._double
        strongest = effort.index(max(effort))
        began = self._switch.step(effort[strongest])
        if began or (self._switch.on and effort[strongest] > _TAKES_OVER * effort[self._muscle]):
            self._muscle, self._held, self._moved = strongest, 0, 0
        elif not self._switch.on:
            self._moved = 0
        squeezed = self.squeezes
        if double and self._moved:
            double.reset()
        elif double and double.step(control):
            self._switch.disarm()
            return Steer(self._muscle, chose=True)
        if self.squeezes > squeezed:
            self._squeezer = self._muscle
        tapped = self._squeezer if self.squeezes < squeezed else None
        if not self._switch.on:
            return Steer(tapped=tapped)
        self._held += 1
        if self._moved or (self._held > self._wait and not (double and double.began_ticks_ago)):
            self._moved += 1
        drive = min(effort[self._muscle], _MOST_DRIVE) * min(1.0, self._moved / _EASE_TICKS)
        return Steer(self._muscle, drive, tapped=tapped)

    def reset(self) -> None:
        """Drop what is under way, and wait for rest."""
        self._switch.disarm()
        if self._double:
            self._double.reset()
