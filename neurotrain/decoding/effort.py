"""Proportional effort: from each tick's amplitude to a number that is 0 at rest and 1 at calibrated strong."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import linalg, signal

from neurotrain.decoding.control import TICKS_PER_SECOND
from neurotrain.decoding.options import MAX_EFFORT, DecoderOptions
from neurotrain.decoding.ticks import TINY, Array, moving_mean
from neurotrain.decoding.training import Tap, Training, typical

_KNEE, _SPACING = 0.05, 0.06
_GRID = _KNEE * np.expm1(np.arange(1, 77) * _SPACING)
"""Amplitudes as shares of strong: in even steps near zero, and in even ratios up to above `MAX_EFFORT`."""
_MAX_LEAK = 0.8
_CLASSIC_HZ = {"emg": 5.0, "envelope": 5.0, "mmg": 2.0}


@dataclass(frozen=True)
class EffortSettings:
    """Chances and changes are per tick; changes are in log amplitude. See benchmarks/decoder_settings.py."""

    wander: float = 0.005
    ramp_speed: float = 0.016
    ramp_starts: float = 0.002
    ramp_ends: float = 0.03
    jumps: float = 1e-4
    releases: float = 5e-3
    """Letting go is the commonest jump, and no spike can pass for it."""
    burst_tail: float = 2.0
    lull_tail: float = 10.0
    """The smaller, the less one tick that is far above, or far below, an amplitude counts against it."""
    polish: float = 0.3
    """The share of a small change that is passed on each tick. Large changes pass at once."""


@dataclass(frozen=True)
class EffortModel:
    """`mixing @ sizes` is each muscle's amplitude, and `(amplitude - floor) / (1 - floor)` its effort."""

    filters: Array
    """For each serving lead, the filter that follows conditioning."""
    mixing: Array
    floor: Array
    precision: Array
    """How much one tick tells: the inverse of its amplitude's relative variance."""
    levels: Array
    """States x muscles."""


def fit_effort(training: Training, filters: Array) -> EffortModel:
    """Measure rest, strong and the noise of the amplitude."""
    leads, muscles = training.leads, range(training.muscles)
    taps: list[Tap] = list(zip(leads.serves.tolist(), filters, strict=True))
    sizes = training.sizes(taps)
    # With no contraction to speak of, strong is set above rest, so that noise is not blown up into effort.
    least = 1.5 * typical(sizes[0])
    shares = [(leads.muscle[leads.serves] == m) / len(leads.serving(m)) for m in muscles]
    mixing = np.array([shares[m] / (np.maximum(typical(sizes[3 * m + 3]), least) + TINY) for m in muscles])
    amplitudes = {state: size @ mixing.T for state, size in sizes.items()}
    levels = {state: typical(amplitude) for state, amplitude in amplitudes.items()}
    rest = levels[0]
    weakest = np.array([levels[training.efforts_of(m)[0]][m] for m in muscles])
    restless = np.percentile(moving_mean(amplitudes[0], 25), 95, axis=0) + 0.1 * rest
    floor = np.minimum(restless, rest + np.clip((weakest - rest) / 3, 0.15 * rest, 0.25 * (1 - rest)))
    if training.kind != "envelope":
        floor = np.maximum(floor, _GRID[2])  # An estimate on the grid never quite reaches zero.
    precision = [np.median([_precision(amplitudes[s][:, m]) for s in training.efforts_of(m)]) for m in muscles]
    efforts = np.clip((np.array(list(levels.values())) - floor) / (1 - floor), 0, MAX_EFFORT)
    return EffortModel(filters, mixing, floor, np.array(precision), efforts)


def _precision(amplitude: Array) -> float:
    """From differences of 50 ms means, which leave out slow drift and allow for ticks that are not independent."""
    means = moving_mean(amplitude, 5)
    variance = 5 * np.mean((means[5:] - means[:-5]) ** 2) / 2
    return float(np.clip(means.mean() ** 2 / (variance + TINY), 1.5, 30.0))


@cache
def _dynamics(settings: EffortSettings) -> tuple[Array, Array]:
    """How holding, rising and falling turn into one another, and how each moves over the grid."""
    up = np.eye(len(_GRID), k=1) - np.diag([1.0] * (len(_GRID) - 1) + [0.0])
    down = up[::-1, ::-1]
    spread, speed = (settings.wander / _SPACING) ** 2 / 2, settings.ramp_speed / _SPACING
    moves = np.array([linalg.expm(rates) for rates in (spread * (up + down), speed * up, speed * down)])
    moves[moves < 1e-20] = 0
    start, end = settings.ramp_starts, settings.ramp_ends
    return np.array([[1 - 2 * start, end, end], [start, 1 - end, 0], [start, 0, 1 - end]]), moves


