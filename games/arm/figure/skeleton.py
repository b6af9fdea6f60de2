"""Bends the stored arm into a posture."""

import math

import numpy as np

from ..joints import ELBOW_DEG, GRIP
from .mesh import Anatomy, Floats, cross, smoothstep, turned, unit

_KEYS = (0.0, GRIP, 1.0)
FINGER_DEGREES = np.array(
    [
        # Spread toward the thumb, then the bend of the three joints: with the hand open, cupped and closed.
        [[9, 3, 5, 3], [6, 30, 42, 24], [2, 78, 96, 52]],
        [[0, 2, 5, 3], [0, 32, 46, 28], [0, 82, 96, 52]],
        [[-8, 3, 6, 3], [-5, 35, 46, 28], [-2, 84, 96, 52]],
        [[-19, 4, 7, 4], [-11, 40, 42, 28], [-4, 86, 94, 52]],
    ]
)
_ROLL_DEGREES = (8, 2, -4, -11)
"""As they close, the fingers lean together."""
THUMB_DEGREES = np.array([[-17, 4, 0, -7, -10], [36, 0, 14, 3, 17], [21, 5, -5, 26, 41]])
"""From the stored pose: the base's turn about each of the hand's axes, then the bend of the two other joints."""
_THUMB_PAD = (0.01, -0.92, 0.18)
"""The way that the stored thumb's pad faces, in the hand's axes."""
_BICEPS_SWELL = 0.27
_FIST_NARROWING = 0.1
_X, _Y, _Z = np.eye(3)


def _angle(start: Floats, stop: Floats, axis: Floats) -> float:
    """How far `start` must turn about `axis` to line up with `stop`."""
    return math.atan2(cross(start, stop) @ axis, start @ stop - (start @ axis) * (stop @ axis))


def _between_keys(degrees: Floats, closure: float) -> list[float]:
    return [math.radians(np.interp(closure, _KEYS, column)) for column in degrees.T]


class Skeleton:
    def __init__(self, arm: Anatomy):
        self.arm = arm
        self._forearm = unit(arm.wrist)
        self._stored_bend = _angle(_X, self._forearm, _Z)
        self._stored_twist = _angle(_Z, arm.hand_axes[2], -self._forearm)
        self._hinges = [self._hinge(finger) for finger in range(5)]
        self._followers = [np.flatnonzero(share) for share in arm.finger_share]
        ahead, aside, _out = arm.hand_axes @ (arm.points - arm.wrist).T
        in_fingers = np.maximum(smoothstep(3, 11, ahead) - arm.finger_pull[0, 0], 0)
        self._narrowing = np.outer(-aside * in_fingers * _FIST_NARROWING, arm.hand_axes[1])
        x, y, _z = arm.points.T
        self._biceps = np.outer(np.exp(-(((x + 11) / 5.5) ** 2)) * smoothstep(0, 3, y) * y, _Y) * _BICEPS_SWELL
        self._hand: tuple[float, Floats] | None = None

    def with_hand(self, closure: float) -> Floats:
        """The stored arm with its hand from open, 0, to a fist, 1."""
        if self._hand is None or self._hand[0] != closure:
            points = self.arm.points + self._narrowing * closure
            for finger, followers in enumerate(self._followers):
                pulls = self.arm.finger_pull[finger][:, followers]
                shifts = self.curl(finger, closure, points[followers], pulls)
                points[followers] += shifts * self.arm.finger_share[finger, followers, None]
            self._hand = closure, points
        return self._hand[1]

    def curl(self, finger: int, closure: float, points: Floats, pulls: Floats) -> Floats:
        """How far each point moves with a finger. The joints turn from the tip inward."""
        moved = points
        for joint, axis, angle in self._turns(finger, closure):
            moved = turned(moved, self.arm.knuckles[finger, joint], axis, angle * pulls[joint])
        return moved - points

    def posed(self, closure: float, elbow_deg: float, supination_deg: float) -> Floats:
        """With the elbow from straight, and the forearm's turn from thumb up toward palm up."""
        points = self.with_hand(closure) + self._biceps * (elbow_deg / ELBOW_DEG[1])
        points += self.arm.straightening * max(0.0, 1 - math.radians(elbow_deg) / self._stored_bend)
        return self.carried(points, elbow_deg, supination_deg, self.arm.twist_pull, self.arm.elbow_pull)

    def carried(
        self,
        points: Floats,
        elbow_deg: float,
        supination_deg: float,
        twist: Floats | float = 1,
        bend: Floats | float = 1,
    ) -> Floats:
        """Where points of the stored pose go with the forearm."""
        points = turned(points, 0, -self._forearm, (math.radians(supination_deg) - self._stored_twist) * twist)
        return turned(points, 0, _Z, (math.radians(elbow_deg) - self._stored_bend) * bend)

    def _turns(self, finger: int, closure: float) -> list[tuple[int, Floats, float]]:
        axes, (hinge, stored) = self.arm.hand_axes, self._hinges[finger]
        if finger == 0:
            *base, middle, last = _between_keys(THUMB_DEGREES, closure)
            return [(2, hinge, last), (1, hinge, middle), (0, unit(np.array(base) @ axes), math.hypot(*base))]
        spread, *bends = np.subtract(_between_keys(FINGER_DEGREES[finger - 1], closure), stored).tolist()
        roll = math.radians(_ROLL_DEGREES[finger - 1]) * closure
        return [*((joint, hinge, bends[joint]) for joint in (2, 1, 0)), (0, axes[2], spread), (0, axes[0], roll)]

    def _hinge(self, finger: int) -> tuple[Floats, list[float]]:
        """The axis that a finger bends about, and its spread and three bends as it is stored."""
        axes, bones = self.arm.hand_axes, unit(np.diff(self.arm.knuckles[finger], axis=0))
        if finger == 0:
            return unit(cross(bones[1], np.array(_THUMB_PAD) @ axes)), []
        hinge = unit(cross(bones[0], axes[2]))
        flat = cross(axes[2], hinge)
        bends = [_angle(before, bone, hinge) for before, bone in zip([flat, *bones[:2]], bones, strict=True)]
        return hinge, [_angle(axes[0], flat, axes[2]), *bends]
