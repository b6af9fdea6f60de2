"""The lowest and highest value under each pixel of a trace, at a cost that does not grow with the recording."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from neurotrain.formats.model import Recording, Samples
from neurotrain.ui.review.timeline import within_a_frame

_MOST_BINS = 120_000
_LEAST_BIN = 64
_CHUNK_SAMPLES = 32_768

Outline = tuple[Samples, Samples, Samples]
"""Times, and the lowest and highest value at each. NaN where there is no signal, or it is not read yet."""


class _Summary:
    """The extremes of fixed bins of some channels that share a rate and a length, filled a chunk at a time."""

    def __init__(self, recording: Recording, indices: list[int]):
        self.recording, self.indices = recording, indices
        self.rate, self.length = recording.channels[indices[0]].rate, recording.channels[indices[0]].length
        self.bin = max(_LEAST_BIN, math.ceil(self.length / _MOST_BINS))
        self.chunk = max(1, _CHUNK_SAMPLES // self.bin) * self.bin
        self.extremes = np.full((2, len(indices), -(-self.length // self.bin)), np.nan, np.float32)
        self.unread = np.ones(-(-self.length // self.chunk), bool)

    def bounds(self, start: float, stop: float) -> tuple[int, int]:
        return min(self.length, int(start * self.rate)), min(self.length, math.ceil(stop * self.rate) + 1)

    def is_coarse(self, start: float, stop: float, columns: int) -> bool:
        """Whether a pixel covers a bin or more, so that the bins serve in place of the samples."""
        return (stop - start) * self.rate >= self.bin * columns

    def wanted(self, start: float, stop: float) -> NDArray[np.intp]:
        first, last = self.bounds(start, stop)
        return np.flatnonzero(self.unread[first // self.chunk : -(-last // self.chunk)]) + first // self.chunk

    def read(self, chunk: int) -> None:
        values = self.recording.window(self.indices, chunk * self.chunk, (chunk + 1) * self.chunk).T
        edges, first = np.arange(0, values.shape[1], self.bin), chunk * self.chunk // self.bin
        values = np.clip(values, -1e38, 1e38, order="C")
        for side, extreme in zip(self.extremes, (np.fmin, np.fmax), strict=True):
            side[:, first : first + len(edges)] = extreme.reduceat(values, edges, axis=1)
        self.unread[chunk] = False

    def outlines(self, start: float, stop: float, columns: int) -> list[Outline]:
        first, last = self.bounds(start, stop)
        if self.is_coarse(start, stop, columns):
            step, first = self.bin, first // self.bin
            low, high = self.extremes[:, :, first : -(-last // self.bin)]
        else:
            step, low = 1, np.ascontiguousarray(self.recording.window(self.indices, first, last).T)
            high = low
        times = (first + np.arange(low.shape[1])) * step / self.rate
        if len(times) > 2 * columns:
            # Columns are fixed in time and not on the screen, so that a trace does not shimmer as it scrolls.
            edges = np.flatnonzero(np.diff(np.floor(times * columns / (stop - start)), prepend=-1))
            times, low, high = times[edges], np.fmin.reduceat(low, edges, axis=1), np.fmax.reduceat(high, edges, axis=1)
        return [(times, lows.astype(float), highs.astype(float)) for lows, highs in zip(low, high, strict=True)]


class Peaks:
    """Outlines of the channels on one page. A long stretch is read over several frames, and fills in as it is."""

    def __init__(self, recording: Recording, indices: Sequence[int]):
        alike: dict[tuple[float, int], list[int]] = {}
        for index in indices:
            alike.setdefault((recording.channels[index].rate, recording.channels[index].length), []).append(index)
        self.indices = list(indices)
        self._summaries = [_Summary(recording, group) for group in alike.values()]
        self.chunks_read = 0

    def work(self, start: float, stop: float, columns: int) -> float:
        """Read for part of a frame. Returns the share of this stretch that is ready."""
        coarse = [summary for summary in self._summaries if summary.is_coarse(start, stop, columns)]
        wanted = [(summary, int(chunk)) for summary in coarse for chunk in summary.wanted(start, stop)]
        done = 0
        for (summary, chunk), _more in zip(wanted, within_a_frame(), strict=False):
            summary.read(chunk)
            done += 1
        self.chunks_read += done
        total = sum((stop - start) * summary.rate / summary.chunk + 2 for summary in coarse)
        return 1 - (len(wanted) - done) / total if coarse else 1.0

    def outlines(self, start: float, stop: float, columns: int) -> list[Outline]:
        """One for each channel of the page, in order."""
        found: dict[int, Outline] = {}
        for summary in self._summaries:
            found.update(zip(summary.indices, summary.outlines(start, stop, columns), strict=True))
        return [found[index] for index in self.indices]