class BayesFilter:
    """A recursive estimate of amplitude on a grid, after Sanger (2007): it holds, ramps, or now and then jumps.

    A tick whose mean absolute value is m has misfit d = precision * (m / a + log a) at amplitude a, less the least
    misfit of any amplitude. Its likelihood (1 + d / tail) ** -tail is near exp(-d) for a small d, but has heavy tails:
    a weak muscle fires one motor unit at a time, and a single spike must not pass for a jump.
    """

    def __init__(self, model: EffortModel, settings: EffortSettings) -> None:
        self._modes, self._moves = _dynamics(settings)
        resting = np.maximum(model.floor[:, None], _GRID[0]) >= _GRID
        self._jump = settings.jumps / len(_GRID) + settings.releases * resting / resting.sum(axis=1, keepdims=True)
        self._polish, self._tails = settings.polish, (settings.burst_tail, settings.lull_tail)
        # Adding half the floor to both m and a makes the filter calmer near rest, where noise is burstier.
        precision, cushion = model.precision[:, None], model.floor[:, None] / 2
        self._slope = -precision / (_GRID + cushion)
        self._offset = self._slope * cushion - precision * np.log(_GRID + cushion)
        self._moments = np.column_stack([np.ones_like(_GRID), _GRID])
        self._belief = np.zeros((3, len(model.floor), len(_GRID)))
        self._belief[0, :, 0] = 1
        self._output = [0.0] * len(model.floor)

    def step(self, amplitude: Array) -> list[float]:
        belief = (self._modes @ self._belief.reshape(3, -1)).reshape(self._belief.shape) @ self._moves
        belief[0] += self._jump
        fit = self._slope * amplitude[:, None] + self._offset
        tail = np.where(amplitude[:, None] > _GRID, *self._tails)
        belief *= (1 + (np.maximum.reduce(fit, axis=1, keepdims=True) - fit) / tail) ** -tail
        moments = np.add.reduce(belief) @ self._moments
        self._belief = belief / moments[:, :1]
        means = [weighted / total for total, weighted in moments.tolist()]
        self._output = _follow(self._output, means, self._polish)
        return self._output


def _follow(before: list[float], now: list[float], share: float) -> list[float]:
    """Move a share of the way, and all of it when the change is large."""
    return [
        old + (new - old) * min(1.0, share + ((new - old) / (0.4 * (max(old, new) + _KNEE))) ** 2)
        for old, new in zip(before, now, strict=True)
    ]


class LightFilter:
    """For a sensor that has already smoothed its signal."""

    def __init__(self, model: EffortModel) -> None:
        self._output = [0.0] * len(model.floor)

    def step(self, amplitude: Array) -> list[float]:
        self._output = _follow(self._output, amplitude.tolist(), 0.3)
        return self._output


class ClassicFilter:
    """A second-order Butterworth low-pass of the rectified signal."""

    def __init__(self, model: EffortModel, kind: str) -> None:
        self._forward, self._back = signal.butter(2, _CLASSIC_HZ[kind], fs=TICKS_PER_SECOND)
        self._state = np.zeros((2, len(model.floor)))

    def step(self, amplitude: Array) -> list[float]:
        smooth, self._state = signal.lfilter(self._forward, self._back, amplitude[None], axis=0, zi=self._state)
        values: list[float] = smooth[0].tolist()
        return values


class Effort:
    """Smooths the amplitude, removes the rest floor, then applies crosstalk compensation, dead zone and gain."""

    def __init__(
        self, model: EffortModel, states: Sequence[int], kind: str, options: DecoderOptions, settings: EffortSettings
    ) -> None:
        self._filter: BayesFilter | LightFilter | ClassicFilter
        if options.smoothing == "classic":
            self._filter = ClassicFilter(model, kind)
        else:
            self._filter = LightFilter(model) if kind == "envelope" else BayesFilter(model, settings)
        self._mixing, self._floor, self._options = model.mixing, model.floor.tolist(), options
        self._leaks: list[float] = []
        if options.crosstalk and 6 in states:
            strong = model.levels[[states.index(6), states.index(3)], [0, 1]]
            self._leaks = np.minimum(strong, _MAX_LEAK).tolist()

    def step(self, sizes: Array) -> list[float]:
        """Each muscle's effort, from the mean absolute value of the serving leads over one tick."""
        smooth = zip(self._filter.step(self._mixing @ sizes), self._floor, strict=True)
        efforts = self.shape([max(0.0, (amplitude - floor) / (1 - floor)) for amplitude, floor in smooth])
        return [min(effort * self._options.gain, MAX_EFFORT) for effort in efforts]

    def shape(self, efforts: list[float]) -> list[float]:
        """Unmix the muscles and cut the dead zone, keeping strong at 1."""
        if self._leaks:
            (first, second), (into_first, into_second) = efforts, self._leaks
            scale = 1 - into_first * into_second
            efforts = [(first - into_first * second) / scale, (second - into_second * first) / scale]
        zone = self._options.dead_zone
        return [max(0.0, (effort - zone) / (1 - zone)) for effort in efforts]
