"""What each serial protocol provides, and the line on which it talks to its board."""

import re
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from neurotrain.devices.address import Address
from neurotrain.devices.base import ChannelInfo
from neurotrain.devices.serial_boards.framing import Framer
from neurotrain.devices.wires import Wire

MAX_CHANNELS = 32
_HUSH_S = 0.3


class Line:
    """A wire that keeps what it hears, and when, so that nothing is lost while the board is being recognised."""

    def __init__(self, wire: Wire, check_cancelled: Callable[[], None]) -> None:
        self.wire = wire
        self.heard = b""
        self.arrivals: list[tuple[float, bytes]] = []
        self.began_quiet = False
        """Silence came before what was heard, so the first bytes need not be the tail of something."""
        self.broken: OSError | None = None
        """Set if the board went away after it had sent something, which is still worth having."""
        self._ever_heard = False
        self._check_cancelled = check_cancelled

    def send(self, data: bytes) -> None:
        try:
            self.wire.send(data)
        except OSError as error:
            self._note_break(error)

    def listen(self, seconds: float, enough: Callable[[bytes], object] = lambda heard: False) -> bool:
        """Keep listening until all that was heard is enough, or the time is up."""
        deadline = time.perf_counter() + seconds
        judged = 0.0
        while (now := time.perf_counter()) < deadline and not self.broken:
            self._check_cancelled()
            if now - judged > 0.03:
                if enough(self.heard):
                    return True
                judged = time.perf_counter()
            self._receive()
        return bool(enough(self.heard))

    def forget(self) -> None:
        self.heard, self.arrivals, self.began_quiet = b"", [], False

    def hush(self, stop: bytes) -> None:
        """Tell a board that may be streaming to stop, and give it time to."""
        self.send(stop)
        deadline = time.perf_counter() + _HUSH_S
        while self._receive() and time.perf_counter() < deadline:
            pass

    def ask(self, question: bytes, answer: re.Pattern[bytes], seconds: float) -> re.Match[bytes] | None:
        """The board's answer, looked for only in what comes after the question."""
        asked = len(self.heard)
        self.send(question)
        self.listen(seconds, lambda heard: answer.search(heard[asked:]))
        return answer.search(self.heard[asked:])

    def _receive(self) -> bool:
        try:
            data = self.wire.receive()
        except OSError as error:
            self._note_break(error)
            return False
        self.began_quiet |= not data and not self.heard
        if data:
            self.heard += data
            self._ever_heard = True
            self.arrivals.append((time.perf_counter(), data))
        return bool(data)

    def _note_break(self, error: OSError) -> None:
        if not self._ever_heard:
            raise error
        self.broken = error


@dataclass(frozen=True)
class Board:
    """A board that has started streaming."""

    name: str
    framer: Framer
    channels: tuple[ChannelInfo, ...]
    rate: float | None
    """What the board's maker states, if anything."""
    rate_is_certain: bool = False
    band_hz: tuple[float, float] | None = None
    notes: tuple[str, ...] = ()


class Dialect(ABC):
    """One protocol. An instance serves one device, across reconnections."""

    name: str
    title: str
    bauds: tuple[int, ...]
    """The speeds to try, likeliest first."""
    options: tuple[str, ...] = ("channels", "rate", "kind", "uv_per_count")
    asks = False
    """Whether its boards can be silent until spoken to."""
    stop = b""

    def __init__(self, address: Address) -> None:
        self.address = address

    def settings(self) -> object:
        """Read the options that only this protocol limits, or raise `InputError`."""
        return None

    def recognise(self, heard: bytes) -> bool:
        """Whether these bytes, which came unasked, are this protocol."""
        return False

    def ask(self, line: Line) -> bool:
        """Whether the board answers this protocol's harmless question."""
        return False

    @abstractmethod
    def start(self, line: Line) -> Board:
        """Start the stream. Its first bytes are left in `line`."""


def converter_channels(count: int, bits: int, uv_per_count: float | None = None) -> tuple[ChannelInfo, ...]:
    """The inputs of an unsigned converter that rests at mid-scale; in counts where the gain is unknown."""
    unit = "uV" if uv_per_count else "counts"
    return tuple(
        ChannelInfo(f"CH{number}", "emg", unit, uv_per_count or 1.0, 2 ** (bits - 1), 0, 2**bits - 1)
        for number in range(1, count + 1)
    )
