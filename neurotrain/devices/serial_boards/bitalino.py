"""BITalino (r)evolution, over its Bluetooth serial port or a UART."""

import re
import time

import numpy as np

from neurotrain.devices.base import Counts
from neurotrain.devices.crc import crc4
from neurotrain.devices.serial_boards.dialect import Board, Dialect, Line, converter_channels
from neurotrain.devices.serial_boards.framing import CountedFramer, Frames
from neurotrain.errors import DeviceError
from neurotrain.i18n import _

UV_PER_COUNT = 3.3e6 / 1024 / 1009
_RATE_COMMANDS = {"1": 0x03, "10": 0x43, "100": 0x83, "1000": 0xC3}
_FRAME_BYTES = (3, 4, 6, 7, 8, 8)
_SHIFTS = np.array([42, 32, 22, 12, 6, 0], np.uint64)
_MASKS = np.array([1023, 1023, 1023, 1023, 63, 63], np.uint64)
_VERSION = re.compile(rb"BITalino[ -~]*(?=[\r\n])")
_BETWEEN_COMMANDS_S = 0.1


class BitalinoFramer(CountedFramer):
    """The top of a 64-bit word, lowest byte first: a 4-bit counter, a CRC-4, four digital lines, the channels."""

    modulus = 16
    run_to_lock = 5  # There is no sync byte, and one wrong alignment in 16 passes the CRC.

    def __init__(self, channels: int) -> None:
        super().__init__()
        self.size = _FRAME_BYTES[channels - 1]
        self._channels = channels

    def counter(self, frame: bytes) -> int | None:
        last = frame[-1]
        return last >> 4 if crc4(frame[:-1] + bytes([last & 0xF0])) == last & 15 else None

    def decode(self, frames: Frames) -> Counts:
        words = np.zeros((len(frames), 8), np.uint8)
        words[:, 8 - self.size :] = frames
        return np.asarray(words.view("<u8") >> _SHIFTS[: self._channels] & _MASKS[: self._channels], np.int32)


class Bitalino(Dialect):
    name = "bitalino"
    title = "BITalino"
    bauds = (115200,)
    asks = True
    stop = b"\x00"
    _version = ""

    def settings(self) -> tuple[int, str]:
        return self.address.integer("channels", 2, 1, 6), self.address.choice("rate", "1000", _RATE_COMMANDS)

    def ask(self, line: Line) -> bool:
        line.hush(self.stop)
        time.sleep(_BETWEEN_COMMANDS_S)
        answer = line.ask(b"\x07", _VERSION, 0.6)
        self._version = answer[0].decode().replace("_", " ") if answer else ""
        # Behind a one-way link, a board streams on without hearing the question.
        return bool(answer) or (self.address.options.get("protocol") == self.name and self._holds_frames(line.heard))

    def _holds_frames(self, heard: bytes) -> bool:
        return bool(BitalinoFramer(self.settings()[0]).feed(heard[-256:]))

    def start(self, line: Line) -> Board:
        count, rate = self.settings()
        if self._version:
            for command in (_RATE_COMMANDS[rate], 1 + 4 * (2**count - 1)):
                time.sleep(_BETWEEN_COMMANDS_S)
                line.send(bytes([command]))
            line.forget()
        if not line.listen(2 + 6 / int(rate), self._holds_frames):
            raise DeviceError(
                _("{board} answered but sent no signal. Unplug it and try again.").format(board=self.title)
            )
        # The fifth and sixth inputs have only six bits.
        channels = converter_channels(4, 10, UV_PER_COUNT) + converter_channels(6, 6, 16 * UV_PER_COUNT)[4:]
        name, obeys = self._version or self.title, bool(self._version)
        return Board(name, BitalinoFramer(count), channels[:count], int(rate), rate_is_certain=obeys)
