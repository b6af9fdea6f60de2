"""The arm, its sleeve and the ball, as the viewer sees them: x to the right for a left arm, y up, z toward the eye."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..joints import Posture
from .lighting import linear
from .mesh import Floats, Indices, anatomy, shared_edges, smoothstep, tube, turned, vertex_normals
from .skeleton import Skeleton

SKINS = {"light": (238, 192, 168), "medium": (216, 163, 128), "brown": (168, 114, 80), "dark": (118, 78, 58)}
BALL_CM = 3.5
_BALL_IN_HAND = (10.6, 0.1, 5.1)
_SLEEVE = (
    # Along the upper arm, and the radius there: from beyond the frame, and round the edge of the hem.
    *((-40, 6.9), (-32, 6.7), (-28, 6.5), (-25, 6.3), (-23, 6.2), (-21, 6.1), (-19, 6.0), (-17.4, 5.9)),
    *((-16.2, 5.8), (-15.9, 5.76), (-15.6, 5.86), (-13.9, 5.8), (-13.5, 5.6), (-13.45, 5.1)),
)
_AROUND = 40
_HEM = -13.5
_VIEW: Floats = np.eye(3)
for _axis, _degrees in ((2, -11), (1, -10), (0, 13)):
    _VIEW = turned(_VIEW, 0, np.eye(3)[_axis], math.radians(_degrees))


@dataclass(frozen=True)
class Shape:
    """What does not change as a body moves."""

    triangles: Indices
    edges: Indices

    @classmethod
    def of(cls, triangles: Indices) -> "Shape":
        return cls(triangles, shared_edges(triangles))


@dataclass(frozen=True)
class Body:
    shape: Shape
    points: Floats
    normals: Floats
    albedo: Floats
    finish: Floats
    """Each point's openness to the sky, and its gloss."""


class Model:
    def __init__(self) -> None:
        arm = self._arm = anatomy()
        self._skeleton = Skeleton(arm)
        self._ball_centre = arm.wrist + np.array(_BALL_IN_HAND) @ arm.hand_axes
        self._shape = Shape.of(arm.triangles)
        self._hem_shade = 0.45 + 0.55 * smoothstep(_HEM - 0.5, _HEM + 2.5, arm.points[:, 0])
        ahead, _aside, out = arm.hand_axes @ vertex_normals(arm.points, arm.triangles).T
        self._palm = smoothstep(0.0, 0.6, out + 0.3 * np.maximum(ahead, 0)) * smoothstep(0.9, 1.0, arm.twist_pull)
        self.beyond_elbow = smoothstep(0.0, 0.35, arm.twist_pull)
        self._albedos: dict[str, Floats] = {}

    def arm(self, posture: Posture, skin: str, ball: Floats | None = None) -> Body:
        arm = self._arm
        points = self._skeleton.posed(posture.hand, posture.elbow_deg, posture.supination_deg) @ _VIEW
        normals = vertex_normals(points, arm.triangles)
        place = posture.hand * (len(arm.openness) - 1)
        below = min(int(place), len(arm.openness) - 2)
        openness = arm.openness[below] + (arm.openness[below + 1] - arm.openness[below]) * (place - below)
        # The crease of the elbow darkens as it closes.
        crease = np.exp(-np.einsum("ij,ij->i", *[points - _crease_at(posture)] * 2) / 9) * posture.elbow**2
        openness = openness**1.5 * self._hem_shade * (1 - 0.55 * crease)
        if ball is not None:
            offsets = ball - points
            squared = np.maximum(np.einsum("ij,ij->i", offsets, offsets), BALL_CM**2)
            openness *= 1 - 0.85 * BALL_CM**2 * np.maximum(0, np.einsum("ij,ij->i", offsets, normals)) / squared**1.5
        return Body(
            self._shape, points, normals, self._albedo(skin), np.column_stack([openness, 0.05 + 0.1 * arm.nail])
        )

    def palm(self, posture: Posture) -> Floats:
        """Where the centre of a held ball is."""
        return self._skeleton.carried(self._ball_centre, posture.elbow_deg, posture.supination_deg) @ _VIEW

    def _albedo(self, skin: str) -> Floats:
        """Palms are paler than the rest, fingertips are rosier, and nails are both."""
        if skin not in self._albedos:
            arm, base = self._arm, linear(SKINS[skin])
            albedo = base + (linear((232, 176, 152)) - base) * 0.4 * self._palm[:, None]
            tips = (arm.finger_share * arm.finger_pull[:, 2]).sum(axis=0)[:, None]
            albedo *= 1 + tips * np.array([0.03, -0.07, -0.06])
            self._albedos[skin] = albedo + ((base + 2 * linear((244, 200, 190))) / 3 - albedo) * arm.nail[:, None] * 0.8
        return self._albedos[skin]


def _crease_at(posture: Posture) -> Floats:
    angle = math.radians(90 + posture.elbow_deg / 2)
    place: Floats = np.array([math.cos(angle), math.sin(angle), 0.2]) * 5 @ _VIEW
    return place


def _plain(points: Floats, triangles: Indices, albedo: Floats, openness: Floats, gloss: float) -> Body:
    finish = np.column_stack([openness, np.full(len(points), gloss)])
    normals = vertex_normals(points, triangles)
    return Body(Shape.of(triangles), points, normals, np.broadcast_to(albedo, points.shape), finish)


@cache
def sleeve() -> Body:
    """A short sleeve with a few soft folds, which takes the arm out of the frame.

    No part of it that faces the viewer lies behind the arm, so its picture can simply be laid on top.
    """
    along, radius = np.repeat(_SLEEVE, _AROUND, axis=0).T
    angle = np.tile(np.arange(_AROUND) * math.tau / _AROUND, len(_SLEEVE))
    radius = radius + 0.3 * np.sin(6 * angle + along * 0.36) * smoothstep(-16.5, -24, along)
    points = np.column_stack([along, radius * np.cos(angle) - 0.5, 0.95 * radius * np.sin(angle)]) @ _VIEW
    triangles = tube(len(_SLEEVE), _AROUND)
    behind_arm = (points[triangles, 2].mean(axis=1) < points[along == _HEM, 2].mean()) & (along[triangles] > -14.6).all(
        axis=1
    )
    return _plain(points, triangles[~behind_arm], linear((84, 132, 190)), smoothstep(3, 5.9, radius), 0.01)


@cache
def ball() -> Body:
    """About the origin."""
    rings, steps = 17, 28
    up, around = np.meshgrid(np.linspace(math.pi, 0, rings), np.arange(steps) * math.tau / steps, indexing="ij")
    points = np.stack([np.sin(up) * np.sin(around), np.cos(up), np.sin(up) * np.cos(around)], axis=-1).reshape(-1, 3)
    body = _plain(points * BALL_CM, tube(rings, steps), linear((196, 226, 72)), np.ones(len(points)), 0.22)
    return Body(body.shape, body.points, points, body.albedo, body.finish)
