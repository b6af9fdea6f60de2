"""Sources that deliver real numbers: the step to store them with, and the samples that are not numbers."""

import math

import numpy as np
from numpy.typing import NDArray

from neurotrain.devices.base import ChannelInfo, quantise
from neurotrain.devices.continuity import Lost, Piece

MICROVOLT_STEP = 0.01
MOST_STEPS = 8_000_000
"""A round number within 24 bits, so that a BDF header states the range, and with it the step, exactly."""
_OFFSET_ROOM = 4
_EFFORT_ROOM = 1000


def real_channel(name: str, kind: str, unit: str, step: float) -> ChannelInfo:
    """A channel of real numbers, stored as whole steps."""
    return ChannelInfo(name, kind, unit, step, 0, -MOST_STEPS, MOST_STEPS)


def storage_step(values: NDArray[np.floating], finest: float | None = None) -> float:
    """A power of ten for one channel, from its first samples, so that 24 bits hold what is to come.

    With no `finest` step to go by, there is room for a contraction a thousand times the size of what was seen.
    """
    finite = values[np.isfinite(values)].astype(float)
    reach = _OFFSET_ROOM * float(np.abs(finite).max(initial=0))
    if finest is None:
        spread = (float(np.ptp(finite)) or reach / _OFFSET_ROOM) if reach else 0.0
        if not spread:
            return storage_step(values, 0.001)
        reach, finest = reach + _EFFORT_ROOM * spread, 1e-15
    return max(finest, 10.0 ** math.ceil(math.log10(min(reach, 1e30) / MOST_STEPS))) if reach else finest


def pieces_of(
    values: NDArray[np.floating], missing: NDArray[np.int64], channels: tuple[ChannelInfo, ...]
) -> list[Piece]:
    """Quantise samples. `missing` counts those lost before each one, and is negative for a sample to leave out."""
    finite = np.isfinite(values).all(axis=1)
    kept = finite & (missing >= 0)
    edges = [0, *(np.flatnonzero((missing[1:] != 0) | ~kept[1:] | ~kept[:-1]) + 1), len(values)]
    pieces: list[Piece] = []
    for start, stop in zip(edges, edges[1:] if len(values) else [], strict=False):
        if missing[start] > 0:
            pieces.append(Lost(int(missing[start])))
        if kept[start]:
            pieces.append((quantise(values[start:stop], channels),))
        elif missing[start] >= 0:
            pieces.append(Lost(1, "not_a_number"))
    return pieces
