"""Draws Myo-Pong."""

import math

from neurotrain.i18n import _
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import STAGE, Box, Point
from neurotrain.ui.theme import HEADING, SMALL, Colour, mix
from neurotrain.ui.view import Live, View
from neurotrain.ui.widgets import countdown

from .rules import BALL_RADIUS, COUNTDOWN_S, Court, fold

_SCORES, _TABLE = STAGE.cut_top(52, 6)
_COURT = _TABLE.inset(62, 12)
"""Where the ball's middle can be across, and its edge down."""
_RADIUS = BALL_RADIUS * _COURT.height
_PADDLE_WIDTH, _EFFECT_S, _PRAISE_S = 22, 0.45, 1.3


class PongView(View[Court]):
    def draw(self, canvas: Canvas, scene: Court, live: Live) -> None:
        theme = canvas.theme
        canvas.panel(_TABLE, radius=24)
        for dot in range(13):
            canvas.circle(_COURT.at(0.5, (dot + 0.5) / 13), 3.5, theme.line)
        self._draw_scores(canvas, scene, live)
        self._draw_words(canvas, scene)
        with canvas.clip(_TABLE):
            for side in (0, 1):
                self._draw_paddle(canvas, scene, side)
            self._draw_contact(canvas, scene)
            self._draw_ball(canvas, scene)

    def _colour(self, canvas: Canvas, scene: Court, side: int) -> Colour:
        muscle = scene.muscles[side]
        return canvas.theme.muted if muscle is None else canvas.theme.muscle(muscle)

    def _draw_scores(self, canvas: Canvas, scene: Court, live: Live) -> None:
        left, middle, right = _SCORES.inset(16, 0).columns(3)
        for side, (box, muscle) in enumerate(zip((left, right), scene.muscles, strict=True)):
            name = _("Computer") if muscle is None else live.muscle_names[muscle]
            name = _("Player {number}").format(number=side + 1) if scene.two_players else name
            canvas.text(
                name,
                box,
                colour=self._colour(canvas, scene, side),
                bold=True,
                align="right" if side else "left",
                elide=True,
            )
        if scene.points:
            score = f"{scene.points[0]}  :  {scene.points[1]}"
        elif scene.warming_up:
            score = _("Warm-up")
        elif scene.step:
            score = _("Step {number}").format(number=scene.step)
        else:
            score = _("Hits: {count}").format(count=scene.hits)
        canvas.text(score, middle, 34, bold=True, align="centre")

    def _draw_words(self, canvas: Canvas, scene: Court) -> None:
        theme, contact = canvas.theme, scene.contact
        if scene.waiting_s and scene.seconds < COUNTDOWN_S:
            countdown(canvas, _COURT.centre, scene.waiting_s)
        elif scene.rally > 1:
            praised = scene.rally % 5 == 0 and contact is not None and scene.seconds - contact.seconds < _PRAISE_S
            box = Box.around(_COURT.at(0.5, 0.09), 300, 52)
            canvas.panel(box, theme.good if praised else theme.raised, 26)
            words = _("{count} in a row").format(count=scene.rally)
            canvas.text(
                words,
                box.inset(16, 2),
                HEADING if praised else SMALL + 4,
                theme.on_bright if praised else theme.text,
                bold=True,
                align="centre",
            )

    def _draw_paddle(self, canvas: Canvas, scene: Court, side: int) -> None:
        theme, contact, outward = canvas.theme, scene.contact, 1 if side else -1
        colour = self._colour(canvas, scene, side)
        x = _COURT.at(side, 0)[0] + outward * (_RADIUS + _PADDLE_WIDTH / 2)
        canvas.panel(Box.around((x, _COURT.centre[1]), 6, _COURT.height), theme.raised, 3)
        if contact and contact.side == side and contact.hit and not theme.reduced_motion:
            fresh = max(0.0, 1 - (scene.seconds - contact.seconds) / 0.25)
            x += outward * 12 * math.sin(math.pi * fresh)
            colour = mix(colour, theme.text, round(fresh * 4) / 6)
        centre = (x, _COURT.at(0, scene.paddles[side])[1])
        canvas.panel(Box.around(centre, _PADDLE_WIDTH, scene.lengths[side] * _COURT.height), colour, 11)

    def _draw_contact(self, canvas: Canvas, scene: Court) -> None:
        contact, theme = scene.contact, canvas.theme
        if contact is None or scene.muscles[contact.side] is None:
            return
        age, (x, y) = (scene.seconds - contact.seconds) / _EFFECT_S, _COURT.at(contact.side, contact.height)
        if not contact.hit and age < 2:
            canvas.circle((x, y), _RADIUS + 6, theme.muted, 3, round(255 * (1 - age / 2)))
        elif contact.hit and age < 1 and not theme.reduced_motion:
            colour, spread, alpha = (
                self._colour(canvas, scene, contact.side),
                1 - (1 - age) ** 2,
                round(255 * (1 - age)),
            )
            canvas.circle((x, y), 16 + 4 * round(14 * spread), colour, 4, alpha)
            for spark in range(9):
                angle, far = (spark - 4) * 0.32, (90 + 50 * (spark % 2)) * spread
                place = (x + math.cos(angle) * far * (-1 if contact.side else 1), y + math.sin(angle) * far)
                canvas.circle(place, 5 - spark % 2, colour, alpha=alpha)

    def _draw_ball(self, canvas: Canvas, scene: Court) -> None:
        theme, (x, y), (across, down) = canvas.theme, scene.ball, scene.velocity
        if across and not theme.reduced_motion:
            flown = scene.seconds - scene.contact.seconds if scene.contact else 1.0
            for back in range(14, 0, -1):
                earlier = back * 0.011
                if earlier < flown:
                    place: Point = _COURT.at(x - across * earlier, fold(y - down * earlier))
                    canvas.circle(place, _RADIUS * (1 - back / 20), theme.accent, alpha=60 - 4 * back)
        canvas.circle(_COURT.at(x, y), _RADIUS, theme.text)
