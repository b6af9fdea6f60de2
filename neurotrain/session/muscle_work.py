"""What each muscle did during a run, whatever the tool: its contractions, and how its median frequency moved."""

from collections.abc import Sequence

from neurotrain.analysis.fatigue import FrequencyTrend, Slope
from neurotrain.decoding.control import Control, Signal

_RISE, _RELEASE_SHARE, _HELD_TICKS = 0.15, 0.6, 15
_WORKING, _CROSSTALK_SHARE = 0.1, 0.35


class ContractionCounter:
    """Counts rises of effort that last 0.15 s, each after the effort has eased to 60% of its last peak."""

    def __init__(self) -> None:
        self.count = 0
        self._trough, self._peak, self._held = 0.0, 0.0, 0

    def step(self, effort: float) -> None:
        if self._peak:
            self._peak = max(self._peak, effort)
            if effort < _RELEASE_SHARE * self._peak:
                self._trough, self._peak, self._held = effort, 0.0, 0
            return
        self._trough = min(self._trough, effort)
        self._held = self._held + 1 if effort > max(self._trough + _RISE, self._trough / _RELEASE_SHARE) else 0
        if self._held == _HELD_TICKS:
            self.count += 1
            self._peak = effort


class MuscleTrends:
    """Follows each muscle's median frequency, except while its sensor mostly hears the other muscle."""

    def __init__(self, rate: float, columns: Sequence[int], rest_rms: Sequence[float]):
        self._columns = columns
        self._trends = [FrequencyTrend(rate, 1, rest_rms=[rest]) for rest in rest_rms]

    def step(self, control: Control, samples: Signal) -> None:
        strongest = max(control.effort)
        for trend, column, effort in zip(self._trends, self._columns, control.effort, strict=True):
            if strongest > _WORKING and effort < _CROSSTALK_SHARE * strongest:
                trend.skip(len(samples))
            else:
                trend.feed(samples[:, column])

    def on_pause(self) -> None:
        for trend in self._trends:
            trend.skip()

    def slopes(self) -> list[Slope | None]:
        return [trend.slopes()[0] for trend in self._trends]
