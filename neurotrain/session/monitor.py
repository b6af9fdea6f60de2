"""The last seconds of the tapped channels, for traces on screen."""

import threading
from collections import deque

import numpy as np
from numpy.typing import NDArray

from neurotrain.decoding.conditioning import Conditioner
from neurotrain.decoding.control import Signal
from neurotrain.recording.records import Tap

HISTORY_S = 10


class Monitor:
    """The acquisition thread only queues samples; whoever draws pays for filtering them."""

    def __init__(self, tap: Tap):
        self.tap = tap
        self._size = round(HISTORY_S * tap.rate)
        self._lock = threading.Lock()
        self._queued: deque[Signal] = deque()
        self._queued_samples = 0
        self._conditioner = Conditioner(tap.rate, len(tap.indices), tap.kind, tap.mains)
        self._raw, self._clean = np.zeros((2, self._size, len(tap.indices)), np.float32)
        self._written = 0
        low, high = np.sort([channel.limits for channel in tap.channels]).T
        margin = np.abs([channel.scale for channel in tap.channels]) / 2
        # An envelope rests at the bottom of its range, so only its top is saturation.
        self._low, self._high = (-np.inf if tap.kind == "envelope" else low + margin), high - margin
        self.saturated = np.zeros(len(tap.indices), bool)
        """Latches when a channel touches its limits, until it is cleared."""

    def add(self, samples: Signal) -> None:
        self.saturated |= ((samples <= self._low) | (samples >= self._high)).any(axis=0)
        with self._lock:
            self._queued.append(samples)
            self._queued_samples += len(samples)
            while self._queued_samples - len(self._queued[0]) >= self._size:
                self._queued_samples -= len(self._queued.popleft())

    @property
    def written(self) -> int:
        """Samples that the last call of `raw` or `conditioned` had seen in all."""
        return self._written

    def raw(self, seconds: float) -> NDArray[np.float32]:
        """The newest samples x channels as they came: fewer at the start, and at most `HISTORY_S`."""
        return self._latest(self._raw, seconds)

    def conditioned(self, seconds: float) -> NDArray[np.float32]:
        """The same after the band-pass and notch."""
        return self._latest(self._clean, seconds)

    def _latest(self, ring: NDArray[np.float32], seconds: float) -> NDArray[np.float32]:
        self._catch_up()
        count = min(round(seconds * self.tap.rate), self._size, self._written)
        stop = self._written % self._size
        return np.concatenate([ring[self._size - max(0, count - stop) :], ring[max(0, stop - count) : stop]])

    def _catch_up(self) -> None:
        with self._lock:
            queued, self._queued, self._queued_samples = self._queued, deque(), 0
        if queued:
            fresh = np.concatenate(queued)[-self._size :]
            places = (self._written + np.arange(len(fresh))) % self._size
            self._raw[places], self._clean[places] = fresh, self._conditioner.process(fresh)
            self._written += len(fresh)
