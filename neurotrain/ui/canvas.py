"""Smooth-edged drawing in page units, scaled to any window. A screen is drawn afresh on every frame."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pygame
from numpy.typing import ArrayLike, NDArray

from neurotrain.ui.geometry import PAGE, Box, Point
from neurotrain.ui.icons import icon_image
from neurotrain.ui.image_cache import kept
from neurotrain.ui.lettering import font, set_text
from neurotrain.ui.theme import TEXT, Colour, Theme

Align = Literal["left", "centre", "right"]
_SHARE = {"left": 0.0, "top": 0.0, "centre": 0.5, "middle": 0.5, "right": 1.0, "bottom": 1.0}
_LEAST_TEXT_SHARE = 0.74


@dataclass(frozen=True)
class Target:
    """Something that the mouse, the keyboard and perhaps a muscle can reach. Widgets add them as they draw."""

    box: Box
    label: str
    press: Callable[[], object]
    adjust: Callable[[int], object] | None = None
    """Takes the left and right keys, as -1 and 1."""
    click: Callable[[Point], object] | None = None
    """Takes the mouse, where the place matters."""
    edit: Callable[[str], object] | None = None
    """Takes typed text; "\\b" is a backspace."""
    primary: bool = False
    by_muscle: bool = False
    radius: float = 14


class Canvas:
    """Maps `page` onto the middle of `area`, keeping its shape."""

    def __init__(self, surface: pygame.Surface, theme: Theme, area: pygame.Rect | None = None, page: Box = PAGE):
        area = area or surface.get_rect()
        self.surface, self.theme = surface, theme
        self.scale = max(0.01, min(area.width / page.width, area.height / page.height))
        self._origin = (area.centerx - page.centre[0] * self.scale, area.centery - page.centre[1] * self.scale)
        self.targets: list[Target] = []
        self.clipped: list[str] = []
        """Texts that did not fit their boxes."""
        self.pointer: Point | None = None
        self.focus: int | None = None
        self.auto_share = 0.0
        """How near the screen is to going on by itself; the primary button shows it."""

    def miniature(self, box: Box, page: Box) -> "Canvas":
        """A canvas that draws `page` inside `box`. What is drawn on it cannot be pressed."""
        return Canvas(self.surface, self.theme, self.pixels(box), page)

    def pixel(self, point: Point) -> Point:
        return self._origin[0] + point[0] * self.scale, self._origin[1] + point[1] * self.scale

    def pixels(self, box: Box) -> pygame.Rect:
        (x, y), scale = self.pixel((box.x, box.y)), self.scale
        left, top = round(x), round(y)
        return pygame.Rect(
            left, top, max(0, round(x + box.width * scale) - left), max(0, round(y + box.height * scale) - top)
        )

    def on_page(self, pixel: Sequence[float]) -> Point:
        return (pixel[0] - self._origin[0]) / self.scale, (pixel[1] - self._origin[1]) / self.scale

    @contextmanager
    def clip(self, box: Box) -> Iterator[None]:
        """Keep drawing inside a box."""
        before = self.surface.get_clip()
        self.surface.set_clip(self.pixels(box).clip(before))
        try:
            yield
        finally:
            self.surface.set_clip(before)

    def text(
        self,
        text: str,
        box: Box,
        size: float = TEXT,
        colour: Colour | None = None,
        *,
        align: Align = "left",
        valign: Literal["top", "middle", "bottom"] = "middle",
        bold: bool = False,
        elide: bool = False,
    ) -> Box:
        """Draw wrapped text, a little smaller if it must be, and return the box that it took.

        Text that still does not fit is cut short and listed in `clipped`, unless `elide` says that this is
        expected, as it is of what users typed.
        """
        area = self.pixels(box)
        pixels, least = (round(size * self.scale * share) for share in (self.theme.text_scale, _LEAST_TEXT_SHARE))
        # The size in whole pixels does not depend on the place, so that moving text stays in the cache.
        width, height = round(box.width * self.scale), round(box.height * self.scale)
        image, fits = set_text(text, pixels, least, bold, colour or self.theme.text, width, height, _SHARE[align])
        if not fits and not elide:
            self.clipped.append(text)
        left = area.x + round((area.width - image.width) * _SHARE[align])
        top = area.y + round((area.height - image.height) * _SHARE[valign])
        self.surface.blit(image, (left, top))
        return Box(*self.on_page((left, top)), image.width / self.scale, image.height / self.scale)

    def text_width(self, text: str, size: float = TEXT, *, bold: bool = False) -> float:
        """The width of one line at full size."""
        face = font(round(size * self.scale * self.theme.text_scale), bold)
        return face.size("".join(filter(str.isprintable, text)))[0] / self.scale + 2

    def panel(self, box: Box, colour: Colour | None = None, radius: float = 18) -> None:
        """A filled box with round corners."""
        area, colour = self.pixels(box), colour or self.theme.panel
        corner = min(round(radius * self.scale), area.width // 2, area.height // 2)
        self._fill(colour, area.inflate(0, -2 * corner))
        if corner:
            for top in (area.top, area.bottom - corner):
                self._fill(colour, pygame.Rect(area.left + corner, top, area.width - 2 * corner, corner))
            self._corners(area, corner, _disc(corner, 0, colour))

    def outline(self, box: Box, colour: Colour, width: float = 3, radius: float = 18) -> None:
        """The edge of a box with round corners, drawn inward."""
        area, thick = self.pixels(box), max(1, round(width * self.scale))
        corner = min(max(thick, round(radius * self.scale)), area.width // 2, area.height // 2)
        for top in (area.top, area.bottom - thick):
            self._fill(colour, pygame.Rect(area.left + corner, top, area.width - 2 * corner, thick))
        for left in (area.left, area.right - thick):
            self._fill(colour, pygame.Rect(left, area.top + corner, thick, area.height - 2 * corner))
        if corner:
            self._corners(area, corner, _disc(corner, thick, colour))

    def circle(self, centre: Point, radius: float, colour: Colour, width: float = 0, alpha: int = 255) -> None:
        """A disc, or with `width` a ring drawn inward."""
        pixels = max(1, round(radius * self.scale))
        image = _disc(pixels, max(1, round(width * self.scale)) if width else 0, colour)
        if alpha < 255:
            image = image.copy()
            image.set_alpha(alpha)
        x, y = self.pixel(centre)
        self.surface.blit(image, (round(x) - pixels, round(y) - pixels))

    def line(self, start: Point, stop: Point, colour: Colour, width: float = 2) -> None:
        if width <= 2 and (start[0] == stop[0] or start[1] == stop[1]):
            (left, right), (top, bottom) = (
                sorted(map(round, ends)) for ends in zip(self.pixel(start), self.pixel(stop), strict=True)
            )
            thick = max(1, round(width * self.scale))
            self._fill(
                colour, pygame.Rect(left - thick // 2, top - thick // 2, right - left + thick, bottom - top + thick)
            )
        else:
            self.polyline([start, stop], colour, width)

    def band(self, right: float, tops: NDArray[Any], bottoms: NDArray[Any], colour: Colour) -> None:
        """Upright strokes, one to each column of pixels up to `right`: a dense trace at little cost."""
        x, y = self.pixel((right, 0))
        upper, lower = (
            np.fmin(np.fmax(ends * self.scale + y, -20_000), 20_000).astype(np.int16) for ends in (tops, bottoms)
        )
        lower += max(0, round(self.scale) - 1)
        rows = np.arange(max(0, upper.min()), min(self.surface.height, lower.max() + 1), dtype=np.int16)[:, None]
        if len(rows):
            image = pygame.image.frombuffer(((rows >= upper) & (rows <= lower)).data, (len(upper), len(rows)), "P")
            image.set_palette([(0, 0, 0), colour])
            image.set_colorkey(0)
            self.surface.blit(image, (round(x) - len(upper), int(rows[0, 0])))

    def polyline(self, points: ArrayLike, colour: Colour, width: float = 2) -> None:
        """Joined lines through points x 2. Up to 1.5 wide it is cheap enough for long traces."""
        path = self._path(points)
        thick = max(1, round(width * self.scale))
        if len(path) < 2:
            return
        if width <= 1.5:
            if thick > 1:
                pygame.draw.lines(self.surface, colour, False, path, thick - 1)
            pygame.draw.aalines(self.surface, colour, False, path)
            return
        for index in range(len(path) - 1):
            pygame.draw.aaline(self.surface, colour, path[index], path[index + 1], thick)
        if thick > 3:
            joint = _disc(thick // 2, 0, colour)
            self.surface.fblits([(joint, (round(x) - thick // 2, round(y) - thick // 2)) for x, y in path])

    def polygon(self, points: ArrayLike, colour: Colour) -> None:
        path = self._path(points)
        if len(path) > 2:
            pygame.draw.polygon(self.surface, colour, [(round(x), round(y)) for x, y in path])
            pygame.draw.aalines(self.surface, colour, True, path)

    def arc(self, centre: Point, radius: float, share: float, colour: Colour, width: float = 8) -> None:
        """This share of a ring, clockwise from the top, with round ends."""
        if share <= 0:
            return
        pixels, sweep = max(1, round(radius * self.scale)), 2 * math.pi * min(1.0, share)
        image, places, cover, angles = _ring(pixels, max(1, round(width * self.scale)), colour)
        pygame.surfarray.pixels_alpha(image)[places] = cover * (angles <= sweep)
        x, y = self.pixel(centre)
        self.surface.blit(image, (round(x) - pixels, round(y) - pixels))
        for angle in (0, sweep):
            middle = radius - width / 2
            self.circle((centre[0] + middle * math.sin(angle), centre[1] - middle * math.cos(angle)), width / 2, colour)

    def icon(self, name: str, centre: Point, size: float = 28, colour: Colour | None = None) -> None:
        """One of `neurotrain.ui.icons.ICONS`."""
        image = icon_image(name, max(2, round(size * self.scale)), colour or self.theme.text)
        x, y = self.pixel(centre)
        self.surface.blit(image, (round(x - image.width / 2), round(y - image.height / 2)))

    def image(self, image: pygame.Surface, box: Box) -> None:
        """Fill a box with an image. One already the size of `pixels(box)` is not scaled."""
        area = self.pixels(box)
        self.surface.blit(image if image.size == area.size else pygame.transform.smoothscale(image, area.size), area)

    def dim(self) -> None:
        """Darken all that is drawn so far, and put it out of reach: for a dialog on top."""
        self.surface.fill((80, 80, 90), special_flags=pygame.BLEND_RGB_MULT)
        self.targets.clear()

    def _path(self, points: ArrayLike) -> list[Point]:
        path = np.asarray(points, float).reshape(-1, 2) * self.scale + self._origin
        return list(zip(*np.fmin(np.fmax(path.T, -20_000), 20_000).tolist(), strict=True))  # These also drop NaN.

    def _fill(self, colour: Colour, area: pygame.Rect) -> None:
        self.surface.fill(colour, area.clip(self.surface.get_clip()))

    def _corners(self, area: pygame.Rect, corner: int, disc: pygame.Surface) -> None:
        for x, from_x in ((area.left, 0), (area.right - corner, corner)):
            for y, from_y in ((area.top, 0), (area.bottom - corner, corner)):
                self.surface.blit(disc, (x, y), (from_x, from_y, corner, corner))


@kept
def _disc(radius: int, thickness: int, colour: Colour) -> pygame.Surface:
    offsets = np.arange(2 * radius, dtype=np.float32) + 0.5 - radius
    distance = np.hypot(offsets[:, None], offsets)
    cover = np.clip(radius + 0.5 - distance, 0, 1)
    if thickness:
        cover *= np.clip(distance - (radius - thickness) + 0.5, 0, 1)
    image = pygame.Surface((2 * radius, 2 * radius), pygame.SRCALPHA)
    image.fill(colour)
    pygame.surfarray.pixels_alpha(image)[:] = (cover * 255 + 0.5).astype(np.uint8)
    return image


@kept
def _ring(
    radius: int, thickness: int, colour: Colour
) -> tuple[pygame.Surface, Any, NDArray[np.uint8], NDArray[np.float64]]:
    """An image to draw part of a ring in, and the place, opacity and clockwise angle of each of the ring's pixels."""
    image = _disc(radius, thickness, colour).copy()
    opacity = pygame.surfarray.array_alpha(image)
    x, y = places = np.nonzero(opacity)
    return image, places, opacity[places], np.arctan2(x + 0.5 - radius, radius - y - 0.5) % (2 * math.pi)
