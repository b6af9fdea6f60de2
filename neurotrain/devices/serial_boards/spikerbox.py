"""Backyard Brains' SpikerBox and SpikerShield."""

import re
from dataclasses import dataclass

import numpy as np

from neurotrain.devices.continuity import Lost, Piece
from neurotrain.devices.serial_boards.dialect import Board, Dialect, Line, converter_channels
from neurotrain.devices.serial_boards.framing import Framer
from neurotrain.errors import DeviceError
from neurotrain.i18n import _

MESSAGE_OPEN, MESSAGE_CLOSE = b"\xff\xff\x01\x01\x80\xff", b"\xff\xff\x01\x01\x81\xff"
_LONGEST_MESSAGE = 128
_RUN_TO_LOCK = 6
_MOST_CHANNELS = 6
_WRONG_SPEED_BYTES = bytes.fromhex("00 80 C0 E0 F0 F8 FC FE FF")
_TYPE = re.compile(rb"HWT:\s*(\w+);")


@dataclass(frozen=True)
class _Product:
    name: str
    rate: float | None = None
    shares_rate: bool = False
    bits: int | None = None
    uv_per_count: float | None = None
    band_hz: tuple[float, float] | None = None


_PRODUCTS = {
    # The shield's timer runs half a percent above its nominal 10 kHz.
    b"MUSCLESS": _Product("Muscle SpikerShield", 10050, True, 10, 5e6 / 1024 / 600, (50.0, 2500.0)),
    b"MUSCUSB1": _Product("Muscle SpikerBox", 10000, bits=10),
    b"MSBPCDC": _Product("Muscle SpikerBox Pro", 10000, bits=10),
    b"HUMANSB": _Product("Human SpikerBox", 5000, bits=14),
}


class MessageStripper:
    """Takes out the text that a box can send at any point, even inside a frame."""

    def __init__(self) -> None:
        self._buffer = b""

    def feed(self, data: bytes) -> bytes:
        buffer, kept = self._buffer + data, b""
        while (start := buffer.find(MESSAGE_OPEN)) >= 0:
            end = buffer.find(MESSAGE_CLOSE, start, start + _LONGEST_MESSAGE)
            if end >= 0:
                kept, buffer = kept + buffer[:start], buffer[end + len(MESSAGE_CLOSE) :]
            elif len(buffer) >= start + _LONGEST_MESSAGE:
                kept, buffer = kept + buffer[: start + 1], buffer[start + 1 :]
            else:
                break
        else:
            begun = (size for size in range(len(MESSAGE_OPEN) - 1, 0, -1) if buffer.endswith(MESSAGE_OPEN[:size]))
            start = len(buffer) - next(begun, 0)
        self._buffer = buffer[start:]
        return kept + buffer[:start]


def _frame_pattern(channels: int, bits: int) -> bytes:
    """A frame is whole only if the next one starts straight after it."""
    top = (1 << (bits - 7)) - 1
    return rb"(?:[\x80-\x%02x][\0-\x7f](?:[\0-\x%02x][\0-\x7f]){%d}(?=[\x80-\xff]))" % (0x80 + top, top, channels - 1)


class SpikerFramer(Framer):
    """Two 7-bit bytes a channel, with the top bit set on a frame's first byte. There is no counter and no check."""

    def __init__(self, channels: int, bits: int) -> None:
        frame = _frame_pattern(channels, bits)
        self._frames, self._lock = re.compile(frame + b"*"), re.compile(frame + b"{%d}" % _RUN_TO_LOCK)
        self._one, self._size = re.compile(frame), 2 * channels
        self._stripper = MessageStripper()
        self._buffer = b""
        self._locked = self._started = False
        self._skipped = 0

    def feed(self, data: bytes) -> list[Piece]:
        buffer, at = self._buffer + self._stripper.feed(data), 0
        pieces: list[Piece] = []
        while len(buffer) - at > self._size:
            if self._locked:
                run = self._frames.match(buffer, at)
                if run and run[0]:
                    pieces.append(self._decode(run[0]))
                    at = run.end()
                else:
                    self._locked = False
                continue
            found = self._lock.search(buffer, at)
            start = found.start() if found else max(at, len(buffer) - _RUN_TO_LOCK * self._size)
            self._skipped, at = self._skipped + start - at, start
            if not found:
                break
            if self._started:
                pieces.append(Lost(-(-self._skipped // self._size), "damaged_frames"))
            self._locked = self._started = True
            self._skipped = 0
        self._buffer = buffer[at:]
        return pieces

    def pause(self) -> list[Piece]:
        if not self._locked or len(self._buffer) != self._size or not self._one.match(self._buffer + b"\x80"):
            return []
        frame, self._buffer = self._buffer, b""
        return [self._decode(frame)]

    def _decode(self, frames: bytes) -> Piece:
        pairs = np.frombuffer(frames, np.uint8).reshape(-1, self._size).astype(np.int32) & 0x7F
        return (pairs[:, 0::2] << 7 | pairs[:, 1::2],)


def read_layout(heard: bytes) -> tuple[int, int] | None:
    """The channels and bits of the newest frames, from the spacing of the marked bytes."""
    data = MessageStripper().feed(heard[-1024:])[-400:]
    for channels in range(1, _MOST_CHANNELS + 1):
        for bits in (10, 14):
            if re.search(_frame_pattern(channels, bits) + b"{24}", data):
                return channels, bits
    return None


class SpikerBox(Dialect):
    name = "spikerbox"
    title = "SpikerBox"
    bauds = (222222, 230400, 500000, 115200, 57600)
    options = (*Dialect.options, "bits")
    asks = True
    stop = b"h:;\n"

    def settings(self) -> tuple[int, int]:
        return self.address.integer("channels", 0, 1, _MOST_CHANNELS), self.address.integer("bits", 0, 8, 14)

    def recognise(self, heard: bytes) -> bool:
        # Slow text heard at too high a speed can fall into this pattern, but only ever with these few bytes.
        named = self.address.options.get("protocol") == self.name or _TYPE.search(heard)
        return read_layout(heard) is not None and bool(named or heard[-400:].translate(None, _WRONG_SPEED_BYTES))

    def ask(self, line: Line) -> bool:
        return bool(line.ask(b"b:;\n", _TYPE, 0.3))

    def start(self, line: Line) -> Board:
        answer = _TYPE.search(line.heard) if _TYPE.search(line.heard) or self.ask(line) else None
        product = _PRODUCTS.get(answer[1] if answer else b"", _Product(self.title))
        if not self.recognise(line.heard):
            line.send(b"start:;\n")
            line.listen(2.0, self.recognise)
        layout = read_layout(line.heard)
        wanted, stated_bits = self.settings()
        if layout and wanted not in (0, layout[0]) and (product.shares_rate or not answer):
            line.send(b"c:%d;\n" % wanted)
            if line.listen(1.0, lambda heard: (read_layout(heard) or (0,))[0] == wanted):
                layout = read_layout(line.heard)
                line.forget()
        if not layout:
            raise DeviceError(
                _("{board} answered but sent no signal. Unplug it and try again.").format(board=self.title)
            )
        channels, bits = layout[0], stated_bits or product.bits or layout[1]
        return Board(
            product.name,
            SpikerFramer(channels, bits),
            converter_channels(channels, bits, product.uv_per_count),
            product.rate and round(product.rate / (channels if product.shares_rate else 1)),
            band_hz=product.band_hz,
        )
