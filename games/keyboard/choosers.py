"""Three ways from effort to a key: double contraction, dwell and scanning."""

import math
from dataclasses import dataclass

from neurotrain.computer.steering import Steering, Switch
from neurotrain.decoding.control import TICK_S, TICKS_PER_SECOND, Control

from .layout import COLUMNS, Key, Rows, key_at
from .settings import KeyboardSettings

ROW_SPEED = 0.8
_SETTLING = 0.15
_FIRST_ITEM_TICKS = 40


@dataclass(frozen=True, slots=True)
class Cursor:
    """What is lit."""

    row: int
    key: Key | None
    """None while whole rows are scanned."""
    point: tuple[float, float] | None = None
    """The pointer, in cells across and rows down. Scanning has none."""
    progress: float = 0.0
    """Of a dwell, or of the time that a scanned item stays lit."""
    squeezes: int = 0
    muscle: int | None = None
    """The muscle that is contracted, if one is."""


class Pointer:
    """The first muscle moves it across and the second down. It wraps round, and starts each key at the top left."""

    def __init__(self, settings: KeyboardSettings):
        self._speed = settings.speed * TICK_S
        self._dwell = round(settings.dwell_s * TICKS_PER_SECOND) if settings.selection == "dwell" else 0
        self._steering = Steering(settings.threshold, None if self._dwell else settings.squeeze_s)
        self.restart()

    def restart(self) -> None:
        self._place = [0.5, 0.5]
        self._muscle: int | None = None
        self._rested: int | None = None
        """None until a contraction has been made, so that rest alone chooses nothing."""
        self._steering.reset()

    def step(self, control: Control, rows: Rows) -> Key | None:
        steer = self._steering.step(control)
        self._muscle = steer.muscle
        for axis, (size, share) in enumerate(((COLUMNS, 1.0), (len(rows), ROW_SPEED))):
            place = self._place[axis]
            if steer.drive and steer.muscle == axis:
                self._place[axis] = (place + steer.drive * self._speed * share) % size
            else:
                self._place[axis] += _SETTLING * (math.floor(place) + 0.5 - place)
        if steer.muscle is not None:
            self._rested = 0
        elif self._rested is not None:
            self._rested += 1
        return self.cursor(rows).key if steer.chose or (self._dwell and self._rested == self._dwell) else None

    def cursor(self, rows: Rows) -> Cursor:
        across, down = self._place
        progress = (self._rested or 0) / self._dwell if self._dwell else 0.0
        key = key_at(rows, int(down), across)
        return Cursor(int(down), key, (across, down), progress, self._steering.squeezes, self._muscle)


class Scanner:
    """Rows light up in turn, then the keys of the chosen row. After its last key, it goes back to the rows."""

    def __init__(self, settings: KeyboardSettings):
        self._period = round(settings.scan_s * TICKS_PER_SECOND)
        self._switch = Switch(settings.threshold)
        self.restart()

    def restart(self) -> None:
        self._row, self._waited = 0, -_FIRST_ITEM_TICKS
        self._column: int | None = None

    def step(self, control: Control, rows: Rows) -> Key | None:
        if self._switch.step(max(control.effort)):
            if self._column is not None or len(rows[self._row]) == 1:
                return rows[self._row][self._column or 0]
            self._column, self._waited = 0, -_FIRST_ITEM_TICKS
        self._waited += not self._switch.on
        if self._waited >= self._period:
            self._waited = 0
            if self._column is None:
                self._row = (self._row + 1) % len(rows)
            elif self._column + 1 < len(rows[self._row]):
                self._column += 1
            else:
                self.restart()
        return None

    def cursor(self, rows: Rows) -> Cursor:
        key = None if self._column is None else rows[self._row][self._column]
        return Cursor(self._row, key, None, max(0, self._waited) / self._period, muscle=0 if self._switch.on else None)
