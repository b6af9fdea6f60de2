"""The coaching screen: one instruction, a picture, a countdown, the live bar and the place in the sequence."""

import math
from itertools import groupby

from neurotrain.decoding.control import level_of, muscle_of
from neurotrain.i18n import N_, _
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import STAGE, Box
from neurotrain.ui.pictures import limb
from neurotrain.ui.theme import HEADING, HUGE, SMALL, TITLE, Colour, mix
from neurotrain.ui.view import Live, View
from neurotrain.ui.widgets import meter

from .scene import Scene
from .verdict_view import draw_verdict
from .wording import LEVELS, OF_SENSORS, advice

_COMMANDS = (N_("Stay relaxed"), N_("Squeeze gently"), N_("Squeeze halfway"), N_("Squeeze strongly"))
_COMING = (
    N_("Rest your arm on something. First, just relax."),
    N_("Get ready for a gentle squeeze."),
    N_("Get ready for a medium squeeze."),
    N_("Get ready for a strong squeeze."),
)
_HINTS = (
    N_("Let your muscles go loose, and keep still."),
    N_("Just a little, and keep it steady."),
    N_("About half of your strength, and keep it steady."),
    N_("As firmly as is comfortable, and keep it steady."),
)

_CARD, _TRAIL = STAGE.inset(0, 4).cut_top(456, 14)
_PICTURE = Box(_CARD.x + 28, _CARD.y + 26, 404, 404)
_WORDS = Box(_CARD.x + 452, _CARD.y + 22, 556, 412)
_BAR = Box(_CARD.x + 1032, _CARD.y + 34, 52, 346)


class CoachView(View[Scene]):
    def draw(self, canvas: Canvas, scene: Scene, live: Live) -> None:
        if scene.verdict:
            draw_verdict(canvas, scene, scene.verdict, live)
            return
        muscle = muscle_of(scene.state) if scene.state else None
        colour = canvas.theme.text if muscle is None else canvas.theme.muscle(muscle)
        canvas.panel(_CARD, radius=26)
        limb(canvas, _PICTURE, muscle=muscle, effort=scene.level, muscles=scene.muscles, reference=scene.kind != "mmg")
        if scene.phase == "checking":
            canvas.text(_("Checking your levels…"), _WORDS._replace(width=720), 48, bold=True, align="centre")
        else:
            _instruction(canvas, scene, colour, "" if muscle is None else live.muscle_names[muscle])
            _live_bar(canvas, scene, colour)
        if scene.prompted:
            _trail(canvas, scene, live)


def _instruction(canvas: Canvas, scene: Scene, colour: Colour, muscle_name: str) -> None:
    theme, level, holding = canvas.theme, level_of(scene.state), scene.phase == "hold"
    command, rest = _WORDS.cut_top(86)
    subject, rest = rest.cut_top(52, 2)
    hint, rest = rest.cut_top(76)
    if not scene.state:
        hint = subject._replace(height=120)
    elif holding:
        canvas.text(muscle_name, subject, TITLE - 4, colour, bold=True, align="centre", elide=True)
    else:
        coming = _("Next: {muscle}").format(muscle=muscle_name)
        canvas.text(coming, subject, HEADING, colour, bold=True, align="centre", elide=True)
    title = _(_COMMANDS[level]) if holding else _("Relax") if scene.state else _("Get comfortable")
    canvas.text(title, command, 58, bold=True, align="centre")
    mend = advice(scene.last_time) if scene.last_time and scene.last_time.name not in OF_SENSORS else ""
    words = mend or _((_HINTS if holding else _COMING)[level])
    size = HEADING - 3 * bool(scene.state)
    canvas.text(words, hint, size, theme.warn if mend else theme.muted, align="centre", valign="top")
    centre, radius = rest.at(0.5, 0.54), 88
    canvas.circle(centre, radius, theme.raised, 14)
    canvas.arc(centre, radius, 1 - scene.progress, colour if holding else theme.line, 14)
    seconds = str(max(1, math.ceil(scene.seconds_left - 1e-6)))
    ink = theme.text if holding else theme.muted
    canvas.text(seconds, Box.around(centre, 140, 120), HUGE, ink, bold=True, align="centre")


def _live_bar(canvas: Canvas, scene: Scene, colour: Colour) -> None:
    theme = canvas.theme
    meter(canvas, _BAR, max(0.02, scene.level), colour)
    for state, share in scene.marks:
        y = _BAR.bottom - _BAR.height * share
        canvas.panel(Box(_BAR.x - 7, y - 3.5, _BAR.width + 14, 7), theme.panel, 3)
        canvas.panel(Box(_BAR.x - 6, y - 2, _BAR.width + 12, 4), theme.text, 2)
        if all(other <= state or abs(place - share) > 0.08 for other, place in scene.marks):
            canvas.text(_(LEVELS[level_of(state)]), Box(_BAR.right + 14, y - 16, 106, 32), SMALL, theme.muted)
    caption = Box.around((_BAR.centre[0], _BAR.bottom + 30), 170, 36)
    canvas.text(_("Your effort"), caption, SMALL, theme.muted, align="centre")


def _trail(canvas: Canvas, scene: Scene, live: Live) -> None:
    """Every step in a row, under its muscle's name: ticked when done, and filled for the present one."""
    theme, gap, apart = canvas.theme, 8, 30
    groups = [(muscle, list(states)) for muscle, states in groupby(scene.steps, muscle_of)]
    gaps = gap * (len(scene.steps) - len(groups)) + apart * (len(groups) - 1)
    width = min(190, (_TRAIL.width - gaps) / len(scene.steps))
    x = _TRAIL.centre[0] - (width * len(scene.steps) + gaps) / 2
    for muscle, states in groups:
        colour = theme.text if muscle < 0 else theme.muscle(muscle)
        if muscle >= 0:
            title = Box(x, _TRAIL.y, (width + gap) * len(states) - gap, 32)
            canvas.text(live.muscle_names[muscle], title, SMALL, colour, bold=True, align="centre", elide=True)
        for state in states:
            now, done = state in scene.to_do[:1], state not in scene.to_do
            pill = Box(x, _TRAIL.y + 36, width, 48)
            canvas.panel(pill, colour if now else mix(theme.panel, colour, 0.16 * done), 24)
            label, ink = _(LEVELS[level_of(state)]), theme.on_bright if now else theme.text if done else theme.muted
            room = pill.inset(10, 2)
            taken = canvas.text(label, room.cut_left(26 * done)[1], SMALL, ink, bold=now, align="centre")
            if done:
                canvas.icon("tick", (taken.x - 16, pill.centre[1]), 20, colour)
            x += width + gap
        x += apart - gap
