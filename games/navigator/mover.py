"""Moving circles by mouse and by keyboard. Every change goes to the rules as a command, so that it replays."""

import math
from functools import partial

from neurotrain.i18n import _
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import Box, Point
from neurotrain.ui.theme import SMALL
from neurotrain.ui.view import Live
from neurotrain.ui.widgets import Action, button, stepper

from .circles import Field, efforts_at, move_order
from .drawing import Layout

_NUDGE = 0.02
_ROW, _GAP = 42, 6


class Mover:
    def __init__(self) -> None:
        self.open = False
        """Whether the keyboard's controls are shown."""
        self._index = 1
        self._seen: tuple[Layout, Field] | None = None
        self._grip: Point | None = None
        """While dragging, from the mouse to the circle's centre."""
        self._sent = ""

    def follow(self, layout: Layout, field: Field) -> int | None:
        """Note what is on screen. Returns the state whose circle is being moved."""
        self._seen = layout, field
        return field.circles[self._index].state if self.open or self._grip else None

    def on_pointer(self, kind: str, point: Point, live: Live) -> bool:
        if not self._seen or not self._seen[1].movable or not live.playing:
            return False
        layout, field = self._seen
        if kind == "down":
            centres = [layout.point(circle.place) for circle in field.circles]
            x, y = nearest = min(centres, key=partial(math.dist, point))
            if math.dist(point, nearest) > layout.radius + 6:
                return False
            self._index, self._grip, self._sent = centres.index(nearest), (x - point[0], y - point[1]), ""
        elif not self._grip:
            return False
        elif kind == "up":
            self._grip = None
        else:
            across, down = layout.place((point[0] + self._grip[0], point[1] + self._grip[1]))
            order = move_order(field.circles[self._index].state, (round(across * 200) / 200, round(down * 200) / 200))
            if order != self._sent:
                live.command("move", order)
            self._sent = order
        return True

    def draw(self, canvas: Canvas, box: Box, field: Field, live: Live) -> Box | None:
        """A button at the foot of `box` or, once it is pressed, controls in all of it. Returns the room left over."""
        if not field.movable or not live.playing:
            return box
        room, foot = box.cut_top(box.height - _ROW - _GAP, _GAP)
        if not self.open:
            button(canvas, foot, Action(_("Move circles"), self._toggle, "sliders"), size=SMALL)
            return room
        # Done is registered first, so that it takes over the focus of the button that it replaces.
        back, done = foot.columns(2, _GAP)
        button(canvas, done, Action(_("Done"), self._toggle), size=SMALL)
        circle = field.circles[self._index]
        rows = room.rows(3, _GAP)
        name = _("Circle {number}").format(number=circle.state)
        stepper(canvas, _slim(rows[0]), _("Circle"), name, partial(self._choose, field), choice=True)
        for axis, label in enumerate((_("Across"), _("Down"))[: field.muscles]):
            value = f"{label} {efforts_at(circle.place)[axis] * 100:.0f} %"
            stepper(canvas, _slim(rows[1 + axis]), label, value, partial(self._nudge, field, live, axis))
        button(canvas, back, Action(_("Put back"), partial(live.command, "reset_circles", None)), size=SMALL)
        return None

    def _toggle(self) -> None:
        self.open = not self.open

    def _choose(self, field: Field, step: int) -> None:
        self._index = (self._index + step) % len(field.circles)

    def _nudge(self, field: Field, live: Live, axis: int, step: int) -> None:
        circle = field.circles[self._index]
        across, down = (share + step * _NUDGE * (index == axis) for index, share in enumerate(circle.place))
        live.command("move", move_order(circle.state, (across, down)))


def _slim(row: Box) -> Box:
    return row.inset(0, max(0.0, (row.height - 56) / 2))
