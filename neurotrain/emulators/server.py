"""Runs a board in real time behind a transport, and does to its stream what the faults say."""

import random
import threading
import time
from collections import deque
from collections.abc import Iterable
from types import TracebackType
from typing import Self

from neurotrain.devices.address import Address
from neurotrain.emulators.board import Board
from neurotrain.emulators.faults import Fault
from neurotrain.emulators.transports import Transport

_STEP_S = 0.002
_BOOT_S = 0.05
_LONGEST_BURST_S = 0.5


class Emulator:
    """A context manager. The board's clock keeps running through every fault, as a real one's would."""

    def __init__(self, board: Board, transport: Transport, faults: Iterable[Fault] = (), seed: int = 0) -> None:
        self.board, self.transport = board, transport
        self._planned = sorted(faults, key=lambda fault: fault.at_s)
        self._injected: deque[Fault] = deque()
        self._random = random.Random(seed)
        self._queue = bytearray()
        self._recent: deque[bytes] = deque(maxlen=200)
        self._streamed_s = self._owed = 0.0
        self._speed = 1.0
        self._to_drop = self._to_cut = self._piece = 0
        self._silent_until = self._held_until = self._booted_at = 0.0
        self._replug_at: float | None = None
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._serve, name="emulator", daemon=True)

    @property
    def source(self) -> str:
        """The address that reaches it. A Novecento+ says by its firmware's name that it is emulated."""
        label = {} if self.board.scheme == "novecento" else {"simulated": "yes"}
        return str(Address(self.board.scheme, self.transport.target, {**self.board.options, **label}))

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    def inject(self, fault: str) -> None:
        """Cause a fault now."""
        self._injected.append(Fault.parse(fault))

    def __enter__(self) -> Self:
        self.transport.plug()
        self._thread.start()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._stop.set()
        self._thread.join()
        self.transport.close()

    def _serve(self) -> None:
        before = time.perf_counter()
        while not self._stop.is_set():
            joined, commands = self.transport.poll(_STEP_S)
            now = time.perf_counter()
            if joined:
                # pyserial empties the port as it opens it, so a board that spoke at once would be cut short.
                self._booted_at = now + _BOOT_S
                self._queue = bytearray(self.board.greet())
            if self.board.streaming:
                self._stream(now - before, now)
            if commands:
                self._queue += self.board.hear(commands)
            if self._replug_at and now >= self._replug_at:
                self._replug_at = None
                self.transport.plug()
            if now >= max(self._held_until, self._booted_at):
                self._flush()
            before = now

    def _stream(self, elapsed: float, now: float) -> None:
        if self.transport.connected:
            self._streamed_s += elapsed
            while self._planned and self._planned[0].at_s <= self._streamed_s:
                self._injected.append(self._planned.pop(0))
        while self._injected:
            self._cause(self._injected.popleft(), now)
        self._owed += elapsed * self._speed * self.board.frame_rate
        count = int(min(self._owed, max(1, _LONGEST_BURST_S * self.board.frame_rate)))
        self._owed -= count
        frames = self.board.frames(count) if count else []
        if not self.transport.connected or now < self._silent_until:
            return
        for frame in frames:
            if self._to_drop:
                self._to_drop -= 1
            elif not self._is_full(now):  # Otherwise it is lost, since the host did not read in time.
                self._queue += frame[self._to_cut % len(frame) :] if self._to_cut else frame
                self._to_cut = 0
                self._recent.append(frame)

    def _is_full(self, now: float) -> bool:
        if len(self._queue) <= self.transport.capacity or now < self._held_until:
            return False
        self._flush()
        return len(self._queue) > self.transport.capacity

    def _cause(self, fault: Fault, now: float) -> None:
        whole = int(fault.amount)
        match fault.name:
            case "garbage":
                self._queue += self._random.randbytes(whole)
            case "drop":
                self._to_drop += whole
            case "repeat":
                self._queue += b"".join(list(self._recent)[-whole:])
            case "stall":
                self._silent_until = now + fault.amount
            case "delay":
                self._held_until = now + fault.amount
            case "unplug":
                self.transport.unplug()
                self._replug_at = now + fault.amount
            case "split":
                self._piece = whole
            case "midframe":
                self._to_cut = whole
            case "drift":
                self._speed = 1 + fault.amount / 100

    def _flush(self) -> None:
        if not self.transport.connected:
            self._queue.clear()
        while self._queue:
            size = self._random.randint(1, self._piece) if self._piece else 1 << 18
            sent = self.transport.write(self._queue[:size])
            del self._queue[:sent]
            if not sent:
                return
