"""From controls to what the pointer and keys do, one tick at a time."""

from neurotrain.computer.desktop import Desktop
from neurotrain.computer.settings import ComputerSettings
from neurotrain.computer.steering import Steering, Switch
from neurotrain.decoding.control import TICK_S, TICKS_PER_SECOND, Control

Heading = tuple[int, int]

NUDGE_PIXELS = 12
BOTH_S = 2
_CURVE = 1.5
"""Speed goes with this power of effort, so that gentle effort is precise."""


def _together(control: Control, level: float) -> bool:
    """Whether both muscles are contracted. Crosstalk alone never comes to this share."""
    low, high = min(control.effort), max(control.effort)
    return len(control.effort) > 1 and low >= level and low > 0.45 * high


class PointerMapping:
    """A hold moves, a single quick squeeze turns, and a double one clicks.

    With two muscles, each has an axis and a turn reverses it. With one, a turn is a quarter clockwise.
    """

    def __init__(self, settings: ComputerSettings, muscles: int, desktop: Desktop):
        self._settings, self._desktop = settings, desktop
        self._steering = Steering(settings.threshold, settings.squeeze_s)
        self._dwell = round(settings.dwell_s * TICKS_PER_SECOND)
        self.headings: list[Heading] = [(1, 0), (0, 1)][:muscles]
        self._dragging = False
        self._owed = 0.0
        self._rested: int | None = None

    def step(self, control: Control) -> str:
        """Returns the sound to make, if any."""
        steer, cue = self._steering.step(control), ""
        if steer.tapped is not None:
            across, down = self.headings[steer.tapped]
            self.headings[steer.tapped] = (-across, -down) if len(self.headings) > 1 else (-down, across)
            self._go(steer.tapped, NUDGE_PIXELS)  # Shows the new way, since the window may be out of sight.
            cue = "move"
        if steer.chose:
            return self._click(self._settings.second_click if steer.muscle else "left")
        if steer.muscle is not None and steer.drive and not _together(control, self._settings.threshold):
            pixels, self._owed = divmod(self._owed + self._settings.speed * steer.drive**_CURVE * TICK_S, 1)
            self._go(steer.muscle, int(pixels))
            self._rested = 0
        elif self._rested is not None:
            self._rested = 0 if steer.muscle is not None or self._steering.squeezes else self._rested + 1
            if self._dwell and self._rested == self._dwell:
                return self._click("left")
        return cue

    def let_go(self) -> None:
        self._steering.reset()
        self._rested = None
        if self._dragging:
            self._dragging = False
            self._desktop.release("left_button")

    def _go(self, muscle: int, pixels: int) -> None:
        across, down = self.headings[muscle]
        if pixels:
            self._desktop.move(across * pixels, down * pixels)

    def _click(self, kind: str) -> str:
        self._rested = None
        if self._dragging:
            self.let_go()
        elif kind == "drag":
            self._dragging = True
            self._desktop.press("left_button")
        else:
            self._desktop.click("right_button" if kind == "right" else "left_button", 2 if kind == "double" else 1)
        return "select"


class KeyMapping:
    """Each muscle is a switch for one key."""

    def __init__(self, settings: ComputerSettings, muscles: int, desktop: Desktop):
        self._desktop, self._holds = desktop, settings.hold_keys
        self._names = (settings.first_key, settings.second_key)[:muscles]
        self._switches = [Switch(settings.threshold) for _name in self._names]
        self._down: set[str] = set()

    def step(self, control: Control) -> str:
        cue, wanted, strongest = "", set[str](), max(control.effort)
        for name, switch, effort in zip(self._names, self._switches, control.effort, strict=True):
            # What one sensor picks up of the other muscle presses nothing.
            closed = switch.step(effort if switch.on or effort > 0.4 * strongest else 0.0)
            if closed and name != "none":
                cue = "select"
                if not self._holds:
                    self._desktop.click(name)
            if switch.on and self._holds and name != "none":
                wanted.add(name)
        self._hold(wanted)
        return cue

    def let_go(self) -> None:
        for switch in self._switches:
            switch.disarm()
        self._hold(set())

    def _hold(self, wanted: set[str]) -> None:
        for name in self._down - wanted:
            self._desktop.release(name)
        for name in wanted - self._down:
            self._desktop.press(name)
        self._down = wanted


class WayOut:
    """One long contraction, or a shorter one of both muscles. It also ends a spasm's hold on the computer."""

    _SLIP_TICKS = 15

    def __init__(self, settings: ComputerSettings):
        self._level = settings.threshold
        self._needed = (settings.exit_s * TICKS_PER_SECOND, BOTH_S * TICKS_PER_SECOND)
        self.reset()

    @property
    def progress(self) -> float:
        return max(held / needed for held, needed in zip(self._held, self._needed, strict=True))

    def step(self, control: Control) -> bool:
        for index, held in enumerate((max(control.effort) >= 0.7 * self._level, _together(control, self._level))):
            self._slipped[index] = 0 if held else self._slipped[index] + 1
            self._held[index] = 0 if self._slipped[index] > self._SLIP_TICKS else self._held[index] + held
        return self.progress >= 1

    def reset(self) -> None:
        self._held, self._slipped = [0, 0], [0, 0]
