"""Upside Down Labs' Chords firmware, used with BioAmp sensors."""

import re

from neurotrain.devices.base import Counts
from neurotrain.devices.serial_boards.dialect import MAX_CHANNELS, Board, Dialect, Line, converter_channels
from neurotrain.devices.serial_boards.framing import CountedFramer, Frames, big_endian_words
from neurotrain.errors import DeviceError
from neurotrain.i18n import _

# Rate and bits by the answer to WHORU. The channels are counted from the frames, since one name can mean two sizes.
BOARDS = {
    **dict.fromkeys(("UNO-R3", "GENUINO-UNO", "UNO-CLONE", "NANO-CLASSIC", "NANO-CLONE"), (250, 10)),
    **dict.fromkeys(("MEGA-2560-R3", "MEGA-2560-CLONE"), (250, 10)),
    **dict.fromkeys(("RPI-PICO-RP2040", "STM32F4-BLACK-PILL", "STM32G4-CORE-BOARD", "ESP32-S3", "NPG-LITE"), (500, 12)),
    "UNO-R4": (500, 14),
    "GIGA-R1": (500, 16),
}
_NAME = re.compile(rb"^([A-Z][A-Z0-9]*(?:-[A-Z0-9]+)+)\r?\n", re.MULTILINE)
_SYNC = b"\xc7\x7c"


class ChordsFramer(CountedFramer):
    """`C7 7C`, a counter, big-endian words, `01`."""

    def __init__(self, channels: int, bits: int) -> None:
        super().__init__()
        self.size = 2 * channels + 4
        self._high_byte_limit = 1 << (bits - 8)

    def counter(self, frame: bytes) -> int | None:
        sound = frame.startswith(_SYNC) and frame[-1] == 1 and max(frame[3:-1:2]) < self._high_byte_limit
        return frame[2] if sound else None

    def decode(self, frames: Frames) -> Counts:
        return big_endian_words(frames, 3, (self.size - 4) // 2)


def count_channels(heard: bytes) -> int:
    """The channels in these frames, from the spacing of the sync bytes; 0 if there is no run of frames."""
    for channels in range(1, MAX_CHANNELS + 1) if heard.count(_SYNC) >= 3 else ():
        if ChordsFramer(channels, 16).feed(heard[-512:]):
            return channels
    return 0


class Chords(Dialect):
    name = "chords"
    title = "Chords (BioAmp)"
    bauds = (230400, 115200)
    asks = True
    stop = b"STOP\n"
    _board = ""

    def recognise(self, heard: bytes) -> bool:
        return count_channels(heard) > 0

    def ask(self, line: Line) -> bool:
        # The line feed ends whatever another protocol's question left in the board's buffer.
        line.hush(b"\n" + self.stop)
        answer = line.ask(b"WHORU\n", _NAME, 0.4)
        self._board = answer[1].decode() if answer else ""
        return bool(answer)

    def start(self, line: Line) -> Board:
        if not self._board:
            self.ask(line)
        board, self._board = self._board, ""
        if board:  # One that gives no answer may never have stopped, and then its frames so far are good.
            line.forget()
        line.send(b"START\n")
        if not line.listen(2.0, count_channels):
            raise DeviceError(
                _("{board} answered but sent no signal. Unplug it and try again.").format(board=self.title)
            )
        channels = count_channels(line.heard)
        rate, bits = BOARDS.get(board, (None, 16))
        return Board(
            f"Chords {board}".strip(),
            ChordsFramer(channels, bits),
            converter_channels(channels, bits),
            rate,
            rate_is_certain=rate is not None,
        )
