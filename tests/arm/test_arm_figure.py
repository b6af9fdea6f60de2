"""The mesh, its joints and the software rasteriser."""

import numpy as np
import pytest

from neurotrain_games.arm.figure.mesh import anatomy, shared_edges, unit
from neurotrain_games.arm.figure.skeleton import Skeleton
from neurotrain_games.arm.figure.software import rasterise, smooth_outline

SQUARE = np.array([[0, 1, 2], [0, 2, 3]])


def square(left, right, nearness):
    return np.array(
        [[left, -5, nearness[0]], [right, -5, nearness[1]], [right, 25, nearness[1]], [left, 25, nearness[0]]]
    )


def channels(pixels):
    """Red, green, blue and alpha."""
    return pixels.view(np.uint8).reshape(*pixels.shape, 4)[..., [2, 1, 0, 3]].astype(int)


def degrees_between(first, second):
    return np.degrees(np.arccos(np.clip(unit(first) @ unit(second), -1, 1)))


def test_colours_blend_across_a_triangle_and_are_cut_at_the_frame():
    colours = np.array([[0.1, 0.9, 0.5], [0.9, 0.1, 0.5], [0.9, 0.1, 0.5], [0.1, 0.9, 0.5]])
    picture = channels(rasterise(square(-20, 60, (0.5, 0.5)), colours, SQUARE, (40, 20))[0])
    red = 256 * (0.1 + 0.8 * (np.arange(40) + 20.5) / 80)
    assert abs(picture - np.column_stack([red, 256 - red, [128] * 40, [255] * 40])).max() <= 1.1


@pytest.mark.parametrize("order", [1, -1])
def test_crossing_surfaces_hide_each_other(order):
    points = np.vstack([square(0, 40, (0.2, 0.8)), square(0, 40, (0.8, 0.2))])
    colours, triangles = np.repeat([[1.0, 0, 0], [0, 0, 1.0]], 4, axis=0), np.vstack([SQUARE, SQUARE + 4])[::order]
    red = channels(rasterise(points, colours, triangles, (40, 20))[0])[..., 0] > 128
    assert red[:, 20:].all() and not red[:, :20].any()


def test_an_edge_is_smoothed_by_how_much_it_covers():
    points = square(3.25, 8.25, (0.5, 0.5))
    pixels = rasterise(points, np.ones((4, 3)), SQUARE, (12, 20))[0]
    smooth_outline(pixels, points[[0, 1], :2], points[[3, 2], :2])
    assert (channels(pixels)[..., 3] == [0, 0, 0, 191, 255, 255, 255, 255, 64, 0, 0, 0]).all()


def test_the_skin_is_closed_but_under_the_sleeve():
    arm = anatomy()
    neighbours = np.bincount(shared_edges(arm.triangles)[:, 2:].ravel(), minlength=len(arm.triangles))
    assert arm.points[arm.triangles[neighbours < 3], 0].max() < -13.5


@pytest.mark.parametrize("finger", range(5))
def test_finger_joints_stay_within_human_limits_and_bones_keep_their_length(finger):
    arm = anatomy()
    skeleton, joints, limits = Skeleton(arm), arm.knuckles[finger], (60, 80) if finger == 0 else (100, 70)
    bends = []
    for closure in np.linspace(0, 1, 11):
        bones = np.diff(joints + skeleton.curl(finger, closure, joints, np.triu(np.ones((3, 4)), 1)), axis=0)
        assert np.linalg.norm(bones, axis=1) == pytest.approx(np.linalg.norm(np.diff(joints, axis=0), axis=1))
        assert degrees_between(arm.hand_axes[0], bones[0]) <= 90
        bends.append([degrees_between(*bones[:2]), degrees_between(*bones[1:])])
    assert (np.max(bends, axis=0) <= limits).all()
    assert sum(bends[-1]) > sum(bends[0]) + 25


@pytest.mark.parametrize(("turn", "palm"), [(0, (0, 0, 1)), (90, (0, 1, 0)), (-90, (0, -1, 0))])
def test_supination_turns_the_palm_up(turn, palm):
    arm = anatomy()
    facing = Skeleton(arm).carried(arm.hand_axes[2], 0, turn)
    assert degrees_between(facing, np.array(palm, float)) < 5


@pytest.mark.parametrize("bend", [5, 90, 125])
def test_the_elbow_bends_by_the_angle_asked(bend):
    arm = anatomy()
    assert degrees_between(np.array([1.0, 0, 0]), Skeleton(arm).carried(arm.wrist, bend, 40)) == pytest.approx(bend)
