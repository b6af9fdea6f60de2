"""The biofeedback bar: below, within or above the target."""

from neurotrain.i18n import _
from neurotrain.ui.canvas import Canvas
from neurotrain.ui.geometry import Box
from neurotrain.ui.plots import round_reach, unit_text
from neurotrain.ui.theme import Colour, Theme, mix

from .scene import Scene

_BELOW: Colour = (132, 188, 255)
ICONS = {-1: "up", 0: "tick", 1: "down"}


def side_colour(theme: Theme, side: int) -> Colour:
    return {-1: _BELOW, 0: theme.good, 1: theme.bad}[side]


def side_icon(scene: Scene, side: int) -> str:
    """The way to go, on screen."""
    return ICONS[-side if scene.reverse else side]


def side_text(side: int) -> str:
    return {-1: _("A little more"), 0: _("Just right"), 1: _("A little less")}[side]


def level_text(scene: Scene, value: float) -> str:
    """A value on the path's scale, where there is no room for a unit."""
    return f"{round(value * 100, 1):g} %" if scene.relative else unit_text(value, "")


def unit_name(scene: Scene) -> str:
    return _("% of maximum") if scene.relative else scene.unit.replace("uV", "µV")


def value_text(scene: Scene, channel: int, *, short: bool = False) -> str:
    value = max(0.0, scene.values[channel])
    if short and not scene.relative:
        return level_text(scene, _rounded(scene, channel, value))
    return f"{value * 100:.0f} %" if scene.relative else reading_text(scene, channel, value)


def reading_text(scene: Scene, channel: int, value: float) -> str:
    """A value in the unit shown."""
    return unit_text(_rounded(scene, channel, value), scene.unit)


def _rounded(scene: Scene, channel: int, value: float) -> float:
    """With no more digits than can be followed."""
    step = round_reach(scene.strong[channel] / 500)
    return round(value / step) * step


def scale_top(scene: Scene) -> float:
    """The scale follows the target, so that a low one is as easy to see as a high one."""
    return (scene.path.level + scene.path.wave + scene.half_band) * 1.3


def grid(scene: Scene) -> list[float]:
    top = scale_top(scene)
    step = round_reach(top / 5)
    return [step * index for index in range(int(top / step * 0.97) + 1)]


def height_of(scene: Scene, box: Box, value: float) -> float:
    share = min(1.0, max(0.0, value / scale_top(scene)))
    return box.at(0, share if scene.reverse else 1 - share)[1]


def between(box: Box, one: float, other: float) -> Box:
    return box._replace(y=min(one, other), height=abs(one - other))


def draw_bar(canvas: Canvas, box: Box, scene: Scene, value: float) -> None:
    theme, target = canvas.theme, scene.target
    edges = [height_of(scene, box, target + way * scene.half_band) for way in (-1, 1)]
    radius = min(16, box.width / 4)
    canvas.panel(box, theme.raised, radius)
    with canvas.clip(between(box, *edges)):
        canvas.panel(box, mix(theme.raised, theme.good, 0.25), radius)
    with canvas.clip(between(box, height_of(scene, box, 0), height_of(scene, box, value))):
        canvas.panel(box, side_colour(theme, scene.side(value)), radius)
    for edge in edges if target else edges[1:]:
        canvas.panel(Box(box.x - 8, edge - 2, box.width + 16, 4), theme.text, 2)
