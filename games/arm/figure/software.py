"""Draws a mesh with numpy alone: lit at its points, and filled with a depth test."""

import numpy as np
from numpy.typing import NDArray

from .mesh import Floats, Indices

Pixels = NDArray[np.uint32]
"""Rows of BGRA pixels, with the colour already multiplied by the alpha."""

_SHIFTS = np.array([48, 32, 16, 0])
_TOP = np.array([2**15, 2**16, 2**16, 2**16])
_MARGIN = np.array([2**8, 2**9, 2**9, 2**9])
"""Keeps rounding from carrying one packed field into the next."""
_LEAST_AREA = 1e-4
_SPANS_AT_ONCE = 2048
"""Few enough for their pixels to stay in the processor's cache."""
_depths = np.empty(0, np.int64)


def runs(counts: Indices) -> tuple[Indices, Indices]:
    """For runs of these lengths laid end to end: each item's run, and its place within that run."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - (np.cumsum(counts) - counts).take(owners)


def rasterise(
    points: Floats, colours: Floats, triangles: Indices, size: tuple[int, int]
) -> tuple[Pixels, NDArray[np.int64]]:
    """Fill triangles, blending their corners' colours. Returns the picture, and the depth in the top 16 bits.

    The depth is overwritten by the next call, so only one thread may draw.

    `points` are x and y in pixels, and nearness from 0 to 1. Nearness, red, green and blue are packed into one
    integer, which is linear across a triangle as each of them is. So one multiplication blends all four, and one
    maximum is the depth test.
    """
    width, height = size
    corners = np.take_along_axis(triangles, points[:, 1].take(triangles).argsort(axis=1), axis=1).T
    x, y = points[:, 0].take(corners) - 0.5, points[:, 1].take(corners) - 0.5
    area = (x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0])
    top, bottom = np.clip(np.ceil(y[::2]), 0, height).astype(np.intp)
    kept = np.flatnonzero((bottom > top) & (abs(area) > _LEAST_AREA))
    corners, top, bottom = (each.take(kept, axis=-1) for each in (corners, top, bottom))
    x, y, area = (each.take(kept, axis=-1) for each in (x, y, area))

    fields = np.clip(np.column_stack([points[:, 2], colours]) * _TOP, _MARGIN, _TOP - _MARGIN).T
    first, second, third = (fields.take(corner, axis=1) for corner in corners)
    per_x = ((second - first) * (y[2] - y[0]) - (third - first) * (y[1] - y[0])) / area
    per_y = ((third - first) * (x[1] - x[0]) - (second - first) * (x[2] - x[0])) / area
    anchor = np.rint(x[0])
    step_x, step_y = _packed(per_x), _packed(per_y)
    at_top = _packed(first + per_x * (anchor - x[0]) + per_y * (top - y[0])) - step_x * anchor.astype(np.int64)

    owner, down = runs(bottom - top)
    row = top.take(owner) + down
    slopes = [(x[b] - x[a]) / np.maximum(y[b] - y[a], 1e-9) for a, b in ((0, 2), (0, 1), (1, 2))]
    below_top, below_middle = row - y[0].take(owner), row - y[1].take(owner)
    long_side = x[0].take(owner) + below_top * slopes[0].take(owner)
    short_side = np.where(
        below_middle < 0,
        x[0].take(owner) + below_top * slopes[1].take(owner),
        x[1].take(owner) + below_middle * slopes[2].take(owner),
    )
    left, right = (
        np.clip(np.ceil(end(long_side, short_side)), 0, width).astype(np.intp) for end in (np.minimum, np.maximum)
    )

    step = step_x.take(owner)
    at_zero = at_top.take(owner) + step_y.take(owner) * down - step * (row * width)
    nearest, pixels = _depth_buffer(width * height), np.zeros(width * height, np.uint32)
    for start in range(0, len(row), _SPANS_AT_ONCE):
        some = slice(start, start + _SPANS_AT_ONCE)
        lengths = right[some] - left[some]
        places = np.repeat(row[some] * width + left[some] - (np.cumsum(lengths) - lengths), lengths)
        places += np.arange(len(places))
        np.maximum.at(nearest, places, np.repeat(step[some], lengths) * places + np.repeat(at_zero[some], lengths))
        high_bytes = (nearest.take(places).view(np.uint16) >> 8).astype(np.uint8)
        pixels[places] = high_bytes.view(np.uint32) | np.uint32(0xFF000000)
    return pixels.reshape(height, width), nearest.reshape(height, width)


def _depth_buffer(count: int) -> NDArray[np.int64]:
    """Kept between calls, since fresh memory of this size costs more than the drawing does."""
    global _depths
    if len(_depths) < count:
        _depths = np.empty(count * 5 // 4, np.int64)
    _depths[:count] = 0
    return _depths[:count]


def _packed(fields: Floats) -> NDArray[np.int64]:
    """Sums may wrap around, which is harmless: they come back into range inside the triangle."""
    packed: NDArray[np.int64] = (np.rint(fields).astype(np.int64) << _SHIFTS[:, None]).sum(axis=0)
    return packed


def smooth_outline(pixels: Pixels, starts: Floats, stops: Floats) -> None:
    """Blend the pixels on either side of each outline edge by how much of them it covers.

    This costs a small part of what more samples a pixel would. Where an edge is hidden, it blends like with like.
    """
    height, width = pixels.shape
    flat, steep = pixels.reshape(-1), abs(stops - starts)[:, 1] > abs(stops - starts)[:, 0]
    for along, edges in ((1, steep), (0, ~steep)):
        start, stop, across = starts[edges] - 0.5, stops[edges] - 0.5, 1 - along
        limits, strides = (width, height), (1, width)
        first, last = np.clip(np.ceil(np.sort([start[:, along], stop[:, along]], axis=0)), 0, limits[along]).astype(
            np.intp
        )
        edge, step = runs(last - first)
        line, start, reach = first[edge] + step, start[edge], (stop - start)[edge]
        crossing = start[:, across] + (line - start[:, along]) * reach[:, across] / reach[:, along]
        inside = (crossing > 0) & (crossing < limits[across] - 1)
        line, crossing = line[inside], crossing[inside]
        before = line * strides[along] + crossing.astype(np.intp) * strides[across]
        after, past = before + strides[across], crossing % 1
        # Where several edges pass between the same two pixels, the outermost is the outline.
        outward = np.where(flat[before] >> 24 >= flat[after] >> 24, past, 1 - past)
        order = np.argsort(before + outward / 2)
        chosen = order[np.diff(before[order], append=-1) != 0]
        before, after, past = before[chosen], after[chosen], past[chosen]
        here, beyond = np.where(past < 0.5, (before, after), (after, before))
        own, other = (flat[place].view(np.uint8).reshape(-1, 4) for place in (here, beyond))
        share = abs(0.5 - past)[:, None]
        flat[here] = (own * (1 - share) + other * share + 0.5).astype(np.uint8).view(np.uint32).ravel()
