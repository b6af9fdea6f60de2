"""The navigator's screen: the field on the left; the prompt, the tally and the traces on the right."""

import math
from itertools import product
from typing import Literal

from neurotrain.decoding.control import muscle_of
from neurotrain.i18n import _
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import STAGE, Box, Point
from neurotrain.ui.theme import HEADING, TEXT, TITLE, mix
from neurotrain.ui.view import Live, View
from neurotrain.ui.widgets import meter

from .drawing import Layout, draw_axes, draw_circles, draw_pointer, level_name, state_colour
from .mover import Mover
from .panels import History, draw_tally, draw_traces
from .rules import NavigatorScene

_BOARD, _SIDE = STAGE.cut_left(760, 16)
_PROMPT, _BELOW = _SIDE.cut_top(318, 12)
_AREA = Box(_BOARD.x + 84, _BOARD.y + 84, _BOARD.width - 136, _BOARD.height - 132)
_RADIUS = 40
_TRAIL_S = 0.35
_BURST_S = 0.6


class NavigatorView(View[NavigatorScene]):
    def __init__(self) -> None:
        self._mover, self._history = Mover(), History()

    def draw(self, canvas: Canvas, scene: NavigatorScene, live: Live) -> None:
        self._history.add(scene.seconds, scene.field.pointer)
        self._draw_board(canvas, scene, live)
        _draw_prompt(canvas, scene, live)
        if room := self._mover.draw(canvas, _BELOW, scene.field, live):
            draw_traces(canvas, room, scene.field, self._history, live)

    def on_pointer(self, kind: Literal["down", "move", "up"], point: Point, live: Live) -> bool:
        return self._mover.on_pointer(kind, point, live)

    def _draw_board(self, canvas: Canvas, scene: NavigatorScene, live: Live) -> None:
        theme, field = canvas.theme, scene.field
        layout = Layout.of(field, _AREA, _RADIUS)
        canvas.panel(_BOARD)
        _draw_ground(canvas, layout, live)
        draw_axes(canvas, layout)
        if scene.target is not None:
            _draw_target(canvas, layout, scene, scene.target)
        elif scene.last_target is not None and scene.results[-1] and not theme.reduced_motion:
            _draw_burst(canvas, layout.point(field.circle(scene.last_target).place), layout.radius, scene)
        if not theme.reduced_motion:
            for age, across, down in self._history.last(_TRAIL_S):
                fresh = 1 - age / _TRAIL_S
                canvas.circle(layout.point((across, down)), 3 + round(5 * fresh), theme.text, alpha=round(90 * fresh))
        draw_circles(canvas, layout, field, self._mover.follow(layout, field))
        draw_pointer(canvas, layout, field)


def _draw_ground(canvas: Canvas, layout: Layout, live: Live) -> None:
    """A grid of dots and, in the corner that no circle starts in, the way that each muscle moves the pointer."""
    theme, muscles = canvas.theme, 2 if layout.area.height else 1
    faint = mix(theme.panel, theme.line, 0.7)
    for column, row in product(range(1, 11), range(1, 7) if muscles > 1 else ()):
        if row < 6 or column < 6:
            canvas.circle(layout.area.at(column / 10, row / 7), 2, faint)
    for muscle, arrow in enumerate(("right", "down")[:muscles]):
        name, mark = Box(_BOARD.right - 300, _BOARD.bottom - 16 - 36 * (muscles - muscle), 280, 34).cut_left(244, 6)
        canvas.text(live.muscle_names[muscle], name, TEXT, theme.muscle(muscle), align="right", bold=True, elide=True)
        canvas.icon(arrow, mark.centre, 26, theme.muscle(muscle))


def _draw_target(canvas: Canvas, layout: Layout, scene: NavigatorScene, target: int) -> None:
    theme, centre = canvas.theme, layout.point(scene.field.circle(target).place)
    ring = layout.radius + 20
    canvas.circle(centre, ring, theme.line, 10)
    canvas.arc(centre, ring, scene.hold, theme.good, 10)
    sway = 0.0 if theme.reduced_motion or scene.hold else 3 + 3 * math.sin(scene.seconds * 4)
    for across, down in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
        tip, base = (ring + 4 + sway) / math.sqrt(2), (ring + 22 + sway) / math.sqrt(2)
        corners = ((tip, tip), (base + 8, base - 8), (base - 8, base + 8))
        canvas.polygon([(centre[0] + across * x, centre[1] + down * y) for x, y in corners], theme.text)


def _draw_burst(canvas: Canvas, centre: Point, radius: float, scene: NavigatorScene) -> None:
    share = scene.since_result_s / _BURST_S
    if share < 1:
        reach = radius + 14 + 26 * math.sqrt(share)
        for angle in (math.tau * spark / 12 for spark in range(12)):
            spot = (centre[0] + reach * math.cos(angle), centre[1] + reach * math.sin(angle))
            canvas.circle(spot, 6, canvas.theme.good, alpha=round(255 * (1 - share)))


def _draw_prompt(canvas: Canvas, scene: NavigatorScene, live: Live) -> None:
    theme, box = canvas.theme, _PROMPT
    canvas.panel(box)
    shown = scene.field.state if scene.practice else scene.target or 0
    detail = level_name(shown)
    if shown:
        detail = f"{live.muscle_names[muscle_of(shown)]} · {detail}"
    icon = ""
    if scene.practice:
        title = _("Move freely")
    elif scene.target is not None:
        title = _("Hold it there") if scene.hold else _("Go to circle {number}").format(number=scene.target)
    elif scene.results:
        title, icon = (_("Well done!"), "tick") if scene.results[-1] else (_("Not this time"), "")
        detail = _("Now relax")
    else:
        title, detail = _("Get ready"), _("Relax")
    colour, centre = theme.good if icon else state_colour(theme, shown), (box.centre[0], box.y + 140)
    canvas.text(title, Box(box.x + 16, box.y + 14, box.width - 32, 56), TITLE, align="centre", bold=True)
    canvas.circle(centre, 48, colour)
    if icon:
        canvas.icon(icon, centre, 56, theme.on_bright)
    else:
        canvas.text(str(shown), Box.around(centre, 90, 90), 56, theme.on_bright, align="centre", bold=True)
    line = Box(box.x + 16, box.y + 208, box.width - 32, 38)
    canvas.text(detail, line, HEADING - 2, align="centre", elide=bool(shown))
    foot = Box(box.x + 16, box.bottom - 52, box.width - 32, 40)
    if scene.practice:
        canvas.text(_("Nothing is scored."), foot, TEXT - 2, theme.muted, align="centre")
        return
    if scene.target is not None:
        canvas.circle(centre, 62, theme.raised, 8)
        canvas.arc(centre, 62, scene.hold, theme.good, 8)
        meter(canvas, Box(box.x + 60, box.y + 252, box.width - 120, 5), scene.time_left, theme.muted)
    draw_tally(canvas, foot, scene.results, scene.targets)
