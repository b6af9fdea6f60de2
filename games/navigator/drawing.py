"""The field of circles, at any size."""

import math
from dataclasses import dataclass

from neurotrain.decoding.control import level_of, muscle_of
from neurotrain.i18n import N_, _
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import Box, Point
from neurotrain.ui.theme import Colour, Theme, mix

from .circles import Field, Place

_LEVELS = (N_("Rest"), N_("Weak"), N_("Medium"), N_("Strong"))


def level_name(state: int) -> str:
    return _(_LEVELS[level_of(state)])


def state_colour(theme: Theme, state: int) -> Colour:
    return theme.muscle(muscle_of(state)) if state else theme.muted


@dataclass(frozen=True)
class Layout:
    """Where the field lies on the page. With one muscle, `area` has no height."""

    area: Box
    radius: float

    @classmethod
    def of(cls, field: Field, area: Box, radius: float) -> "Layout":
        """Circles shrink, up to a point, where they would touch."""
        layout = cls(area if field.muscles > 1 else Box(area.x, area.centre[1], area.width, 0), radius)
        points = [layout.point(circle.place) for circle in field.circles]
        gap = min(math.dist(one, other) for index, one in enumerate(points) for other in points[:index])
        return cls(layout.area, round(max(0.62 * radius, min(radius, gap / 2 - 2))))

    def point(self, place: Place) -> Point:
        return self.area.at(*place)

    def place(self, point: Point) -> Place:
        area = self.area
        return (point[0] - area.x) / area.width, (point[1] - area.y) / area.height if area.height else 0.0


def draw_axes(canvas: Canvas, layout: Layout) -> None:
    """Each muscle's direction, as an arrow in its colour."""
    theme, area = canvas.theme, layout.area
    thick = max(2.0, layout.radius / 10)
    across, down = (mix(theme.panel, theme.muscle(muscle), 0.45) for muscle in (0, 1))
    canvas.panel(Box(area.x, area.y - thick / 2, area.width, thick), across, 0)
    canvas.icon("right", (area.right - thick, area.y), 7 * thick, across)
    if area.height:
        canvas.panel(Box(area.x - thick / 2, area.y, thick, area.height), down, 0)
        canvas.icon("down", (area.x, area.bottom - thick), 7 * thick, down)


def draw_circles(canvas: Canvas, layout: Layout, field: Field, chosen: int | None = None) -> None:
    """The numbered circles, with the recognised one lit. `chosen` is the one being moved."""
    theme, radius = canvas.theme, layout.radius
    for circle in sorted(field.circles, key=lambda circle: circle.state == field.state):
        centre, colour = layout.point(circle.place), state_colour(theme, circle.state)
        lit = circle.state == field.state
        if lit:
            canvas.circle(centre, radius * 1.2, colour, alpha=60)
        canvas.circle(centre, radius, colour if lit else mix(theme.panel, colour, 0.12))
        canvas.circle(centre, radius, colour, max(2, radius / 13))
        if circle.state == chosen:
            canvas.outline(Box.around(centre, 2 * radius + 12, 2 * radius + 12), theme.text, 2, 8)
        label, ink = Box.around(centre, 2 * radius, 2 * radius), theme.on_bright if lit else theme.text
        canvas.text(str(circle.state), label, radius * 1.05, ink, align="centre", bold=True)


def draw_pointer(canvas: Canvas, layout: Layout, field: Field) -> None:
    """A ring, so that the number beneath it can still be read."""
    centre, radius = layout.point(field.pointer), max(16.0, layout.radius * 0.66)
    thick = radius / 5.5
    canvas.circle(centre, radius + 1.5, canvas.theme.on_bright, thick + 3)
    canvas.circle(centre, radius, canvas.theme.text, thick)
