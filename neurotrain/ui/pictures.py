"""Illustrations, drawn as smooth shapes so that they suit any size and theme."""

import math
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import Box, Point
from neurotrain.ui.theme import Colour, mix

Points = NDArray[np.float64]

# The arm is drawn in a disc of this radius around (_RADIUS, _RADIUS). A third number is how far the point moves
# outward when the muscle under it swells.
_RADIUS = 200.0
_ELBOW = np.array([292.0, 268.0])
_ARM = np.array([
    (-30, 196, 0), (30, 186, 0), (78, 198, 0), (104, 208, -4), (136, 203, -19), (172, 200, -31), (206, 208, -26),
    (232, 225, -8), (246, 234, 0), (248, 226, 0), (246, 196, 0), (252, 160, 0), (259, 128, 0), (257, 112, 0),
    (262, 90, 0), (290, 84, 0), (299, 110, 0), (310, 146, 0), (327, 192, 0), (335, 240, 0), (335, 278, 0),
    (322, 300, 0), (296, 305, 0), (264, 305, 2), (222, 310, 11), (174, 315, 22), (124, 313, 17), (80, 306, 3),
    (30, 308, 0), (-30, 316, 0),
], dtype=float)  # fmt: skip
_BELLIES = (
    np.array([
        (96, 232, 0), (112, 219, -6), (140, 212, -19), (172, 210, -30), (203, 218, -24), (226, 234, -7), (240, 249, 0),
        (216, 250, 1), (172, 253, 2), (126, 248, 1),
    ], dtype=float),
    np.array([
        (84, 283, 0), (116, 270, -1), (168, 266, -2), (220, 273, -1), (272, 288, 0), (250, 295, 3), (216, 301, 11),
        (172, 306, 21), (126, 303, 16), (98, 295, 5),
    ], dtype=float),
)  # fmt: skip
_HAND = [
    (259, 128), (250, 114), (234, 108), (218, 100), (209, 84), (209, 66), (219, 51), (240, 43), (264, 42), (282, 51),
    (292, 72), (297, 100), (300, 118), (280, 134),
]  # fmt: skip
_CREASES = (
    [(212, 64), (226, 66), (238, 74)],
    [(225, 50), (238, 55), (249, 66)],
    [(244, 44), (254, 50), (261, 61)],
    [(212, 86), (228, 83), (246, 82), (262, 90)],
)
_SLEEVE = [
    (-40, 184), (-10, 180), (26, 178), (58, 183), (82, 192), (85, 198), (74, 252), (70, 308), (66, 315), (20, 317),
    (-40, 326),
]  # fmt: skip
_SENSORS = ((170.0, 231.0, -14.0), (172.0, 286.0, 9.0))
_BONE = (312.0, 282.0)
_SWING_DEGREES = (-7.0, 7.0)


def limb(
    canvas: Canvas, box: Box, *, muscle: int | None, effort: float, muscles: int = 2, electrodes: bool = True
) -> None:
    """A bent arm in a disc, with a numbered sensor on each muscle and the reference electrode on the elbow.

    `muscle` is lit, and swells with `effort` (0 to 1). With None, all are shown alike, at rest.
    """
    theme, effort = canvas.theme, min(1.0, max(0.0, effort)) if math.isfinite(effort) else 0.0
    swell = [effort if index == muscle else 0.0 for index in (0, 1)]
    pen = _Pen(canvas, box, 0.0 if theme.reduced_motion else float(np.dot(swell, _SWING_DEGREES)))
    backdrop, skin = theme.raised, mix(theme.line, theme.text, 0.52)
    shade = mix(skin, theme.line, 0.55)
    pen.disc((_RADIUS, _RADIUS), _RADIUS, backdrop)
    if muscle is not None:
        x, y, reach = _SENSORS[muscle]
        for ring in range(12):
            glow = mix(backdrop, theme.muscle(muscle), (0.006 + 0.034 * effort) * (ring + 1))
            pen.shape(_oval((x, y + 3 * reach), 132 - 6 * ring, 106 - 6 * ring), glow, rigid=True)
    arm = _ARM[:, :2].copy()
    arm[:, 1] += _ARM[:, 2] * np.where(_ARM[:, 2] < 0, *swell)
    pen.shape(arm, shade)
    pen.shape(_HAND, shade)
    pen.shape(arm - np.where(arm[:, 1:] > 260, (2, 6), 0) - np.where(arm[:, :1] > 296, (7, 0), 0), skin)
    pen.shape(np.array(_HAND) - np.where(np.array(_HAND)[:, :1] > 281, (6, 0), 0), skin)
    for crease in _CREASES:
        pen.stroke(crease, shade, 2.6)
    for index in range(min(2, muscles)):
        lit = 0.62 if muscle is None else 0.75 + 0.25 * effort if index == muscle else 0.0
        _belly(pen, index, swell[index], mix(shade, theme.muscle(index), lit) if lit else mix(skin, shade, 0.6))
    pen.shape(_SLEEVE, mix(theme.line, theme.panel, 0.15))
    if electrodes:
        _electrodes(pen, swell[: min(2, muscles)])
    canvas.circle(box.centre, (_RADIUS + 2) * pen.scale, theme.line, 5 * pen.scale)


