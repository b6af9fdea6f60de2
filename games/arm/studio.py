"""The arm's own panel: the backdrop, the arm, the ghost, and the ball with its shelves."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pygame

from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import Box, Point
from neurotrain.ui.theme import Colour, mix

from .figure import model
from .figure.mesh import Floats
from .figure.painter import Camera, Ghost, Painter, Picture
from .joints import START, Posture
from .rules import ArmScene
from .tasks import Ball

_UNITS_PER_CM = 8.7
_ELBOW = (246.0, 418.0)
"""From the shoulder's side of the panel, and from its top."""
_CLEARANCE_CM = 8.0
"""A ball on its shelf stands this far in front of the hand's path, so that a fist passes behind it."""
_SETTLE_S = 0.3
_GRAVITY_CM = 260.0
_BESIDE_SLEEVE_CM = -8.0
_GLOW = (620, 520)


class Studio:
    """Keeps each picture until what it shows has changed."""

    def __init__(self, panel: Box):
        self._panel = panel
        self._model, self.painter = model.Model(), Painter()
        self._arm: tuple[object, Picture] | None = None
        self._sleeve: tuple[Camera, Picture] | None = None
        self._ghost: tuple[object, Ghost] | None = None

    def draw(self, canvas: Canvas, scene: ArmScene) -> None:
        theme, panel, mirrored = canvas.theme, self._panel, scene.settings.side == "right"
        elbow = (panel.right - _ELBOW[0] if mirrored else panel.x + _ELBOW[0], panel.y + _ELBOW[1])
        frame = canvas.pixels(panel)
        camera = Camera(canvas.pixel(elbow), _UNITS_PER_CM * canvas.scale, mirrored, (*frame.topleft, *frame.size))
        canvas.panel(panel)
        glow = Box.around((elbow[0] + (-90 if mirrored else 90), panel.centre[1]), *_GLOW)
        canvas.image(_glow(canvas.pixels(glow).size, theme.panel, mix(theme.panel, theme.line, 0.55)), glow)
        if scene.ball:
            self._draw_shelves(canvas, camera, scene.ball)
        self._solid(scene, camera).show(canvas.surface)
        if self._sleeve is None or self._sleeve[0] != camera:
            self._sleeve = camera, self.painter.solid([model.sleeve()], camera)
        self._sleeve[1].show(canvas.surface)
        if scene.ghost:
            colour = theme.good if scene.hold else mix(theme.text, theme.accent, 0.35)
            self._glass(scene.ghost, camera).picture(colour).show(canvas.surface)
        if scene.ball and scene.stage:
            self._draw_mark(canvas, camera, scene, scene.ball)

    def close(self) -> None:
        self.painter.opengl.close()

    def _solid(self, scene: ArmScene, camera: Camera) -> Picture:
        ball = self._ball_place(scene, scene.ball) if scene.ball else None
        opengl = self.painter.opengl
        shown = (scene.posture, scene.settings.skin, camera, None if ball is None else ball.tolist(), opengl.ready)
        if self._arm is None or self._arm[0] != shown or not (opengl.ready or opengl.failure):
            bodies = [self._model.arm(scene.posture, scene.settings.skin, ball)]
            if ball is not None:
                bodies.append(replace(model.ball(), points=model.ball().points + ball))
            self._arm = shown, self.painter.solid(bodies, camera)
        return self._arm[1]

    def _glass(self, posture: Posture, camera: Camera) -> Ghost:
        if self._ghost is None or self._ghost[0] != (posture, camera):
            self._ghost = (posture, camera), Ghost(self._model.arm(posture, "light"), self._model.beyond_elbow, camera)
        return self._ghost[1]

    def _shelf(self, elbow: float) -> Floats:
        """The centre of a ball that rests at this place of the elbow."""
        centre: Floats = self._model.palm(START._replace(elbow=elbow)) + np.array([0, 0, _CLEARANCE_CM])
        return centre

    def _ball_place(self, scene: ArmScene, ball: Ball) -> Floats | None:
        if ball.let_go_at is None:
            shelf = self._shelf(ball.source)
            cradled = ball.cradled if scene.stage else max(0.0, ball.cradled - scene.since_result_s / _SETTLE_S)
            return shelf + (self._model.palm(scene.posture) - shelf) * _eased(cradled)
        start, seconds = self._model.palm(ball.let_go_at), scene.since_result_s
        settled = _eased(seconds / _SETTLE_S)
        if ball.fate == "placed":
            return start + (self._shelf(ball.destination) - start) * settled
        fallen, past_sleeve = _GRAVITY_CM * seconds**2 / 2, max(0.0, _BESIDE_SLEEVE_CM - start[0])
        return start + np.array([past_sleeve * settled, -fallen, _CLEARANCE_CM * settled]) if fallen < 60 else None

    def _on_page(self, canvas: Canvas, camera: Camera, elbow: float) -> Point:
        return canvas.on_page(camera.project(self._shelf(elbow)).tolist())

    def _draw_shelves(self, canvas: Canvas, camera: Camera, ball: Ball) -> None:
        theme = canvas.theme
        for elbow, colour in ((ball.source, theme.muted), (ball.destination, theme.good)):
            x, y = self._on_page(canvas, camera, elbow)
            top = y + model.BALL_CM * _UNITS_PER_CM - 1
            canvas.panel(Box(x - 24, top, 48, 20), mix(theme.panel, colour, 0.4), 9)
            canvas.panel(Box(x - 44, top, 88, 9), colour, 4)

    def _draw_mark(self, canvas: Canvas, camera: Camera, scene: ArmScene, ball: Ball) -> None:
        """A dotted ring where the ball is to go."""
        x, y = self._on_page(canvas, camera, ball.destination)
        radius = model.BALL_CM * _UNITS_PER_CM - 2
        colour = canvas.theme.good if ball.fate == "held" else canvas.theme.muted
        for angle in (math.tau * dot / 16 for dot in range(16)):
            canvas.circle((x + radius * math.cos(angle), y + radius * math.sin(angle)), 2.6, colour)


def _eased(share: float) -> float:
    share = min(1.0, share)
    return share * share * (3 - 2 * share)


@lru_cache(maxsize=1)
def _glow(size: tuple[int, int], edge: Colour, middle: Colour) -> pygame.Surface:
    """A pool of light behind the arm, which sets every skin tone off from the panel."""
    steps = np.linspace(-1, 1, 96)
    share = np.clip(1 - (steps[:, None] ** 2 + steps**2) * 1.04, 0, 1)[..., None] ** 2
    small = pygame.Surface((96, 96))
    pygame.surfarray.blit_array(small, np.rint(edge + np.subtract(middle, edge) * share).astype(np.uint8))
    return pygame.transform.smoothscale(small, size)
