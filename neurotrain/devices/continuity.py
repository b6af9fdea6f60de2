"""Gap accounting for every driver: how much signal is missing, from counters and from the computer's clock."""

import math
from dataclasses import dataclass

import numpy as np

from neurotrain.devices.base import Block, Counts, Gap, Reading

TIMING_DOUBT_S = 0.1
"""Samples may be this late through buffering alone, so less than this is never called a loss."""
_SETTLE_S = 0.15
_CATCHING_UP_S = 0.01
_MEMORY_S = 1.0

EXACT = 2**62
"""The span of a counter that never wraps."""


@dataclass(frozen=True)
class Lost:
    """The stream was disturbed here, and this many samples of the first group are known to be missing."""

    samples: int
    reason: str = "lost_frames"


Piece = tuple[Counts, ...] | Lost


class Continuity:
    """Turns what a parser found into blocks and gaps.

    A counter gives a loss only modulo its span, and some boards have none. So after a disturbance the samples are
    held until any backlog has come in; the time by which they are then still late is the signal that is missing.
    Lateness is judged against the last two seconds only, so a device clock that runs fast or slow is never a gap.
    """

    def __init__(self, rate: float, counter_span: int, patience_s: float) -> None:
        self.counter_span = counter_span
        self._rate = rate
        self._patience_s = patience_s
        self._position = 0
        self._arrived = math.nan
        # The least of (arrival time - signal time) in the stretch before this one, and in this one.
        self._offsets = [math.inf, math.inf]
        self._stretch_began = -math.inf
        self._held: list[Piece] = []
        self._doubtful = False
        self._outage: str | None = None
        self._restarted = False
        self._backlog_pieces = 0
        self._lateness = self._improved_at = self._improved_to = math.inf

    def interrupt(self, reason: str, *, restarted: bool = False) -> list[Reading]:
        """Note an outage, and give up the samples held. After a restart the counters say nothing of its length."""
        readings = self._release() if self._holds_samples() else []
        self._doubtful = True
        self._outage = reason
        self._restarted |= restarted
        return readings

    def take(self, pieces: list[Piece], now: float) -> list[Reading]:
        """Account for what arrived at `now`. Call it when nothing did, too."""
        samples = 0
        for piece in pieces:
            if isinstance(piece, Lost):
                self._position += piece.samples
                self._doubtful = True
            else:
                samples += len(piece[0])
        self._held += pieces
        if samples:
            self._doubtful |= now - self._arrived > self._patience_s
            self._position += samples
            self._arrived = now
            self._time_arrival(now - self._position / self._rate, now)
        if not self._holds_samples():
            return []
        if self._doubtful and self._lateness > TIMING_DOUBT_S and now - self._improved_at < _SETTLE_S:
            return []
        return self._release()

    def _holds_samples(self) -> bool:
        return any(not isinstance(piece, Lost) for piece in self._held)

    def _time_arrival(self, offset: float, now: float) -> None:
        if self._doubtful:
            lateness = offset - min(self._offsets)
            if lateness < self._improved_to - _CATCHING_UP_S:
                self._improved_at, self._improved_to = now, lateness
                self._backlog_pieces = len(self._held) - 1
            self._lateness = min(self._lateness, lateness)
        elif now - self._stretch_began > _MEMORY_S:
            self._offsets = [self._offsets[1], offset]
            self._stretch_began = now
        else:
            self._offsets[1] = min(self._offsets[1], offset)

    def _unexplained(self) -> int:
        """Samples missing by the clock that no counter has reported."""
        late = max(0.0, self._lateness) * self._rate
        if self._restarted:
            return round(late)
        if self._lateness <= TIMING_DOUBT_S:
            return 0
        span = self.counter_span or 1
        return round(late / span) * span

    def _release(self) -> list[Reading]:
        pieces, self._held = self._held, []
        if self._doubtful:
            missing = self._unexplained()
            # A backlog that overflowed a buffer comes first. The loss is where the counter jumps, or else at its end.
            jumps = (index for index, piece in enumerate(pieces) if isinstance(piece, Lost))
            place = 0 if self._restarted else next(jumps, 0 if self._outage else self._backlog_pieces)
            pieces.insert(place, Lost(missing, self._outage or ("stall" if missing else "")))
            self._position += missing
            self._offsets = [math.inf, self._arrived - self._position / self._rate]
            self._stretch_began = self._arrived
        readings = self._joined(pieces)
        if self._outage and not isinstance(readings[0], Gap):
            readings.insert(0, Gap(0.0, "delayed"))
        self._doubtful = self._restarted = False
        self._outage, self._backlog_pieces = None, 0
        self._lateness = self._improved_at = self._improved_to = math.inf
        return readings

    def _joined(self, pieces: list[Piece]) -> list[Reading]:
        """One block for each unbroken run and one gap between runs. A loss at the end waits for its other side."""
        readings: list[Reading] = []
        run: list[tuple[Counts, ...]] = []
        lost = Lost(0, "")
        for piece in pieces:
            if isinstance(piece, Lost):
                lost = Lost(lost.samples + piece.samples, lost.reason or piece.reason)
                continue
            if lost.samples:
                readings += [*self._block(run), Gap(lost.samples / self._rate, lost.reason)]
                run = []
            lost = Lost(0, "")
            run.append(piece)
        if lost.samples:
            self._held.append(lost)
        return readings + self._block(run)

    def _block(self, run: list[tuple[Counts, ...]]) -> list[Reading]:
        if len(run) > 1:
            return [Block(tuple(np.concatenate(parts) for parts in zip(*run, strict=True)), self._arrived)]
        return [Block(counts, self._arrived) for counts in run]
