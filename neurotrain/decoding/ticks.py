"""Cutting a stream into 10 ms ticks, and filtering it one tick at a time.

Decoders only ever compute on one whole tick, so their output cannot depend on how the samples arrived.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from neurotrain.decoding.conditioning import PASS_THROUGH, Sections
from neurotrain.decoding.control import TICKS_PER_SECOND, Signal, samples_in, ticks_in

Array = NDArray[np.float64]
TINY = 1e-30
"""Keeps a flat channel from dividing by zero."""


def tick_means(values: Signal, rate: float) -> Array:
    """The mean of each whole tick. Below 100 Hz, a tick with no sample of its own repeats the one before."""
    ticks = np.arange(ticks_in(len(values), rate) + 1)
    ends = np.ceil((ticks - 1e-9) * rate / TICKS_PER_SECOND).astype(int)
    means: Array
    if rate < TICKS_PER_SECOND:
        means = values[ends[1:] - 1]
    else:
        means = np.add.reduceat(values[: ends[-1]], ends[:-1]) / np.diff(ends)[:, None]
    return means


def moving_mean(values: Array, length: int) -> Array:
    """The mean of every run of `length` rows."""
    means: Array = np.lib.stride_tricks.sliding_window_view(values, min(length, len(values)), axis=0).mean(axis=-1)
    return means


class TickCutter:
    """Holds back samples until they complete a tick."""

    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._waiting: Signal | None = None
        self._ticks = 0
        self._used = 0

    def cut(self, samples: Signal) -> list[Signal]:
        """The ticks that these samples complete. Below 100 Hz, one with no sample repeats the one before."""
        if self._waiting is not None:
            samples = np.concatenate((self._waiting, samples))
        first, start = self._used, 0
        ticks: list[Signal] = []
        while (end := samples_in(self._ticks + 1, self._rate) - first) <= len(samples):
            ticks.append(samples[start:end] if end > start else ticks[-1])
            self._ticks += 1
            start = end
        self._used += start
        self._waiting = samples[start:].copy() if start < len(samples) else None
        return ticks


class TickFilter:
    """One filter a channel, run as a single matrix product a tick, which costs a tenth of a call to `sosfilt`.

    A linear filter maps (state, samples) to (new state, output); the matrix is its response to each unit vector.
    """

    def __init__(self, filters: Sequence[Sections]) -> None:
        longest = max(map(len, filters))
        self._filters = [np.vstack([each, *[PASS_THROUGH] * (longest - len(each))]) for each in filters]
        self._order = 2 * longest
        self._state = np.zeros((len(filters), self._order, 1))
        self._matrices: dict[int, Array] = {}

    def _matrix(self, sections: Sections, length: int) -> Array:
        basis = np.eye(self._order + length)
        start = basis[: self._order].reshape(len(sections), 2, -1)
        output, end = signal.sosfilt(sections, basis[self._order :], axis=0, zi=start)
        return np.vstack([end.reshape(self._order, -1), output])

    def step(self, samples: Array) -> Array:
        """Filter one tick, given and returned as channels x samples."""
        length = samples.shape[1]
        matrix = self._matrices.get(length)
        if matrix is None:
            matrix = self._matrices[length] = np.array([self._matrix(each, length) for each in self._filters])
        result = matrix @ np.concatenate((self._state, samples[:, :, None]), axis=1)
        self._state = result[:, : self._order]
        return result[:, self._order :, 0]
