"""The stored arm, and triangle meshes in general.

Lengths are centimetres. The stored arm is a left one with its elbow at the origin. The upper arm runs along x toward
the hand, y is the way that the elbow bends, and z is toward the body's midline, where the viewer is.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from neurotrain.resources import asset

Floats = NDArray[np.floating[Any]]
Indices = NDArray[np.intp]

MESH_FILE = asset("models", "arm_mesh.npz")
FORMAT_VERSION = 1


@dataclass(frozen=True)
class Anatomy:
    """Made by `build.py`. Fingers count from the thumb, 0, to the little finger, 4."""

    points: Floats
    triangles: Indices
    wrist: Floats
    hand_axes: Floats
    """Rows: toward the fingers, toward the thumb, and out of the palm."""
    knuckles: Floats
    """Fingers x (three joints and the tip) x 3."""
    finger_share: Floats
    """Fingers x points: how far a point belongs to that finger."""
    finger_pull: Floats
    """Fingers x joints x points: the share of that joint's turn that a point follows."""
    elbow_pull: Floats
    straightening: Floats
    """Shifts that keep the skin smooth as the elbow goes from its stored bend to straight."""
    twist_pull: Floats
    nail: Floats
    openness: Floats
    """How much of the sky each point sees, for evenly spaced closures of the hand."""


@cache
def anatomy() -> Anatomy:
    with np.load(MESH_FILE) as stored:
        arrays: dict[str, Any] = {name: stored[name].astype(float) for name in Anatomy.__annotations__}
    return Anatomy(**{**arrays, "triangles": arrays["triangles"].astype(np.intp)})


def unit(vectors: Floats) -> Floats:
    scaled: Floats = vectors / np.maximum(np.sqrt(np.einsum("...i,...i", vectors, vectors)), 1e-12)[..., None]
    return scaled


def cross(first: Floats, second: Floats) -> Floats:
    """Several times quicker than `np.cross` on arrays as small as these."""
    (a, b, c), (x, y, z) = first.T, second.T
    return np.array([b * z - c * y, c * x - a * z, a * y - b * x]).T


def turned(points: Floats, pivot: Floats | float, axis: Floats, angles: Floats | float) -> Floats:
    """Each point turned about one line by its own angle. Blending angles, not places, keeps a joint's volume."""
    offsets, angles = points - pivot, np.asarray(angles)[..., None]
    swing = np.array([[0, axis[2], -axis[1]], [-axis[2], 0, axis[0]], [axis[1], -axis[0], 0]])
    sideways = offsets @ swing
    moved: Floats = points + sideways * np.sin(angles) + sideways @ swing * (1 - np.cos(angles))
    return moved


def vertex_normals(points: Floats, triangles: Indices) -> Floats:
    corners, count = triangles.T.copy(), len(points)
    first, second, third = (points.T.take(corner, axis=1) for corner in corners)
    faces = cross((second - first).T, (third - first).T).T
    return unit(np.array([sum(np.bincount(corner, part, count) for corner in corners) for part in faces]).T)


def shared_edges(triangles: Indices) -> Indices:
    """A row for each edge that two triangles share: its two points, then the two triangles."""
    ends = np.sort(np.stack([triangles, np.roll(triangles, -1, axis=1)], axis=2).reshape(-1, 2), axis=1)
    order = np.lexsort(ends.T)
    paired = np.flatnonzero((ends[order[1:]] == ends[order[:-1]]).all(axis=1))
    return np.column_stack([ends[order[paired]], order[paired] // 3, order[paired + 1] // 3])


def tube(rings: int, around: int) -> Indices:
    """The triangles that join rings of points, which run anticlockwise as seen from the last ring."""
    ring, step = np.mgrid[: rings - 1, :around].reshape(2, -1)
    here, beside = ring * around + step, ring * around + (step + 1) % around
    return np.vstack(
        [np.column_stack([here, beside, beside + around]), np.column_stack([here, beside + around, here + around])]
    )


def smoothstep(low: float, high: float, values: Floats) -> Floats:
    share = np.clip((values - low) / (high - low), 0, 1)
    eased: Floats = share * share * (3 - 2 * share)
    return eased
