"""The field that the pointer moves in, its circles, and which of them is recognised."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from neurotrain.decoding.control import Control
from neurotrain.recording.events import Scalar
from neurotrain.session.rules import Setup

Place = tuple[float, float]
"""Across and down, each from 0 at rest to 1 at the edge of the field."""

ORIGIN: Place = (0.0, 0.0)
EDGE_EFFORT = 1.35
LEAST_GAP = 0.12
"""A circle cannot be moved nearer than this to another, or to no effort at all."""
_KNEE = 0.15
_SPAN = math.sqrt(EDGE_EFFORT + _KNEE) - math.sqrt(_KNEE)
_HYSTERESIS = 0.8
"""Another circle takes over when its distance is under this share of the present one's."""


def place_of(efforts: Sequence[float]) -> Place:
    """Effort wavers in proportion to its size, so a square root spaces the levels about evenly in difficulty."""
    across, down = (
        min(1.0, (math.sqrt(max(0.0, effort) + _KNEE) - math.sqrt(_KNEE)) / _SPAN) for effort in (*efforts, 0.0)[:2]
    )
    return across, down


def efforts_at(place: Place) -> tuple[float, float]:
    """The inverse of `place_of`."""
    first, second = (max(0.0, (share * _SPAN + math.sqrt(_KNEE)) ** 2 - _KNEE) for share in place)
    return first, second


def move_order(state: int, place: Place) -> str:
    """The value of the command "move"."""
    return f"{state} {place[0]:.3f} {place[1]:.3f}"


@dataclass(frozen=True)
class Circle:
    state: int
    place: Place
    moved: bool = False


@dataclass(frozen=True)
class Field:
    """The navigator as it is seen."""

    muscles: int
    circles: tuple[Circle, ...]
    pointer: Place
    state: int
    movable: bool
    strong: tuple[float, ...]
    """Each muscle's amplitude at strong effort, which scales its trace. Empty where none was measured."""

    def circle(self, state: int) -> Circle:
        return next(circle for circle in self.circles if circle.state == state)

    def width(self, state: int) -> float:
        """How wide a state is as a target: recognition changes halfway to the nearest circle, on either side."""
        here = self.circle(state).place
        return min(math.dist(here, other.place) for other in self.circles if other.state != state)


class Recogniser:
    """The decoder's state stands, except where a moved circle is concerned: there the nearest circle is taken."""

    def __init__(self, setup: Setup, movable: bool):
        self._muscles, self._movable = setup.muscles, movable
        self._strong = () if setup.full_scale == Setup.full_scale else setup.full_scale
        self._calibrated = {state: Circle(state, place_of(setup.levels[state])) for state in setup.states}
        self._circles = dict(self._calibrated)
        self._ever_moved: set[int] = set()
        self._nearest = self.state = 0
        self.pointer = ORIGIN

    @property
    def circles_moved(self) -> int:
        """How many circles have been moved at some time in the run."""
        return len(self._ever_moved)

    def field(self) -> Field:
        circles = tuple(self._circles.values())
        return Field(self._muscles, circles, self.pointer, self.state, self._movable, self._strong)

    def step(self, control: Control) -> int:
        self.pointer = place_of(control.effort)
        distances = {state: math.dist(self.pointer, circle.place) for state, circle in self._circles.items()}
        nearest = min(distances, key=distances.__getitem__)
        if math.hypot(*self.pointer) < LEAST_GAP / 2:
            self._nearest = 0  # No effort is rest, wherever the circles have been put.
        elif distances[nearest] < _HYSTERESIS * distances[self._nearest]:
            self._nearest = nearest
        decoded = self._circles.get(control.state)
        trusted = decoded and not decoded.moved and not self._circles[self._nearest].moved
        self.state = control.state if trusted else self._nearest
        return self.state

    def command(self, name: str, value: Scalar) -> None:
        """Take "move", with a `move_order`, or "reset_circles". Anything else is ignored."""
        if name == "reset_circles":
            self._circles = dict(self._calibrated)
        elif name == "move" and self._movable:
            try:
                state, across, down = str(value).split()
                circle, place = self._circles[int(state)], (float(across), float(down))
            except (ValueError, KeyError):
                return
            if all(map(math.isfinite, place)):
                self._move(circle, place)

    def _move(self, circle: Circle, wanted: Place) -> None:
        across, down = (min(1.0, max(0.0, share)) for share in wanted)
        place = (across, down if self._muscles > 1 else 0.0)
        obstacles = [other.place for other in self._circles.values() if other is not circle]
        obstacles += [ORIGIN] if circle.state else []
        # Circles that the calibration left crowded may still be drawn apart.
        free = all(math.dist(place, o) >= min(LEAST_GAP, math.dist(circle.place, o)) for o in obstacles)
        if free and place != circle.place:
            self._circles[circle.state] = replace(circle, place=place, moved=True)
            self._ever_moved.add(circle.state)
