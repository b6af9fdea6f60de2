"""Cuts the stored arm from MakeHuman's base mesh, which is in the public domain (CC0).

    python -m neurotrain_games.arm.figure.build FOLDER

FOLDER is MPFB2's data, with 3dobjs/, rigs/ and targets/. Run this again after changing the hand's angles, since the
shade between the fingers is worked out here.
"""

import gzip
import json
import math
import sys
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from .mesh import (
    FORMAT_VERSION,
    MESH_FILE,
    Anatomy,
    Floats,
    Indices,
    cross,
    shared_edges,
    smoothstep,
    turned,
    unit,
    vertex_normals,
)
from .skeleton import Skeleton

_BLEND = {"female": 0.4, "male": 0.6}
_ORIGINS = ("african", "asian", "caucasian")
_UPPER_ARM_CM = 18.0
_HAND_SCALE = 1.06
"""A slightly large hand is easier to read from across a room."""
_CLOSURES = 6
_LONGEST_EDGE_CM = {"arm": 1.6, "fingers": 0.85}
_FINGER_PADDING_CM, _FOREARM_PADDING_CM = 0.1, 0.3
_KNUCKLE_SETBACK_CM = 1.0
"""MakeHuman's fingers hinge at the web. A real knuckle lies further back, in the palm."""
_JOINT_SPREAD_CM = (1.5, 0.95, 0.7)


def _read_obj(path: Path) -> tuple[Floats, Floats, dict[str, list[list[tuple[int, int]]]]]:
    """Points, texture places, and each group's faces as (point, texture place) corners."""
    points, places, groups, group = [], [], defaultdict(list), ""
    for kind, *values in (line.split() for line in path.read_text("utf-8").splitlines() if line.strip()):
        if kind == "v":
            points.append([float(value) for value in values])
        elif kind == "vt":
            places.append([float(value) for value in values])
        elif kind == "g":
            group = values[0]
        elif kind == "f":
            corners = (value.split("/") for value in values)
            groups[group].append([(int(point) - 1, int(place) - 1) for point, place in corners])
    return np.array(points), np.array(places), groups


def _adult(points: Floats, folder: Path) -> Floats:
    """A blend of MakeHuman's young adults, in centimetres."""
    points = points.copy()
    for sex, share in _BLEND.items():
        for origin in _ORIGINS:
            with gzip.open(folder / "targets" / "macrodetails" / f"{origin}-{sex}-young.target.gz", "rt") as file:
                shifts = np.loadtxt(file)
            points[shifts[:, 0].astype(int)] += shifts[:, 1:] * share / len(_ORIGINS)
    return points * 10


def _nails(folder: Path, places: Floats, corners: Indices, count: int) -> Floats:
    import pygame

    mask = pygame.surfarray.array_red(pygame.image.load(folder / "textures" / "mpfb_fingernails.jpg"))
    across, up = places[corners[:, 1]].T
    seen = mask[(across * (mask.shape[0] - 1)).astype(int), ((1 - up) * (mask.shape[1] - 1)).astype(int)] / 255
    return np.bincount(corners[:, 0], seen, count) / np.maximum(1, np.bincount(corners[:, 0], minlength=count))


def _split_long_edges(
    points: Floats, triangles: Indices, values: Floats, longest: Floats
) -> tuple[Floats, Indices, Floats]:
    """Halve each long edge once, at a point on the curve that its ends' normals imply."""
    normals, middles = vertex_normals(points, triangles), dict[tuple[int, int], int]()

    def split(corners: list[int]) -> list[list[int]]:
        edges = [(corners[turn], corners[turn - 2], corners[turn - 1]) for turn in range(3)]
        lengths = [
            math.dist(points[a], points[b]) / max(longest[a], longest[b]) if max(a, b) < len(points) else 0
            for a, b, _c in edges
        ]
        if max(lengths) <= 1:
            return [corners]
        a, b, c = edges[int(np.argmax(lengths))]
        middle = middles.setdefault((min(a, b), max(a, b)), len(points) + len(middles))
        return split([a, middle, c]) + split([middle, b, c])

    finer = np.array([part for corners in triangles.tolist() for part in split(corners)])
    start, stop = np.array(list(middles)).T
    along = points[stop] - points[start]
    bulge = sum(sign * normals[end] * np.vecdot(along, normals[end])[:, None] for sign, end in ((-1, start), (1, stop)))
    added = points[start] + along / 2 + bulge / 8
    return np.vstack([points, added]), finer, np.vstack([values, (values[start] + values[stop]) / 2])


