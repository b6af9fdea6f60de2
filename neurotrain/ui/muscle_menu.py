"""Menus worked by muscle: with two, one moves on and the other chooses; with one, the choices take turns."""

from typing import Literal

from neurotrain.decoding.control import TICK_S, Control

_ON, _OFF = 0.3, 0.15
_ARM_S, _NEXT_S, CHOOSE_S = 0.5, 0.2, 0.7


class MuscleMenu:
    """Nothing counts until both muscles have rested, so an effort left over from play chooses nothing."""

    def __init__(self, scan_s: float):
        self._scan_s = scan_s
        self._armed = False
        self._rested_s = self._scanned_s = self._held_s = 0.0
        self._muscle = 0

    @property
    def choosing(self) -> float:
        """How much of the hold that chooses has been done."""
        return self._held_s / CHOOSE_S if self._muscle == 0 else 0.0

    def step(self, control: Control) -> Literal["next", "choose"] | None:
        effort = max(control.effort)
        if effort < _OFF:
            self._held_s = 0.0
            self._rested_s += TICK_S
            self._armed = self._armed or self._rested_s >= _ARM_S
            self._scanned_s += TICK_S
            if len(control.effort) == 1 and self._scanned_s >= self._scan_s:
                self._scanned_s = 0.0
                return "next"
            return None
        self._rested_s = 0.0
        if not self._armed or (effort < _ON and not self._held_s):
            return None
        muscle = control.effort.index(effort)
        self._held_s = self._held_s + TICK_S if muscle == self._muscle else TICK_S
        self._muscle = muscle
        if self._held_s < (_NEXT_S if muscle else CHOOSE_S):
            return None
        self._armed, self._held_s, self._scanned_s = False, 0.0, 0.0
        return "next" if muscle else "choose"
