"""How well a path was followed. docs/tools/trapezoid.md defines each measure."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from neurotrain.decoding.control import TICK_S
from neurotrain.i18n import N_
from neurotrain.session.rules import Unavailable

from .path import Path

SETTLE_TICKS = 100
_LEAST_STEADY_TICKS = 50
_LAG_TICKS = 200
_LEAST_CORRELATION = 0.7

Array = NDArray[np.float64]
NO_PATH = Unavailable(N_("No part of the path was played."))


@dataclass
class Track:
    """Everything that was done along the path: one row a tick, one column a channel."""

    path: Path
    half_band: float
    rows: list[tuple[float, ...]] = field(default_factory=list)

    def span(self, repetition: int, *, plateau: bool) -> range:
        """The ticks of a repetition, or of its plateau, that have been played."""
        path, start = self.path, self.path.start_of(repetition)
        first, last = (path.up, path.up + path.hold) if plateau or not path.ramps else (0, path.work)
        return range(start + first, min(start + last, len(self.rows)))

    def spans(self, *, plateau: bool) -> list[range]:
        begun = self.path.place(len(self.rows))[0] + 1
        return [span for repetition in range(begun) if (span := self.span(repetition, plateau=plateau))]

    def errors(self, spans: list[range]) -> Array:
        ticks = [tick for span in spans for tick in span]
        made: Array = np.array([self.rows[tick] for tick in ticks])
        return made - self.path.at(ticks)[:, None]

    def share_in_band(self, spans: list[range]) -> float | Unavailable:
        if not any(spans):
            return NO_PATH
        return float((abs(self.errors(spans)) <= self.half_band * (1 + 1e-9)).all(axis=1).mean())

    def rms_errors(self) -> Array | None:
        """One a channel."""
        spans = self.spans(plateau=False)
        return np.sqrt((self.errors(spans) ** 2).mean(axis=0)) if spans else None

    def steadiness(self) -> float | Unavailable:
        """The coefficient of variation about the path in percent, averaged over plateaus and channels."""
        variations = []
        for span in self.spans(plateau=True):
            steady = span[SETTLE_TICKS:]
            if len(steady) >= _LEAST_STEADY_TICKS:
                means = np.mean(self.rows[steady.start : steady.stop], axis=0)
                if means.min() >= self.path.level / 2:
                    variations.append(100 * self.errors([steady]).std(axis=0, ddof=1) / means)
        if not variations:
            return Unavailable(N_("No plateau was held for long enough at half its level or more."))
        return float(np.mean(variations))

    def lag(self) -> float | Unavailable:
        """The delay of the path at which it correlates best with what was done. Positive is late."""
        unlike = Unavailable(N_("What was done was too unlike the path."))
        if not self.spans(plateau=False):
            return NO_PATH
        made = np.mean(self.rows, axis=1)
        made -= made.mean()
        count, target = len(made), self.path.at(np.arange(-_LAG_TICKS, len(made) + _LAG_TICKS))
        totals, squares = (np.concatenate([[0.0], np.cumsum(values)]) for values in (target, target**2))
        spread = squares[count:] - squares[:-count] - (totals[count:] - totals[:-count]) ** 2 / count
        scale = np.sqrt(np.maximum(spread, 0) * (made @ made))
        if scale.min() <= 1e-9 * self.path.level**2:
            return unlike
        correlations = np.correlate(target, made) / scale
        best = int(correlations.argmax())
        if correlations[best] < _LEAST_CORRELATION or best in (0, 2 * _LAG_TICKS):
            return unlike
        return (_LAG_TICKS - best) * TICK_S
