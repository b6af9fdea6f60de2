"""Finding numbered frames of one size in a stream of bytes."""

from abc import ABC, abstractmethod
from collections import deque

import numpy as np
from numpy.typing import NDArray

from neurotrain.devices.base import Counts
from neurotrain.devices.continuity import Lost, Piece

Frames = NDArray[np.int32]
"""Frames x bytes."""

_REMEMBERED = 256


class Framer(ABC):
    """Turns bytes into samples and losses. The outcome is the same however the bytes are split."""

    counter_span = 0

    @abstractmethod
    def feed(self, data: bytes) -> list[Piece]: ...

    def pause(self) -> list[Piece]:
        """The bytes have stopped. Gives a last frame that was only waiting for the next one to begin."""
        return []


def samples_in(pieces: list[Piece]) -> int:
    """How many samples were found."""
    return sum(len(piece[0]) for piece in pieces if not isinstance(piece, Lost))


class CountedFramer(Framer):
    """Frames with a counter. It locks on to a run of sound frames that count up, and lets go at the first fault."""

    size: int
    modulus = 256
    run_to_lock = 3
    samples_per_frame = 1

    def __init__(self) -> None:
        self.counter_span = self.modulus * self.samples_per_frame
        self._buffer = b""
        self._expected: int | None = None
        self._last: int | None = None
        self._recent: deque[bytes] = deque(maxlen=_REMEMBERED)
        self._repeats: deque[bytes] = deque()

    @abstractmethod
    def counter(self, frame: bytes) -> int | None:
        """The frame's number, or None if these bytes are not a sound frame."""

    @abstractmethod
    def decode(self, frames: Frames) -> Counts: ...

    def feed(self, data: bytes) -> list[Piece]:
        buffer, at, size = self._buffer + data, 0, self.size
        pieces: list[Piece] = []
        run: list[bytes] = []
        while len(buffer) - at >= size * (self.run_to_lock if self._expected is None else 1):
            if self._expected is None:
                self._expected = self._lock(buffer, at)
                if self._expected is None:
                    at += 1
                elif self._last is not None:
                    pieces += [*self._samples(run), Lost(self._skipped(self._expected, self._last, buffer, at))]
                    run = []
                continue
            frame = buffer[at : at + size]
            if self.counter(frame) != self._expected or (self._repeats and frame != self._repeats[0]):
                self._expected = None
                continue
            if self._repeats:
                self._repeats.popleft()
            else:
                run.append(frame)
                self._recent.append(frame)
                self._last = self._expected
            self._expected = (self._expected + 1) % self.modulus
            at += size
        self._buffer = buffer[at:]
        return pieces + self._samples(run)

    def _samples(self, run: list[bytes]) -> list[Piece]:
        if not run:
            return []
        return [(self.decode(np.frombuffer(b"".join(run), np.uint8).reshape(len(run), -1).astype(np.int32)),)]

    def _lock(self, buffer: bytes, at: int) -> int | None:
        first = self.counter(buffer[at : at + self.size])
        if first is None:
            return None
        for step in range(1, self.run_to_lock):
            start = at + step * self.size
            if self.counter(buffer[start : start + self.size]) != (first + step) % self.modulus:
                return None
        return first

    def _skipped(self, counter: int, last: int, buffer: bytes, at: int) -> int:
        """Samples lost before this frame. If instead it starts a repeat, line up the frames to leave out."""
        self._repeats.clear()
        recent = list(self._recent)
        for back in range((last - counter) % self.modulus + 1, len(recent) + 1, self.modulus):
            again = recent[-back:][: self.run_to_lock]
            if not buffer.startswith(b"".join(again), at):
                continue
            # A flat signal matches itself a turn of the counter ago, so then only a short step back is a repeat.
            values = np.frombuffer(b"".join(again), np.uint8).reshape(len(again), -1).astype(np.int32)
            if back <= self.modulus // 2 or self.varies(values):
                self._repeats.extend(recent[-back:])
                return 0
        return (counter - last - 1) % self.modulus * self.samples_per_frame

    def varies(self, frames: Frames) -> bool:
        """Whether the signal in these frames moves at all."""
        return bool(np.ptp(self.decode(frames), axis=0).any())


def big_endian_words(frames: Frames, first: int, count: int) -> Counts:
    """Unsigned 16-bit samples that start at byte `first` of each frame."""
    stop = first + 2 * count
    return frames[:, first:stop:2] << 8 | frames[:, first + 1 : stop : 2]
