"""The path to follow and the path made, scrolling past the dot."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import Box
from neurotrain.ui.theme import SMALL, Colour, mix

from .bars import grid, height_of, level_text, scale_top, side_colour, side_icon
from .scene import TRAIL_EVERY, Scene

_PAST_TICKS, _FUTURE_TICKS = 600, 1000


def draw_chart(canvas: Canvas, box: Box, scene: Scene, colours: list[Colour]) -> None:
    """`box` is the plot itself; the scale's labels go to its left."""
    theme, path = canvas.theme, scene.path
    first, last = scene.tick - _PAST_TICKS, scene.tick + _FUTURE_TICKS

    def points(ticks: ArrayLike, values: ArrayLike) -> NDArray[np.float64]:
        shares = np.clip(np.asarray(values) / scale_top(scene), 0, 1)
        across = (np.asarray(ticks) - first) / (last - first)
        down = shares if scene.reverse else 1 - shares
        return np.column_stack([box.x + across * box.width, box.y + down * box.height])

    waves = range(first - first % 8 + 8, last, 8) if path.wave else ()
    ticks = np.array(sorted([first, *path.corners(first, last), *waves, last]), float)
    target = path.at(ticks)
    # The lower edge bends where it meets the floor, so it needs points there too.
    fine = np.union1d(ticks, _crossings(ticks, target - scene.half_band))
    upper, lower = points(ticks, target + scene.half_band), points(fine, path.at(fine) - scene.half_band)
    for value in grid(scene):
        y = height_of(scene, box, value)
        canvas.panel(Box(box.x, y - 0.75, box.width, 1.5), mix(theme.panel, theme.line, 0.5), 0)
        canvas.text(level_text(scene, value), Box(box.x - 104, y - 16, 92, 32), SMALL, theme.muted, align="right")
    canvas.polygon(np.vstack([upper, lower[::-1]]), mix(theme.panel, theme.good, 0.2))
    for edge in (upper, lower):
        canvas.polyline(edge, mix(theme.panel, theme.good, 0.6), 1.5)
    canvas.polyline(points(ticks, target), theme.text, 2.5)
    now = box.at(_PAST_TICKS / (last - first), 0)[0]
    canvas.panel(Box(now - 1, box.y, 2, box.height), theme.line, 0)

    newest = (scene.tick - 1) // TRAIL_EVERY * TRAIL_EVERY
    made_at = np.append(newest - TRAIL_EVERY * np.arange(len(scene.trail))[::-1], scene.tick)
    made, seen = np.array([*scene.trail, scene.values]), made_at >= first
    for channel, colour in enumerate(colours):
        canvas.polyline(points(made_at[seen], made[seen, channel]), colour, 3.5)
    for channel, value in enumerate(scene.values):
        centre, side = (now, height_of(scene, box, value)), scene.side(value)
        canvas.circle(centre, 21, colours[channel] if len(colours) > 1 else theme.panel)
        canvas.circle(centre, 17, side_colour(theme, side))
        canvas.icon(side_icon(scene, side), centre, 22, theme.on_bright)


def _crossings(ticks: NDArray[np.float64], values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Where straight lines between these points pass through zero."""
    before = np.flatnonzero(values[:-1] * values[1:] < 0)
    shares = values[before] / (values[before] - values[before + 1])
    crossings: NDArray[np.float64] = ticks[before] + shares * (ticks[before + 1] - ticks[before])
    return crossings
