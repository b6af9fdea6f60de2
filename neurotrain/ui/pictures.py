"""Illustrations, drawn as smooth shapes so that they suit any size and theme."""

import math
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pygame
from numpy.typing import ArrayLike, NDArray

from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import Box, Point
from neurotrain.ui.image_cache import kept
from neurotrain.ui.theme import Colour, Theme, mix

Points = NDArray[np.float64]

# The arm is drawn in a disc of this radius around (_RADIUS, _RADIUS). A third number is how far the point moves
# down when the muscle under it swells.
_RADIUS = 200.0
_ELBOW = np.array([292.0, 268.0])
_ARM = np.array([
    (-30, 196, 0), (30, 186, 0), (76, 197, 0), (102, 207, -4), (130, 203, -21), (166, 199, -29), (202, 204, -27),
    (228, 220, -14), (243, 235, 0), (247, 228, 0), (246, 198, 0), (253, 163, 0), (259, 134, 0), (254, 119, 0),
    (238, 113, 0), (222, 108, 0), (211, 99, 0), (210, 90, 0), (206, 82, 0), (207, 72, 0), (211, 67, 0), (213, 58, 0),
    (223, 53, 0), (228, 46, 0), (240, 44, 0), (248, 40, 0), (262, 41, 0), (279, 47, 0), (289, 64, 0), (294, 92, 0),
    (298, 120, 0), (311, 154, 0), (327, 196, 0), (335, 240, 0), (335, 278, 0), (322, 300, 0), (296, 305, 0),
    (264, 306, 2), (222, 311, 11), (174, 316, 20), (124, 314, 18), (80, 307, 4), (30, 308, 0), (-30, 316, 0),
], dtype=float)  # fmt: skip
_BELLIES = (
    np.array([
        (94, 230, 0), (110, 217, -8), (134, 210, -21), (166, 207, -29), (199, 212, -26), (222, 228, -13), (238, 248, 0),
        (214, 252, 0), (168, 255, 0), (122, 248, 0),
    ], dtype=float),
    np.array([
        (84, 283, 0), (116, 270, -1), (168, 266, -2), (220, 273, -1), (272, 288, 0), (250, 295, 3), (216, 301, 11),
        (172, 306, 21), (126, 303, 16), (98, 295, 5),
    ], dtype=float),
)  # fmt: skip
_CREASES = (
    [(211, 68), (222, 70), (233, 79)],
    [(224, 54), (235, 60), (245, 74)],
    [(242, 45), (251, 54), (258, 69)],
    [(211, 91), (222, 84), (242, 81), (264, 79)],
    [(230, 99), (244, 98), (255, 104)],
)
_SLEEVE = [
    (-40, 184), (-10, 180), (26, 178), (58, 183), (82, 192), (85, 198), (74, 252), (70, 308), (66, 315), (20, 317),
    (-40, 326),
]  # fmt: skip
_SENSORS = ((166.0, 231.0, -14.0), (170.0, 286.0, 9.0))
_BONE = (308.0, 277.0)
_SWING_DEGREES = (-7.0, 6.0)
_PAGE = Box(0, 0, 2 * _RADIUS, 2 * _RADIUS).inset(-3)
_EFFORT_STEPS = 10
_SMOOTH_UNAIDED = 900
"""Pixels across. A smaller picture is drawn at twice the size and shrunk."""


def limb(
    canvas: Canvas,
    box: Box,
    *,
    muscle: int | None,
    effort: float,
    muscles: int = 2,
    electrodes: bool = True,
    reference: bool = True,
) -> None:
    """A bent arm in a disc, with a numbered sensor on each muscle and the reference electrode, R, on the elbow.

    `muscle` is lit, and swells with `effort` (0 to 1). With None, all are shown alike, at rest. Vibration sensors
    need no `reference`.
    """
    size = min(box.width, box.height)
    pixels = canvas.pixels(Box.around(box.centre, size, size))
    steps = round(_EFFORT_STEPS * min(1.0, max(0.0, effort))) if muscle is not None else 0
    pose = _Pose(muscle, steps / _EFFORT_STEPS, min(2, muscles), electrodes, electrodes and reference)
    if pixels.width > 4:
        canvas.surface.blit(_picture(pixels.width, canvas.theme, pose), pixels)
        unit = size / _PAGE.width
        canvas.circle(box.centre, (_RADIUS + 2.5) * unit, canvas.theme.line, 5 * unit)


class _Pose(NamedTuple):
    muscle: int | None
    effort: float
    muscles: int
    electrodes: bool
    reference: bool


@kept
def _picture(pixels: int, theme: Theme, pose: _Pose) -> pygame.Surface:
    size = pixels if pixels > _SMOOTH_UNAIDED else 2 * pixels
    surface = pygame.Surface((size, size), pygame.SRCALPHA)
    surface.fill((*theme.line, 0))
    _draw(Canvas(surface, replace(theme, text_scale=1.0), page=_PAGE), pose)
    return pygame.transform.smoothscale(surface, (pixels, pixels))


