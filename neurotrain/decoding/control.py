"""What a decoder hands to a tool, and the clock that it runs on."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Signal = NDArray[np.float64]
"""Samples x channels, in physical units."""

TICKS_PER_SECOND = 100
TICK_S = 1 / TICKS_PER_SECOND


@dataclass(frozen=True, slots=True)
class Control:
    """The decoded intent after one 10 ms tick of signal."""

    state: int
    """0 is rest; 1 to 3 are weak, medium and strong of the first muscle; 4 to 6 of the second."""
    effort: tuple[float, ...]
    """One number a muscle: 0 at rest, 1 at calibrated strong, and above 1 beyond it."""
    confidence: float
    """How sure the decoder is of `state`, 0 to 1."""


def ticks_in(samples: int, rate: float) -> int:
    """How many ticks are complete after this many samples."""
    return math.floor(samples * TICKS_PER_SECOND / rate + 1e-9)


def samples_in(ticks: int, rate: float) -> int:
    """The fewest samples that complete this many ticks."""
    return math.ceil((ticks - 1e-9) * rate / TICKS_PER_SECOND) if ticks else 0


def muscle_of(state: int) -> int:
    """Which muscle a state other than rest belongs to: 0 or 1."""
    return (state - 1) // 3


def level_of(state: int) -> int:
    """0 for rest, then 1 weak, 2 medium, 3 strong."""
    return (state - 1) % 3 + 1 if state else 0


def states_for(muscles: int, levels: int) -> tuple[int, ...]:
    """Rest and each muscle's states, with 3 levels, 2 (weak and strong) or 1 (strong)."""
    kept = {1: (3,), 2: (1, 3), 3: (1, 2, 3)}[levels]
    return (0, *(3 * muscle + level for muscle in range(muscles) for level in kept))
