"""The `envelope` decoder's state: the calibrated level nearest to the present effort."""

import math
from collections.abc import Mapping

from neurotrain.decoding.ticks import Array
from neurotrain.decoding.training import Tap

_HYSTERESIS = 0.7
"""Another level takes over when its distance is under this share of the present one's."""


def _compress(effort: list[float]) -> list[float]:
    """Effort wavers in proportion to its size, so distances are taken between square roots."""
    return [math.sqrt(value + 0.05) for value in effort]


class NearestLevel:
    """Follows effort at once, through every level on the way."""

    def __init__(self, levels: Mapping[int, list[float]]) -> None:
        self.taps: list[Tap] = []
        self._states = list(levels)
        self._points = [_compress(level) for level in levels.values()]
        self._index = 0

    def step(self, samples: Array, sizes: Array, effort: list[float]) -> tuple[int, float]:
        point = _compress(effort)
        distances = [math.dist(point, level) for level in self._points]
        nearest, second = sorted(distances)[:2]
        if not any(effort):
            self._index = 0
        elif nearest < _HYSTERESIS * distances[self._index]:
            self._index = distances.index(nearest)
        own = distances[self._index]
        rival = second if own == nearest else nearest
        return self._states[self._index], rival / (own + rival) if own + rival else 0.5