def _finger_weights(
    points: Floats, knuckles: Floats, side: Floats, own: Floats, thumb: Floats
) -> tuple[Floats, Floats]:
    """Each finger's share of each point, and each joint's pull. The palm is shared out by nearness."""
    bones = unit(np.diff(knuckles, axis=1))
    through = unit(bones + np.concatenate([bones[:, :1], bones[:, :2]], axis=1))
    past = np.einsum("fjk,pk->fjp", through, points) - np.vecdot(through, knuckles[:, :3])[..., None]
    pulls = smoothstep(-1, 1, past / np.array(_JOINT_SPREAD_CM)[:, None])
    nearness = np.exp(-abs(points @ side - (knuckles[:, 0] @ side)[:, None]) / 0.5)
    shares = own + np.maximum(0, 1 - own.sum(axis=0) - thumb) * nearness / nearness.sum(axis=0)
    return np.where((pulls[:, 0] > 0) & (shares > 0.002), shares, 0), pulls


def _relaxed(points: Floats, triangles: Indices, freedom: Floats, rounds: int) -> Floats:
    """Smooth out lumps without shrinking the whole (Taubin, 1995). Points move only along their normals."""
    ends = shared_edges(triangles)[:, :2]
    here, there = np.vstack([ends, ends[:, ::-1]]).T
    freedom = freedom * (points[:, 0] > 3 - _UPPER_ARM_CM)
    for share in (0.5, -0.51) * rounds:
        normals, spans = vertex_normals(points, triangles), points[there] - points[here]
        nearness = 1 / np.vecdot(spans, spans)
        rise = np.bincount(here, np.vecdot(spans, normals[here]) * nearness) / np.bincount(here, nearness)
        points = points + normals * (rise * share * freedom)[:, None]
    return points


def _straightening(points: Floats, bend: Floats) -> Floats:
    """Opening the crease about a hinge leaves a ridge. These shifts give a broad bend, near to an even tube."""
    axis, whole = np.array([0, 0, 1.0]), float(bend.max())
    past = points @ np.array([math.cos(whole / 2), math.sin(whole / 2), 0])
    straight = turned(points, 0, axis, -whole * smoothstep(-7, 7, past))
    x, y, z = straight.T
    around, radius, near = np.arctan2(z, y), np.hypot(y, z), abs(x) < 15
    waves = [wave(turns * around) for turns in range(4) for wave in (np.cos, np.sin)]
    terms = np.column_stack([wave * (x / 15) ** power for wave in waves for power in range(4)])
    even = terms @ np.linalg.lstsq(terms[near], radius[near])[0]
    straight[:, 1:] *= (1 + 0.85 * (even / radius - 1) * smoothstep(14, 6, abs(x)))[:, None]
    shifts: Floats = turned(straight, 0, axis, bend) - points
    return shifts


def _openness(points: Floats, triangles: Indices) -> Floats:
    """The share of 400 directions, weighted by their cosine, from which each point can be seen."""
    from .software import rasterise

    normals, seen, total = vertex_normals(points, triangles), np.zeros(len(points)), np.zeros(len(points))
    for direction in unit(np.random.default_rng(0).normal(size=(400, 3))):
        side = unit(cross(direction, np.array([0.31, 0.57, 0.76])))
        frame = np.array([side, cross(direction, side), direction])
        placed, probes = points @ frame.T, (points + 0.14 * normals) @ frame.T
        low, high = placed.min(axis=0) - 1, placed.max(axis=0) + 1
        scale = np.array([14, 14, 1 / (high - low)[2]])
        width, height = np.ceil((high - low) * scale).astype(int)[:2]
        depth = rasterise((placed - low) * scale, np.ones_like(points), triangles, (width, height))[1]
        x, y, z = ((probes - low) * scale).T
        weight = np.maximum(0, normals @ direction)
        seen += weight * (z + 0.1 * scale[2] >= (depth[y.astype(int), x.astype(int)] >> 48) / 2**15)
        total += weight
    share: Floats = seen / total
    return share


