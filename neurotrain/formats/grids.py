"""Electrode grids, from OT Bioelettronica's codes: GR08MM1305 has 8 mm between 13 rows of 5 electrodes."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from neurotrain.formats.model import Channel, Grid

GRID_CODE = re.compile(r"(?:GR|HD)(\d\d)MM(\d\d)(\d\d)", re.IGNORECASE)


def electrode_layout(code: str) -> NDArray[np.int64] | None:
    """Rows x columns of electrode numbers from 0, -1 for none; None for a grid whose wiring is not known."""
    match = GRID_CODE.fullmatch(code)
    shape = (int(match[2]), int(match[3])) if match else None
    if shape == (13, 5):  # The numbers snake down one column and up the next, from a missing corner.
        layout = np.arange(-1, 64).reshape(5, 13)
        layout[1::2] = layout[1::2, ::-1]
        return layout.T.copy()
    if shape in ((8, 8), (8, 4)):  # Every column is numbered in the same direction.
        return np.arange(8 * shape[1]).reshape(shape[1], 8).T.copy()
    return None


def make_grid(
    code: str, channels: dict[int, int], layout: NDArray[np.int64] | None = None, spacing_mm: float = 0.0
) -> Grid | None:
    """A grid whose electrode `n` is channel `channels[n]`. A header's own layout and spacing come before the code's."""
    match = GRID_CODE.search(code)
    if match:
        code, spacing_mm = match[0].upper(), spacing_mm or float(match[1])
    if layout is None:
        layout = electrode_layout(code)
    elif layout.shape[1] > layout.shape[0]:
        layout = layout.T[::-1]  # A header lays the grid on its side.
    if layout is None or not spacing_mm > 0:
        return None
    placed = np.array([[channels.get(int(number), -1) for number in row] for row in layout], dtype=np.int64)
    return Grid(code, spacing_mm, placed) if (placed >= 0).sum() >= 4 else None


def grids_from_names(channels: Sequence[Channel]) -> tuple[Grid, ...]:
    """The grids of EMG channels that are named as OT BioLab names them: `muscle - input - GR08MM1305 (12)`."""
    found: list[tuple[str, str, dict[int, int]]] = []
    for index, channel in enumerate(channels):
        match = re.search(rf"({GRID_CODE.pattern})\W{{0,3}}(\d{{1,3}})\)?(?: \(\d+\))?$", channel.name, re.IGNORECASE)
        if match and channel.kind == "emg":
            key, number = (channel.name[: match.start()], match[1]), int(match[5]) - 1
            if not found or found[-1][:2] != key or number in found[-1][2]:
                found.append((*key, {}))
            found[-1][2][number] = index
    grids = (make_grid(code, members) for _prefix, code, members in found)
    return tuple(grid for grid in grids if grid)