def _draw(canvas: Canvas, pose: _Pose) -> None:
    muscle, effort, muscles, electrodes, reference = pose
    theme = canvas.theme
    swell = [effort if index == muscle else 0.0 for index in (0, 1)]
    pen = _Pen(canvas, 0.0 if theme.reduced_motion else float(np.dot(swell, _SWING_DEGREES)))
    backdrop, skin = theme.raised, mix(theme.line, theme.text, 0.52)
    shade = mix(skin, theme.line, 0.55)
    pen.shape(_oval(_PAGE.centre, 2 * _RADIUS, 2 * _RADIUS), backdrop, rigid=True)
    if muscle is not None:
        x, y, reach = _SENSORS[muscle]
        for ring in range(24):
            glow = mix(backdrop, theme.muscle(muscle), (0.14 + 0.5 * effort) * ((ring + 1) / 24) ** 1.6)
            pen.shape(_oval((x, y + math.copysign(30, reach)), 150 - 3.4 * ring, 114 - 3 * ring), glow, rigid=True)
    arm = _ARM[:, :2].copy()
    arm[:, 1] += _ARM[:, 2] * np.where(_ARM[:, 2] < 0, *swell)
    pen.shape(arm, shade)
    pen.shape(arm - np.clip((arm - (270, 250)) / (50, 45), 0, 1) * (8, 6), skin)
    for crease in _CREASES:
        pen.stroke(crease, shade, 2.6)
    for index in range(muscles):
        lit = 0.88 if muscle is None else 0.88 + 0.12 * effort if index == muscle else 0.0
        _belly(pen, index, swell[index], mix(shade, theme.muscle(index), lit) if lit else mix(skin, shade, 0.6))
    pen.shape(_SLEEVE, mix(theme.line, theme.panel, 0.15))
    if electrodes:
        _sensors(canvas, swell[:muscles])
    if reference:
        _badge(canvas, _BONE, "R", theme.text)


def _belly(pen: "_Pen", index: int, swell: float, colour: Colour) -> None:
    points = _BELLIES[index][:, :2] + _BELLIES[index][:, 2:] * (0, swell)
    pen.shape(points, colour, rigid=True)
    ends = points[[points[:, 0].argmin(), points[:, 0].argmax()]]
    top, bottom = points[points[:, 1].argmin()], points[points[:, 1].argmax()]
    for share in (0.2, 0.5, 0.8):
        middle = top + share * (bottom - top)
        fibre = [ends[0] + 0.16 * (middle - ends[0]), middle, ends[1] + 0.16 * (middle - ends[1])]
        pen.stroke(fibre, mix(colour, pen.canvas.theme.on_bright, 0.13), 1.6, rigid=True)


def _sensors(canvas: Canvas, swell: list[float]) -> None:
    theme = canvas.theme
    for index, amount in enumerate(swell):
        x, y, reach = _SENSORS[index]
        pad = Box.around((x, y + reach * amount), 86, 27)
        canvas.panel(pad.inset(-1.5), theme.on_bright, pad.height)
        canvas.panel(pad, theme.text, pad.height)
        for across in (0.16, 0.84):
            canvas.circle(pad.at(across, 0.5), 7.5, theme.line, 4)
        _badge(canvas, pad.centre, str(index + 1), theme.muscle(index))


def _badge(canvas: Canvas, centre: Point, mark: str, colour: Colour) -> None:
    canvas.circle(centre, 19, canvas.theme.on_bright)
    canvas.circle(centre, 17, colour)
    canvas.text(mark, Box.around(centre, 44, 44), 25, canvas.theme.on_bright, bold=True, align="centre")


class _Pen:
    """Draws smooth curves through points, turning the forearm about the elbow and keeping inside the disc."""

    def __init__(self, canvas: Canvas, degrees: float) -> None:
        self.canvas, self._angle = canvas, math.radians(degrees)

    def shape(self, points: ArrayLike, colour: Colour, *, rigid: bool = False) -> None:
        self.canvas.polygon(self._curve(points, closed=True, rigid=rigid), colour)

    def stroke(self, points: ArrayLike, colour: Colour, width: float, *, rigid: bool = False) -> None:
        path = self._curve(points, closed=False, rigid=rigid)
        along = np.gradient(path, axis=0)
        taper = np.sin(np.linspace(0.15, np.pi - 0.15, len(path)))[:, None] ** 0.5
        across = along[:, ::-1] * (1, -1) / np.hypot(*along.T)[:, None] * taper * width / 2
        self.canvas.polygon(np.vstack([path + across, (path - across)[::-1]]), colour)

    def _curve(self, points: ArrayLike, *, closed: bool, rigid: bool) -> Points:
        knots = np.asarray(points, dtype=float)
        if not rigid:
            forearm = np.clip((235 - knots[:, 1]) / 70, 0, 1) * (knots[:, 0] + np.maximum(0, 160 - knots[:, 1]) > 240)
            turned = ((knots - _ELBOW) @ (1, 1j)) * np.exp(1j * self._angle * forearm)
            knots = np.column_stack([turned.real, turned.imag]) + _ELBOW
        path = _spline(len(knots), closed) @ knots - _RADIUS
        inside: Points = _RADIUS + path * np.minimum(1, _RADIUS / np.hypot(*path.T).clip(1))[:, None]
        return inside


def _oval(centre: Point, across: float, down: float) -> Points:
    angles = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    return np.column_stack([centre[0] + across * np.cos(angles), centre[1] + down * np.sin(angles)])


@cache
def _spline(knots: int, closed: bool, steps: int = 8) -> Points:
    """The matrix that turns knots into points along a Catmull-Rom curve through them."""
    t = np.linspace(0, 1, steps, endpoint=False)[:, None]
    blend = t ** np.arange(4) @ np.array([[0, 2, 0, 0], [-1, 0, 1, 0], [2, -5, 4, -1], [-1, 3, -3, 1]]) / 2
    each = np.eye(knots)
    near = np.arange(knots if closed else knots - 1)[:, None] + np.arange(-1, 3)
    rows = (blend @ each[near % knots if closed else near.clip(0, knots - 1)]).reshape(-1, knots)
    return rows if closed else np.vstack([rows, each[-1]])