def build(folder: Path) -> Anatomy:
    base, places, groups = _read_obj(folder / "3dobjs" / "base.obj")
    body = _adult(base, folder)

    def joint(name: str) -> Floats:
        centre: Floats = body[np.unique(np.array(groups[f"joint-l-{name}"])[..., 0])].mean(axis=0)
        return centre

    elbow = joint("elbow")
    along = unit(elbow - joint("shoulder"))
    inward = unit(cross(along, joint("hand") - elbow))
    body = (body - elbow) @ np.array([along, cross(inward, along), inward]).T
    weights: dict[str, Floats] = defaultdict(lambda: np.zeros(len(body)))
    for bone, pairs in json.loads((folder / "rigs/standard/weights.default.json").read_text("utf-8"))[
        "weights"
    ].items():
        for index, weight in pairs:
            weights[bone][index] = weight

    def pull(*prefixes: str) -> Floats:
        bones = [bone for bone in weights if bone.endswith(".L") and bone.startswith(prefixes)]
        total: Floats = np.sum([weights[bone] for bone in bones], axis=0)
        return total

    wrist, in_hand = joint("hand"), pull("wrist", "metacarpal", "finger")
    body += (body - wrist) * (_HAND_SCALE - 1) * in_hand[:, None]
    knuckles = np.array([[joint(f"finger-{finger}-{step}") for step in range(1, 5)] for finger in range(1, 6)])
    knuckles = wrist + (knuckles - wrist) * _HAND_SCALE
    ahead = unit(knuckles[2, 0] - wrist)
    palm = unit(cross(ahead, knuckles[1, 0] - knuckles[4, 0]))

    corners = np.array(groups["body"])
    in_arm = (in_hand + pull("lowerarm", "upperarm") > 0.5) & (body[:, 0] > -_UPPER_ARM_CM)
    corners = corners[in_arm[corners[..., 0]].all(axis=1)]
    kept, quads = np.unique(corners[..., 0], return_inverse=True)
    quads = quads.reshape(-1, 4)
    thumb = [pull(*(f"finger1-{step}" for step in range(first, 4))) for first in range(1, 4)]
    fingers = [pull(f"finger{finger}") for finger in range(2, 6)]
    values = np.column_stack([_nails(folder, places, corners.reshape(-1, 2), len(body)), *thumb, *fingers])[kept]
    triangles, in_fingers = np.vstack([quads[:, :3], quads[:, [0, 2, 3]]]), values[:, 4:].sum(axis=1) + values[:, 2]
    points = body[kept] + vertex_normals(body[kept], triangles) * in_fingers[:, None] * _FINGER_PADDING_CM
    longest = np.where(in_fingers > 0.3, _LONGEST_EDGE_CM["fingers"], _LONGEST_EDGE_CM["arm"])
    points, triangles, values = _split_long_edges(points, triangles, values, longest)
    knuckles[1:, 0] -= unit(knuckles[1:, 1] - knuckles[1:, 0]) * _KNUCKLE_SETBACK_CM
    shares, pulls = _finger_weights(points, knuckles[1:], cross(palm, ahead), values[:, 4:].T, values[:, 1])

    points = _relaxed(points, triangles, smoothstep(10, 7, (points - wrist) @ ahead) * (1 - values[:, 2]), 6)
    fullness = np.exp(-(((points @ unit(wrist) - 9) / 8) ** 2)) * _FOREARM_PADDING_CM
    points += vertex_normals(points, triangles) * fullness[:, None]

    # The bend is spread widely over the point of the elbow, and narrowly across its crease.
    past_elbow = points @ unit(unit(wrist) + np.array([1.0, 0, 0]))
    spread = 3.4 - 1.6 * smoothstep(-2, 2, points[:, 1])
    elbow_pull = smoothstep(-1, 1, past_elbow / spread)
    arm = Anatomy(
        points=points,
        triangles=triangles,
        wrist=wrist,
        hand_axes=np.array([ahead, cross(palm, ahead), palm]),
        knuckles=knuckles,
        finger_share=np.vstack([values[:, 1] > 0, shares]),
        finger_pull=np.vstack([[values[:, 1:4].T], pulls]),
        elbow_pull=elbow_pull,
        straightening=_straightening(points, elbow_pull * math.atan2(wrist[1], wrist[0])),
        twist_pull=smoothstep(-0.05, 1.05, points @ wrist / (wrist @ wrist)),
        nail=values[:, 0],
        openness=np.ones((_CLOSURES, len(points))),
    )
    skeleton = Skeleton(arm)
    shade = [_openness(skeleton.with_hand(closure), triangles) for closure in np.linspace(0, 1, _CLOSURES)]
    return replace(arm, openness=np.array(shade))


def save(arm: Anatomy, path: Path) -> None:
    types = {"triangles": np.uint16, **dict.fromkeys(("points", "wrist", "hand_axes", "knuckles"), np.float32)}
    arrays = {name: array.astype(types.get(name, np.float16)) for name, array in vars(arm).items()}
    np.savez_compressed(path, format_version=FORMAT_VERSION, **arrays)


if __name__ == "__main__":
    save(build(Path(sys.argv[1])), MESH_FILE)