def _belly(pen: "_Pen", index: int, swell: float, colour: Colour) -> None:
    points = _BELLIES[index][:, :2] + _BELLIES[index][:, 2:] * (0, swell)
    pen.shape(points, colour, rigid=True)
    ends = points[[points[:, 0].argmin(), points[:, 0].argmax()]]
    top, bottom = points[points[:, 1].argmin()], points[points[:, 1].argmax()]
    for share in (0.2, 0.5, 0.8):
        middle = top + share * (bottom - top)
        fibre = [ends[0] + 0.16 * (middle - ends[0]), middle, ends[1] + 0.16 * (middle - ends[1])]
        pen.stroke(fibre, mix(colour, pen.canvas.theme.on_bright, 0.13), 1.6, rigid=True)


def _electrodes(pen: "_Pen", swell: list[float]) -> None:
    canvas, theme = pen.canvas, pen.canvas.theme
    for index, amount in enumerate(swell):
        x, y, reach = _SENSORS[index]
        y += reach * amount
        pad = Box.around(pen.place((x, y)), 88 * pen.scale, 30 * pen.scale)
        canvas.panel(pad.inset(-2 * pen.scale), theme.on_bright, pad.height)
        canvas.panel(pad, theme.text, pad.height)
        for side in (-30, 30):
            pen.disc((x + side, y), 8, theme.line)
            pen.disc((x + side, y), 3.5, theme.text)
        pen.disc((x, y), 20, theme.on_bright)
        pen.disc((x, y), 17.5, theme.muscle(index))
        size, room = 26 * pen.scale / theme.text_scale, Box.around(pad.centre, 44 * pen.scale, 44 * pen.scale)
        canvas.text(str(index + 1), room, size, theme.on_bright, bold=True, align="centre")
    for radius, colour in ((16, theme.on_bright), (14, theme.text), (8, theme.line), (3.5, theme.text)):
        pen.disc(_BONE, radius, colour)


class _Pen:
    """Draws in the picture's own units, turning the forearm about the elbow and keeping inside the disc."""

    def __init__(self, canvas: Canvas, box: Box, degrees: float) -> None:
        self.canvas, self._centre, self._angle = canvas, np.array(box.centre), math.radians(degrees)
        self.scale = min(box.width, box.height) / (2 * _RADIUS + 4)

    def place(self, point: Point) -> Point:
        x, y = (self._centre + (np.array(point) - _RADIUS) * self.scale).tolist()
        return x, y

    def disc(self, centre: Point, radius: float, colour: Colour) -> None:
        self.canvas.circle(self.place(centre), radius * self.scale, colour)

    def shape(self, points: ArrayLike, colour: Colour, *, rigid: bool = False) -> None:
        self.canvas.polygon(self._curve(points, closed=True, rigid=rigid), colour)

    def stroke(self, points: ArrayLike, colour: Colour, width: float, *, rigid: bool = False) -> None:
        path = self._curve(points, closed=False, rigid=rigid)
        along = np.gradient(path, axis=0)
        taper = np.sin(np.linspace(0.15, np.pi - 0.15, len(path)))[:, None] ** 0.5
        across = along[:, ::-1] * (1, -1) / np.hypot(*along.T)[:, None] * taper * width * self.scale / 2
        self.canvas.polygon(np.vstack([path + across, (path - across)[::-1]]), colour)

    def _curve(self, points: ArrayLike, *, closed: bool, rigid: bool) -> Points:
        knots = np.asarray(points, dtype=float)
        if not rigid:
            forearm = np.clip((225 - knots[:, 1]) / 40, 0, 1) * (knots[:, 0] + np.maximum(0, 140 - knots[:, 1]) > 240)
            turned = ((knots - _ELBOW) @ (1, 1j)) * np.exp(1j * self._angle * forearm)
            knots = np.column_stack([turned.real, turned.imag]) + _ELBOW
        path = _spline(len(knots), closed) @ knots - _RADIUS
        path *= np.minimum(1, (_RADIUS - 0.5) / np.hypot(*path.T).clip(1))[:, None]
        placed: Points = self._centre + path * self.scale
        return placed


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
