"""The arm's screen: the arm with its prompt and gauges, and beside it a small navigator and the traces."""

from typing import Literal

from neurotrain.i18n import N_, _
from neurotrain.ui.canvas import Align, Canvas
from neurotrain.ui.geometry import STAGE, Box, Point
from neurotrain.ui.theme import HEADING, SMALL, TEXT, mix
from neurotrain.ui.view import Live, View
from neurotrain.ui.widgets import meter

from ..navigator.drawing import Layout, draw_axes, draw_circles, draw_pointer, state_colour
from ..navigator.mover import Mover
from ..navigator.panels import History, draw_tally, draw_traces
from .joints import action_of
from .rules import ArmScene
from .settings import ACTION_NAMES
from .studio import Studio
from .tasks import inside

_PANEL, _SIDE = STAGE.cut_left(856, 12)
_MAP, _BELOW = _SIDE.cut_top(344, 10)
_AREA = Box(_MAP.x + 36, _MAP.y + 38, _MAP.width - 56, _MAP.height - 56)
_COLUMN = 196
_JOINTS = (N_("Hand"), N_("Elbow"), N_("Wrist"))
_TITLES = {
    "match": N_("Match the ghost"),
    "hold": N_("Hold it there"),
    "reach": N_("Reach the ball"),
    "grasp": N_("Grasp the ball"),
    "carry": N_("Carry it to the ring"),
    "release": N_("Let it go"),
}


class ArmView(View[ArmScene]):
    def __init__(self) -> None:
        self.studio, self._mover, self._history = Studio(_PANEL), Mover(), History()

    def draw(self, canvas: Canvas, scene: ArmScene, live: Live) -> None:
        self._history.add(scene.seconds, scene.field.pointer)
        self.studio.draw(canvas, scene)
        _draw_prompt(canvas, scene)
        _draw_gauges(canvas, scene)
        if not scene.settings.practice:
            draw_tally(canvas, _placed(scene, 24, 508, 300, 40), scene.results, scene.settings.targets)
        self._draw_map(canvas, scene)
        if room := self._mover.draw(canvas, _BELOW, scene.field, live):
            draw_traces(canvas, room, scene.field, self._history, live)

    def on_pointer(self, kind: Literal["down", "move", "up"], point: Point, live: Live) -> bool:
        return self._mover.on_pointer(kind, point, live)

    def close(self) -> None:
        self.studio.close()

    def _draw_map(self, canvas: Canvas, scene: ArmScene) -> None:
        """The small navigator, and in its empty corner what each state does."""
        theme, field = canvas.theme, scene.field
        canvas.panel(_MAP)
        left = _MAP.x + (86 if field.muscles > 1 else 24)
        for index, binding in enumerate(scene.bindings):
            row, colour = (
                Box(left, _MAP.y + 96 + 40 * index, _MAP.right - 10 - left, 38),
                state_colour(theme, binding.state),
            )
            active = binding.state == field.state
            if active:
                canvas.panel(row, colour, 12)
            number, name = row.inset(8, 0).cut_left(20, 6)
            canvas.text(str(binding.state), number, SMALL, theme.on_bright if active else colour, bold=True)
            if binding.alternates:
                name, mark = name.cut_left(name.width - 24)
                canvas.icon("again", mark.centre, 20, theme.on_bright if active else theme.muted)
            action = _(ACTION_NAMES[action_of(binding.joint, binding.direction)])
            canvas.text(action, name, SMALL, theme.on_bright if active else theme.text)
        layout = Layout.of(field, _AREA if field.muscles > 1 else _AREA._replace(height=16), 20)
        draw_axes(canvas, layout)
        if advice := scene.advice():
            canvas.circle(layout.point(field.circle(advice[0].state).place), layout.radius + 8, theme.good, 4)
        draw_circles(canvas, layout, field, self._mover.follow(layout, field))
        draw_pointer(canvas, layout, field)


def _placed(scene: ArmScene, from_shoulder: float, down: float, width: float, height: float) -> Box:
    """A box in the arm's panel, which is mirrored for a right arm."""
    left = _PANEL.right - from_shoulder - width if scene.settings.side == "right" else _PANEL.x + from_shoulder
    return Box(left, _PANEL.y + down, width, height)


def _column(scene: ArmScene, down: float, height: float, width: float = _COLUMN) -> Box:
    """A box on the far side, out of the hand's reach."""
    return _placed(scene, _PANEL.width - 22 - width, down, width, height)


def _draw_prompt(canvas: Canvas, scene: ArmScene) -> None:
    theme, advice = canvas.theme, scene.advice()
    state, detail, well_done = 0, _("Relax"), False
    if scene.settings.practice:
        title, state, detail = _("Move freely"), scene.field.state, _("Nothing is scored.")
    elif scene.stage:
        title = _(_TITLES[scene.stage])
        if advice:
            binding, way = advice
            state, detail = binding.state, _(ACTION_NAMES[action_of(binding.joint, way)])
            if binding.direction != way:
                relax = scene.field.state == state
                state, detail = (0, _("Relax to turn back")) if relax else (state, _("A short squeeze turns it back"))
    elif scene.results:
        well_done = scene.results[-1]
        title, detail = _("Well done!") if well_done else _("Not this time"), _("Now relax")
    else:
        title = _("Get ready")
    align: Align = "left" if scene.settings.side == "right" else "right"
    canvas.text(title, _column(scene, 12, 50, 340), HEADING + 3, align=align, bold=True)
    centre = _column(scene, 72, 112).centre
    canvas.circle(centre, 40, theme.good if well_done else state_colour(theme, state))
    if well_done:
        canvas.icon("tick", centre, 48, theme.on_bright)
    else:
        canvas.text(str(state), Box.around(centre, 76, 76), 46, theme.on_bright, align="centre", bold=True)
    canvas.text(detail, _column(scene, 190, 66), TEXT, align="centre", valign="top")
    if scene.stage:
        if scene.ghost:
            canvas.circle(centre, 54, theme.raised, 8)
            canvas.arc(centre, 54, scene.hold, theme.good, 8)
        meter(canvas, _column(scene, 264, 5).inset(24, 0), scene.time_left, theme.muted)


def _draw_gauges(canvas: Canvas, scene: ArmScene) -> None:
    """Each joint's place, and the band that it should be in."""
    theme = canvas.theme
    joints = sorted({binding.joint for binding in scene.bindings})
    for index, joint in enumerate(joints):
        label, below = _column(scene, 548 - 76 * (len(joints) - index), 68).cut_top(30)
        track, band, value = (
            Box(below.x + 6, below.y + 12, below.width - 12, 12),
            scene.bands[joint],
            scene.posture[joint],
        )
        canvas.text(_(_JOINTS[joint]), label._replace(width=label.width - 30), SMALL, theme.muted, bold=True)
        canvas.panel(track, theme.raised, 6)
        if band:
            low, high = max(0.0, band[0]), min(1.0, band[1])
            zone = Box(track.at(low, 0)[0], track.y - 5, (high - low) * track.width, 22)
            canvas.panel(zone, theme.good if inside(value, band) else mix(theme.panel, theme.good, 0.6), 5)
            if inside(value, band):
                canvas.icon("tick", (label.right - 14, label.centre[1]), 22, theme.good)
        canvas.panel(Box.around(track.at(value, 0.5), 12, 36), theme.on_bright, 6)
        canvas.panel(Box.around(track.at(value, 0.5), 7, 32), theme.text, 3)
