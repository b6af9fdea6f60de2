"""Line icons on a 24-unit grid. The typeface has no arrows or ticks, so these stand in for them too."""

import math
from itertools import pairwise

import pygame

from neurotrain.ui.image_cache import kept
from neurotrain.ui.theme import Colour

Stroke = tuple[float, ...]
"""x, y, x, y, ... of a line with round ends. One point alone is a dot."""


def _arc(x: float, y: float, radius: float, start: float = 0, stop: float = 360) -> Stroke:
    angles = (math.radians(start + (stop - start) * step / 40) for step in range(41))
    return tuple(value for angle in angles for value in (x + radius * math.cos(angle), y + radius * math.sin(angle)))


def _frame(left: float, top: float, right: float, bottom: float) -> Stroke:
    return (left, top, right, top, right, bottom, left, bottom, left, top)


ICONS: dict[str, list[Stroke]] = {
    "left": [(15, 5, 8, 12, 15, 19)],
    "right": [(9, 5, 16, 12, 9, 19)],
    "up": [(5, 15, 12, 8, 19, 15)],
    "down": [(5, 9, 12, 16, 19, 9)],
    "tick": [(4.5, 12.5, 10, 18, 19.5, 7)],
    "cross": [(6, 6, 18, 18), (18, 6, 6, 18)],
    "plus": [(12, 5, 12, 19), (5, 12, 19, 12)],
    "minus": [(5, 12, 19, 12)],
    "play": [(7, 4, 20, 12, 7, 20, 7, 4)],
    "pause": [(8.5, 5, 8.5, 19), (15.5, 5, 15.5, 19)],
    "stop": [_frame(6, 6, 18, 18)],
    "again": [_arc(12, 12, 8, 20, 315), (18.5, 2.5, 18.5, 7.2, 13.8, 7.2)],
    "warning": [(12, 3, 22, 20.5, 2, 20.5, 12, 3), (12, 10, 12, 14), (12, 17.3)],
    "info": [_arc(12, 12, 10), (12, 11, 12, 17), (12, 7.4)],
    "person": [_arc(12, 8, 4.2), _arc(12, 23.5, 8, 200, 340)],
    "plug": [(9, 3, 9, 7), (15, 3, 15, 7), (6, 11, 6, 7, 18, 7, 18, 11), _arc(12, 11, 6, 0, 180), (12, 17, 12, 22)],
    "sliders": [(3, 7, 12, 7), (18, 7, 21, 7), _arc(15, 7, 2.8), (3, 17, 6, 17), (12, 17, 21, 17), _arc(9, 17, 2.8)],
    "folder": [(3, 5, 9.5, 5, 12, 8, 21, 8, 21, 19, 3, 19, 3, 5)],
    "page": [(5, 2.5, 14, 2.5, 19, 7.5, 19, 21.5, 5, 21.5, 5, 2.5), (9, 12, 15, 12), (9, 16.5, 15, 16.5)],
    "chart": [(3, 3, 3, 21, 21, 21), (7.5, 15.5, 12, 10.5, 15, 13.5, 20.5, 6.5)],
    "send": [(12, 15, 12, 3), (7, 8, 12, 3, 17, 8), (4, 14, 4, 21, 20, 21, 20, 14)],
    "receive": [(12, 3, 12, 15), (7, 10, 12, 15, 17, 10), (4, 14, 4, 21, 20, 21, 20, 14)],
    "bin": [(4, 6, 20, 6), (9, 6, 9, 3, 15, 3, 15, 6), (6, 6, 7, 21, 17, 21, 18, 6)],
    "power": [_arc(12, 13, 8.5, -55, 235), (12, 2.5, 12, 11.5)],
    "star": [
        (12, 2.5, 15, 8.8, 21.8, 9.7, 16.8, 14.4, 18, 21.2, 12, 18, 6, 21.2, 7.2, 14.4, 2.2, 9.7, 9, 8.8, 12, 2.5),
    ],
    "heart": [(*_arc(7.6, 9, 4.9, 135, 335), *_arc(16.4, 9, 4.9, 205, 405), 12, 20.5, 4.14, 12.46)],
    "clock": [_arc(12, 12, 9.5), (12, 6.5, 12, 12, 16, 14)],
    "eye": [_arc(12, 18, 12, 212, 328), _arc(12, 6, 12, 32, 148), _arc(12, 12, 2.4)],
    "speaker": [
        (3, 9, 7, 9, 12, 4.5, 12, 19.5, 7, 15, 3, 15, 3, 9), _arc(12, 12, 5, -40, 40), _arc(12, 12, 9.5, -45, 45),
    ],
    "backspace": [(8, 5, 22, 5, 22, 19, 8, 19, 2, 12, 8, 5), (12, 9.5, 17, 14.5), (17, 9.5, 12, 14.5)],
    "pointer": [(5, 3, 20, 10, 13, 13, 10, 20, 5, 3)],
    "target": [_arc(12, 12, 9.5), _arc(12, 12, 5), (12, 12)],
    "signal": [(1.5, 12, 5.5, 12, 8, 5, 11.5, 20, 14.5, 7.5, 16.5, 14.5, 18, 12, 22.5, 12)],
    "navigator": [
        _arc(5.5, 5.5, 3), _arc(18.5, 5.5, 3), _arc(5.5, 18.5, 3), (12, 12, 21, 15.5, 17, 17, 15.5, 21, 12, 12),
    ],
    "pong": [(3.5, 4, 3.5, 13), (20.5, 11, 20.5, 20), _arc(13.5, 8.5, 1.8), (9.5, 12.5), (7.5, 15.2)],
    "hand": [
        (8, 13, 8, 5), (11.7, 11, 11.7, 3), (15.4, 11, 15.4, 4), (19, 14.5, 19, 7.5),
        (*_arc(12.5, 15, 6.5, 0, 140), 3.5, 13),
    ],
    "keyboard": [_frame(2, 5.5, 22, 18.5), (6.3, 10), (10.1, 10), (13.9, 10), (17.7, 10), (8, 14.5, 16, 14.5)],
    "trapezoid": [(1.5, 18, 4, 18, 9, 6, 15, 6, 20, 18, 22.5, 18)],
}  # fmt: skip


@kept
def icon_image(name: str, pixels: int, colour: Colour) -> pygame.Surface:
    """An icon, drawn large and scaled down for smooth edges. An unknown name gives the play icon."""
    unit = pixels * 4 / 24
    large = pygame.Surface((pixels * 4, pixels * 4), pygame.SRCALPHA)
    large.fill((*colour, 0))
    for stroke in ICONS.get(name, ICONS["play"]):
        points = [pygame.Vector2(x, y) * unit for x, y in zip(stroke[::2], stroke[1::2], strict=True)]
        for start, stop in pairwise(points):
            if start != stop:
                side = (stop - start).normalize().rotate(90) * unit
                pygame.draw.polygon(large, colour, [start + side, stop + side, stop - side, start - side])
        for point in points:
            pygame.draw.circle(large, colour, point, unit * (1.25 if len(points) == 1 else 1.02))
    return pygame.transform.smoothscale(large, (pixels, pixels))
