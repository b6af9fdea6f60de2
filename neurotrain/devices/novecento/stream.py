"""The block stream. It has no header, sync word or check, so its counters are the only proof of alignment."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from neurotrain.devices.continuity import EXACT, Lost, Piece
from neurotrain.devices.novecento.layout import ACCESSORY_BYTES, Layout, Words
from neurotrain.devices.novecento.protocol import BLOCKS_PER_SECOND
from neurotrain.errors import DeviceError
from neurotrain.i18n import _

BLOCKS_TO_LEARN = 24
_TICKS_PER_BLOCK = 200
_TICKS_PER_SAMPLE = (8, 17)  # 12 or 13, with room for jitter.
_CLOCK_SPAN = 2**32
_COUNTER_SPAN = 2**16
_LONGEST_REPEAT = 2**13
_TRUSTED_SHARE = 0.6


def _clocks(words: Words) -> NDArray[np.uint32]:
    """The 100 kHz clock at each of a block's 16 accessory samples."""
    return words[:, -ACCESSORY_BYTES // 2 :].view("<u4")[:, ::4]


def _ticking(clocks: NDArray[np.uint32]) -> NDArray[np.bool_]:
    """For each block, whether its clock advances as it should: true only where blocks are aligned."""
    least, most = _TICKS_PER_SAMPLE
    return np.asarray((clocks[:, 1:] - clocks[:, :-1] - np.uint32(least) <= most - least).all(axis=1))


def find_block(data: bytes, size: int) -> int | None:
    """Where the first whole block starts, going by the clock at its end."""
    places = len(data) - ACCESSORY_BYTES + 1
    first = size - ACCESSORY_BYTES
    if places <= first:
        return None
    clocks = np.ndarray((places - first, 16), "<u4", data, first, (1, 16))
    likely = np.flatnonzero(_ticking(clocks[:, :2]))
    found = likely[_ticking(clocks[likely])]
    return int(found[0]) if len(found) else None


class BlockParser:
    """Turns bytes into samples and losses.

    The notes on the amplifier's clock and the probes' counters each rest on one source. So the first blocks show
    which of them behave as described, and only those are trusted from then on.
    """

    def __init__(self, make_layout: Callable[[frozenset[int]], Layout], inputs: frozenset[int], halves: str) -> None:
        self._make_layout, self._inputs, self._halves = make_layout, inputs, halves
        self.layout = make_layout(inputs if halves == "high" else frozenset())
        self.ready = False
        self.trusts_clock = False
        self.trusted_inputs: list[int] = []
        self._size = self.layout.block_bytes
        self._per_block = int(self.layout.groups[0].rate) // BLOCKS_PER_SECOND
        self._buffer = b""
        self._aligned = True
        self._clock: int | None = None
        self._counters: NDArray[np.uint16] | None = None

    @property
    def counter_span(self) -> int:
        if self.trusts_clock:
            return EXACT
        return _COUNTER_SPAN * self._per_block // int(self._steps.min()) if self.trusted_inputs else 0

    def feed(self, data: bytes) -> list[Piece]:
        self._buffer += data
        if not self.ready:
            if len(self._buffer) < (BLOCKS_TO_LEARN + 1) * self._size:
                return []
            self._learn(self._buffer[: (BLOCKS_TO_LEARN + 1) * self._size])
        pieces: list[Piece] = []
        while len(self._buffer) >= self._size:
            if not self._aligned:
                searched = self._buffer[: 4 * self._size]
                start = find_block(searched, self._size)
                if start is None:
                    self._buffer = self._buffer[len(searched) - self._size + 1 :]
                else:
                    # Only the end of this block is known to be sound: the damage may lie in its samples.
                    self._buffer = self._buffer[start + (0 if self._clock is None else self._size) :]
                    self._aligned = True
                continue
            words = self._words(self._buffer)
            used = self._take(words, pieces)
            self._buffer = self._buffer[used * self._size :]
        return pieces

    def _words(self, data: bytes) -> Words:
        return np.frombuffer(data, "<i2", len(data) // self._size * self._size // 2).reshape(-1, self._size // 2)

    def _learn(self, data: bytes) -> None:
        words = self._words(data)
        if _ticking(_clocks(words)).mean() < _TRUSTED_SHARE and (start := find_block(data, self._size)) is not None:
            words = self._words(data[start:])
        self.trusts_clock = bool(_ticking(_clocks(words)).mean() >= _TRUSTED_SHARE)

        def counting(layout: Layout) -> frozenset[int]:
            counters = {n: words[:, column.places].ravel() for n, column in layout.counters.items()}
            return frozenset(n for n, values in counters.items() if np.mean(np.diff(values) == 1) >= _TRUSTED_SHARE)

        if self._halves == "auto":
            # With the halves the wrong way round, a 24-bit probe's counter steps by 65536.
            self.layout = self._make_layout(counting(self._make_layout(self._inputs)) - counting(self.layout))
        self.trusted_inputs = sorted(counting(self.layout))
        places = [self.layout.counters[number].places for number in self.trusted_inputs]
        self._steps = np.array([len(each) for each in places], np.uint16)
        self._places = np.concatenate(places) if places else np.zeros(0, np.intp)
        self._ends = np.cumsum(self._steps, dtype=np.intp) - 1
        self._starts = self._ends - self._steps + 1
        self._advance = np.repeat(self._steps, self._steps)
        self._within = (np.arange(len(self._places)) - np.repeat(self._ends, self._steps)).astype(np.uint16)
        self.ready = True

    def _take(self, words: Words, pieces: list[Piece]) -> int:
        """Use the blocks that follow on without a fault, or else deal with the first one. Returns how many."""
        clocks, counters = _clocks(words), words.take(self._places, axis=1).view(np.uint16)
        sound = self._following_on(clocks, counters)
        count = len(words) if sound.all() else int(sound.argmin())
        if not count:
            if self.trusts_clock and not _ticking(clocks[:1])[0]:
                self._aligned = False
                return 0
            if not self._judge(int(clocks[0, 0]), counters[0], pieces):
                return 1
            count = 1
        pieces.append(self.layout.decode(words[:count]))
        self._clock, self._counters = int(clocks[count - 1, 0]), counters[count - 1, self._ends]
        return count

    def _following_on(self, clocks: NDArray[np.uint32], counters: NDArray[np.uint16]) -> NDArray[np.bool_]:
        if self._clock is None or self._counters is None:
            return np.zeros(len(clocks), bool)
        order = np.arange(1, len(clocks) + 1, dtype=np.uint16)[:, None]
        expected = self._counters.repeat(self._steps) + self._within + order * self._advance
        sound: NDArray[np.bool_] = (counters == expected).all(axis=1)
        if self.trusts_clock:
            before = np.concatenate((np.array([self._clock], np.uint32), clocks[:-1, 0]))
            sound &= _ticking(clocks) & (clocks[:, 0] - before - np.uint32(_TICKS_PER_BLOCK // 2) < _TICKS_PER_BLOCK)
        return sound

    def _judge(self, clock: int, counters: NDArray[np.uint16], pieces: list[Piece]) -> bool:
        """Mark what is missing before a block that does not follow on, and say whether to keep it."""
        if self._clock is None or self._counters is None:
            return True
        whole = bool((counters == counters[self._ends].repeat(self._steps) + self._within).all())
        skipped = counters[self._starts] - self._counters - np.uint16(1)
        repeats = bool((skipped >= _COUNTER_SPAN - _LONGEST_REPEAT).any())
        by_probes = 0 if repeats else int(np.ceil((skipped / self._steps).max(initial=0) * self._per_block))
        if not self.trusts_clock:
            if not whole:
                raise DeviceError(_("The amplifier's data went out of step. Restarting it."))
            if not repeats:
                pieces.append(Lost(by_probes))
            return not repeats
        ticks = (clock - self._clock + _CLOCK_SPAN // 2) % _CLOCK_SPAN - _CLOCK_SPAN // 2
        blocks = (ticks + _TICKS_PER_BLOCK // 2) // _TICKS_PER_BLOCK
        if blocks < 1:
            return False
        if not whole or (repeats and blocks == 1):
            # A probe skipped or repeated inside this block. The next sound one shows the gap by the clock.
            return False
        lost = (blocks - 1) * self._per_block
        pieces.append(Lost(lost) if lost else Lost(by_probes, "probe_skipped"))
        return True
