"""Turns bodies into pictures, with OpenGL where it works and in software where it does not."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pygame

from neurotrain.ui.theme import Colour

from .lighting import shade
from .mesh import Floats, Indices
from .model import Body
from .opengl import OpenGLRenderer
from .software import Pixels, rasterise, smooth_outline

_DEPTH_CM = 80.0


@dataclass(frozen=True)
class Camera:
    """Where the elbow is on the surface, the pixels to a centimetre, and the pixels that may be drawn on."""

    elbow: tuple[float, float]
    scale: float
    mirrored: bool
    frame: tuple[int, int, int, int]

    def project(self, points: Floats) -> Floats:
        """Pixels across and down, and nearness from 0 to 1."""
        scales = (-self.scale if self.mirrored else self.scale, -self.scale, 1 / _DEPTH_CM)
        placed: Floats = points * scales + (*self.elbow, 0.5)
        return placed


@dataclass(frozen=True)
class Picture:
    image: pygame.Surface
    corner: tuple[int, int]

    @classmethod
    def of(cls, pixels: Pixels, corner: tuple[int, int]) -> "Picture":
        return cls(pygame.image.frombuffer(pixels.data, (pixels.shape[1], pixels.shape[0]), "BGRA"), corner)

    def show(self, surface: pygame.Surface) -> None:
        surface.blit(self.image, self.corner, special_flags=pygame.BLEND_PREMULTIPLIED)


class _Projection:
    """Bodies in the pixels of the least box that holds them, without the triangles that face away."""

    def __init__(self, bodies: Sequence[Body], camera: Camera):
        points = camera.project(np.vstack([body.points for body in bodies]))
        x, y = points.T[:2].copy()
        box = pygame.Rect(math.floor(x.min()) - 4, math.floor(y.min()) - 4, 0, 0)
        box.size = math.ceil(x.max()) + 4 - box.left, math.ceil(y.max()) + 4 - box.top
        box = box.clip(camera.frame)
        self.corner, self.size = box.topleft, (max(1, box.width), max(1, box.height))
        self.points = points - (*box.topleft, 0)
        triangles, outline, first = [], [], 0
        for body in bodies:
            corners, edges = body.shape.triangles + first, body.shape.edges
            (ax, bx, cx), (ay, by, cy) = x.take(corners.T), y.take(corners.T)
            front = ((bx - ax) * (cy - ay) > (cx - ax) * (by - ay)) == camera.mirrored
            triangles.append(corners[front])
            outline.append(edges[front.take(edges[:, 2]) != front.take(edges[:, 3]), :2] + first)
            first += len(body.points)
        self.triangles: Indices = np.vstack(triangles)
        self._outline: Indices = np.vstack(outline)

    def smooth(self, pixels: Pixels) -> None:
        smooth_outline(pixels, self.points[self._outline[:, 0], :2], self.points[self._outline[:, 1], :2])


class Painter:
    def __init__(self) -> None:
        self.opengl = OpenGLRenderer()

    def solid(self, bodies: Sequence[Body], camera: Camera) -> Picture:
        seen = _Projection(bodies, camera)
        normals, albedo, finish = (
            np.vstack([getattr(body, part) for body in bodies]) for part in ("normals", "albedo", "finish")
        )
        pixels = self.opengl.draw(np.hstack([seen.points, normals, albedo, finish]), seen.triangles, seen.size)
        if pixels is None:
            pixels = rasterise(seen.points, shade(normals, albedo, *finish.T), seen.triangles, seen.size)[0]
        seen.smooth(pixels)
        return Picture.of(pixels, seen.corner)


class Ghost:
    """A body as if of glass: clear in the middle and bright at its edges. It is drawn once, so always in software."""

    def __init__(self, body: Body, presence: Floats, camera: Camera):
        seen = _Projection([body], camera)
        grazing = 1 - np.clip(body.normals[:, 2], 0, 1)
        opacity = np.minimum(1, 0.13 + 1.1 * grazing**2 + 0.45 * (1 - body.finish[:, 0])) * presence
        pixels = rasterise(seen.points, np.column_stack([opacity] * 3), seen.triangles, seen.size)[0]
        seen.smooth(pixels)
        pixels &= np.uint32(0xFF)
        pixels *= np.uint32(0x01010101)
        self._white = Picture.of(pixels, seen.corner)
        self._tinted: tuple[Colour, Picture] | None = None

    def picture(self, colour: Colour) -> Picture:
        if self._tinted is None or self._tinted[0] != colour:
            image = pygame.Surface(self._white.image.size, pygame.SRCALPHA)
            image.fill(colour)
            image.blit(self._white.image, (0, 0), special_flags=pygame.BLEND_RGBA_MULT)
            self._tinted = colour, Picture(image, self._white.corner)
        return self._tinted[1]
