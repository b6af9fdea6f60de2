"""Menus worked by muscle: with two, one moves on and the other chooses; with one, the choices take turns."""

from collections import deque
from collections.abc import Sequence
from typing import Literal

from neurotrain.decoding.control import TICK_S, Control
from neurotrain.i18n import _
from neurotrain.ui.canvas import Canvas, Target
from neurotrain.ui.focus import settled_focus
from neurotrain.ui.geometry import Box
from neurotrain.ui.screen import Screen
from neurotrain.ui.widgets import hint, meter

Wish = Literal["next", "choose"] | None

_ON, _OFF = 0.3, 0.15
_ARM_S, _NEXT_S, _CHOOSE_S = 0.5, 0.2, 0.7


class MuscleMenu:
    """Nothing counts until both muscles have rested, so an effort left over from play chooses nothing."""

    def __init__(self, scan_s: float):
        self._scan_s = scan_s
        self._armed = False
        self._rested_s = self._scanned_s = self._held_s = 0.0
        self._muscle = 0

    @property
    def in_use(self) -> bool:
        """Whether a squeeze is under way."""
        return self._held_s > 0

    def steer(self, controls: deque[Control], targets: list[Target], screen: Screen) -> Wish:
        """Take controls until one means something, and keep the screen's focus on what muscles can reach."""
        reachable = [index for index, target in enumerate(targets) if target.by_muscle]
        wish = None
        while controls and not wish:
            wish = self._step(controls.popleft())
        if not reachable:
            return None
        here = settled_focus(targets, screen.focus)
        # A hand may have moved the focus out of reach; a muscle brings it back, and never presses what is there.
        if here not in reachable and (screen.focus is None or self.in_use or wish):
            screen.focus = reachable[0]
            return wish and "next"
        if here in reachable:
            screen.focus = reachable[(reachable.index(here) + (wish == "next")) % len(reachable)]
        return wish

    def draw(self, canvas: Canvas, target: Target, muscles: Sequence[str]) -> None:
        """How much of the hold is done, and a line on what to do."""
        if self.in_use and not self._muscle:
            bar = Box(target.box.x + 14, target.box.bottom - 11, target.box.width - 28, 7)
            meter(canvas, bar, self._held_s / _CHOOSE_S, canvas.theme.text)
        if len(muscles) == 1:
            hint(canvas, _("Squeeze and hold when your choice is outlined."))
        else:
            words = _("Squeeze {second} to move on. Hold {first} to choose.")
            hint(canvas, words.format(first=muscles[0][:20], second=muscles[1][:20]))

    def _step(self, control: Control) -> Wish:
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
        if self._held_s < (_NEXT_S if muscle else _CHOOSE_S):
            return None
        self._armed, self._held_s, self._scanned_s = False, 0.0, 0.0
        return "next" if muscle else "choose"
