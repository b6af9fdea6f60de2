"""From effort to what the feedback shows: channel, unit, offset and maximum."""

from collections.abc import Sequence

import numpy as np

from neurotrain.decoding.options import MAX_EFFORT
from neurotrain.session.rules import Setup

from .settings import TrapezoidSettings

Values = tuple[float, ...]

PEAK_TICKS = 50
_LEAST_MAXIMUM = 0.3
"""A maximum below this share of calibrated strong is taken for no contraction."""


class Gauge:
    """One value for each channel shown, in the unit shown."""

    def __init__(self, settings: TrapezoidSettings, setup: Setup):
        self.channel = settings.channel if setup.muscles > 1 else "first"
        self.unit = settings.unit.strip() or setup.unit
        self._spans = [span * settings.conversion for span in setup.full_scale]
        self.strong = self._pick([1.0] * setup.muscles)
        self.offsets: Values = (0.0,) * len(self.strong)
        typed = settings.maximum_from in ("typed", "earlier")
        known = (settings.maximum_value, settings.second_maximum_value)[: len(self.strong)]
        self.maxima = known if typed else self.strong
        self.source: str = settings.maximum_from if typed else "calibration"
        self.saturated = False

    def read(self, effort: Sequence[float]) -> Values:
        return tuple(value - offset for value, offset in zip(self._pick(effort), self.offsets, strict=True))

    def null(self, readings: Sequence[Values]) -> None:
        """Make the median of these readings the new zero."""
        self.offsets = tuple((np.median(readings, axis=0) + self.offsets).tolist())

    def take_maximum(self, readings: Sequence[Values]) -> bool:
        """Use the highest mean over half a second, if there was a contraction."""
        totals = np.cumsum([(0.0,) * len(self.strong), *readings], axis=0)
        peaks = (totals[PEAK_TICKS:] - totals[:-PEAK_TICKS]).max(axis=0) / PEAK_TICKS
        if (peaks <= _LEAST_MAXIMUM * np.array(self.strong)).any():
            return False
        self.maxima, self.source = tuple(peaks.tolist()), "measured"
        self.saturated = bool((peaks + self.offsets >= 0.97 * MAX_EFFORT * np.array(self.strong)).any())
        return True

    def _pick(self, effort: Sequence[float]) -> Values:
        values = tuple(each * span for each, span in zip(effort, self._spans, strict=False))
        if self.channel == "mean":
            return (sum(values) / len(values),)
        return {"first": values[:1], "second": values[1:], "both": values}[self.channel]
